import type { Prompter } from '../conversation/prompter.ts';
import type { Host } from '../platform/host.ts';
import { loadInstructions, type Instructions } from './instructions.ts';
import { loadMarkdownCommands, type MarkdownCommand } from './markdown-commands.ts';
import { loadSkills, type Skill } from './skills.ts';
import { systemPrompt } from './system-prompt.ts';

/** What the user and the project have written for the agent, as it was when the conversation was opened. */
export interface ProjectContext {
  system: string;
  instructions: Instructions[];
  skills: Skill[];
  commands: MarkdownCommand[];
}

export async function loadProjectContext(
  host: Host,
  prompter: Prompter,
  addedFolders: readonly string[] = [],
): Promise<ProjectContext> {
  const [instructions, skills, commands] = await Promise.all([
    loadInstructions(host, prompter),
    loadSkills(host, prompter),
    loadMarkdownCommands(host, prompter),
  ]);
  return { system: systemPrompt(host, addedFolders, instructions, skills), instructions, skills, commands };
}
