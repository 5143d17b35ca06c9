// Takes a command line apart, with a real bash parser, into every simple command that it may run.
import { isAbsolute } from 'node:path';
import { forEachChild, parse } from 'unbash';
import type * as syntax from 'unbash';
import type { Host } from '../../platform/host.ts';
import { foldersAfter, union, type Folders } from './folders.ts';
import { expandsInput, inputOf } from './input.ts';
import { listingWord } from './listings.ts';
import { bareCommands, pipelineIn, plainTextOf, shownIn } from './substitutions.ts';
import { testedFile, unclearIn } from './unclear.ts';
import { handedOn, programOf } from './wrappers.ts';
import { ANY, guessed, known, PLAIN_NAME, readWord, type Variables, type Word } from './words.ts';

export interface SimpleCommand {
  /** As written, with its assignments and without its redirects. */
  source: string;
  /** The program and its arguments. */
  words: Word[];
  /** It sets variables, or its input holds some. */
  usesVariables: boolean;
  /** It is given a here-document or a here-string. */
  hasInput: boolean;
  redirects: { type: 'read' | 'write'; target: Word }[];
  folders: Folders;
  /** Another command runs it, as `sudo` and `sh -c` do. */
  isWrapped: boolean;
  /** The commands that are piped into it, where each is a bare one. */
  feed?: Word[][];
}

export interface CommandLine {
  commands: SimpleCommand[];
  /** What it holds that could run more than `commands`, such as "a substitution". */
  unclear?: string;
  /** It runs a command whose very name cannot be known. */
  isOpaque: boolean;
}

const MAX_DEPTH = 150;
const MAX_WRAPPERS = 12;
/** A loop is read once for each of its words, until a line has this many commands. */
const MAX_UNROLLED = 200;
/** Bash joins the lines first, so `$\` and then `(x)` is a substitution. The parser does not always. */
const SPLIT_WORD = /\S(\\\n)+\S/;
const HARMLESS_TARGET = /^\/dev\/(null|stdout|stderr)$/;

class Reader implements Variables {
  readonly line: CommandLine = { commands: [], isOpaque: false };
  readonly home: string;
  private readonly assigned = new Map<string, string | undefined>();
  private readonly bindings = new Map<string, Word>();
  /** The substitutions whose value is accounted for. */
  private readonly understood = new Set<syntax.SyntaxNode>();
  private readonly feeds = new Map<syntax.SyntaxNode, syntax.Command[] | undefined>();
  private folders: Folders;
  /** Variables are set in ways that are not followed, so an unknown one may not be empty. */
  private hasUnseenVariables = false;
  private depth = 0;
  private wrappers = 0;

  constructor(
    private readonly host: Host,
    folder: string,
  ) {
    this.home = host.paths.home;
    this.folders = [folder];
  }

  guess(name: string): string | undefined {
    if (this.assigned.has(name)) return this.assigned.get(name);
    if (name === 'PWD') return this.folders.at(-1);
    // Git Bash sets HOME itself.
    const value = this.host.env[name] ?? (name === 'HOME' ? this.home : undefined);
    if (value === undefined) return this.hasUnseenVariables || !/^[a-z]/i.test(name) ? undefined : '';
    // A guess can end up in a message to the model, so only parts of paths are taken from the environment.
    return name === 'USER' || isAbsolute(value) ? value : undefined;
  }

  bound(name: string): Word | undefined {
    return this.hasUnseenVariables || this.assigned.has('IFS') ? undefined : this.bindings.get(name);
  }

  readonly visit = (node: syntax.SyntaxNode): void => {
    if (++this.depth > MAX_DEPTH) throw new RangeError('Nested too deeply');
    if (this.wrappers === 0 && !this.understood.has(node)) this.line.unclear ??= unclearIn(node);
    this.lookAhead(node);
    if (node.type === 'Command') this.visitCommand(node);
    else if (node.type === 'AndOr') this.visitAndOr(node);
    else if (node.type === 'For' || node.type === 'While') this.visitLoop(node);
    else if (node.type === 'Subshell' || node.type === 'CommandExpansion') this.visitSubshell(node);
    else {
      if (node.type === 'Redirected') this.add([], node.redirects, '');
      const tested = testedFile(node);
      if (tested) this.add([known('test'), known('-e'), ...readWord(tested, this)], [], '');
      forEachChild(node, this.visit);
    }
    this.depth--;
  };

  /** Notes what only the parent of a node can tell of it. */
  private lookAhead(node: syntax.SyntaxNode): void {
    if (node.type === 'DoubleQuoted') {
      for (const part of node.parts)
        if (part.type === 'CommandExpansion' && plainTextOf(part) !== undefined) this.understood.add(part);
    } else if (node.type === 'Command') {
      for (const word of node.args.filter((arg) => arg.type === 'Word')) {
        for (const each of shownIn(word, node.name?.text) ?? [pipelineIn(word)?.node ?? []].flat())
          this.understood.add(each);
      }
    } else if (node.type === 'Pipeline' && node.operators.every((operator) => operator === '|')) {
      const at = node.commands.findIndex((stage) => stage.type === 'Command' && stage.name?.text === 'xargs');
      const xargs = node.commands[at];
      const hasOwnInput = xargs?.type === 'Command' && !bareCommands([xargs]);
      if (xargs && at > 0 && !hasOwnInput) this.feeds.set(xargs, bareCommands(node.commands.slice(0, at)));
    }
  }

  private visitSubshell(node: syntax.SyntaxNode): void {
    const before = this.folders;
    forEachChild(node, this.visit);
    this.folders = before;
  }

