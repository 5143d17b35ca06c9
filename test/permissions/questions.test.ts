import { beforeEach, describe, expect, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { readCommandLine } from '../../src/permissions/shell/command-line.ts';
import { needs } from '../support/system.ts';
import { World } from '../support/world.ts';
import { INIT, sh } from './auto-mode.ts';
import { command, gate, project, reading, writing } from './support.ts';

beforeEach(() => needs('POSIX', 'git'));

const inHereDocument = (body, quote = "'") => `"$(cat <<${quote}EOF${quote}\n${body}\nEOF\n)"`;

describe('a here-document in a substitution', () => {
  test('is the text that bash makes of it', () => {
    const world = new World();
    for (const body of [
      'Say two',
      'It is `better` than $one.\n\n- a (b)\n\n',
      `it's "$(touch made)" \\n`,
      '1) first',
    ]) {
      const line = `printf %s ${inHereDocument(body)}`;
      const { commands, unclear } = readCommandLine(line, world.host());
      const isRead = process.platform !== 'darwin' || !body.includes('touch');
      if (isRead) expect([unclear, commands.at(-1).words[2].text]).toEqual([undefined, sh(world, line)]);
    }
    expect(world.exists('made')).toBe(false);
  });

  test('is allowed by the rule for its command, unless it may be more than text', async () => {
    const { exceptions } = gate(new World(), { allow: ['bash(git commit *)'] });
    const commits = (...messages) => messages.map((message) => `git commit -m ${message}`);
    expect(
      await exceptions(
        'runs',
        commits(inHereDocument('a $b `c`'), inHereDocument('a $b', '"'), inHereDocument('plain', '')),
      ),
    ).toEqual([]);
    expect(
      await exceptions(
        'asks',
        commits(
          inHereDocument('$(touch made)', ''),
          inHereDocument('a\nEOF\ntouch made\ncat <<EOF'),
          inHereDocument('a\nEOF)"; touch made; : "$(\n'),
          `"$(cat .env <<'EOF'\na\nEOF\n)"`,
          `"$(cat <<'EOF' | sh\na\nEOF\n)"`,
          `"$(sh <<'EOF'\na\nEOF\n)"`,
          `"$(cat <<'EOF' > made\na\nEOF\n)"`,
          '"$(ls)"',
        ),
      ),
    ).toEqual([]);
  });
});

test.each([
  ['gh pr view 12 --json title', 'gh pr view *'],
  ['go test ./... -run X', 'go test *'],
  ['npm run e2e -- --headed', 'npm run e2e *'],
  ['pnpm --filter web run dev', 'pnpm --filter web run dev *'],
  ['make -C lib check V=1', 'make -C lib check *'],
  ['CI=1 just lint src', 'CI=1 just lint *'],
  ['uv run pytest -x', 'uv run pytest *'],
  [`git commit -m ${inHereDocument('a')}`, 'git commit *'],
  ...[
    'gh pr merge 12',
    'gh api repos',
    'npm run deploy',
    'npm run db:reset',
    'make clean',
    'make test install',
    'make',
    'go run .',
    'npx rimraf a',
    'git reset --hard',
    'docker rm a',
  ].map((text) => [text, text]),
  ["python3 - <<'EOF'\nprint(1)\nEOF", undefined],
])('"always" at %s offers %s', async (text, pattern) => {
  const { rules } = await gate(new World()).permissions.explain(command(text));
  expect(rules).toEqual(pattern ? [`bash(${pattern})`] : []);
  if (pattern) expect(await gate(new World(), { allow: rules }).outcome(text)).toBe('runs');
});

test('deny rules and protected files see into folders', async () => {
  const world = project({
    'backup/yarn.lock': '',
    'backup/.mcp.json': '',
    'old/app/a.lock': '',
    'app/b': '',
    'data/vault/a': 'a',
    'docs/a': '',
  });
  sh(world, `${INIT}; git add data; ln -s ../data docs/link`);
  const deny = ['edit_file(./yarn.lock)', 'edit_file(app/*.lock)', 'read_file(data/vault/**)'];
  const { exceptions } = gate(world, { deny, skipPermissions: true });
  expect(
    await exceptions('refused', [
      ...[
        'cp backup/yarn.lock .',
        'mv backup/yarn.lock ./',
        'cp backup/* .',
        'cp -t . backup/yarn.lock',
        'cp --target-directory=. backup/yarn.lock',
        'ln -sf backup/yarn.lock',
        'git mv -f backup/yarn.lock .',
      ],
      ...[
        'cp -r backup/. .',
        'cp -rT backup .',
        'rsync -at backup/ .',
        'cp -r old/app .',
        'install old/app/a.lock app',
        'cp -r data copy',
        'mv data moved',
      ],
      ...[
        'grep -R a .',
        'grep -R a docs',
        'grep -R -f patterns data',
        'grep -r a data ../outside',
        'git grep a',
        'git grep --no-index a',
      ],
    ]),
  ).toEqual([]);
  expect(
    await exceptions('runs', ['cp backup/yarn.lock src', 'cp -r backup src', 'grep -R a src', 'git grep a -- src']),
  ).toEqual([]);
  expect(
    await gate(world, { allow: ['bash'] }).exceptions('asks', ['cp backup/.mcp.json .', 'cp -a backup/. .']),
  ).toEqual([]);
});

describe('a read outside the project', () => {
  const library = '../home/lib/node_modules/@a/b';
  const outside = () =>
    project({ [`${library}/src/x.js`]: '', [`${library}/y.js`]: '', [`${library}/.env`]: '', '../home/note': '' });

  test.each([(world) => reading(world.path(`${library}/src/x.js`)), () => `head ${library}/src/x.js`])(
    'is asked about, and the answer covers its package for reads: %#',
    async (first) => {
      const world = outside();
      const { authorize, outcome, prompter } = gate(world, { answers: [{ choice: 'session' }], allow: ['bash(make)'] });
      expect(await authorize(first(world))).toMatchObject({ allowed: true });
      expect(prompter.asked).toMatchObject([
        { reason: expect.stringContaining('outside the project'), rules: [`read_file(${world.path(library)}/**)`] },
      ]);
      const requests = [
        reading(world.path(`${library}/y.js`)),
        `cd ${library} && grep -r a src`,
        `grep -r a ${library}`,
        reading(world.path(`${library}/.env`)),
        `cd ${library} && make`,
        writing(world.path(`${library}/y.js`)),
      ];
      const found = [];
      for (const request of requests) found.push(await outcome(request));
      expect(found.join(' ')).toBe('runs runs asks asks asks refused');
    },
  );

  test('never offers the home, or a folder above the project', async () => {
    const world = outside();
    const { permissions } = gate(world);
    const offered = async (name) => (await permissions.explain(reading(world.path(name)))).rules;
    expect([await offered('../home/note'), await offered('../home'), await offered('..')]).toEqual([
      [`read_file(${world.path('../home/note')})`],
      [],
      [],
    ]);
  });

  test('is not approved by skipping permissions, nor by a rule for every read', async () => {
    const world = outside();
    const options = { skipPermissions: true, allow: ['read_file', 'read_file(**)'], mode: 'plan' };
    for (const request of [reading(world.path('../outside/file')), 'cat ../outside/file']) {
      expect(await gate(world, options).outcome(request)).toBe('asks');
      expect(await gate(world, { ...options, prompter: unattended(() => {}) }).authorize(request)).toMatchObject({
        allowed: false,
      });
    }
  });
});

test('a task that was allowed for good brings no destructive one along', async () => {
  const { outcome, exceptions } = gate(new World(), { answers: [{ choice: 'always' }] });
  await outcome('make test && ./gradlew build && cmake --build out');
  expect(await exceptions('runs', ['make test V=1', './gradlew build --info', 'cmake --build out -j4'])).toEqual([]);
  expect(
    await exceptions('asks', ['make test deploy', './gradlew build publish', 'cmake --build out --target install']),
  ).toEqual([]);
  expect(await gate(new World(), { allow: ['bash(make test *)'] }).outcome('make test deploy')).toBe('runs');
});

test("other editors' lists of servers are protected", async () => {
  const world = new World();
  const { exceptions } = gate(world, { mode: 'edit' });
  expect(
    await exceptions(
      'asks',
      ['.cursor/mcp.json', 'app/.vscode/mcp.json'].map((name) => writing(world.path(name))),
    ),
  ).toEqual([]);
  expect(await exceptions('runs', [writing(world.path('.vscode/settings.json'))])).toEqual([]);
});

test('a reason that several commands share is given once', async () => {
  const { permissions } = gate(project({ '.env.local': '' }));
  const { reason } = await permissions.explain(command('mv .env .env.bak && mv .env.local .env'));
  expect(reason).toBe('.env may hold secrets. .env.local may hold secrets.');
});
