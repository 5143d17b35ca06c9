// The commands about the context window and what it costs.
import { compactionLimit } from '../agentic-loop/compaction.ts';
import type { Message } from '../conversation/messages.ts';
import { recordTokens, textTokens } from '../conversation/tokens.ts';
import { costText, count, withCommas } from '../platform/text.ts';
import type { SlashCommand } from './types.ts';

export const compactCommand: SlashCommand = {
  name: 'compact',
  description: 'Summarise the conversation to free the context window',
  argumentHint: '[focus]',
  needsIdle: true,
  async run(focus, context) {
    const { agent, signal } = context;
    const before = count(agent.status.contextTokens, 'token');
    if (!(await agent.compact(focus, signal))) return context.print('Nothing was compacted.');
    context.print(`Compacted from about ${before} to ${count(agent.status.contextTokens, 'token')}.`);
  },
};

export const contextCommand: SlashCommand = {
  name: 'context',
  description: 'Show what fills the context window',
  run(_, context) {
    const { prefix, project, session, status } = context.agent;
    const ofRole = (role: Message['role']) =>
      recordTokens(session.conversation.context.filter(({ message }) => message.role === role));
    const ofTools = (isMcp: boolean) =>
      textTokens(
        prefix.specs
          .map((spec, at) => ((prefix.tools[at]?.kind === 'mcp') === isMcp ? JSON.stringify(spec) : ''))
          .join(''),
      );
    const instructions = textTokens(project.instructions.map(({ text }) => text).join(''));
    const parts: [string, number][] = [
      ['System prompt', textTokens(prefix.system) - instructions],
      ['Instructions', instructions],
      ['Built-in tools', ofTools(false)],
      ['MCP tools', ofTools(true)],
      ['Your messages, notes and summary', ofRole('user')],
      ['Replies', ofRole('assistant')],
      ['Tool results', ofRole('tool')],
    ];
    const window = status.contextWindow;
    const share = (tokens: number) => `${((tokens / window) * 100).toFixed(1)}%`;
    const used = status.contextTokens || prefix.tokens;
    const lines = [
      `About ${withCommas(used)} of ${count(window, 'token')} (${share(used)}). Compaction starts at ${withCommas(compactionLimit(window))}.`,
      '',
      '| Part | Tokens, estimated | Share |',
      '| --- | ---: | ---: |',
      ...parts.flatMap(([name, tokens]) =>
        tokens > 0 ? `| ${name} | ${withCommas(tokens)} | ${share(tokens)} |` : [],
      ),
    ];
    context.print(lines.join('\n'));
  },
};

export const costCommand: SlashCommand = {
  name: 'cost',
  description: 'Show the tokens and cost of this session',
  run(_, context) {
    const { inputTokens, cachedTokens, outputTokens, costUsd } = context.agent.status.usage;
    const unknown = "unknown; set the model's `inputPricePerMillion` and `outputPricePerMillion` in the config";
    const lines = [
      `- Input: ${count(inputTokens, 'token')}, ${withCommas(cachedTokens)} of them cached`,
      `- Output: ${count(outputTokens, 'token')}`,
      `- Cost: ${costText(costUsd, unknown)}`,
    ];
    context.print(lines.join('\n'));
  },
};