  /** After `cd x &&` the folder is certain. After any other `cd` it may also be the old one. */
  private visitAndOr({ commands, operators }: syntax.AndOr): void {
    const isChain = operators.every((operator) => operator === '&&');
    let anywhere = this.folders;
    for (const command of commands) {
      const before = this.folders;
      this.visit(command);
      anywhere = union(anywhere, this.folders);
      if (!isChain || command.type !== 'Command') continue;
      this.folders = foldersAfter(this.wordsOf(command), before, this.host) ?? this.folders;
    }
    this.folders = anywhere;
  }

  /** A `cd` in a loop leaves every command of the loop in an unknown folder. */
  private visitLoop(node: syntax.For | syntax.While): void {
    const [before, first] = [this.folders, this.line.commands.length];
    if (node.type === 'For') this.visitFor(node);
    else forEachChild(node, this.visit);
    if (this.folders.join() === before.join()) return;
    for (const command of this.line.commands.slice(first)) command.folders = [];
    this.folders = [];
  }

  /** A loop over plain names and wildcards is read once for each, with its variable known. */
  private visitFor(node: syntax.For): void {
    const name = node.name.text;
    const words = node.wordlist?.flatMap((word) => readWord(word, this)) ?? [];
    const isPlain = ({ isKnown, text, glob }: Word) =>
      isKnown && PLAIN_NAME.test(glob?.replaceAll(ANY, 'x') ?? text) && !text.startsWith('-');
    const isKnown = words.length > 0 && words.every(isPlain);
    this.assigned.set(name, undefined);
    this.bindings.delete(name);
    for (const word of isKnown ? words : [undefined]) {
      const isLast = !word || this.line.commands.length > MAX_UNROLLED;
      if (!isLast)
        this.bindings.set(name, word.glob ? { ...word, loopGlobs: [...(word.loopGlobs ?? []), word.glob] } : word);
      forEachChild(node, this.visit);
      this.bindings.delete(name);
      if (isLast) break;
    }
  }

  private visitCommand(node: syntax.Command): void {
    const previous = this.line.commands.at(-1);
    forEachChild(node, this.visit);
    const words = this.wordsOf(node);
    const assignments = node.prefix.filter((item) => item.type === 'Assignment');
    const source = [...assignments, ...(node.name ? [node.name] : []), ...node.args].map(({ text }) => text).join(' ');
    const command = this.add(words, node.redirects, source);
    command.feed = this.feeds.get(node)?.map((stage) => this.wordsOf(stage));
    command.usesVariables ||= assignments.length > 0;
    for (const item of [...assignments, ...node.args]) if (item.type === 'Assignment') this.assign(item);
    this.unwrap(words, inputOf(node, previous?.words));
  }

  private assign({ name, value }: syntax.Assignment): void {
    this.bindings.delete(name);
    this.assigned.set(name, value.type === 'Word' ? readWord(value, this)[0]?.text : undefined);
  }

  private wordsOf({ name, args }: syntax.Command): Word[] {
    if (!name) return [];
    return [name, ...args].flatMap((word) => (word.type === 'Word' ? this.read(word, name.text) : guessed(word.text)));
  }

  private read(word: syntax.Word, program: string): Word[] {
    if (shownIn(word, program)) return [known(program === 'echo' ? word.value : '/dev/null')];
    const stages = pipelineIn(word)?.stages.map((stage) => this.wordsOf(stage));
    return stages ? [listingWord(word.text, { stages, isSplit: true })] : readWord(word, this);
  }

  private add(words: Word[], redirections: readonly syntax.Redirection[], source: string): SimpleCommand {
    const redirects = redirections.flatMap((redirection) => {
      if (redirection.type !== 'Redirect' || !redirection.target) return [];
      const { operator, target } = redirection;
      if (HARMLESS_TARGET.test(target.text) || (operator.endsWith('&') && /^(\d+|-)$/.test(target.text))) return [];
      const type = operator.includes('>') ? ('write' as const) : ('read' as const);
      return readWord(target, this).map((word) => ({ type, target: word }));
    });
    const { folders } = this;
    const usesVariables = redirections.some(expandsInput);
    const hasInput = redirections.some(({ type }) => type !== 'Redirect');
    const command = { source, words, usesVariables, hasInput, redirects, folders, isWrapped: this.wrappers > 0 };
    this.line.commands.push(command);
    this.line.isOpaque ||= words[0] !== undefined && (!words[0].isKnown || words[0].glob !== undefined);
    this.hasUnseenVariables ||= /^(source|\.|read|eval|printf|mapfile|readarray|getopts)$/.test(programOf(words));
    this.folders = union(folders, foldersAfter(words, folders, this.host) ?? folders);
    return command;
  }

  private unwrap(words: Word[], input: string | undefined): void {
    if (++this.wrappers > MAX_WRAPPERS) throw new RangeError('Nested too deeply');
    for (const handed of handedOn(words)) {
      if ('words' in handed) {
        this.add(handed.words, [], '');
        this.unwrap(handed.words, input);
      } else {
        const script = 'script' in handed ? handed.script : guessed(input ?? '');
        this.line.isOpaque ||= !script.isKnown;
        this.visit(parse(script.text));
      }
    }
    this.wrappers--;
  }
}

/** Undefined where it is nested too deeply to be read. */
export function readCommandLine(source: string, host: Host, folder = host.cwd): CommandLine | undefined {
  const reader = new Reader(host, folder);
  try {
    reader.visit(parse(source));
    if (!SPLIT_WORD.test(source)) return reader.line;
    reader.visit(parse(source.replaceAll('\\\n', '')));
    return { ...reader.line, unclear: 'a word that is split over lines', isOpaque: true };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
