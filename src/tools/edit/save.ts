// Puts planned changes where they belong: on disk, or in the editor that has the file open.
import { constants } from 'node:fs';
import { access } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ChangeFailed, changeFiles, type FileWrite } from '../../platform/changes/change-files.ts';
import { contentAt, traitsOf, type Content } from '../../platform/changes/content.ts';
import { ChangedMeanwhile, put } from '../../platform/changes/put.ts';
import type { EncodedText } from '../../platform/encoding/detect.ts';
import { realPathOf, shortPath } from '../../platform/paths.ts';
import { ToolError, type EditorBuffers, type ToolContext } from '../common/types.ts';

import { toPlain } from '../files/lines.ts';
import { openFile, type OpenFile } from '../files/open-file.ts';
import { UTF8 } from '../../platform/encoding/unicode.ts';
import { splice } from './splice.ts';
import { hashOf, staleError } from './staleness.ts';

export interface Change {
  file: OpenFile;
  /** Null removes the file; where its name is a link, the link. */
  after: EncodedText | null;
  /** The file whose permissions it takes. A move is this, and the removal of that one. */
  like?: OpenFile;
}

const WRITE_BITS = 0o222;

/** A rename would get past the file's mode, and so would root, so the mode is looked at here. */
export async function assertWritable(file: OpenFile, { buffers }: ToolContext): Promise<void> {
  const { name, realPath, stats } = file;
  if (file.isUnsaved && !buffers?.write) {
    throw new ToolError(`${name} has unsaved changes in the editor, which takes no edits. Ask the user to save it.`);
  }
  if (!stats) return;
  const isAllowed = await access(realPath, constants.W_OK).then(
    () => true,
    () => false,
  );
  if (isAllowed && stats.mode & WRITE_BITS) return;
  throw new ToolError(`${name} is read-only, so nothing was written. Ask the user before making it writable.`);
}

/** Resolves to the hash of the new content. */
export async function save(file: OpenFile, after: EncodedText, context: ToolContext): Promise<string> {
  return (await saveAll([{ file, after }], context)).get(file.realPath) ?? hashOf(after.bytes);
}

/**
 * Makes all the changes or none, provided that each file is still as it was when it was opened. Resolves to the hash of
 * each file written, by real path. Throws ToolError.
 */
export async function saveAll(changes: readonly Change[], context: ToolContext): Promise<Map<string, string>> {
  const { host, signal, recordChanges } = context;
  const hashes = new Map<string, string>();
  const writes = new Map<string, FileWrite & { name: string }>();
  for (const change of changes) {
    const { path, realPath, name } = change.file;
    if ((await realPathOf(path)) !== realPath) throw staleError(name);
    const write = change.after ? writeOf(change, change.after, hashes, context) : await removalOf(change.file);
    if (writes.has(write.path)) throw new ToolError(`${name} is changed twice, so nothing was written.`);
    writes.set(write.path, { ...write, name });
  }
  signal.throwIfAborted();
  await changeFiles([...writes.values()], host, recordChanges).catch((error: unknown) => {
    throw error instanceof ChangeFailed ? explain(error, writes.get(error.path)?.name ?? error.path, host.cwd) : error;
  });
  return hashes;
}

function explain({ cause, message, leftChanged }: ChangeFailed, name: string, cwd: string): ToolError {
  if (leftChanged.length > 0) {
    const names = leftChanged.map((path) => shortPath(path, cwd)).join(', ');
    return new ToolError(`${name} could not be written: ${message}. These could not be put back either: ${names}`);
  }
  if (cause instanceof ToolError) return cause;
  if (cause instanceof ChangedMeanwhile) return staleError(name);
  return new ToolError(`${name} could not be written, and nothing was changed: ${message}`);
}

const onDisk = ({ stats, saved }: OpenFile): Content | null =>
  stats && saved ? { ...traitsOf(stats), bytes: saved.bytes } : null;

async function removalOf(file: OpenFile): Promise<FileWrite> {
  const { name } = file;
  if (file.isUnsaved) throw new ToolError(`${name} has unsaved changes in the editor. Ask the user to save it first.`);
  const path = join(await realPathOf(dirname(file.path)), basename(file.path));
  const found = contentAt(path);
  if (found === undefined) throw new ToolError(`${name} is too large to keep a copy of. Use a command to remove it.`);
  if (found === null) throw staleError(name);
  return { path, before: (found.kind !== 'link' && onDisk(file)) || found, after: null };
}

function writeOf({ file, like }: Change, after: EncodedText, hashes: Map<string, string>, context: ToolContext) {
  const stats = like?.stats ?? file.stats;
  const content: Content = { ...(stats ? traitsOf(stats) : { kind: 'file' }), bytes: after.bytes };
  const write: FileWrite = { path: file.realPath, before: onDisk(file), after: content };
  hashes.set(file.realPath, hashOf(after.bytes));
  const send = context.buffers?.write;
  // An editor would give a new file permissions of its own.
  if (!send || !(file.isUnsaved || (isSafeWithEditor(after) && !like))) return write;
  write.delegate = {
    write: async () => void hashes.set(file.realPath, await writeThrough(send, file, after, context)),
    async revert() {
      const now = await openFile(file.path, context);
      if (file.current) await writeThrough(send, now, file.current, context);
      else if (now.stats) await put({ path: now.realPath, before: onDisk(now), after: null }, context.host);
    },
  };
  return write;
}

/** Resolves to the hash that stands for what the model knows of the file. */
async function writeThrough(
  send: NonNullable<EditorBuffers['write']>,
  file: OpenFile,
  after: EncodedText,
  context: ToolContext,
): Promise<string> {
  const { saved } = file;
  const text = toPlain(after.text);
  const rightBytes = saved ? splice(saved, [{ start: 0, end: saved.plain.length, text }]).bytes : after.bytes;
  const latest = await openFile(file.path, context);
  if (latest.realPath !== file.realPath || latest.current?.hash !== file.current?.hash) throw staleError(file.name);
  await send(file.path, after.text);

  const written = await openFile(file.path, context);
  const before = onDisk(written);
  const isOnDisk = (plain: string) => plain.replace(/(?<!\n)\n+$/, '') === text.replace(/(?<!\n)\n+$/, '');
  if (before && written.saved && isOnDisk(written.saved.plain) && !(saved && before.bytes.equals(saved.bytes))) {
    // The editor saved the text, perhaps in an encoding, with line endings or with a last newline of its own.
    const mending = { path: file.realPath, before, after: { ...before, bytes: rightBytes } };
    if (!before.bytes.equals(rightBytes)) await put(mending, context.host);
    return hashOf(rightBytes);
  }
  // The editor may have formatted the text. The model has not seen that, so the hash must not match it.
  return written.current?.plain === text ? written.current.hash : hashOf(after.bytes);
}

/** An editor is handed text, not bytes. Only for the commonest kind of file can it be trusted to get them right. */
function isSafeWithEditor({ encoding, markLength, text }: EncodedText): boolean {
  return encoding === UTF8 && markLength === 0 && new Set(text.match(/\r\n?|\n/g)).size <= 1;
}
