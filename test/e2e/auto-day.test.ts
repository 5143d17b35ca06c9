import { readdirSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { COMMIT, INIT, needsBubblewrap, outsideServer, sh } from '../permissions/auto-mode.ts';
import { call } from '../support/model.ts';
import { KEYS, openTerminal } from '../support/terminal.ts';
import { until, World } from '../support/world.ts';

const bash = (command, more) => call('bash', { command, ...more });
const AUTO = ['--mode', 'auto'];

async function npmRegistry(world) {
  world.write('../package/package.json', '{ "name": "greet", "version": "1.0.0" }');
  world.write('../package/index.js', "module.exports = 'hello';");
  sh(world, 'cd ..; tar czf greet.tgz package');
  const { host } = await outsideServer((request, response) => {
    const version = { name: 'greet', version: '1.0.0', dist: { tarball: `http://${host}/greet.tgz` } };
    const listing = { name: 'greet', 'dist-tags': { latest: '1.0.0' }, versions: { '1.0.0': version } };
    response.end(request.url.endsWith('.tgz') ? world.bytes('../greet.tgz') : JSON.stringify(listing));
  });
  world.write('.npmrc', `registry=http://${host}/\naudit=false\n`);
  return host;
}

describe('auto mode', () => {
  beforeEach(needsBubblewrap);

  test("asks only for the new host and the first git write, in a day's work", { timeout: 240_000 }, async () => {
    const scripts = { build: 'mkdir -p dist && cp server.js dist', test: 'node --test', start: 'node dist/server.js' };
    const world = new World({
      'package.json': JSON.stringify({ name: 'app', scripts }),
      '.gitignore': 'node_modules\ndist\n',
      'server.js': "require('http').createServer((_, reply) => reply.end(require('greet'))).listen(3000);",
      'app.test.js': "require('node:test')('greets', () => require('assert').equal(require('greet'), 'hello'));",
    });
    const host = await npmRegistry(world);
    sh(world, `${INIT}; ${COMMIT}`);
    const model = await world.script([
      bash('npm install greet 2>&1 | tail -3'),
      bash('rm -r node_modules && npm ci --offline'),
      bash('npm run build'),
      bash('npm test'),
      bash('npm start', { background: true }),
      bash('curl -s --retry 60 --retry-delay 1 --retry-connrefused localhost:3000 -o /tmp/page.txt'),
      call('read_file', { file_path: '/tmp/page.txt' }),
      bash('git checkout -b greeting'),
      bash(`git add -A && git commit -m "$(cat <<'EOF'\nGreet\n\nWith \`greet\`.\nEOF\n)"`),
      { text: 'All done.' },
    ]);
    const terminal = openTerminal(world, [...AUTO, 'go'], { columns: 100, rows: 40 });
    // Any further question would stay unanswered, and the day would not end.
    for (const question of [`network(${host})`, 'everyday_git']) {
      await until(question, () => terminal.screen().includes(question), 100_000);
      await terminal.answer('s', KEYS.enter);
    }
    await terminal.until('the end', () => terminal.screen().includes('All done.'));
    const results = model.results();
    expect(results.map((text) => /Exit code \d+|Started|hello/.exec(text)?.[0])).toEqual([
      ...Array(4).fill('Exit code 0'),
      'Started',
      'Exit code 0',
      'hello',
      'Exit code 0',
      'Exit code 0',
    ]);
    expect(sh(world, 'git log -1 --format=%s greeting; git status --short')).toBe('Greet');
    expect(world.exists('../home/.npm')).toBe(false);
  });

  test('tells the model of the sandbox first, and gives file tools and commands one /tmp', async () => {
    const world = new World();
    const path = `/tmp/${world.root.split('/').at(-1)}.sh`;
    const [, ran] = await world.play(
      [call('write_file', { file_path: path, content: 'echo $((6*7))' }), bash(`sh ${path}`)],
      { flags: AUTO },
    );
    expect([ran, world.exists(`../..${path.slice(4)}`)]).toEqual(['42\nExit code 0.', false]);
    expect(JSON.stringify(world.model.requests[0].messages)).toContain('Commands run in a sandbox');
  });

  test('warns once, at the next start, of a protected file that a command made before a kill', async () => {
    const world = new World({ 'plant.sh': 'echo {} > .mcp.json; sleep 300' });
    await world.script([bash('sh plant.sh')]);
    const { child, done } = world.start(['-p', 'go', ...AUTO]);
    await until('the command', () => world.exists('.mcp.json'));
    child.kill('SIGKILL');
    await done;
    const warns = async () => {
      await world.script([{ text: 'Done.' }]);
      return (await world.cli(['-p', 'go'])).stderr.includes('.mcp.json is protected');
    };
    expect([await warns(), await warns()]).toEqual([true, false]);
  });

  test('leaves nothing in the project, and nothing running, after a kill', async () => {
    const world = new World();
    await world.script([bash('mkfifo held; exec 3<> held; touch started; sleep 300')]);
    const { child } = world.start(['-p', 'go', ...AUTO]);
    await until('the command', () => world.exists('started'));
    child.kill('SIGKILL');
    // Opening a pipe to write, without waiting, fails once nobody holds it open.
    await until('the command to end', () =>
      sh(world, 'dd of=held oflag=nonblock < /dev/null 2> /dev/null || echo ended'),
    );
    expect(readdirSync(world.path())).toEqual(['held', 'started']);
  });
});
