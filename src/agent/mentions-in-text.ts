// Finds what a prompt names: `@path`, with or without lines, and the path of an image that was dropped on the terminal.
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Host } from '../platform/host.ts';
import { meantPath } from '../tools/files/look-alike.ts';

export interface Mention {
  /** As it was typed, without the `@`. */
  text: string;
  /** Absolute. Absent where nothing on disk has that name. */
  path?: string;
  isFolder?: boolean;
  lines?: { first: number; last: number };
  isDropped?: boolean;
}

const MAX_MENTIONS = 50;
const MENTION = /(?<=^|[\s(])@(?:"([^"\n]+)"([:#]\S+)?|((?:\\ |\S)+))/g;
/** `:10`, `:10-20`, `:10:5` as compilers write it, and `#L10-L20` as GitHub does. */
const LINES = /(?::L?|#L?)(\d+)(?:[-–]L?(\d+)|:\d+)?$/;
const IMAGE_END = /\.(?:png|jpe?g|gif|webp)(?![\w/\\-]|\.\w)/gi;
const PATH_START = /(?<=^|[\s'"(])(?:~?\/|~\\|file:\/\/|[A-Za-z]:\\)/g;
const MAX_PATH_LENGTH = 1000;

/** What is at the first of `spellings` that names something. */
function locate(spellings: string[], host: Host): Pick<Mention, 'path' | 'isFolder'> | undefined {
  for (const typed of new Set(spellings.filter(Boolean))) {
    try {
      const path = meantPath(typed.startsWith('file://') ? fileURLToPath(typed) : typed, host);
      return { path, isFolder: statSync(path).isDirectory() };
    } catch {
      // It is only text.
    }
  }
  return undefined;
}

/** As it is, and without the quoting that a terminal adds for a shell. */
const unquoted = (text: string) => [text, text.replace(/\\(.)/g, '$1'), text.replace(/'\\''|'"'"'/g, "'")];

/** A mention may have the sentence's punctuation after it. A file that really has a name like `a:1` wins over lines. */
function resolve(text: string, host: Host): Mention {
  const bare = text.replace(/[.,;:!?)'"]+$/, '');
  const whole = locate([...unquoted(text), ...unquoted(bare)], host);
  const range = whole ? null : LINES.exec(bare);
  const part = range && locate(unquoted(bare.slice(0, range.index)), host);
  if (!part || part.isFolder) return { text, ...whole };
  const [from, to] = [Number(range[1]), Number(range[2] ?? range[1])];
  return { text: bare, ...part, lines: { first: Math.max(1, Math.min(from, to)), last: Math.max(1, from, to) } };
}

/** Some terminals quote nothing, so a path may begin at any slash before its ending. */
function droppedImages(typed: string, host: Host): Mention[] {
  return [...typed.matchAll(IMAGE_END)].slice(0, MAX_MENTIONS).flatMap(({ 0: ending, index }) => {
    const line = typed.slice(
      Math.max(typed.lastIndexOf('\n', index) + 1, index - MAX_PATH_LENGTH),
      index + ending.length,
    );
    for (const start of [...line.matchAll(PATH_START)].slice(-5)) {
      const text = line.slice(start.index);
      const found = locate(unquoted(text), host);
      if (found && !found.isFolder) return { text, ...found, isDropped: true };
    }
    return [];
  });
}

/** Each thing once. */
export function mentionsIn(typed: string, host: Host): Mention[] {
  const texts = [...typed.matchAll(MENTION)].map(([, quoted, lines = '', bare]) => bare ?? `${quoted}${lines}`);
  const all = [
    ...[...new Set(texts)].slice(0, MAX_MENTIONS).map((text) => resolve(text, host)),
    ...droppedImages(typed, host),
  ];
  const keyOf = ({ text, path, lines }: Mention) => JSON.stringify([path ?? text, lines]);
  return all.filter((mention, index) => all.findIndex((other) => keyOf(other) === keyOf(mention)) === index);
}
