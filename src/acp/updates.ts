// The agent's events as session updates.
import type * as acp from '@agentclientprotocol/sdk';
import type { AgentEvent, AgentStatus } from '../agentic-loop/events.ts';
import type { UserMessage } from '../conversation/messages.ts';
import { tail } from '../platform/text.ts';
import { textBlock, type Editor } from './editor.ts';
import { rawContent, resultOf, toolCallOf } from './tool-call.ts';

/** Each update replaces a call's content, so only the end of a running command's output is sent. */
const LIVE_OUTPUT_LENGTH = 4000;

function showOutput(editor: Editor, toolCallId: string, text: string): void {
  editor.openCalls.set(toolCallId, text);
  editor.update({ sessionUpdate: 'tool_call_update', toolCallId, content: [rawContent(text)] });
}

/** Shows what happens in a turn, as it happens. */
export function showEvent(editor: Editor, event: AgentEvent): void {
  switch (event.type) {
    case 'text_delta':
      return editor.update({ sessionUpdate: 'agent_message_chunk', content: textBlock(event.text) });
    case 'reasoning_delta':
      return editor.update({ sessionUpdate: 'agent_thought_chunk', content: textBlock(event.text) });
    case 'tool_start':
      editor.openCalls.set(event.call.key, '');
      return editor.update({ sessionUpdate: 'tool_call', ...toolCallOf(event.call), status: 'in_progress' });
    case 'tool_output':
      return showOutput(
        editor,
        event.key,
        tail((editor.openCalls.get(event.key) ?? '') + event.text, LIVE_OUTPUT_LENGTH),
      );
    case 'tool_progress':
      return showOutput(editor, event.key, event.text);
    case 'tool_end':
      editor.openCalls.delete(event.message.call.key);
      return editor.update({ sessionUpdate: 'tool_call_update', ...resultOf(event.message) });
    case 'retry': {
      const text = `Starting the reply again (attempt ${event.attempt} of ${event.maxAttempts}): ${event.reason}`;
      return editor.notify({ level: 'warn', text });
    }
    case 'activity':
      return event.text ? editor.notify({ level: 'info', text: event.text }) : undefined;
    case 'notice':
      return editor.notify(event);
    default:
      return undefined;
  }
}

function userBlocks({ typed = '', content }: UserMessage): acp.ContentBlock[] {
  const images = content.filter((part) => part.type === 'image');
  return [
    textBlock(typed),
    ...images.map(({ data, mediaType }) => ({ type: 'image' as const, data, mimeType: mediaType })),
  ];
}

/** What an event of a saved conversation becomes when the session is loaded. */
export function historyOf(event: AgentEvent): acp.SessionUpdate[] {
  switch (event.type) {
    case 'user_message':
      return userBlocks(event.message).map((content) => ({ sessionUpdate: 'user_message_chunk', content }));
    case 'assistant_message': {
      const { reasoning, text } = event.message;
      return [
        ...(reasoning ? [{ sessionUpdate: 'agent_thought_chunk', content: textBlock(reasoning) } as const] : []),
        ...(text ? [{ sessionUpdate: 'agent_message_chunk', content: textBlock(text) } as const] : []),
      ];
    }
    case 'tool_start':
      return [{ sessionUpdate: 'tool_call', ...toolCallOf(event.call) }];
    case 'tool_end':
      return [{ sessionUpdate: 'tool_call_update', ...resultOf(event.message) }];
    default:
      return [];
  }
}

/** The protocol has no status for a cancelled todo, so those are left out. */
export function planOf({ todos }: AgentStatus): acp.SessionUpdate {
  const entries = todos.flatMap(({ content, priority, status }) =>
    status === 'cancelled' ? [] : { content, priority, status },
  );
  return { sessionUpdate: 'plan', entries };
}

export function usageOf({ contextTokens, contextWindow, usage }: AgentStatus): acp.SessionUpdate {
  const cost = usage.costUsd === null ? undefined : { amount: usage.costUsd, currency: 'USD' };
  return { sessionUpdate: 'usage_update', used: Math.round(contextTokens), size: contextWindow, cost };
}
