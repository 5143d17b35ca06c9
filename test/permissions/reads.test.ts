import { symlinkSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { needs } from '../support/system.ts';
import { COMMIT, INIT, sh } from './auto-mode.ts';
import { gate, project } from './support.ts';

beforeEach(() => needs('POSIX', 'git'));

describe('reads', () => {
  test('include these', async () => {
    expect(
      await gate(project()).exceptions('runs', [
        ...[
          'grep -Rn a src',
          'go doc -all fmt.Println',
          'gofmt -l .',
          'gofmt -d *.go',
          'node --version',
          'xxd -ps -l 16 main.go',
          'tree -aL 2',
        ],
        ...[
          "awk 'NR>=1 && NR<=9' src/a.ts",
          `awk -F: -v n=2 '$1 > n || /a|b/ { print NR ": " $0 }' src/*.ts`,
          `awk '{ printf "%s -> %s|\\n", $1, $2; s += $1 } END { if (s > 1) print s }'`,
        ],
        ...["sed -n -e '/^[a-z]/p' -e '1,3{p;q}' src/*.ts", "sed 's|/a|b|g' src/a.ts"],
        ...[
          'wc -l $(find src -name "*.ts")',
          'cat "$(ls src/*.ts | head -1)"',
          'grep -n a $(grep -rl a src 2>/dev/null)',
        ],
        ...[
          "find . -name '*.ts' | sort | xargs wc -l",
          'find src -type f -print0 | xargs -0 -r grep -n a | head',
          'find src -type f -exec head -1 {} \\;',
        ],
        ...['for f in src/*.ts; do echo "== $f =="; head -3 "$f"; done', 'for d in src .; do ls ${d}/; done'],
      ]),
    ).toEqual([]);
  });

  test('do not include what writes, runs, or comes to a secret or to the outside', async () => {
    const world = project({ 'odd/a -o made': '', 'opt/-omade': '', 'script/BEGIN{system(1)}': '', 'linked/a': '' });
    symlinkSync('../.env', world.path('linked/notes'));
    symlinkSync('../../outside', world.path('src/away'));
    const awk = [
      '{ print > "made" }',
      '{ print $1 >> "made" }',
      '{ printf("a") > "made" }',
      '{ print | "sh" }',
      'BEGIN { system("x") }',
      'BEGIN { "x" | getline }',
      '{ print ";" > "made" }',
      '{ print /;/ > "made" }',
      '{ print 1,\n2 > "made" }',
      '{ print 1, # ;\n2 > "made" }',
      'BEGIN { print ENVIRON["A"] }',
      'BEGIN { ARGV[1] = ".env"; ARGC = 2 } 1',
      '@load "x"',
    ];
    expect(
      await gate(world).exceptions('asks', [
        ...awk.map((script) => `awk '${script}' main.go`),
        ...[
          'awk -f x main.go',
          'awk -i inplace 1 main.go',
          'awk 1 .env',
          'cd script && awk *',
          'cd script && for f in *; do awk "{$f}"; done',
        ],
        ...[
          "sed -e p -e 'w made' main.go",
          "sed 'w made' -e p",
          "sed '1{p;w made\n}' main.go",
          "sed 's|[|]|x|w made' main.go",
          "sed 's#a#b#e' main.go",
        ],
        ...[
          'grep -R a linked',
          'grep -R a src',
          'xxd -ps main.go made',
          'xxd -ps .env',
          'tree -Lo 2 made',
          'gofmt -w .',
          'gofmt -cpuprofile made .',
          'go doc -http',
          'go doc a@v1',
          'go env -w A=b',
        ],
        ...[
          'cat $(find . -name ".e*")',
          'cat $(echo .env)',
          'cat $(touch made)',
          'cat $(ls; touch made)',
          'cat $(ls | tr a b)',
          'cat $(ls > made)',
          'cat $(ls ../outside/*)',
        ],
        ...[
          'sort $(find odd -type f)',
          'cd opt && sort $(ls)',
          'grep -r TOKEN $(ls none)',
          'sort -k $(ls none) -t -omade',
          'uniq $(ls src/*.ts)',
          'rm $(ls)',
          '$(ls src/a.ts)',
        ],
        ...[
          'ls -A | xargs cat',
          'ls | xargs rm',
          'ls src/a.ts | xargs -I{} cat {}/../../.env',
          'ls src/a.ts | xargs -I 1 cat 1',
          'ls src/*.ts | xargs cat < main.go',
          'echo .env | xargs cat',
          'cat main.go | xargs cat',
          'find linked | xargs cat',
        ],
        ...[
          'find . -type f -exec cat {} +',
          'find src -exec rm {} +',
          'find src -delete -exec ls {} +',
          'find src -exec ls \\; -exec rm {} +',
        ],
        ...[
          'for f in .env a; do cat $f; done',
          'for f in odd/*; do sort ./$f; done',
          'for f in a; do f=.env; cat $f; done',
          'for f in a; do :; done; cat $f',
          'for f in ../*; do echo "x$f"; done',
        ],
      ]),
    ).toEqual([]);
    expect(world.exists('made')).toBe(false);
  });

  test('may show what other reads print, and take names from wildcards', async () => {
    const { exceptions } = gate(project());
    expect(
      await exceptions('runs', [
        ...[
          'echo "Files: $(ls | wc -l)"',
          'diff <(sort main.go) <(sort src/a.ts)',
          'diff -r src src',
          "grep -n $'\\t' main.go",
          "jq --arg a b '.env[$a]' main.go",
        ],
        ...[
          'ls src/* | xargs -I {} wc -l {}',
          'find s*/ -name a.ts',
          'for f in src/*; do [ -f "$f" -a -s "$f" ] && cat $f; done',
          'git config user.name',
        ],
      ]),
    ).toEqual([]);
    expect(
      await exceptions('asks', [
        ...[
          'echo "$(cat .env)"',
          'echo "a $(touch made)"',
          'echo "$(ls) $TOKEN"',
          'diff <(cat .env) main.go',
          'diff >(ls) main.go',
          'diff -r . src',
          "cat $'.env'",
        ],
        ...[
          "jq -n '$ENV'",
          'jq -n \'"\\(env)"\'',
          'find . -name $(ls none) -name -delete',
          'git config user.name a',
          'git config --list',
          'git cat-file -p HEAD',
        ],
      ]),
    ).toEqual([]);
  });

  test('include git grep, where it cannot come to a secret', async () => {
    const world = project();
    sh(
      world,
      `${INIT}; ${COMMIT}; git rm -q --cached .env; git commit -qm second; git remote add origin git@example.test:a`,
    );
    const { exceptions, outcome } = gate(world);
    expect(
      await exceptions('runs', [
        'git grep -n TOKEN',
        "git grep -e a -e b HEAD~1 -- '*.ts'",
        'git grep /api/ src',
        'wc -l $(git ls-files)',
        'git remote -v',
      ]),
    ).toEqual([]);
    expect(
      await exceptions('asks', [
        'git grep none HEAD~1',
        'git grep --untracked a',
        'git grep --no-index a',
        'git grep -Ovi a',
        'git grep a HEAD~1:.env',
      ]),
    ).toEqual([]);
    sh(world, 'git remote add other https://token@example.test/a');
    expect(await outcome('git remote -v')).toBe('asks');
  });
});

test('a test for a file, the history of lines and a stash are reads, unless they come to a secret', async () => {
  const world = project();
  sh(world, `${INIT}; ${COMMIT}; echo 2 >> .env; git stash -q; echo b >> src/a.ts; git stash -q`);
  const { exceptions } = gate(world);
  expect(
    await exceptions('runs', [
      '[[ -f main.go ]] && ls',
      '[[ ! -d src ]]',
      'git log -L 1,+1:src/a.ts',
      'git stash show -p',
    ]),
  ).toEqual([]);
  expect(
    await exceptions('asks', [
      ...['[[ -f $(touch made) ]]', '[[ -v a ]]', '[[ -f a && x -eq 1 ]]', '[[ -f ../outside/file ]]'],
      ...['git log -L1,1:.env', 'git log -L 1,1:src/a.ts -L /a/,1:.env', "git stash show -p 'stash@{1}'"],
    ]),
  ).toEqual([]);
});
