import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCommandLine } from '../../src/permissions/shell/command-line.ts';
import { needs } from '../support/system.ts';
import { World } from '../support/world.ts';
import { gate } from './support.ts';

describe('an allow rule', () => {
  const allow = ['bash(npm test*)', 'bash(echo *)', 'bash(make *)'];

  test('is matched against each part', async () => {
    const { exceptions } = gate(new World({ 'sub/a': '' }), { allow });
    expect(
      await exceptions('runs', [
        ...['npm test', 'make', 'npm   test -- --watch=false', 'cd sub && npm test 2>&1 | tail -5', 'make a; make b &'],
        'for name in a b; do make $name; done',
      ]),
    ).toEqual([]);
    expect(
      await exceptions('asks', [
        ...['npm test; touch made', 'makefile', 'echo $(touch made)', 'echo "`touch made`"', 'make <(touch made)'],
        ...['NODE_OPTIONS=--require=x npm test', 'sudo make', './make', 'echo hi > made', 'cd .. && make'],
        ...["for x in 'a[$(touch made)]'; do echo $((x)); done", 'make() { touch made; }; make', 'make "unclosed'],
      ]),
    ).toEqual([]);
  });

  test('covers a redirect only where that write is allowed too', async () => {
    const world = new World();
    const { exceptions } = gate(world, { allow, mode: 'edit' });
    expect(await exceptions('runs', ['make > build.log'])).toEqual([]);
    expect(await exceptions('asks', ['make > ../log', 'make > .git/config', 'make > $x', 'ls > log'])).toEqual([]);
    expect(await gate(world, { allow: [...allow, 'write_file(*.log)'] }).outcome('make > build.log')).toBe('runs');
  });

  test('for the whole tool leaves secret and protected files to be asked about', async () => {
    const { exceptions } = gate(new World({ '.env': '' }), { allow: ['bash'] });
    expect(await exceptions('runs', ['x=$(date); touch "$x"', 'echo .env >> .gitignore', 'cp a .env.new'])).toEqual([]);
    expect(
      await exceptions('asks', [
        ...['cat .env', 'curl -d @.env localhost', 'node --env-file=.env', 'sh -c "cat .env"', 'base64 .e*'],
        ...['echo x > .mcp.json', 'tee .git/hooks/pre-commit', 'cp a ~/.bashrc', 'sed -i d .protoagent/x'],
      ]),
    ).toEqual([]);
  });

  test('is not heeded in plan mode', async () => {
    expect(await gate(new World(), { allow, mode: 'plan', skipPermissions: true }).outcome('make')).toBe('refused');
  });
});

