// The files as a patch leaves them, section by section. Nothing is saved here.
import { basename, dirname, join } from 'node:path';
import { isRespelling, statOf } from '../../platform/changes/content.ts';
import { linksOnTheWay, placeOf } from '../../platform/links.ts';
import { absolutePath, realPathOf, shortPath } from '../../platform/paths.ts';
import { ToolError, type ToolContext } from '../common/types.ts';
import { assertOffsetsKept, openToChange, withReplacements } from '../edit/change.ts';
import { assertWritable } from '../edit/save.ts';
import { assertFresh } from '../edit/staleness.ts';
import { utf8File, type TextFile } from '../files/encoding.ts';
import { isNotebook } from '../files/formats.ts';
import { meantPath } from '../files/look-alike.ts';
import { notFound } from '../files/not-found.ts';
import { openFile, type OpenFile } from '../files/open-file.ts';
import type { Section } from './parse.ts';
import { placeChunks } from './place.ts';

export interface Entry {
  file: OpenFile;
  /** Null where there is to be no file. */
  text: TextFile | null;
  /** The file that its text came from: itself, unless it was moved here. */
  origin: OpenFile;
  /** What was not just as the patch had it. */
  notes: string[];
}

const refusal = (reason: string) => new ToolError(`The patch was not applied: ${reason}`);

const isLink = ({ path }: { path: string }): boolean => statOf(path)?.isSymbolicLink() ?? false;

export class Draft {
  /** By real path; a link that is deleted, by its own. */
  private readonly byPath = new Map<string, Entry>();
  /** The absolute paths that sections have deleted or updated, as they spelt them. */
  private readonly spelt = new Set<string>();
  /** Their names, by where they really are. */
  private readonly deletedLinks = new Map<string, string>();

  constructor(private readonly context: ToolContext) {}

  get entries(): Entry[] {
    return [...this.byPath.values()];
  }

  async apply(section: Section): Promise<void> {
    await this.assertReachable(section.path);
    if (section.action === 'update' && section.moveTo !== undefined) await this.assertReachable(section.moveTo);
    if (section.action === 'add') return this.add(section.path, section.text);
    this.spelt.add(absolutePath(section.path, this.context.host));
    return section.action === 'delete' ? this.delete(section.path) : this.update(section);
  }

  /** Paths are resolved on disk, where a link that an earlier section deletes still leads somewhere. */
  private async assertReachable(typed: string): Promise<void> {
    if (this.deletedLinks.size === 0) return;
    for (const link of await linksOnTheWay(meantPath(typed, this.context.host))) {
      const name = this.deletedLinks.get(link);
      if (name)
        throw refusal(
          `${typed} is reached by the link ${name}, which an earlier section deletes. Delete it in one patch, and add it in the next.`,
        );
    }
  }

  private entryOf(file: OpenFile): Entry {
    const entry = this.byPath.get(file.realPath) ?? { file, text: file.current ?? null, origin: file, notes: [] };
    this.byPath.set(file.realPath, entry);
    return entry;
  }

  private async vacant(path: string): Promise<Entry> {
    const file = await openToChange(path, this.context);
    const [wanted, there] = [basename(file.path), basename(file.realPath)];
    if (wanted !== there && isRespelling(file.path, join(dirname(file.path), there))) {
      throw refusal(`${file.name} exists already, as ${there}. Only a command can change a name's letter case.`);
    }
    if (this.spelt.has(file.path) && absolutePath(path, this.context.host) !== file.path) {
      throw refusal(`${path} looks the same as ${file.name}, and is taken for it. Only a command can rename it so.`);
    }
    const entry = this.entryOf(file);
    const link = [file, entry.file].find(isLink);
    if (link) throw refusal(`${link.name} is a link. Update it; or delete it in one patch, and add it in the next.`);
    if (!entry.text) return entry;
    throw refusal(`${file.name} exists already. Update it; or to replace it whole, delete it earlier in the patch.`);
  }

  private async add(path: string, text: string): Promise<void> {
    const entry = await this.vacant(path);
    const old = entry.file.current;
    // Deleted and added again, a file is rewritten, and keeps its encoding and line endings.
    const whole = old && [{ start: 0, end: old.plain.length, text }];
    entry.text = whole ? await withReplacements(entry.file.name, old, whole) : utf8File(text);
  }

  private async delete(typed: string): Promise<void> {
    const { host } = this.context;
    const path = meantPath(typed, host);
    if (isLink({ path })) {
      // What it leads to is not opened, and may be a folder.
      const link = { path, realPath: await realPathOf(path), name: shortPath(path, host.cwd), isUnsaved: false };
      this.deletedLinks.set(await placeOf(path), link.name);
      return void this.byPath.set(path, { file: link, text: null, origin: link, notes: [] });
    }
    const file = await openFile(typed, this.context);
    const isThere = this.byPath.has(file.realPath) ? this.entryOf(file).text : file.stats;
    if (!isThere) throw await this.missing(file);
    await assertWritable(file, this.context);
    Object.assign(this.entryOf(file), { text: null, origin: file });
  }

  private async update({ path, moveTo, chunks }: Extract<Section, { action: 'update' }>): Promise<void> {
    const { context } = this;
    const file = await openToChange(path, context);
    const { name, realPath, current } = file;
    // A miss shows the nearest lines, and a move gives the text a name that no rule guards.
    if (current?.text && context.isHidden(file.path)) assertFresh(name, current.hash, context.seen.get(realPath));
    const entry = this.entryOf(file);
    if (!entry.text) throw await this.missing(file);
    const { plain } = entry.text;
    const inCells = isNotebook(name)
      ? (await import('./place-in-cells.ts')).placeInCells(name, plain, chunks)
      : undefined;
    const { replacements, notes } = inCells ?? placeChunks(name, plain, chunks);
    entry.text = await withReplacements(name, entry.text, replacements);
    assertOffsetsKept(entry.origin, entry.text, context);
    entry.notes.push(...notes);
    if (moveTo === undefined) return;
    if ([file.path, absolutePath(path, context.host)].includes(absolutePath(moveTo, context.host))) return;

    if (isLink(file)) throw refusal(`${name} is a link. Move it with a command.`);
    Object.assign(await this.vacant(moveTo), { text: entry.text, origin: entry.origin, notes: entry.notes });
    Object.assign(entry, { text: null, origin: file, notes: [] });
  }

  private async missing(file: OpenFile): Promise<ToolError> {
    if (file.stats) return refusal(`an earlier section moves or deletes ${file.name}.`);
    return refusal((await notFound(file.path, this.context)).message);
  }
}
