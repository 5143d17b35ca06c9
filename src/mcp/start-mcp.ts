import type { Mcp, McpOptions } from './types.ts';

export function startMcp({ prompter }: McpOptions): Mcp {
  prompter.notify({ level: 'warn', text: 'MCP servers are not connected by this build.' });
  return {
    servers: [],
    ready: () => Promise.resolve(),
    tools: () => [],
    findTool: () => undefined,
    instructions: () => '',
    prompts: () => [],
    resources: () => [],
    readMention: () => Promise.resolve(undefined),
    close: () => Promise.resolve(),
  };
}
