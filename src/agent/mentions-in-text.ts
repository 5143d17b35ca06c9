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
  /** Without `last`, to the end. */
  lines?: { first: number; last?: number };
  isDropped?: boolean;
}

const MAX_MENTIONS = 50;
const MAX_PATH_LENGTH = 1000;
/** Scripts that put no space around a word, and their punctuation. */
const UNSPACED = String.raw`\p{sc=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\u3000-\u303f\uff00-\uff65`;
/** It takes up only the `@`, since the next mention may begin before the next space. */
const MENTION = new RegExp(
  String.raw`(?<=^|[\s(,${UNSPACED}])@(?=(?:"([^"\n]+)"|'([^'\n]+)')([:#]\S{1,40})?|((?:\\ |\S){1,${MAX_PATH_LENGTH}}))`,
  'gu',
);
/** Where the sentence may go on without a space. */
const RUN_ON = new RegExp(
  String.raw`['’]s\b|,@|[—…”’]|(?<![${UNSPACED}])[${UNSPACED}]|[\u3000-\u303f\uff00-\uff65]`,
  'gu',
);
const MAX_RUN_ONS = 8;
/** `:10`, `:10-20`, `:10,20` as sed has it, `:10-`, `:10:5` as compilers write it, and `#L10-L20` as GitHub does. */
const LINES = /(?::L?|#L?)(\d+)(?:[-–,]L?(\d+)|([-–])|:\d+)?$/;
const IMAGE_END = /\.(?:png|jpe?g|gif|webp)(?![\w/\\-]|\.\w)/gi;
const PATH_START = /(?<=^|[\s'"(])(?:~?\/|~\\|file:\/\/|[A-Za-z]:\\)/g;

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
  if (range[3]) return { text: bare, ...part, lines: { first: Math.max(1, from) } };
  return { text: bare, ...part, lines: { first: Math.max(1, Math.min(from, to)), last: Math.max(1, from, to) } };
}

/** The end of a file's name. A word in Latin letters, as in `和a.ts`, begins another name. */
const NAME_END = /^\p{L}(?:(?![A-Za-z])\p{L}|[vV]?\d|[_-])*\.[A-Za-z]/u;

/** `@docs/说明` and `@report最终版.md` are files that are missing, and not `docs/` or `report` with words after them. */
const isWithinName = (start: string, rest: string): boolean =>
  /[\\/]$/.test(start) ? /^\p{L}/u.test(rest) : !/\.\w+$|[:#]L?\d/.test(start) && NAME_END.test(rest);

/** The longest beginning of `text` that names something, or else all of it. */
function resolveLongest(text: string, host: Host): Mention {
  const ends = [...text.matchAll(RUN_ON)].slice(0, MAX_RUN_ONS).map(({ index }) => index);
  for (const end of [text.length, ...ends.reverse()]) {
    const mention = resolve(text.slice(0, end), host);
    if (mention.path && !isWithinName(text.slice(0, end), text.slice(end))) return mention;
  }
  return { text };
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
  const texts = [...typed.matchAll(MENTION)].map(
    ([, double, single, lines = '', bare]) => bare ?? `${double ?? single}${lines}`,
  );
  const all = [
    ...[...new Set(texts)].slice(0, MAX_MENTIONS).map((text) => resolveLongest(text, host)),
    ...droppedImages(typed, host),
  ];
  const keyOf = ({ text, path, lines }: Mention) => JSON.stringify([path ?? text, lines]);
  return all.filter((mention, index) => all.findIndex((other) => keyOf(other) === keyOf(mention)) === index);
}
