// The allow-list of programs, and of their options, that change nothing and run nothing else.
import { statSync } from 'node:fs';
import { within } from '../globs.ts';
import { readArguments } from '../options.ts';
import { git } from './git.ts';
import { find, grep, rg } from './searches.ts';
import type { ReadOnlyProgram, Usage } from './types.ts';

const DIGITS = '0123456789';

function program(options: string, usageOf: (operands: string[]) => Usage | undefined): ReadOnlyProgram {
  return {
    usage(words) {
      const args = readArguments(words, options);
      return args && usageOf([...args.operands, ...args.strays]);
    },
  };
}

const reader = (options: string) => ({ ...program(options, (reads) => ({ reads })), takesGlobs: true });
const lister = (options: string) => ({ ...program(options, (lists) => ({ lists })), takesGlobs: true });
/** Its operands are only text. */
const printer = (options = '') => program(options, () => ({}));

/** Its first operand is a script, which must be one that `isHarmless`. */
const scripted = (options: string, isHarmless: (script: string) => boolean): ReadOnlyProgram =>
  program(options, ([script = '', ...reads]) => (isHarmless(script) ? { reads } : undefined));

// Brackets are left out, since a slash within them does not end the expression.
const SED_TEXT = String.raw`(?:[^/\\[\n]|\\[^\n])*`;
const SED_ADDRESS = String.raw`(?:\d+|\$|/${SED_TEXT}/)`;
const SED_COMMAND = String.raw`(?:${SED_ADDRESS}(?:,(?:${SED_ADDRESS}|\+\d+))?)?(?:[pdq=]|s/${SED_TEXT}/${SED_TEXT}/[gip\d]*)`;
/** Printing, deleting and substituting only: other commands of sed write files and run programs. */
const SED_SCRIPT = new RegExp(`^${SED_COMMAND}(?:; ?${SED_COMMAND})*$`);

const test: ReadOnlyProgram = {
  usage(args) {
    const [operator = '', ...operands] = args.filter((arg) => arg !== '!' && arg !== ']');
    return /^-[defrswxL]$/.test(operator) && operands.length === 1 ? { lists: operands } : undefined;
  },
};

/** Given a folder, diff reads what is in it. */
const diff = program('abiqsuwyBNU: --brief --unified --color', (reads) => ({
  reads,
  reaches({ folder }) {
    const isFolder = (path: string) => statSync(within(folder, path), { throwIfNoEntry: false })?.isDirectory();
    return Promise.resolve(reads.some(isFolder) ? undefined : []);
  },
}));

const PROGRAMS: Record<string, ReadOnlyProgram> = {
  cat: reader('AbeEnstTuv --number'),
  head: reader(`qv${DIGITS}n:c: --lines: --bytes:`),
  tail: reader(`qv${DIGITS}n:c: --lines: --bytes:`),
  wc: reader('clmwL --lines --words --bytes --chars'),
  nl: reader('b:n:s:v:w:'),
  tac: reader(''),
  rev: reader(''),
  cut: reader('sb:c:d:f: --delimiter: --fields: --complement'),
  sort: reader('bdfghnrsuzMVk:t: --reverse --unique --numeric-sort --key:'),
  comm: reader('123'),
  cmp: reader('ls'),
  paste: reader('sd:'),
  column: reader('ts:'),
  od: reader('abcdovxA:j:N:t:'),
  hexdump: reader('Ccvn:s:'),
  file: reader('bi --mime --mime-type --mime-encoding'),
  md5sum: reader(''),
  sha1sum: reader(''),
  sha256sum: reader(''),
  shasum: reader('a:'),
  // A second operand is a file to write.
  uniq: program('cdiu --count', (reads) => (reads.length <= 1 ? { reads } : undefined)),
  sed: scripted('nEr', (script) => SED_SCRIPT.test(script)),
  jq: scripted('cejnrsRSM --raw-output --compact-output', (filter) => !/env|import|include|modulemeta/i.test(filter)),
  diff,
  grep,
  egrep: grep,
  fgrep: grep,
  rg,
  find,
  git,
  ls: lister('1aAcCdFghilmnoprRsStuUx --all --color --group-directories-first --human-readable'),
  tree: lister('adfFhisL:I:P: --dirsfirst --gitignore --noreport'),
  stat: lister('c: --format:'),
  du: lister('abchkmsd: --max-depth: --exclude:'),
  realpath: lister(''),
  readlink: lister('f'),
  test,
  '[': test,
  cd: program('', (lists) => (lists.length === 1 && lists[0] !== '-' ? { lists } : undefined)),
  echo: { usage: () => ({}) },
  // -v and %n set variables.
  printf: { usage: ([format = '']) => (/^-|%[^a-z%]*[hjlLtz]*n/.test(format) ? undefined : {}) },
  // Any other operand sets the clock.
  date: program('uR', (operands) => (operands.every((operand) => operand.startsWith('+')) ? {} : undefined)),
  command: { usage: ([option, ...names]) => (option === '-v' && names.length === 1 ? {} : undefined) },
  which: printer('a'),
  pwd: printer('LP'),
  basename: printer(),
  dirname: printer(),
  tr: printer('cds'),
  seq: printer('ws:'),
  sleep: printer(),
  uname: printer('amnoprsv'),
  id: printer('gnuG'),
  whoami: printer(),
  nproc: printer(),
  true: printer(),
  false: printer(),
};

export const readOnlyProgram = (name: string): ReadOnlyProgram | undefined =>
  Object.hasOwn(PROGRAMS, name) ? PROGRAMS[name] : undefined;
