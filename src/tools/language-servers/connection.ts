// One running language server, and the protocol between it and us.
import { basename, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, ResponseError, type MessageConnection } from 'vscode-jsonrpc/node';
import { mergeEnv } from '../../platform/environment.ts';
import type { Host } from '../../platform/host.ts';
import { isObject, type JsonObject } from '../../platform/json.ts';
import { launchOf } from '../../platform/launch.ts';
import { ProcessTree } from '../../platform/process-tree.ts';
import { oneLine } from '../../platform/text.ts';
import { untilAborted } from '../../platform/waiting.ts';
import { Tail } from '../output/excerpt.ts';
import { languageOf, type ServerSetup } from './known.ts';
import { fromDiagnostics, fromTsserver, type Problem } from './problems.ts';
import { Pushed, type Published } from './pushed.ts';

const PULL = 'textDocument/diagnostic';
/** typescript-language-server pushes an empty list long before the real one, but passes this on to tsserver. */
const TSSERVER_REQUEST = 'typescript.tsserverRequest';
/** The server was busy with another change, and is to be asked again. */
const TRY_AGAIN = [-32800, -32801, -32802];
const TRY_AGAIN_MS = 100;
const FILE_EVENTS = { created: 1, changed: 2, deleted: 3 };

const CAPABILITIES = {
  workspace: { configuration: true, workspaceFolders: true },
  textDocument: { publishDiagnostics: { versionSupport: true }, diagnostic: { dynamicRegistration: true } },
};

export type FileEvent = { path: string; type: keyof typeof FILE_EVENTS };
interface Capabilities {
  diagnosticProvider?: unknown;
  executeCommandProvider?: { commands?: string[] };
}

const uriOf = (path: string) => pathToFileURL(path).href;

export class Connection {
  /** The text that the server has of each open file, the least recently sent first. */
  readonly open = new Map<string, string>();
  /** Rejects, with the reason, once the server is gone. */
  readonly lost: Promise<never>;
  private readonly tree: ProcessTree;
  private readonly rpc: MessageConnection;
  private readonly pushed = new Pushed();
  /** Aborts once the server says that it can be asked for diagnostics, which may be long after its start. */
  private readonly canPull = new AbortController();
  private hasTsserver = false;
  private version = 0;

  constructor(
    private readonly setup: ServerSetup,
    private readonly host: Host,
  ) {
    const launch = launchOf(setup.command ?? '', setup.args ?? [], { ...host, env: mergeEnv(host.env, setup.env) });
    if (!launch) throw new Error(`${setup.command} was not found. Install it, or set its command.`);
    this.tree = new ProcessTree(launch.command, launch.args, launch.options);
    const { child } = this.tree;
    if (!child.stdin || !child.stdout) throw new Error('It could not be started.');
    const stderr = new Tail(300);
    child.stderr?.setEncoding('utf8').on('data', (text: string) => stderr.add(text));
    child.stdin.on('error', () => {});
    this.lost = new Promise((_, reject) => {
      child.on('error', reject).on('close', (code, signal) => {
        reject(new Error(oneLine(`It exited with ${code ?? signal}. ${stderr.text()}`, 400)));
      });
    });
    this.lost.catch(() => {});
    this.rpc = createMessageConnection(child.stdout, child.stdin);
    this.rpc.onRequest((method, params) => this.answer(method, isObject(params) ? params : {}));
    this.rpc.onNotification('textDocument/publishDiagnostics', (params: Published) => this.pushed.add(params));
    this.rpc.listen();
  }

  async initialize(): Promise<void> {
    const { initializationOptions } = this.setup;
    const { capabilities } = await this.rpc.sendRequest<{ capabilities: Capabilities }>('initialize', {
      processId: process.pid,
      clientInfo: { name: 'protoagent' },
      rootUri: uriOf(this.host.cwd),
      workspaceFolders: this.folders(),
      capabilities: CAPABILITIES,
      initializationOptions,
    });
    if (capabilities.diagnosticProvider) this.canPull.abort();
    this.hasTsserver = capabilities.executeCommandProvider?.commands?.includes(TSSERVER_REQUEST) ?? false;
    this.notify('initialized', {});
    this.configure();
  }