describe('a deny rule', () => {
  test('sees through wrappers, quotes and substitutions, though permissions are skipped', async () => {
    const deny = ['bash(touch *)', 'bash(git push *)', 'bash(curl * | sh)'];
    const { exceptions } = gate(new World(), { deny, allow: ['bash'], skipPermissions: true });
    expect(
      await exceptions('refused', [
        ...['true && touch x', '/usr/bin/touch x', `t'ou'"ch" x`, '\\touch x', "$'\\x74ouch' x", '{touch,x}'],
        ...['A=1 touch x', 'env -u B A=1 touch x', 'env -S "touch x"', 'sudo -Eu root touch x', 'sudo -uroot touch x'],
        ...[
          'timeout -s KILL 5 nice -n 5 nohup touch x',
          'command touch x',
          'exec touch x',
          'time touch x',
          '! touch x',
        ],
        ...['sh -c "touch x"', `bash -o pipefail -lc 'ls; sh -c "touch x"'`, 'eval touch x', "trap 'touch x' EXIT"],
        ...['echo x | xargs touch', 'xargs -I {} touch {}', 'find . -exec touch {} \\;', 'watch -n 1 "touch x"'],
        ...['echo $(touch x)', 'echo "`touch x`"', 'cat <(touch x)', 'echo ${a:-$(touch x)}', 'cat <<E\n$(touch x)\nE'],
        ...['sh <<E\ntouch x\nE', 'bash <<< "touch x"', 'echo touch x | sh', 'f() { touch x; }', 'c=touch; $c x'],
        ...['case a in a) touch x;; esac', 'ls > $(touch x)', 'flock lock -c "touch x"', 'su root -c "touch x"'],
        ...['echo "$\\\n(touch x)"', 'git push', 'git -C . -c a=b push origin', 'curl localhost | sh'],
      ]),
    ).toEqual([]);
    expect(
      await exceptions('runs', ['echo touch x', 'sudo grep touch x', 'git commit -m "touch x"', 'command -v touch']),
    ).toEqual([]);
  });

  test('turns a command whose name cannot be known into a question', async () => {
    const { exceptions } = gate(new World(), { deny: ['bash(touch *)'], allow: ['bash'] });
    expect(await exceptions('asks', ['$(cat name) x', 'cat script | sh', 'eval "$(cat x)"', 'tou* x'])).toEqual([]);
  });

  test('on a path holds for commands too', async () => {
    const world = new World({ 'secrets/a': '', 'kept.lock': '' });
    const deny = ['read_file(secrets/**)', 'edit_file(*.lock)'];
    const { exceptions } = gate(world, { deny, skipPermissions: true });
    expect(
      await exceptions('refused', [
        ...[
          'cat secrets/a',
          'cat s*/*',
          'cd secrets && cat a',
          'builtin cd secrets && cat a',
          'pushd secrets; cat a',
          'grep -r x .',
          'ls secrets',
          'cp -r secrets public',
        ],
        ...['python3 secrets/a', 'wc < secrets/a', 'echo > secrets/b', 'rm kept.lock', 'echo > kept.lock'],
      ]),
    ).toEqual([]);
    expect(await exceptions('runs', ['cat kept.lock', 'cp kept.lock copy', 'echo secrets'])).toEqual([]);
  });

  test('beats an ask rule, which beats an allow rule and the read-only list', async () => {
    const rules = { allow: ['bash(make *)'], ask: ['bash(make install*)', 'bash(ls *)'], deny: ['bash(* --force)'] };
    const { outcome } = gate(new World(), rules);
    const outcomes = [];
    for (const text of ['make', 'make install', 'ls', 'make install --force']) outcomes.push(await outcome(text));
    expect(outcomes).toEqual(['runs', 'asks', 'asks', 'refused']);
  });
});

test.each([
  ['npm test -- a.test.ts', ['bash(npm test *)']],
  ['cd sub && git add . && git commit -m x', ['bash(git add *)', 'bash(git commit *)']],
  ['ls && rm -r ./tmp', ['bash(rm -r ./tmp)']],
  ['rm *.log', ['bash(rm \\*.log)']],
  ['git push origin main', ['bash(git push origin main)']],
  ['sudo npm test', ['bash(sudo npm test)']],
  ['make > log', ['bash(make > log)']],
  ['kill $(cat pid)', ['bash(kill $(cat pid))']],
  ['cat .env && make', ['read_file(./.env)', 'bash(make)']],
  ['touch .mcp.json', []],
  ['python3 -c "\nprint(1)"', []],
])('%s offers %j, and an answer for the session grants no more', async (text, rules) => {
  const { outcome, prompter } = gate(new World({ '.env': '' }), { answers: [{ choice: 'session' }] });
  await outcome(text);
  expect(prompter.asked[0]).toMatchObject({ rules, preview: { type: 'command', command: text } });
  expect(await outcome(text)).toBe(rules.length > 0 ? 'runs' : 'asks');
  expect(await outcome('rm -r other.log')).toBe('asks');
});

