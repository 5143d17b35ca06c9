// Writes protoagent.schema.json, for editors, from the validator that checks the config.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = new URL('..', import.meta.url);

// Node 20 cannot import TypeScript, so the validator is bundled first.
const { outputFiles } = await build({
  stdin: {
    contents: "export { configSchema } from './src/config/schema.ts'; export { toJSONSchema } from 'zod';",
    resolveDir: fileURLToPath(root),
  },
  bundle: true,
  format: 'esm',
  platform: 'node',
  write: false,
});
const source = Buffer.from(outputFiles[0].contents).toString('base64');
const { configSchema, toJSONSchema } = await import(`data:text/javascript;base64,${source}`);

const schema = {
  title: 'protoagent config',
  // For VS Code, which otherwise marks both as errors.
  allowComments: true,
  allowTrailingCommas: true,
  // The newest draft that editors support in full.
  ...toJSONSchema(configSchema, { io: 'input', target: 'draft-7' }),
};
writeFileSync(new URL('protoagent.schema.json', root), `${JSON.stringify(schema, null, 2)}\n`);
