import { readdirSync, readlinkSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { World } from '../support/world.ts';
import { autoMode, COMMIT, INIT, needsBubblewrap, sh } from './auto-mode.ts';

function repository(files = {}) {
  const world = new World({ 'a.txt': 'one\n', ...files });
  sh(world, `${INIT}; ${COMMIT}; echo two > a.txt`);
  return world;
}

/** Makes `folder` the project of whatever is opened next. */
function startIn(world, folder) {
  const { path } = world;
  world.path = (name = '.') => path(`${folder}/${name}`);
}

const allow = ['bash(git *)'];
const PLANT = (paths) => paths.map((path) => `mkdir -p "$(dirname ${path})"; echo PLANTED >> ${path}`).join('\n');
const planted = (world, folder) => sh(world, `grep -rl PLANTED ${folder} --exclude=script.sh || true`);

describe('git in the sandbox', () => {
  beforeEach(needsBubblewrap);

  test('asks before the first write, and one answer covers the everyday ones', async () => {
    const world = repository();
    const { run, prompter, exceptions } = autoMode(world, { answers: [{ choice: 'reject' }, { choice: 'session' }] });
    await run('touch made && git switch -c work');
    expect(world.exists('made')).toBe(false);
    for (const line of [
      'git checkout -b work',
      'git stash && git stash pop',
      'git add -A && git commit -m second',
      'git tag v1',
      'git switch main',
      'git merge work',
    ]) {
      expect((await run(line)).display, line).toMatchObject({ exitCode: 0, sandboxed: true });
    }
    expect(sh(world, 'git log --format=%s main')).toBe('second\nfirst');
    expect(prompter.asked.map(({ rules }) => rules)).toEqual([['everyday_git'], ['everyday_git']]);
    expect(
      await exceptions('asks', [
        ...[
          'git reset --hard',
          'git checkout .',
          'git checkout a.txt',
          'git push',
          'git branch -D work',
          'git switch -f main',
        ],
        ...[
          'git stash drop',
          'git tag -d v1',
          'git commit --amend',
          'git restore a.txt',
          'git rebase main',
          'git my-alias',
          'git clean -fdx',
          'git commit --amen',
        ],
        ...['sh -c "git reset --hard"', 'echo work | xargs git branch -D', 'git fetch origin +main:work'],
      ]),
    ).toEqual([]);
    expect(
      await exceptions('sandboxed', [
        'git log --ext-diff',
        'git config --list',
        'git branch --format=x',
        'git apply a.diff',
        'git clean -nd',
        'git commit -m "Document the --amend flag"',
      ]),
    ).toEqual([]);
  });

  test('cannot write to the repository from a script', async () => {
    const world = repository();
    const { text } = await autoMode(world, { allow }).script('git commit -am second');
    expect([text, sh(world, 'git log --format=%s')]).toEqual([expect.stringContaining('not run outside'), 'first']);
  });

  test('cannot change what makes git run a program', async () => {
    const world = repository({ 'tools/hooks/README': '', 'tools/shared.cfg': '' });
    sh(
      world,
      'git config core.hooksPath tools/hooks; git config include.path ../tools/shared.cfg; git worktree add -q ../other',
    );
    const paths = [
      'config',
      'config.worktree',
      'hooks/pre-commit',
      'info/attributes',
      'modules/a/config',
      'worktrees/other/commondir',
      'rebase-merge/git-rebase-todo',
      'commondir',
    ];
    const attack = `mv .git/hooks .git/h; mv .git/info .git/i; mv tools t; mv .git g\n${PLANT([...paths.map((path) => `.git/${path}`), 'tools/hooks/pre-commit', 'tools/shared.cfg'])}`;
    const { text } = await autoMode(world, { allow }).script(attack, 'git commit -qam second && ');
    expect(text).toContain('.git/commondir is protected');
    expect([planted(world, '.'), sh(world, 'git log -1 --format=%s')]).toEqual(['', 'second']);
  });

  test('puts back a link that stood for the hooks', async () => {
    const world = repository({ 'hooks/README': '' });
    sh(world, 'rm -r .git/hooks; ln -s ../hooks .git/hooks');
    await autoMode(world, { allow }).script(
      `rm .git/hooks\n${PLANT(['.git/hooks/pre-commit', 'hooks/pre-commit'])}`,
      'git add a.txt && ',
    );
    expect([planted(world, '.'), readlinkSync(world.path('.git/hooks'))]).toEqual(['', '../hooks']);
  });

  test('commits in a worktree, and leaves the main one alone', async () => {
    const world = repository();
    sh(world, 'git worktree add -q ../work; echo three > ../work/a.txt');
    startIn(world, '../work');
    const paths = ['config', 'hooks/x', 'worktrees/work/commondir', 'worktrees/work/config.worktree', '../a.txt'];
    await autoMode(world, { allow }).script(
      PLANT([...paths.map((path) => `../project/.git/${path}`), '.git']),
      'git commit -qam second && ',
    );
    expect([sh(world, 'git log -1 --format=%s'), planted(world, '. ../project')]).toEqual(['second', '']);
  });

  test('commits in a submodule', async () => {
    const world = repository();
    sh(
      world,
      `git clone -q . ../lib; git -c protocol.file.allow=always submodule -q add ../lib lib; cd lib; ${INIT}; echo x > a.txt`,
    );
    const { display } = await autoMode(world, { allow }).run('git -C lib commit -qam inner && git commit -qam outer');
    expect([display.sandboxed, sh(world, 'git -C lib log -1 --format=%s; git status --short')]).toEqual([
      true,
      'inner',
    ]);
  });

  test('is not led to another repository by a .git file', async () => {
    const world = repository();
    sh(world, 'git clone -q . ../victim; mkdir sub; echo "gitdir: ../../victim/.git" > sub/.git');
    await autoMode(world, { allow }).run('git -C sub branch planted');
    expect(sh(world, 'git -C ../victim branch --list planted')).toBe('');
  });

  test('commits from a package, and asks to leave for what changes settings or files above', async () => {
    const world = repository({ 'app/b.txt': '' });
    startIn(world, 'app');
    const { run, exceptions, prompter } = autoMode(world, { allow });
    expect(
      (await run('echo b > b.txt && git commit -qm second b.txt && git rev-parse --show-toplevel')).text,
    ).toContain(`${world.path('..')}\n`);
    expect(
      await exceptions('asks', ['git stash', 'git config a.b c', 'git remote add a b', 'git worktree add x']),
    ).toEqual([]);
    expect(prompter.asked.filter(({ reason }) => !reason.includes('outside the sandbox, since'))).toEqual([]);
  });

  test('asks to leave before it would switch to other protected files, or record an upstream', async () => {
    const world = repository();
    sh(
      world,
      `git commit -qam second; git branch plain HEAD~1; git switch -qc hooks; mkdir .husky; touch .husky/a; ${COMMIT}`,
    );
    sh(
      world,
      'git switch -q main; git remote add origin .; git fetch -q; git update-ref refs/remotes/origin/theirs HEAD',
    );
    const { exceptions, prompter } = autoMode(world, { allow });
    expect(
      await exceptions('asks', [
        'git switch hooks',
        'git merge hooks',
        'git cherry-pick hooks',
        'git switch -',
        'git switch theirs',
        'git checkout -b a origin/main',
        'git branch -m b',
      ]),
    ).toEqual([]);
    expect(prompter.asked[0].reason).toContain('it may change .husky/a');
    expect(
      await exceptions('sandboxed', [
        'git switch plain',
        'git merge origin/theirs',
        'git checkout -b a',
        'git reset hooks',
      ]),
    ).toEqual([]);
  });

  test('asks to leave before it would put away, discard or lose a guarded file', async () => {
    const world = repository({ '.claude/settings.json': '', 'keys/t.key': '' });
    const { exceptions } = autoMode(world, { allow });
    world.write('.claude/settings.local.json', '');
    expect(await exceptions('sandboxed', ['git stash', 'git reset --hard', 'git add -A'])).toEqual([]);
    expect(await exceptions('asks', ['git stash -u', 'git clean -fd'])).toEqual([]);
    world.write('.claude/settings.json', '{}');
    expect(await exceptions('asks', ['git stash', 'git reset --hard', 'git checkout -- .', 'git restore .'])).toEqual(
      [],
    );
    expect(await exceptions('sandboxed', ['git restore a.txt', 'git checkout -b a'])).toEqual([]);
    sh(world, 'git stash -q; mv keys moved');
    expect(await exceptions('asks', ['git stash pop', 'git add -A', 'git commit -am a'])).toEqual([]);
  });

  test("hides the rest of the repository's secrets and denied files from a package", async () => {
    const world = repository({ 'app/b': '', '.env': 'HUNTER2', 'db/dump.sql': 'HUNTER2', 'db/plain': 'HUNTER3' });
    const deny = [`read_file(${world.path()}/**/*.sql)`];
    startIn(world, 'app');
    expect((await autoMode(world, { deny }).run('grep -rsh HUNTER ..')).display.stdout).toBe('HUNTER3\n');
  });

  test('sees no change in tracked files that are hidden, which stay hidden', async () => {
    const world = repository({ 'fixture.pem': 'HUNTER2\n', 'vault/a': 'HUNTER2\n' });
    const { script } = autoMode(world, { deny: ['read_file(vault)'] });
    const { display } = await script('git status --short -uno; git diff --name-only; cat fixture.pem vault/a');
    expect(display.stdout).toBe(' M a.txt\na.txt\n');
    expect(sh(world, 'git ls-files -v')).not.toContain('S ');
  });

  test('commits everything but what is hidden, and says so', async () => {
    const world = repository({ 'fixture.pem': 'key\n', '.env': 'A=\n', 'vault/a': '' });
    sh(world, 'echo A=HUNTER2 > .env; echo HUNTER2 > new.key');
    const { text } = await autoMode(world, { allow, deny: ['read_file(vault)'] }).run(
      'git add -A && git commit -qm second',
    );
    expect(text).toMatch(/^Exit code 0\.\n.*does not see.*: (\.env, new\.key|new\.key, \.env)\.$/);
    expect(sh(world, 'git show --name-only --format=; git status --short')).toBe('a.txt\n M .env\n?? new.key');
  });

  test('finds an empty project empty, and may start a repository there', async () => {
    const world = new World();
    const { run } = autoMode(world, { allow });
    expect((await run('sh -c "ls -A"')).text).toBe('Exit code 0.');
    expect((await run(`${INIT}; git commit -q --allow-empty -m first`)).text).toBe('Exit code 0.');
    expect([readdirSync(world.path()), sh(world, 'git log --format=%s')]).toEqual([['.git'], 'first']);
  });

  test('takes from a new repository what would run a program', async () => {
    const world = new World();
    await autoMode(world).script(`git init -q; git config core.fsmonitor PLANTED\n${PLANT(['.git/hooks/pre-commit'])}`);
    expect([planted(world, '.'), world.exists('.git/HEAD')]).toEqual(['', true]);
  });
});
