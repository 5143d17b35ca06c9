// Programs that run other commands. A deny rule has to see what they run.
import { guessed, type Word } from './words.ts';

/** What a command hands on: another command, shell source, or whatever comes on its standard input. */
type Handed = { words: Word[] } | { script: Word } | { stdin: true };

interface Wrapper {
  /** Its options that take the next word as their value. */
  valued?: string;
  /** How many words stand between its options and the command. */
  operands?: number;
}

const WRAPPERS = new Map<string, Wrapper>(
  Object.entries({
    env: { valued: '-u -C -a -P --unset --chdir' },
    sudo: { valued: '-u -g -h -p -C -D -R -T -U -r -t --user --group --chdir --prompt' },
    doas: { valued: '-u -C' },
    pkexec: { valued: '--user' },
    command: {},
    builtin: {},
    exec: { valued: '-a' },
    nohup: {},
    setsid: {},
    busybox: {},
    unshare: {},
    caffeinate: { valued: '-t -w' },
    time: { valued: '-f -o --format --output' },
    nice: { valued: '-n --adjustment' },
    ionice: { valued: '-c -n --class' },
    stdbuf: { valued: '-i -o -e' },
    strace: { valued: '-e -o -s' },
    timeout: { valued: '-s -k --signal --kill-after', operands: 1 },
    flock: { valued: '-w -E --timeout', operands: 1 },
    chroot: { operands: 1 },
    chrt: { operands: 1 },
    taskset: { operands: 1 },
    xargs: { valued: '-a -d -E -I -J -L -n -P -s --arg-file --delimiter --max-args --max-procs' },
    parallel: { valued: '-j --jobs' },
    watch: { valued: '-n --interval' },
    npx: { valued: '-p --package' },
  }),
);
const SHELLS = new Set(['sh', 'bash', 'dash', 'ash', 'zsh', 'ksh', 'fish']);
/** The options whose value is shell source. */
const SCRIPT_OPTIONS = new Map([
  ['env', /^(-S|--split-string)$/],
  ['su', /^(-c|--command)$/],
  ['flock', /^(-c|--command)$/],
  ['script', /^(-\w*c|--command)$/],
  ['npx', /^(-c|--call)$/],
]);
const GIT: Wrapper = { valued: '-C -c --git-dir --work-tree --namespace' };

/** `/usr/bin/touch` and `Touch.exe` are both `touch`. */
export const programOf = (words: readonly Word[]): string =>
  (words[0]?.text.split(/[\\/]/).at(-1) ?? '').toLowerCase().replace(/\.(exe|com|bat|cmd|ps1)$/, '');

function afterOptions(args: Word[], { valued = '', operands = 0 }: Wrapper): Word[] {
  const options = valued.split(' ');
  let index = 0;
  for (let text; (text = args[index]?.text) && /^-|^\w+=/.test(text); index++) {
    const last = /^-\w+$/.test(text) ? `-${text.at(-1)}` : text;
    const hasValueAttached = text !== last && options.includes(text.slice(0, 2));
    if (options.includes(last) && !hasValueAttached) index++;
  }
  return args.slice(index + operands);
}

function joined(words: Word[]): Handed {
  return { script: { text: words.map(({ text }) => text).join(' '), isKnown: words.every((word) => word.isKnown) } };
}

function handedToShell(args: Word[]): Handed[] {
  const operands = afterOptions(args, { valued: '-o -O --rcfile' });
  const options = args.slice(0, args.length - operands.length).map(({ text }) => text);
  const [first] = operands;
  if (options.some((option) => /^-\w*c/.test(option))) return first ? [{ script: first }] : [];
  if (options.includes('--version')) return [];
  return !first || options.includes('-s') || first.text === '/dev/stdin' ? [{ stdin: true }] : [];
}

function handedByFind(args: Word[]): Handed[] {
  const handed: { words: Word[] }[] = [];
  let open: Word[] | undefined;
  for (const word of args) {
    if (open && /^[;+]$/.test(word.text)) open = undefined;
    else if (open) open.push(word.text === '{}' ? guessed('{}') : word);
    else if (/^-(exec|ok)(dir)?$/.test(word.text)) handed.push({ words: (open = []) });
  }
  return handed;
}

export function handedOn(words: Word[]): Handed[] {
  const program = programOf(words);
  const args = words.slice(1);
  if (SHELLS.has(program)) return handedToShell(args);
  if (program === 'find') return handedByFind(args);
  if (program === 'eval') return [joined(args)];
  if (program === 'trap') return [joined(afterOptions(args, {}).slice(0, 1))];
  if (program === 'command' && /^-[vV]$/.test(args[0]?.text ?? '')) return [];

  const wrapper = WRAPPERS.get(program);
  const command = wrapper ? afterOptions(args, wrapper) : [];
  const own = args.slice(0, args.length - command.length + 1);
  const scriptAt = own.findIndex(({ text }) => SCRIPT_OPTIONS.get(program)?.test(text));
  if (scriptAt >= 0) return [joined(args.slice(scriptAt + 1))];
  if (command.length === 0) return [];
  return [program === 'watch' || program === 'parallel' ? joined(command) : { words: command }];
}

/** A git command's subcommand, the arguments after that, and the folders that `-C` names. */
export function gitCall(words: Word[]): { name: string; args: Word[]; folders: string[] } | undefined {
  if (programOf(words) !== 'git') return undefined;
  const rest = afterOptions(words.slice(1), GIT);
  const options = words.slice(1, words.length - rest.length).map(({ text }) => text);
  return {
    name: rest[0]?.text ?? '',
    args: rest.slice(1),
    folders: options.filter((_, index) => options[index - 1] === '-C'),
  };
}

/** The ways in which a rule may have been written for this command. */
export function spellings(words: Word[]): string[] {
  const program = programOf(words);
  const args = words.slice(1);
  const spell = (name: string, rest: Word[]) => [name, ...rest.map(({ text }) => text)].join(' ');
  const plain = [spell(words[0]?.text ?? '', args), spell(program, args)];
  return program === 'git' ? [...plain, spell(program, afterOptions(args, GIT))] : plain;
}
