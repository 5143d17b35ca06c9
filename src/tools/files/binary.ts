// What the model is given of a file that is not text: the image itself, or a description.
import type { FileHandle } from 'node:fs/promises';
import { MAX_FILE_BYTES } from '../../platform/changes/content.ts';
import { count, head } from '../../platform/text.ts';
import { ToolError, type ToolContext, type ToolResult } from '../common/types.ts';
import { checkImage, isImage, type ImageCheck } from './image.ts';
import { readBytes } from './open-file.ts';

const ROW_BYTES = 16;
const ROW_LENGTH = 80;
const DEFAULT_ROWS = 16;
const STRINGS_BYTES = 64 * 1024;

/** By the hex of their first bytes. */
const KINDS = {
  '25504446': 'PDF document',
  '504b0304': 'ZIP archive or a format built on it',
  '1f8b': 'gzip archive',
  '7f454c46': 'ELF executable',
  '4d5a': 'Windows executable',
  cffaedfe: 'Mach-O executable',
  '0061736d': 'WebAssembly module',
  '53514c697465': 'SQLite database',
};

/** `offset` and `limit` count rows of the hex dump. */
export async function readBinary(
  file: FileHandle,
  { offset = 0, limit = DEFAULT_ROWS }: { offset?: number; limit?: number },
  { acceptsImages, outputLimit }: ToolContext,
  remark?: string,
): Promise<ToolResult> {
  const { size } = await file.stat();
  const opening = await readBytes(file, 0, ROW_BYTES);
  const bytes = isImage(opening) ? await readBytes(file, 0, Math.min(size, MAX_FILE_BYTES + 1)) : opening;
  const image = checkImage(bytes);
  const shown = image && (acceptsImages ? await showImage(bytes, image) : 'this model takes no images');
  if (typeof shown === 'object') return shown;

  const start = offset * ROW_BYTES;
  const rowCount = Math.ceil(size / ROW_BYTES);
  if (start >= size) {
    throw new ToolError(`offset ${offset} is past the end: this binary file has ${count(rowCount, 'row')}.`);
  }
  const window = await readBytes(file, start, STRINGS_BYTES);
  const rows = hexRows(window, start, Math.max(1, Math.min(limit, Math.floor(outputLimit / 2 / ROW_LENGTH))));
  const strings = window.toString('latin1').match(/[ -~]{6,}/g) ?? [];
  const description = `${image?.mediaType ?? kindOf(opening)}, ${count(size, 'byte')}`;
  const next = offset + rows.length;
  const parts = [
    `Binary file: ${description}.`,
    shown ? `The image is not shown: ${shown}.` : remark,
    rows.join('\n'),
    strings.length > 0 &&
      `The first strings from here on:\n${head(strings.join('\n'), Math.min(2000, outputLimit / 4))}`,
    next < rowCount && `[Rows are ${ROW_BYTES} bytes. Continue with offset=${next}.]`,
  ];
  return {
    text: parts.filter(Boolean).join('\n\n'),
    display: { type: 'summary', summary: shown ?? `binary: ${description}` },
  };
}

/** The result with the image in it, or the reason that there can be none. */
async function showImage(bytes: Buffer, image: ImageCheck): Promise<ToolResult | string> {
  if ('problem' in image) return image.problem;
  const { mediaType, size, isTooLarge } = image;
  const sent = isTooLarge ? (await import('./scale-image.ts')).scaleDown(bytes, mediaType, size) : { ...image, bytes };
  if (!sent) return 'it is too large, and could not be scaled down; make a smaller copy';
  const [own, shown] = [size.join('×'), sent.size.join('×')];
  const summary = `${mediaType}, ${own} pixels${shown === own ? '' : `, scaled down to ${shown}`}`;
  const images = [{ type: 'image' as const, mediaType: sent.mediaType, data: sent.bytes.toString('base64') }];
  return { text: `Image: ${summary}.`, images, display: { type: 'summary', summary } };
}

function kindOf(opening: Buffer): string {
  const start = opening.toString('hex', 0, 8);
  return Object.entries(KINDS).find(([signature]) => start.startsWith(signature))?.[1] ?? 'unknown format';
}

function hexRows(bytes: Buffer, position: number, most: number): string[] {
  return Array.from({ length: Math.min(most, Math.ceil(bytes.length / ROW_BYTES)) }, (_, index) => {
    const row = bytes.subarray(index * ROW_BYTES, (index + 1) * ROW_BYTES);
    const address = (position + index * ROW_BYTES).toString(16).padStart(8, '0');
    const hex = row.toString('hex').replace(/../g, '$& ');
    return `${address}  ${hex.padEnd(ROW_BYTES * 3)} ${row.toString('latin1').replace(/[^ -~]/g, '.')}`;
  });
}
