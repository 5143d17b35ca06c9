import type { SlashCommand } from './types.ts';

export const diffCommand: SlashCommand = {
  name: 'diff',
  description: 'Show all that this session changed',
  async run(_, context) {
    const { sessionDiff } = await import('../sessions/snapshots/session-diff.ts');
    const { session, services } = context.agent;
    context.print((await sessionDiff(session, services.host)) || 'This session has changed no file.');
  },
};
