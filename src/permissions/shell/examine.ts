// Finds what one simple command does to files, and what stands in its way.
import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { isInside, realPathOf } from '../../platform/paths.ts';
import { isProgram, searchPath } from '../../platform/programs.ts';
import type { Decision } from '../decision.ts';
import type { FilePolicy, Place } from '../file-policy.ts';
import type { SimpleCommand } from './command-line.ts';
import { matchesOf, within } from './globs.ts';
import { readOnlyProgram } from './read-only/programs.ts';
import type { Usage } from './read-only/types.ts';
import type { Word } from './words.ts';
import { programOf } from './wrappers.ts';

export interface Finding {
  readOnly: boolean;
  /** What rules and secrets say of the files that it names. */
  guards: Decision[];
  /** The same for the files that it only comes across, which a sandbox can hide instead. */
  incidental: Decision[];
  /** Where its redirects write. Undefined for one whose target cannot be known. */
  writes: (Place | undefined)[];
}

const WRITERS = /^(rm|rmdir|unlink|shred|mv|tee|touch|truncate|mkdir|chmod|chown|ln)$/;
const COPIERS = /^(cp|install|rsync)$/;

/** The arguments that the command is known to change. */
function writtenBy(words: Word[]): Word[] {
  const program = programOf(words);
  const args = words.slice(1);
  const editsInPlace = /^(sed|perl)$/.test(program) && args.some(({ text }) => /^-\w*i|^--in-place/.test(text));
  if (WRITERS.test(program) || editsInPlace) return args;
  if (program === 'dd') return args.filter(({ text }) => text.startsWith('of='));
  return COPIERS.test(program) ? args.slice(-1) : [];
}

/** One command, in one of the folders where it may run. */
class Examination {
  readonly finding: Finding = { readOnly: false, guards: [], incidental: [], writes: [] };

  constructor(
    private readonly command: SimpleCommand,
    private readonly folder: string,
    private readonly files: FilePolicy,
    private readonly host: Host,
  ) {}

  async run(): Promise<Finding> {
    const usage = await this.usage();
    const isHarmless = usage !== undefined && (await this.checkUsage(usage));
    if (!usage) await this.checkArguments();
    const hasHarmlessRedirects = await this.checkRedirects();
    this.finding.readOnly = isHarmless && hasHarmlessRedirects;
    return this.finding;
  }

  /** What it looks at, if it is on the allow-list in every way that the shell may expand it. */
  private async usage(): Promise<Usage | undefined> {
    const { words, usesVariables } = this.command;
    if (usesVariables || words.some(({ isKnown }) => !isKnown)) return undefined;
    const [name, ...args] = words;
    if (!name) return {};
    const program = readOnlyProgram(name.text);
    if (!program || name.glob || this.isSuppliedByProject(name.text)) return undefined;
    const matches = await Promise.all(args.map((word) => matchesOf(word, this.folder)));
    const paths = matches.flatMap((found) => found ?? '-');
    // A file named like an option would be taken for one.
    if (paths.some((path) => path.startsWith('-')) || (paths.length > 0 && !program.takesGlobs)) return undefined;
    return program.usage([...args.map(({ text }) => text), ...paths]);
  }

  private isSuppliedByProject(name: string): boolean {
    const entries = searchPath(this.host.env);
    const entry = entries.find((folder) => isProgram(resolve(this.folder, folder, name)));
    if (entry === undefined) return false;
    return !isAbsolute(entry) || (this.host.cwd !== '/' && isInside(this.host.cwd, join(entry, name)));
  }