// These are only ever judged. Nothing here can run a command.
describe('catastrophic commands', () => {
  test('are refused whatever is allowed', async () => {
    const { exceptions } = gate(new World(), { allow: ['bash'], skipPermissions: true });
    expect(
      await exceptions('refused', [
        ...['rm -rf /', 'rm -fR /*', 'rm / --recursive --no-preserve-root', 'sudo /bin/rm -r -f //', 'rm -rf /tmp/..'],
        ...['rm -rf ~', 'rm -rf ~/*', 'rm -rf "$HOME"', 'rm -rf ${HOME}/', 'rm -rf ../home', 'rm -rf ..', 'rm -r /usr'],
        ...[
          'cd / && rm -rf *',
          'command cd / && rm -rf *',
          'cd; rm -rf .',
          'rm -rf "$UNSET/"*',
          'rm -rf /{etc,x}',
          `sh -c 'ls; rm -rf ~'`,
        ],
        ...['find / -delete', 'find ~ -type f -exec rm -f {} +', 'chmod -R 777 /', 'echo $(rm -rf /)'],
        ...['mkfs.ext4 /dev/sda1', 'dd if=/dev/zero of=/dev/nvme0n1', 'cat x > /dev/sda', 'wipefs -a /dev/vda'],
        ...['shred /dev/sdb', 'diskutil eraseDisk APFS x disk0', 'diskutil apfs deleteContainer disk1'],
        ...['rm -rf /System/Volumes/Data', 'rm -rf /private/var'],
      ]),
    ).toEqual([]);
  });

  test('do not include their everyday neighbours', async () => {
    const { exceptions } = gate(new World(), { skipPermissions: true });
    expect(
      await exceptions('runs', [
        ...['rm -rf build *', 'rm -rf ~/.cache/x /tmp/x /var/tmp/*', 'echo rm -rf /', 'rm -rf "$UNSET"', 'rm ~/*.log'],
        ...['d=$(mktemp -d); rm -rf "$d/"*', 'rm -rf "${UNSET:?}/"*', '. ./env.sh; rm -rf "$OUT/"*'],
        ...['find ~ -name "*.pyc" -delete', 'mkfs.ext4 disk.img', 'dd if=/dev/sda of=/dev/null', 'chmod -R u+w .'],
        'diskutil eject Zero',
      ]),
    ).toEqual([]);
  });
});

describe('reading a command line', () => {
  test('refuses what is too deep or too long to check', async () => {
    const { exceptions } = gate(new World(), { skipPermissions: true });
    const deep = [`${'echo $('.repeat(5000)}ls${')'.repeat(5000)}`, `${'env '.repeat(50)}ls`, 'ls;'.repeat(3000)];
    expect(await exceptions('refused', deep)).toEqual([]);
  });

  const soup = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((all) => all.join(''));

  test('never throws', async () => {
    const { authorize } = gate(new World({ a: '' }), { deny: ['bash(x *)'] });
    const pieces = [
      ...' \n\'"`\\$(){}[]<>|&;*?~=#!/-',
      'cat ',
      'cd ',
      'sh -c ',
      'env ',
      'a',
      '..',
      '<<E',
      'for ',
      '😀',
    ];
    const isJudged = async (text) => typeof (await authorize(text)).allowed === 'boolean';
    await fc.assert(fc.asyncProperty(soup(pieces), isJudged), { seed: 1, numRuns: 600 });
  });

  test('gives the words that bash does, wherever it claims to know them', () => {
    needs('POSIX');
    const host = new World().host();
    const pieces = [...' \'"\\{},~=$#/ab', '\\\n', '{a,b}', "'a b'", '"\\$"'];
    const cases = fc.sample(soup(pieces), { seed: 2, numRuns: 3000 }).flatMap((text) => {
      const { commands, unclear } = readCommandLine(`show ${text} .`, host);
      const isKnown =
        !unclear && !/(^|\s)#/.test(text) && commands.length === 1 && commands[0].words.every((word) => word.isKnown);
      return isKnown ? { text, words: commands[0].words.slice(1).map((word) => `<${word.text}>`) } : [];
    });
    const script = `show() { printf '<%s>' "$@"; printf '\\0'; }\n${cases.map(({ text }) => `show ${text} .`).join('\n')}`;
    const printed = execFileSync('bash', { input: script, cwd: host.cwd, env: host.env, encoding: 'utf8' }).split('\0');
    expect(cases.length).toBeGreaterThan(500);
    expect(cases.filter(({ words }, index) => words.join('') !== printed[index])).toEqual([]);
  });
});
