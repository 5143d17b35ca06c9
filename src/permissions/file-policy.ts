import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { nativeGlob } from '../platform/path-names.ts';
import { absolutePath, isInside, realPathNow, realPathOf, shortPath, tryRealPath } from '../platform/paths.ts';
import { repositoryRoot } from '../platform/repository.ts';
import {
  ALLOW,
  ask,
  onlyAPerson,
  refuse,
  refuseInPlanMode,
  restriction,
  strictest,
  type Decision,
} from './decision.ts';
import { patternAround } from './outside.ts';
import { exactPath } from './patterns.ts';
import type { RuleBook } from './rule-book.ts';
import type { Rule } from './rule.ts';
import { isSecretName, protectedTest, secretTest } from './sensitive.ts';
import type { Mode } from './types.ts';
import { isFolder, walk } from './walk.ts';

/** An absolute path as it was given, and where its links lead. What restricts either of them holds. */
export interface Place {
  path: string;
  real: string;
}

export const locate = async (path: string): Promise<Place> => ({
  path,
  real: tryRealPath(path) ?? (await realPathOf(path)),
});

function realFolder(typed: string, host: Host): string {
  const path = absolutePath(typed, host);
  if (isFolder(path)) return realPathNow(path);
  throw new UsageError(`--add-dir needs a folder that exists, and ${path} is none.`);
}

const outsideSentence = ({ path, real }: Place): string =>
  `${path === real ? path : `${path} leads to ${real}, which`} is outside the project.`;

/** Which files may be read and written, by file tools and commands alike. */
export class FilePolicy {
  /** The project and the folders added to it, with links resolved. */
  readonly writable: string[];
  /** The sandbox's temporary folder, once there is one. File tools reach it too. */
  temp: string[] = [];
  private readonly readable = new Set<string>();
  private readonly isSecret: (path: string) => boolean;

  constructor(
    private readonly host: Host,
    private readonly rules: RuleBook,
    extraFolders: readonly string[],
  ) {
    this.writable = [host.cwd, ...extraFolders.map((folder) => realFolder(folder, host))];
    this.isSecret = secretTest(host);
  }

  addReadableFolder(folder: string): void {
    this.readable.add(folder);
  }

  /** Resolved afresh, since they need not exist yet when they are added. */
  readableFolders(): Promise<string[]> {
    return Promise.all([...this.readable].map((folder) => realPathOf(folder).catch(() => folder)));
  }

  isWritable({ real }: Place): boolean {
    return [...this.writable, ...this.temp].some((folder) => isInside(folder, real));
  }

  async isReadable(place: Place): Promise<boolean> {
    return this.isWritable(place) || (await this.readableFolders()).some((folder) => isInside(folder, place.real));
  }

  /** Whether a rule lets it be read although it is beyond the boundary. */
  isGranted({ real }: Place): boolean {
    return this.rules.find('allow', 'read', [real]) !== undefined;
  }

  /** Whether a search may go down into it to see what it would come to. */
  isOpen(place: Place): boolean {
    return this.isWritable(place) || this.isGranted(place);
  }

  /** Where rules and secrets are looked for. From a package, that takes in the rest of its repository. */
  surveyed(): string[] {
    const top = repositoryRoot(this.host.cwd);
    const isWider =
      top !== undefined && !isInside(top, this.host.paths.home) && !this.isWritable({ path: top, real: top });
    return isWider ? [...this.writable, top] : this.writable;
  }

  hasReadRestrictions(): boolean {
    return this.readRestrictions().length > 0;
  }

  isHidden(path: string): boolean {
    return this.isSecret(path) || this.isRuledOut('read', path);
  }

  /** Whether a deny or an ask rule holds for this path. */
  isRuledOut(topic: 'read' | 'write', path: string): boolean {
    return this.ruleOn(topic, { path, real: path }) !== undefined;
  }

  /** The files and folders that deny and ask rules about reads name outright, wherever they are. */
  deniedPlaces(): string[] {
    const patterns = this.readRestrictions().map(({ scope }) =>
      nativeGlob(scope?.pattern ?? '').replace(/\/\*\*?$/, ''),
    );
    return patterns
      .filter((pattern) => /^([/~.]|[A-Z]:\/)[^*]+$/.test(pattern))
      .map((pattern) => absolutePath(pattern, this.host));
  }

