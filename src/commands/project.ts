// The commands about what guides the agent: todos, skills and instructions.
import { pinOf } from '../context/skills.ts';
import { textPart } from '../conversation/messages.ts';
import { plain } from '../platform/markdown.ts';
import { todoChecklist } from '../sessions/export.ts';
import type { SlashCommand } from './types.ts';

export const todosCommand: SlashCommand = {
  name: 'todos',
  description: 'Show the todo list',
  run: (_, context) => context.print(todoChecklist(context.agent.status.todos) || 'The todo list is empty.'),
};

export const skillsCommand: SlashCommand = {
  name: 'skills',
  description: 'List the skills that the model can load',
  run(_, context) {
    const { project, session } = context.agent;
    const rows = project.skills.map((skill) => {
      const state = session.conversation.pinned.has(pinOf(skill)) ? ' (active)' : '';
      return `- **${plain(skill.name)}**${state}: ${plain(skill.description)}`;
    });
    context.print(rows.join('\n') || 'There are no skills. Add one as `.agents/skills/<name>/SKILL.md`.');
  },
};

const DRAFT_INSTRUCTIONS = `Look through this project and write an AGENTS.md at its top, for coding agents that are new to it.
Cover what the project is, the commands to build, test and lint it, its layout, and conventions that the code does not make plain.
State only what you have checked, in at most about 40 lines. If there is an AGENTS.md or CLAUDE.md already, improve it and keep what its authors wrote.`;

export const initCommand: SlashCommand = {
  name: 'init',
  description: 'Have the agent draft an AGENTS.md for this project',
  run: (args) => ({ typed: `/init ${args}`.trim(), content: [textPart(`${DRAFT_INSTRUCTIONS}\n${args}`.trim())] }),
};
