import { closeSync, openSync, readFileSync, type Stats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { MAX_FILE_BYTES, READ_FLAGS, statOf } from '../../platform/changes/content.ts';
import { withoutMark } from '../../platform/encoding/detect.ts';
import { realPathOf, shortPath, tryRealPath } from '../../platform/paths.ts';
import { hashOf } from '../edit/staleness.ts';
import { ToolError, type ToolContext } from '../common/types.ts';
import { decodeFile, utf8File, type TextFile } from './encoding.ts';
import { toPlain } from './lines.ts';
import { meantPath } from './look-alike.ts';

/** A path that the model named, and what is there now. */
export interface OpenFile {
  /** Absolute, with links not resolved. */
  path: string;
  realPath: string;
  /** For messages. */
  name: string;
  /** Undefined where nothing is on disk. */
  stats?: Stats;
  /** The text on disk. Undefined also for binary data and for a file over the size limit. */
  saved?: TextFile;
  /** The editor's unsaved text where there is any, and otherwise `saved` itself. */
  current?: TextFile & { hash: string };
  isUnsaved: boolean;
}

/** Throws ToolError for anything but a regular file or a free name: reading a pipe or a device might never end. */
export async function openFile(typed: string, { host, buffers }: ToolContext): Promise<OpenFile> {
  const path = meantPath(typed, host);
  const name = shortPath(path, host.cwd);
  const realPath = tryRealPath(path) ?? (await realPathOf(path));
  const stats = statOf(realPath);
  if (stats?.isDirectory()) throw new ToolError(`${name} is a directory. Use list_directory to see what it holds.`);
  if (stats && !stats.isFile()) throw new ToolError(`${name} is a pipe, socket or device, not a regular file.`);

  const fitsInMemory = stats && stats.size <= MAX_FILE_BYTES;
  const saved = fitsInMemory ? await decodeFile(readWhole(realPath)) : undefined;
  const buffered = saved || !stats ? await buffers?.read(path) : undefined;
  const unsaved = buffered !== undefined && differs(buffered, saved) ? utf8File(withoutMark(buffered)) : undefined;
  const text = unsaved ?? saved;
  const current = text && { ...text, hash: hashOf(text.bytes) };
  return { path, realPath, name, stats, saved, current, isUnsaved: unsaved !== undefined };
}

/** An editor may even out line endings, or take any file for UTF-8. Neither is a change by the user. */
function differs(buffered: string, saved: TextFile | undefined): boolean {
  const readings = saved ? [saved.text, saved.bytes.toString('utf8')] : [''];
  return !readings.some((reading) => toPlain(withoutMark(reading)) === toPlain(withoutMark(buffered)));
}

/** Synchronous, like the decoding that follows: for a source file, four trips to the thread pool cost more than the read. */
function readWhole(realPath: string): Buffer {
  const descriptor = openSync(realPath, READ_FLAGS);
  try {
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export async function withHandle<T>(realPath: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(realPath, READ_FLAGS);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** Up to `length` bytes from `position` on. */
export async function readBytes(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}
