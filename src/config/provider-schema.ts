import * as z from 'zod';

export const APIS = ['openai-completions', 'openai-responses', 'anthropic-messages'] as const;
export type Api = (typeof APIS)[number];

export const EFFORTS = ['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'] as const;
export type Effort = (typeof EFFORTS)[number];

const price = z.number().nonnegative().optional();
const defaultParams = z.record(z.string(), z.unknown()).optional().describe('Extra fields for every request.');

const modelSchema = z.strictObject({
  name: z.string().optional(),
  contextWindow: z.int().positive().optional().describe('In tokens.'),
  inputPricePerMillion: price,
  outputPricePerMillion: price,
  cachedPricePerMillion: price,
  defaultParams,
});

export const providerSchema = z.strictObject({
  name: z.string().optional(),
  api: z.enum(APIS).optional().describe('The wire format.'),
  baseURL: z.string().optional(),
  apiKey: z.string().optional(),
  apiKeyEnvVar: z.string().optional().describe('The environment variable that holds the key.'),
  headers: z.record(z.string(), z.string()).optional(),
  defaultParams,
  models: z.record(z.string(), modelSchema).optional(),
});

export type ProviderConfig = z.infer<typeof providerSchema>;
export type ModelConfig = z.infer<typeof modelSchema>;
