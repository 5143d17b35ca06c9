import { head, oneLine } from '../platform/text.ts';
import type { McpServer } from './server.ts';

const MAX_INSTRUCTIONS = 8000;
const MAX_SKILLS = 50;

/** A section of the system prompt, or nothing. */
export function instructionsOf({ name, catalogue }: McpServer): string {
  const skills = catalogue.skills
    .slice(0, MAX_SKILLS)
    .map(({ uri, frontmatter }) => `- ${oneLine(`${uri}: ${frontmatter.description}`, 400)}`);
  const paragraphs = [
    head(catalogue.instructions ?? '', MAX_INSTRUCTIONS).trim(),
    skills.length > 0 &&
      `Its skills, to be read with read_mcp_resource when a task calls for one:\n${skills.join('\n')}`,
  ].filter(Boolean);
  return paragraphs.length > 0 ? [`From MCP server "${name}", about its own use:`, ...paragraphs].join('\n\n') : '';
}
