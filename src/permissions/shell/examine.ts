// Finds what one simple command does to files, and what stands in its way.
import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { nativePath } from '../../platform/path-names.ts';
import { isInside, realPathOf } from '../../platform/paths.ts';
import { fileNamesOf, isProgram, searchPath } from '../../platform/programs.ts';
import { strictest, type Decision } from '../decision.ts';
import type { FilePolicy, Place } from '../file-policy.ts';
import type { SimpleCommand } from './command-line.ts';
import { sweptBy, writtenBy } from './effects.ts';
import { matchesOf, within } from './globs.ts';
import { asListing, filesListed } from './listings.ts';
import { readOnlyProgram } from './read-only/programs.ts';
import type { Surroundings, Usage } from './read-only/types.ts';
import { PLAIN_NAME, type Word } from './words.ts';
import { gitCall, programOf } from './wrappers.ts';

export interface Finding {
  /** It changes nothing and runs nothing else, and all that it looks at is known. */
  onlyLooks: boolean;
  /** What it looks at beyond the boundary. */
  outside: Place[];
  /** What rules and secrets say of the files that it names. */
  guards: Decision[];
  /** The same for the files that it only comes across, which a sandbox can hide instead. */
  incidental: Decision[];
  /** Where its redirects write. Undefined for one whose target cannot be known. */
  writes: (Place | undefined)[];
}

const expands = ({ glob, listing }: Word): boolean => glob !== undefined || listing !== undefined;

/** One command, in one of the folders where it may run. */
class Examination {
  readonly finding: Finding = { onlyLooks: false, outside: [], guards: [], incidental: [], writes: [] };
  private readonly surroundings: Surroundings;

  constructor(
    private readonly command: SimpleCommand,
    private readonly folder: string,
    private readonly files: FilePolicy,
    private readonly host: Host,
  ) {
    const isOpen = (path: string) => files.isOpen({ path, real: path });
    this.surroundings = { host, folder, isHidden: (path) => files.isHidden(path), isOpen };
  }

  async run(): Promise<Finding> {
    const usages = await this.usages();
    let isHarmless = usages !== undefined;
    for (const usage of usages ?? []) isHarmless = (await this.checkUsage(usage)) && isHarmless;
    if (!usages) await this.checkArguments();
    if (!isHarmless || this.finding.outside.length > 0) await this.checkSweep();
    const hasHarmlessRedirects = await this.checkRedirects();
    this.finding.onlyLooks = isHarmless && hasHarmlessRedirects;
    return this.finding;
  }

  /** What it looks at, if it is on the allow-list in every way that the shell may expand it. */
  private async usages(): Promise<Usage[] | undefined> {
    const { usesVariables, feed } = this.command;
    const [wrapper] = this.command.words;
    const words = asListing(this.command.words, feed) ?? this.command.words;
    if (usesVariables || words.some(({ isKnown, listing }) => !isKnown && !listing)) return undefined;
    const [name, ...args] = words;
    if (!name || !wrapper) return [{}];
    const program = readOnlyProgram(name.text);
    if (!program || [name, wrapper].some((word) => expands(word) || this.isSuppliedByProject(word.text)))
      return undefined;
    const matches = await Promise.all(args.map((word) => this.pathsOf(word)));
    const paths = matches.flatMap((found) => found ?? '-');
    // A file named like an option would be taken for one.
    if (paths.some((path) => path.startsWith('-'))) return undefined;
    const texts = args.map(({ text }) => text);
    if (program.printsArguments) return [{ lists: paths }];
    const asNames = program.takesNames && !args.some(({ listing }) => listing) && program.usage(texts);
    if (asNames) return [asNames, { lists: paths }];

    const fixed = args.filter((word) => !expands(word));
    const isListed = args.some(({ listing, loopGlobs }) => listing ?? loopGlobs);
    // A listing may be empty, and a script must not come from a file's name. So the rest has to hold by itself.
    const mustTrail = isListed || (paths.length > 0 && !program.takesGlobs);
    const canTrail = (program.takesGlobs ?? program.takesFilesLast) && !args.slice(0, fixed.length).some(expands);
    if (mustTrail && !canTrail) return undefined;
    const ways = [[...texts, ...paths], ...(mustTrail ? [texts.slice(0, fixed.length)] : [])];
    if (isListed && texts.slice(fixed.length).some((text) => text.startsWith('-'))) return undefined;
    const usages = ways.map((way) => program.usage(way));
    return usages.every((usage) => usage !== undefined) ? usages : undefined;
  }

