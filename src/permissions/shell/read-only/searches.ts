// grep, rg and find, which go down into folders.
import { resolve } from 'node:path';
import { realPathOf } from '../../../platform/paths.ts';
import { textMatcher } from '../../patterns.ts';
import { walk } from '../../walk.ts';
import { within } from '../globs.ts';
import { hasOption, readArguments, valuesOf, type Arguments } from '../options.ts';
import { probe, splitAtNul } from './probe.ts';
import type { ReadOnlyProgram, Surroundings } from './types.ts';

const SHARED_OPTIONS = `--regexp: --max-count: --after-context: --before-context: --ignore-case --line-number --count
  --fixed-strings --word-regexp --line-regexp --invert-match --only-matching --files-with-matches --quiet --text --null
  --files-without-match --with-filename --no-filename --no-messages`;
// Not -R, which follows links, or -f, which reads its patterns from a file.
const GREP_OPTIONS = `EFGPHILZabchilnoqrsvwxz0123456789e:m:A:B:C: ${SHARED_OPTIONS} --recursive --extended-regexp
  --perl-regexp --color --include: --exclude: --exclude-dir: --binary-files: --line-buffered`;
// Not --pre or -z, which run programs, or -L.
const RG_FILTERS = '-g --glob --iglob -t --type -T --type-not --max-depth --hidden --no-ignore -u'.split(' ');
const RG_OPTIONS = `FHINPSUabcilnoqsuvwx0e:m:A:B:C:M:g:t:T: ${SHARED_OPTIONS} --context: --glob: --iglob: --type:
  --type-not: --max-depth: --max-columns: --hidden --no-ignore --files --smart-case --multiline --pcre2 --heading
  --no-heading --column --vimgrep --json --count-matches --color: --sort:`;

const FIND_SWITCHES = /^([()!]|-(o|or|a|and|not|print|print0|prune|empty|depth|xdev|ls|quit|executable|readable))$/;
const FIND_TESTS = /^-(i?name|i?path|i?regex|type|size|maxdepth|mindepth|[acm](time|min)|perm|user|group|printf)$/;

function searchedPaths(args: Arguments): string[] {
  return hasOption(args, '-e', '--regexp', '--files') ? args.operands : args.operands.slice(1);
}

/** Whether grep is sure to pass over a file or a folder of this name. */
function grepSkips(args: Arguments): (name: string, isFolder: boolean) => boolean {
  const matchers = (option: string) => valuesOf(args, option).map(textMatcher);
  const [included, excluded, excludedFolders] = [
    matchers('--include'),
    matchers('--exclude'),
    matchers('--exclude-dir'),
  ];
  // With both kinds of filter their order decides, and only `*` is understood here.
  const isSimple =
    !(included.length > 0 && excluded.length > 0) &&
    !valuesOf(args, '--include', '--exclude', '--exclude-dir').some((pattern) => /[?[\\/]/.test(pattern));
  return (name, isFolder) => {
    if (!isSimple) return false;
    if (isFolder) return excludedFolders.some((matches) => matches(name));
    return included.length > 0 ? !included.some((matches) => matches(name)) : excluded.some((matches) => matches(name));
  };
}

async function hiddenBelow(roots: string[], args: Arguments, { folder, isHidden }: Surroundings) {
  const skips = grepSkips(args);
  const hidden: string[] = [];
  for (const root of roots) {
    const isComplete = await walk(await realPathOf(within(folder, root)), (path, entry) => {
      if (skips(entry.name, entry.isDirectory())) return false;
      if (entry.isFile() && isHidden(path)) hidden.push(path);
      return true;
    });
    if (!isComplete) return undefined;
  }
  return hidden;
}

export const grep: ReadOnlyProgram = {
  takesGlobs: true,
  usage(words) {
    const args = readArguments(words, GREP_OPTIONS);
    if (!args) return undefined;
    const reads = searchedPaths(args);
    if (!hasOption(args, '-r', '--recursive')) return { reads };
    return { reads, reaches: (surroundings) => hiddenBelow(reads.length > 0 ? reads : ['.'], args, surroundings) };
  },
};

export const rg: ReadOnlyProgram = {
  takesGlobs: true,
  usage(words) {
    const args = readArguments(words, RG_OPTIONS);
    if (!args) return undefined;
    const paths = searchedPaths(args);
    if (hasOption(args, '--files')) return { lists: paths };
    const filters = args.given.filter(([name]) => RG_FILTERS.includes(name)).flat();
    return {
      reads: paths,
      async reaches(surroundings) {
        const output = await probe(['rg', '--files', '--null', ...filters, '--', ...paths], surroundings, [0, 1, 2]);
        if (output === undefined) return undefined;
        const root = (path: string) => resolve(surroundings.folder, path);
        return splitAtNul(output).filter((path) => surroundings.isHidden(root(path)));
      },
    };
  },
};

export const find: ReadOnlyProgram = {
  usage(args) {
    const firstTest = args.findIndex((arg) => /^[-(!]/.test(arg));
    if (firstTest < 0) return { lists: args };
    for (let index = firstTest; index < args.length; index++) {
      if (FIND_TESTS.test(args[index] ?? '')) index++;
      else if (!FIND_SWITCHES.test(args[index] ?? '')) return undefined;
    }
    return { lists: args.slice(0, firstTest) };
  },
};