  /** Whether all that it looks at is within the boundary. */
  private async checkUsage({ reads = [], lists = [], reaches, isFromHistory }: Usage): Promise<boolean> {
    const { guards, incidental } = this.finding;
    const listed = await this.locateAll(['.', ...lists]);
    for (const place of listed) if (place) guards.push(this.files.guardListing(place));
    const isWithin = (await this.checkReads(reads, guards)) && (await this.areReadable(listed));
    // After a link, the shell's idea of `..` and the system's differ.
    const entersLink = programOf(this.command.words) === 'cd' && listed.some((place) => place?.path !== place?.real);
    if (!isWithin || entersLink) return false;
    if (!reaches) return true;
    const surroundings = {
      host: this.host,
      folder: this.folder,
      isHidden: (path: string) => this.files.isHidden(path),
    };
    const reached = await reaches(surroundings).catch(() => undefined);
    return reached !== undefined && this.checkReads(reached, isFromHistory ? guards : incidental);
  }

  private async checkReads(paths: string[], guards: Decision[]): Promise<boolean> {
    const places = await this.locateAll(paths.filter((path) => path !== '/dev/null'));
    for (const place of places) if (place) guards.push(this.files.guardRead(place));
    return this.areReadable(places);
  }

  /** Of a command that is not understood, any argument may be a file that it reads. */
  private async checkArguments(): Promise<void> {
    const { words } = this.command;
    if (/^(echo|printf)$/.test(programOf(words))) return;
    for (const place of await this.placesNamed(words)) {
      if (existsSync(place.real)) this.finding.guards.push(this.files.guardRead(place));
    }
    this.finding.guards.push(await this.files.guardWrites(await this.placesNamed(writtenBy(words))));
  }

  private async checkRedirects(): Promise<boolean> {
    let isHarmless = true;
    for (const { type, target } of this.command.redirects) {
      const isCertain = target.isKnown && !target.glob;
      const paths = [target.text, ...((await matchesOf(target, this.folder)) ?? [])];
      if (type === 'read') {
        isHarmless = (await this.checkReads(paths, this.finding.guards)) && isCertain && isHarmless;
        continue;
      }
      isHarmless = false;
      const places = await this.locateAll(paths);
      this.finding.guards.push(await this.files.guardWrites(places.filter((place) => place !== undefined)));
      this.finding.writes.push(isCertain ? places[0] : undefined);
    }
    return isHarmless;
  }

  /** Also the paths within `--file=path`, `@path` and `HEAD:path`. */
  private async placesNamed(words: Word[]): Promise<Place[]> {
    const matches = await Promise.all(words.map((word) => matchesOf(word, this.folder)));
    const texts = words.flatMap(({ text }) => [text, text.replace(/^.*[=@:]/s, '')]);
    const paths = [...texts, ...matches.flatMap((found) => found ?? [])].filter((path) => !/^$|(^|\/)\.\.$/.test(path));
    return (await this.locateAll(paths)).filter((place) => place !== undefined);
  }

  /** Undefined stands for a path that cannot be followed. Those below /proc lead elsewhere for each process. */
  private locateAll(paths: string[]): Promise<(Place | undefined)[]> {
    const locate = async (typed: string) => {
      const path = resolve(this.folder, typed);
      const real = await realPathOf(within(this.folder, typed)).catch(() => undefined);
      return real === undefined || /^\/(proc|dev\/fd)\//.test(path) ? undefined : { path, real };
    };
    return Promise.all([...new Set(paths)].map(locate));
  }

  private async areReadable(places: (Place | undefined)[]): Promise<boolean> {
    for (const place of places) if (!place || !(await this.files.isReadable(place))) return false;
    return true;
  }
}

export async function examine(command: SimpleCommand, files: FilePolicy, host: Host): Promise<Finding> {
  const isLost = command.folders.length === 0;
  const findings: Finding[] = [];
  for (const folder of isLost ? [host.cwd] : command.folders) {
    findings.push(await new Examination(command, folder, files, host).run());
  }
  return {
    readOnly: !isLost && findings.every(({ readOnly }) => readOnly),
    guards: findings.flatMap(({ guards }) => guards),
    incidental: findings.flatMap(({ incidental }) => incidental),
    writes: findings.flatMap(({ writes }) => writes.map((place) => (isLost ? undefined : place))),
  };
}
