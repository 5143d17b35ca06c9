// The screen is derived from the session log: each message has one event, live and on resume alike.
import type { AgentEvent } from '../agentic-loop/events.ts';
import type { Message } from '../conversation/messages.ts';
import { transcriptOf } from '../sessions/conversation.ts';
import type { Session } from '../sessions/session.ts';

/** Undefined for the program's own notes to the model. */
export function eventOf(message: Message): AgentEvent | undefined {
  switch (message.role) {
    case 'user':
      if (message.result)
        return { type: 'tool_end', message: { role: 'tool', content: message.content, ...message.result } };
      return message.typed === undefined ? undefined : { type: 'user_message', message };
    case 'assistant':
      return { type: 'assistant_message', message };
    case 'tool':
      return { type: 'tool_end', message };
  }
}

export function replay(session: Session): AgentEvent[] {
  return transcriptOf(session.history()).flatMap(({ message }): AgentEvent | AgentEvent[] => {
    const event = eventOf(message) ?? [];
    return 'type' in event && event.type === 'tool_end'
      ? [{ type: 'tool_start', call: event.message.call }, event]
      : event;
  });
}