  /** Sends the settings, upon which a server looks at its surroundings again. */
  configure(): void {
    this.notify('workspace/didChangeConfiguration', { settings: this.setup.settings ?? {} });
  }

  /** Gives the server `text` as the file's, in place of what is on disk. */
  send(path: string, text: string): void {
    const textDocument = { uri: uriOf(path), version: ++this.version };
    const languageId = languageOf(extname(path).toLowerCase());
    if (this.open.delete(path)) this.notify('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
    else this.notify('textDocument/didOpen', { textDocument: { ...textDocument, languageId, text } });
    this.open.set(path, text);
  }

  closeFile(path: string): void {
    if (this.open.delete(path)) this.notify('textDocument/didClose', { textDocument: { uri: uriOf(path) } });
    this.pushed.forget(path);
  }

  tellOf(events: FileEvent[]): void {
    const changes = events.map(({ path, type }) => ({ uri: uriOf(path), type: FILE_EVENTS[type] }));
    if (changes.length > 0) this.notify('workspace/didChangeWatchedFiles', { changes });
  }

  /** The errors that the file has with this text. One call at a time. */
  async check(path: string, text: string, signal: AbortSignal): Promise<Problem[]> {
    this.send(path, text);
    if (this.hasTsserver) return untilAborted(this.askTsserver(path), signal);
    const pushed = await this.pushed.awaitFor(path, this.version, AbortSignal.any([signal, this.canPull.signal]));
    return pushed ?? this.pull(path, signal);
  }

  async close(): Promise<void> {
    this.rpc.dispose();
    await this.tree.end();
  }

  private async pull(path: string, signal: AbortSignal): Promise<Problem[]> {
    for (; ; await this.host.clock.sleep(TRY_AGAIN_MS, signal)) {
      signal.throwIfAborted();
      try {
        const asked = this.rpc.sendRequest<JsonObject | null>(PULL, { textDocument: { uri: uriOf(path) } });
        return fromDiagnostics((await untilAborted(asked, signal))?.items);
      } catch (error) {
        if (!(error instanceof ResponseError && TRY_AGAIN.includes(error.code))) throw error;
      }
    }
  }

  private async askTsserver(path: string): Promise<Problem[]> {
    const asked = ['syntacticDiagnosticsSync', 'semanticDiagnosticsSync'].map((kind) =>
      this.rpc.sendRequest<JsonObject | null>('workspace/executeCommand', {
        command: TSSERVER_REQUEST,
        arguments: [kind, { file: uriOf(path) }],
      }),
    );
    return (await Promise.all(asked)).flatMap((reply) => fromTsserver(reply?.body));
  }

  /** Every request is answered, since some servers wait for ever or crash otherwise. None changes anything here. */
  private answer(method: string, params: JsonObject): unknown {
    const list = (value: unknown) => (Array.isArray(value) ? value.filter(isObject) : []);
    if (list(params.registrations).some((registration) => registration.method === PULL)) this.canPull.abort();
    if (method === 'workspace/configuration') return list(params.items).map(({ section }) => this.setting(section));
    if (method === 'workspace/workspaceFolders') return this.folders();
    return method === 'workspace/applyEdit' ? { applied: false } : null;
  }

  private setting(section: unknown): unknown {
    const keys = typeof section === 'string' && section ? section.split('.') : [];
    return keys.reduce<unknown>((value, key) => (isObject(value) ? value[key] : null), this.setup.settings) ?? null;
  }

  private folders(): JsonObject[] {
    return [{ uri: uriOf(this.host.cwd), name: basename(this.host.cwd) }];
  }

  /** A write fails only to a server that is gone, which `lost` reports. */
  private notify(method: string, params: JsonObject): void {
    this.rpc.sendNotification(method, params).catch(() => {});
  }
}
