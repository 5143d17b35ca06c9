import * as z from 'zod';

const strings = z.record(z.string(), z.string());

export const mcpServerSchema = z.strictObject({
  type: z.enum(['stdio', 'http', 'sse', 'websocket']).optional().describe('Inferred from `command` or `url`.'),
  command: z.string().optional(),
  args: z.array(z.string()).optional(),
  env: strings.optional(),
  cwd: z.string().optional(),
  url: z.string().optional(),
  headers: strings.optional(),
  enabled: z.boolean().optional(),
  timeoutMs: z.int().positive().optional(),
});

export type McpServerConfig = z.infer<typeof mcpServerSchema>;
