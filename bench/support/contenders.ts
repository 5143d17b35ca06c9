// How each agent is started, pointed at the scripted model, and told to read a file or run a command.
import { readdirSync, realpathSync } from 'node:fs';
import { call } from '../../test/support/model.ts';
import { BIN, SKIP_PERMISSIONS, USER_CONFIG } from '../../test/support/world.ts';
import { settings } from './figures.ts';

const protoagent = {
  name: 'protoagent',
  // Beside pi it runs on the same Node, since builds of Node differ in how fast they start.
  argv: [settings.peers?.node ?? process.execPath, BIN, SKIP_PERMISSIONS],
  configure(world, baseURL) {
    const local = { baseURL, apiKey: 'k', models: { scripted: { contextWindow: 1e6 } } };
    world.write(USER_CONFIG, JSON.stringify({ providers: { local } }));
  },
  read: (file_path) => call('read_file', { file_path }),
  run: (command) => call('bash', { command }),
  say: (step) => step,
};

const pi = ({ modules, node }) => ({
  name: 'pi',
  argv: [node, realpathSync(`${modules}/.bin/pi`), '--offline', '--provider', 'local', '--model', 'scripted'],
  configure(world, baseUrl) {
    const local = { baseUrl, api: 'openai-completions', apiKey: 'k', models: [{ id: 'scripted', contextWindow: 1e6 }] };
    world.write('../home/.pi/agent/models.json', JSON.stringify({ providers: { local } }));
  },
  read: (path) => call('read', { path }),
  run: (command) => call('bash', { command }),
  say: (step) => step,
});

/** A reply of one item, as events of the Responses API. */
const response = (item, deltas = []) => [
  { type: 'response.created', response: { id: 'r' } },
  ...deltas,
  { type: 'response.output_item.done', output_index: 0, item },
  {
    type: 'response.completed',
    response: { id: 'r', usage: { input_tokens: 100, output_tokens: 10, total_tokens: 110 } },
  },
];

function codex({ modules }) {
  const vendor = `${modules}/@openai/codex-${process.platform}-${process.arch}/vendor`;
  return {
    name: 'Codex',
    argv: [
      `${vendor}/${readdirSync(vendor)[0]}/bin/codex`,
      '--no-daemon',
      '--dangerously-bypass-approvals-and-sandbox',
    ],
    configure(world, url) {
      const lines = [
        'model = "scripted"',
        'model_provider = "local"',
        'check_for_update_on_startup = false',
        'analytics.enabled = false',
        `model_providers.local = { name = "local", base_url = "${url}", wire_api = "responses" }`,
        `projects."${world.path()}".trust_level = "trusted"`,
      ];
      world.write('../home/.codex/config.toml', lines.join('\n'));
    },
    read(path, serial) {
      return this.run(`cat ${path}`, serial);
    },
    run(cmd, serial) {
      const args = JSON.stringify({ cmd, login: false });
      return {
        chunks: response({ type: 'function_call', call_id: `call_${serial}`, name: 'exec_command', arguments: args }),
      };
    },
    say({ text, piece = 24, delayMs }) {
      const item = { type: 'message', role: 'assistant', id: 'm', content: [] };
      const pieces = text.match(new RegExp(`[^]{1,${piece}}`, 'g'));
      const deltas = [
        { type: 'response.output_item.added', output_index: 0, item },
        ...pieces.map((delta) => ({ type: 'response.output_text.delta', item_id: 'm', delta })),
      ];
      return { chunks: response({ ...item, content: [{ type: 'output_text', text }] }, deltas), delayMs };
    },
  };
}

export const contenders = settings.peers ? [protoagent, pi(settings.peers), codex(settings.peers)] : [protoagent];
