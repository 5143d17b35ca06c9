// Refuses new text that only stands for the old: "// ... rest unchanged", or the mark that read_file puts on a cut line.
import { oneLine } from '../../platform/text.ts';
import { ToolError } from '../common/types.ts';
import { changedBlocks } from './line-diff.ts';

const MAX_REMARK_LENGTH = 160;
/** How many more lines must go than come, before a remark that is merely suspect is taken for a placeholder. */
const MANY_LINES = 5;

const CUT_MARK = /(?:…|\.{3}) ?\[[\d,]+ more characters?\]/;
const COMMENT =
  /(?:^|[\s{;,>])(?:\/\/+|\/\*+|#+(?=[\s.…])|<!--|\{#|<%#|\(\*)(.*)|^(?:--|[;%*']+(?=[\s.…])|"""|'''|REM )(.*)/;
/** Prose and data have no comments, and get an aside on a line of its own. */
const ASIDE = /^[*_"]*(?:[[(<](.*\s.*)[\])>]|((?:\.{3}|…)(?:\s.*|[a-z]+ [a-z].*)?|[A-Za-z][\w ]*(?:\.{3}|…)))[*_",]*$/;
const COMMENT_END = /\s*(?:\*\/|-->|#\}|%>|\*\)|"""|''').*/;

const DOTS = String.raw`(?:\.{3}|…)`;
const CODE =
  '(?:code|file|module|class(?:es)?|functions?|methods?|implementations?|contents?|logic|body|imports|exports|tests|lines|' +
  'definitions|config(?:uration)?|settings|document|sections?|components?|routes|handlers|styles|markup|html|script|helpers)';
const OTHER = '(?:rest of|remainder of|remaining|existing|previous|original|other|unchanged|same)';
const KEPT =
  '(?:unchanged|unmodified|untouched|the same|same as (?:before|above|original)|as (?:before|is|above|it was)|omitted|elided|truncated|' +
  'no changes?(?: here| below| above)?|(?:go(?:es)? )?here|for brevity)';

/** These say outright that code is left out. */
const CERTAIN = new RegExp(
  [
    `^${DOTS}.*\\b(?:rest|${OTHER}|${KEPT}|${CODE})\\b`,
    `^${DOTS}.*[^.…].*${DOTS}$`,
    `^(?:keep |the |all |your )*${OTHER}(?: [\\w-]+){0,3} ${CODE}(?:(?: [\\w-]+){0,3} ${KEPT}\\W*| ?${DOTS})$`,
    `^(?:keep |the )*(?:rest of|remainder of|existing|unchanged) (?:the |your )?(?:code|file|implementation)\\W*$`,
    `^(?:(?:the )?rest|everything else|all else|${CODE})(?: (?:is|are|remains?|stays?|kept|left))? ${KEPT}\\W*$`,
    '^(?:unchanged|same as before|no changes)\\W*$',
    'for brevity\\W*$',
  ].join('|'),
  'i',
);

/** Ordinary comments have these words too. */
const SUSPECT = new RegExp(
  `^${DOTS}|${DOTS}$|\\b(?:unchanged|unmodified|omitted|snip(?:ped)?|as before|(?:remains?|stays?) the same|and so on|` +
    `${OTHER}(?: [\\w-]+){0,2} ${CODE}\\W*$|sin cambios|sem alterações|inchangée?s?|unverändert)|不变|不變|省略|其余代码|変更なし|생략|без изменений`,
  'i',
);

/** Enough for a remark that ends the new text where much has gone, since it has no code of its own to speak of. */
const FAINT =
  /\b(?:rest|others?|remain\w*|same|keep|kept|stays?|original|identical|previous|existing|as (?:it|they|before|is)|not (?:shown|changed|repeated)|etc|continue[sd]?|skipp\w+|below|above)\b/i;

function remarkIn(line: string): string | undefined {
  if (line.length > MAX_REMARK_LENGTH) return undefined;
  const [, first, second] = COMMENT.exec(line) ?? ASIDE.exec(line) ?? [];
  return (first ?? second)?.replace(COMMENT_END, '').replace(/^[\s([-]+|[\s)\]-]+$/g, '');
}

const isComment = (line: string) => /^(?:\/\/|\/?\*|# |<!--|-- )/.test(line);

/** Braces and blank lines are everywhere, and would pair parts of the two texts that have nothing in common. */
const telling = (text: string): string[] =>
  text.split('\n').flatMap((line) => (/[\p{L}\p{N}…]|\.{3}/u.test(line) ? line.trim() : []));

/** Most changes add none, and are spared a study of the whole file. */
function addsRemark(before: string, after: string): boolean {
  const lines = after.split('\n');
  return changedBlocks(before.split('\n'), lines).some(({ newStart, newEnd }) =>
    lines.slice(newStart, newEnd).some((line) => remarkIn(line.trim()) !== undefined),
  );
}

function findPlaceholder(before: string, after: string): string | undefined {
  const [old, now] = [telling(before), telling(after)];
  const known = new Set(old);
  const isSuspect = (line: string, index: number) => {
    const remark = known.has(line) ? undefined : remarkIn(line);
    const continuesSentence =
      /^[a-z].*[^.…]\.?$/.test(remark ?? '') && isComment(now[index - 1] ?? '') && !/[.:]$/.test(now[index - 1] ?? '');
    return remark !== undefined && !continuesSentence && (CERTAIN.test(remark) || SUSPECT.test(remark));
  };
  const suspects = new Set(now.filter(isSuspect));
  const isFaint = (line = '') => !known.has(line) && isComment(line) && FAINT.test(remarkIn(line) ?? '');
  if (suspects.size === 0 && !now.some(isFaint)) return undefined;
  const kept = new Set(now);
  for (const { oldStart, oldEnd, newStart, newEnd } of changedBlocks(old, now)) {
    const added = now.slice(newStart, newEnd);
    const gone = old.slice(oldStart, oldEnd).filter((line) => !isComment(line) && !kept.has(line));
    const isMuchGone = gone.length - added.length >= MANY_LINES;
    const placeholder = added.find((line) => {
      if (!suspects.has(line)) return false;
      return (
        isMuchGone || (CERTAIN.test(remarkIn(line) ?? '') && (gone.length > 0 || old.length - now.length >= MANY_LINES))
      );
    });
    if (placeholder !== undefined) return placeholder;
    const standsAlone = newEnd === now.length || gone.length >= old.length / 2;
    if (isMuchGone && standsAlone && added.length > 0 && isFaint(added.at(-1))) return added.at(-1);
  }
  return undefined;
}

/** Both texts are plain. */
export function assertNoPlaceholder(name: string, before: string, after: string): void {
  const cut = CUT_MARK.test(after) ? after.split('\n').find((line) => isCutFrom(line, before)) : undefined;
  if (cut !== undefined) {
    throw new ToolError(
      `Nothing was written: the new text has a line as it was shown to you, cut, so ${name} would lose the rest of that line. ` +
        'Edit just the part that should change, quoting it.',
    );
  }
  const placeholder = addsRemark(before, after) ? findPlaceholder(before, after) : undefined;
  if (placeholder === undefined) return;
  throw new ToolError(
    `Nothing was written: "${oneLine(placeholder, MAX_REMARK_LENGTH)}" would take the place of text in ${name}, which would be lost. ` +
      'Write that text out in full, or edit just the part that should change. If it really is to go, leave that remark out; an edit can add it afterwards.',
  );
}

/** Whether `line` has the mark of a cut, after words with which a line of `text` goes on. */
function isCutFrom(line: string, text: string): boolean {
  const CLUE_LENGTH = 100;
  const at = line.search(CUT_MARK);
  return at >= CLUE_LENGTH && !text.includes(line) && text.includes(line.slice(at - CLUE_LENGTH, at));
}