  /** The files that a wildcard or a listing may stand for. */
  private async pathsOf(word: Word): Promise<string[] | undefined> {
    if (!word.listing) {
      const looped = await Promise.all((word.loopGlobs ?? []).map((glob) => matchesOf({ ...word, glob }, this.folder)));
      const names = looped.flatMap((found) => found ?? '');
      const matches = names.every((name) => PLAIN_NAME.test(name)) ? await matchesOf(word, this.folder) : undefined;
      return matches && [...matches, ...names];
    }
    const lister = { ...this.command, words: word.listing.stages[0] ?? [], redirects: [], feed: undefined };
    if (lister.words.some(({ isKnown, loopGlobs }) => !isKnown || loopGlobs)) return undefined;
    const { onlyLooks, outside, guards, incidental } = await new Examination(
      lister,
      this.folder,
      this.files,
      this.host,
    ).run();
    const isHarmless = onlyLooks && outside.length === 0 && strictest([...guards, ...incidental]).effect === 'allow';
    return isHarmless ? filesListed(word.listing, this.surroundings) : undefined;
  }

  private isSuppliedByProject(name: string): boolean {
    const entries = searchPath(this.host.env);
    const files = [name, ...fileNamesOf(name)];
    const entry = entries.find((folder) => files.some((file) => isProgram(resolve(this.folder, folder, file))));
    if (entry === undefined) return false;
    return !isAbsolute(entry) || (this.host.cwd !== '/' && isInside(this.host.cwd, join(entry, name)));
  }

  /** Whether all that it looks at is known. */
  private async checkUsage({ reads = [], lists = [], reaches, isFromHistory }: Usage): Promise<boolean> {
    const { guards, incidental, outside } = this.finding;
    const listed = await this.locateAll(['.', ...lists]);
    for (const place of listed) if (place) guards.push(this.files.guardListing(place));
    const isKnown = (await this.checkReads(reads, guards)) && (await this.noteOutside(listed));
    // After a link, the shell's idea of `..` and the system's differ.
    const entersLink = programOf(this.command.words) === 'cd' && listed.some((place) => place?.path !== place?.real);
    if (!isKnown || entersLink) return false;
    // Nothing is looked into before the user has agreed to it.
    if (!reaches || !outside.every((place) => this.files.isGranted(place))) return true;
    const reached = await reaches(this.surroundings).catch(() => undefined);
    return reached !== undefined && this.checkReads(reached, isFromHistory ? guards : incidental);
  }

  private async checkReads(paths: string[], guards: Decision[]): Promise<boolean> {
    const places = await this.locateAll(paths.filter((path) => path !== '/dev/null'));
    for (const place of places) if (place) guards.push(this.files.guardRead(place));
    return this.noteOutside(places);
  }

  /** Of a command that is not understood, any argument may be a file that it reads. */
  private async checkArguments(): Promise<void> {
    const { words } = this.command;
    if (/^(echo|printf)$/.test(programOf(words))) return;
    for (const place of await this.placesNamed(words)) {
      if (existsSync(place.real)) this.finding.guards.push(this.files.guardRead(place));
    }
    this.finding.guards.push(await this.files.guardWrites(await this.placesNamed(await writtenBy(words, this.folder))));
  }

  /** Rules also hold for what lies within a folder that is searched or copied. */
  private async checkSweep(): Promise<void> {
    if (!this.files.hasReadRestrictions()) return;
    const { words } = this.command;
    const { guards, incidental } = this.finding;
    for (const place of await this.locateAll(await sweptBy(words, this.folder))) {
      if (place) (gitCall(words) ? guards : incidental).push(await this.files.guardBelow(place));
    }
  }

  private async checkRedirects(): Promise<boolean> {
    let isHarmless = true;
    for (const { type, target } of this.command.redirects) {
      const matches = await this.pathsOf(target);
      const paths = [target.text, ...(matches ?? [])];
      if (type === 'read') {
        isHarmless = (await this.checkReads(paths, this.finding.guards)) && target.isKnown && !!matches && isHarmless;
        continue;
      }
      isHarmless = false;
      const places = await this.locateAll(paths);
      this.finding.guards.push(await this.files.guardWrites(places.filter((place) => place !== undefined)));
      this.finding.writes.push(target.isKnown && !target.glob ? places[0] : undefined);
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
      const path = resolve(this.folder, nativePath(typed));
      const real = await realPathOf(within(this.folder, typed)).catch(() => undefined);
      return real === undefined || /^\/(proc|dev\/fd)\//.test(path) ? undefined : { path, real };
    };
    return Promise.all([...new Set(paths)].map(locate));
  }

  /** False where one of them cannot be followed. */
  private async noteOutside(places: (Place | undefined)[]): Promise<boolean> {
    for (const place of places) if (place && !(await this.files.isReadable(place))) this.finding.outside.push(place);
    return !places.includes(undefined);
  }
}

export async function examine(command: SimpleCommand, files: FilePolicy, host: Host): Promise<Finding> {
  const isLost = command.folders.length === 0;
  const findings: Finding[] = [];
  for (const folder of isLost ? [host.cwd] : command.folders) {
    findings.push(await new Examination(command, folder, files, host).run());
  }
  return {
    onlyLooks: !isLost && findings.every(({ onlyLooks }) => onlyLooks),
    outside: findings.flatMap(({ outside }) => outside),
    guards: findings.flatMap(({ guards }) => guards),
    incidental: findings.flatMap(({ incidental }) => incidental),
    writes: findings.flatMap(({ writes }) => writes.map((place) => (isLost ? undefined : place))),
  };
}
