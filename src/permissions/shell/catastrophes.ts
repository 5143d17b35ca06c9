// The few commands that no mode, rule or answer allows. A net against accidents, not against malice.
import { dirname, isAbsolute, posix, resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { foldPath, nativePath } from '../../platform/path-names.ts';
import { isInside } from '../../platform/paths.ts';
import type { SimpleCommand } from './command-line.ts';
import { foldersRemoved, formatsDrive } from './windows-wipes.ts';
import { ANY, type Word } from './words.ts';
import { programOf } from './wrappers.ts';

const DISK = /^\/dev\/((sd|hd|vd|xvd)[a-z]|(nvme|mmcblk|md|dm-|r?disk)\d|(mapper|disk)\/.)/;
const DISK_WRITERS = /^(mkfs(\..+)?|mke2fs|mkswap|newfs(_.+)?|blkdiscard|shred|tee)$/;
const DISKUTIL_ERASES =
  /^(quiet )?(apfs |ap )?(erase|zero|random|secureErase|partitionDisk|reformat|delete(Container|Volume))/i;
const SYSTEM_FOLDER = /^\/(bin|boot|dev|etc|home|lib|lib64|root|sbin|usr|var)$/i;
const MAC_FOLDER =
  /^(\/System\/Volumes\/Data)?(\/(Applications|Library|System(\/Volumes)?|Users|private(\/etc|\/var)?))?$/i;
const WINDOWS_FOLDER = /^[a-z]:\\(Windows(\\System32)?|Users|Program Files( \(x86\))?|ProgramData)$/i;
/** Arguments of find that do not narrow what it finds. */
const FINDS_ALL = /^(-(delete|depth|xdev|mindepth|maxdepth|type|print|exec|[rRf]+)|\d+|[fd;+]|rm|\{\})$/;

/** The folders that `word` may name, or whose whole content it names, as `/*` does. */
function foldersNamed(word: Word, { folders }: SimpleCommand): string[] {
  if (word.text === '') return [];
  const path = (word.glob ?? word.text).replace(new RegExp(`(?<=^|[/\\\\])\\.?${ANY}+/?$`), '.');
  const native = nativePath(path);
  // In Git Bash, /usr is no folder of the drive. Two slashes begin a share.
  if (/^\/(?!\/)/.test(native)) return [posix.resolve('/', native)];
  return isAbsolute(native) ? [resolve(native)] : folders.map((folder) => resolve(folder, path));
}

/** The operands that the command removes with all that is below them. */
function sweptAway(program: string, args: Word[]): Word[] {
  const has = (pattern: RegExp) => args.some(({ text }) => pattern.test(text));
  const operands = args.filter(({ text }) => !text.startsWith('-'));
  if (program === 'rm') return has(/^-[a-z]*r|^--r/i) ? operands : [];
  if (program !== 'find' || !has(/^(-delete|rm)$/)) return [];
  const firstTest = args.findIndex(({ text }) => /^-[a-z]/.test(text));
  if (!args.slice(firstTest).every(({ text }) => FINDS_ALL.test(text))) return [];
  return firstTest === 0 ? [{ text: '.', isKnown: true }] : args.slice(0, firstTest);
}

function overwritesDisk({ words, redirects }: SimpleCommand): boolean {
  const program = programOf(words);
  const args = words.slice(1).map(({ text }) => text);
  const written = redirects.flatMap(({ type, target }) => (type === 'write' ? target.text : []));
  if (program === 'diskutil') return DISKUTIL_ERASES.test(args.join(' '));
  if (program === 'dd') written.push(...args.flatMap((arg) => /^of=(.*)/.exec(arg)?.[1] ?? []));
  if (program === 'cp') written.push(...args.slice(-1));
  const erases = /^(wipefs|sgdisk)$/.test(program) && args.some((arg) => /^(-\w*[aZzo]|--all|--zap)/.test(arg));
  if (erases || DISK_WRITERS.test(program)) written.push(...args);
  return written.some((path) => path.startsWith('/') && DISK.test(posix.normalize(path)));
}

/** What the command would destroy, in words, if it is one of those few. */
export function catastropheIn(command: SimpleCommand, host: Host): string | undefined {
  const { home } = host.paths;
  const isWindows = process.platform === 'win32';
  if (overwritesDisk(command) || (isWindows && formatsDrive(command))) return 'overwrite a disk';
  const program = programOf(command.words);
  const args = command.words.slice(1);
  const foldersOf = (words: Word[]) => words.flatMap((word) => foldersNamed(word, command));
  const isSystem = (folder: string) =>
    folder === dirname(folder) || [SYSTEM_FOLDER, MAC_FOLDER, WINDOWS_FOLDER].some((form) => form.test(folder));

  const removed = [...foldersOf(sweptAway(program, args)), ...(isWindows ? foldersRemoved(command, host) : [])];
  if (removed.some((folder) => folder !== home && isSystem(folder))) return 'wipe the system';
  if (removed.some((folder) => isInside(foldPath(folder), foldPath(home)))) return 'wipe the home folder';
  const isRecursiveChange = /^ch(mod|own|grp)$/.test(program) && args.some(({ text }) => /^-\w*R|^--rec/.test(text));
  return isRecursiveChange && foldersOf(args).some((folder) => folder === dirname(folder))
    ? 'change every file of the system'
    : undefined;
}