  /** What stands in the way of seeing its name and size. */
  guardListing(place: Place): Decision {
    return this.ruleOn('read', place) ?? ALLOW;
  }

  /** What stands in the way of a read, apart from the boundary. */
  guardRead(place: Place): Decision {
    const { path, real } = place;
    const ruled = this.ruleOn('read', place);
    if (ruled || !(this.isSecret(path) || this.isSecret(real))) return ruled ?? ALLOW;
    // A broad rule such as read_file(**) was not written with secrets in mind.
    const naming = this.rules.about('allow', 'read').filter(({ scope, matches }) => {
      const pattern = scope?.pattern ?? '';
      return matches(real) && (isSecretName(basename(pattern)) || pattern === exactPath(real, this.host.cwd));
    });
    if (naming.length > 0) return ALLOW;
    return ask([`read_file(${exactPath(real, this.host.cwd)})`], `${this.name(place)} may hold secrets.`);
  }

  /** What deny and ask rules say of the content of a folder: of the project's files, and of those named outright. */
  async guardBelow({ real }: Place): Promise<Decision> {
    const found = this.deniedPlaces().filter((path) => isInside(real, path) && existsSync(path));
    const roots = this.surveyed().flatMap((folder) =>
      isInside(real, folder) ? folder : isInside(folder, real) ? real : [],
    );
    for (const root of roots) await walk(root, (path) => !(this.isRuledOut('read', path) && found.push(path)));
    return strictest(found.map((path) => this.ruleOn('read', { path, real: path })));
  }

  /** What stands in the way of writes, apart from the boundary and the mode. An edit also shows what a file holds. */
  async guardWrites(places: Place[]): Promise<Decision> {
    if (places.length === 0) return ALLOW;
    const isProtected = await protectedTest(this.host);
    return strictest(
      places.flatMap((place) => [
        this.ruleOn('write', place),
        existsSync(place.real) ? this.guardRead(place) : this.ruleOn('read', place),
        isProtected(place.path) || isProtected(place.real)
          ? ask([], `${this.name(place)} is protected: a change could give the agent more power.`)
          : ALLOW,
      ]),
    );
  }

  /** Whether the mode or a rule lets an ordinary file within the boundary be written unasked. */
  allowsWrite(place: Place, mode: Mode): boolean {
    return mode === 'edit' || mode === 'auto' || this.rules.find('allow', 'write', [place.real]) !== undefined;
  }

  async judgeRead(place: Place): Promise<Decision> {
    const guard = this.guardRead(place);
    if ((await this.isReadable(place)) || this.isGranted(place)) return guard;
    return onlyAPerson(strictest([this.askOutside(place), guard]), this.refuseOutside(place));
  }

  /** Leave to read a secret does not cover the files around it. */
  askOutside(place: Place): Decision {
    const pattern = this.isSecret(place.real)
      ? exactPath(place.real, this.host.cwd)
      : patternAround(place.real, this.host);
    return ask(pattern ? [`read_file(${pattern})`] : [], outsideSentence(place));
  }

  async judgeWrites(places: Place[], tools: string[], mode: Mode): Promise<Decision> {
    const outside = places.find((place) => !this.isWritable(place));
    if (outside) return this.refuseOutside(outside);
    if (mode === 'plan') return refuseInPlanMode('edits');
    const uncovered = this.rules.forTool('allow', ...tools)
      ? []
      : places.filter((place) => !this.allowsWrite(place, mode));
    const usual = uncovered.map(({ real }) => ask([`edit_file(${exactPath(real, this.host.cwd)})`]));
    return strictest([await this.guardWrites(places), ...usual]);
  }

  private ruleOn(topic: 'read' | 'write', { path, real }: Place): Decision | undefined {
    return restriction((effect) => this.rules.find(effect, topic, [path, real]));
  }

  private name({ path }: Place): string {
    return shortPath(path, this.host.cwd);
  }

  private readRestrictions(): Rule[] {
    return [...this.rules.about('deny', 'read'), ...this.rules.about('ask', 'read')];
  }

  private refuseOutside(place: Place) {
    return refuse(`Refused: ${outsideSentence(place)} The user can add a folder with --add-dir.`);
  }
}
