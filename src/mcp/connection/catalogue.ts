// What a server offers, kept up to date for as long as a connection lasts.
import {
  ProtocolError,
  type Client,
  type Prompt,
  type Resource,
  type ResourceTemplateType,
  type Tool,
} from '@modelcontextprotocol/client';
import type { Skill } from '@modelcontextprotocol/client/ext/skills';
import { textMatcher } from '../../permissions/patterns.ts';
import type { Host } from '../../platform/host.ts';
import { waitAtMost } from '../../platform/waiting.ts';
import type { ServerSettings } from '../settings.ts';
import { backOffMs } from '../transports/types.ts';

export interface Catalogue {
  instructions?: string;
  hasResources?: boolean;
  tools: Tool[];
  prompts: Prompt[];
  resources: Resource[];
  templates: ResourceTemplateType[];
  skills: Skill[];
}

type List = 'tools' | 'prompts' | 'resources' | 'templates' | 'skills';

/** A server may have a resource for every row of a database. Those past the limit can still be read. */
const MAX_RESOURCES = 2000;
const MAX_RESOURCE_PAGES = 50;
/** How long a list that is not vital may hold up other work. It is added whenever it comes. */
const LIST_WAIT_MS = 2000;
const SKILLS_EXTENSION = 'io.modelcontextprotocol/skills';

export class CatalogueKeeper {
  /** Replaced, never changed. */
  current: Catalogue = { tools: [], prompts: [], resources: [], templates: [], skills: [] };
  private readonly fetching = new Map<List, Promise<void>>();
  private readonly outdated = new Set<List>();

  /** `closed` aborts when the connection ends. */
  constructor(
    private readonly client: Client,
    private readonly settings: ServerSettings,
    private readonly host: Host,
    private readonly closed: AbortSignal,
  ) {
    client.setNotificationHandler('notifications/tools/list_changed', () => this.refresh(['tools']));
    client.setNotificationHandler('notifications/prompts/list_changed', () => this.refresh(['prompts']));
    client.setNotificationHandler('notifications/resources/list_changed', () =>
      this.refresh(['resources', 'templates', 'skills']),
    );
  }

  /** Throws only where the tools cannot be listed. */
  async load(): Promise<void> {
    const hasResources = this.client.getServerCapabilities()?.resources !== undefined;
    this.current = { ...this.current, instructions: this.client.getInstructions(), hasResources };
    if (this.client.getProtocolEra() === 'modern') void this.listen();
    const lesser = this.refresh(['prompts', 'resources', 'templates', 'skills']);
    await this.update('tools');
    await waitAtMost(lesser, LIST_WAIT_MS, this.closed);
  }

  /** Waits a little for a change of tools that the server has announced. */
  async settled(signal: AbortSignal): Promise<void> {
    const fetching = this.fetching.get('tools');
    if (fetching) await waitAtMost(fetching, LIST_WAIT_MS, signal);
  }

  /** A list that cannot be fetched stays as it was. */
  async refresh(lists: List[] = ['tools', 'prompts', 'resources', 'templates', 'skills']): Promise<void> {
    const note = (error: unknown) => this.host.log.debug(`MCP server ${this.settings.name}: a list failed.`, error);
    await Promise.all(lists.map((list) => this.update(list).catch(note)));
  }

  /** A burst of announcements costs one more fetch, not one each. */
  private update(list: List): Promise<void> {
    this.outdated.add(list);
    const fetchUntilFresh = async () => {
      while (this.outdated.delete(list)) {
        const entries = await this.fetch(list);
        this.current = { ...this.current, [list]: entries };
      }
    };
    const running = this.fetching.get(list) ?? fetchUntilFresh().finally(() => this.fetching.delete(list));
    this.fetching.set(list, running);
    return running;
  }

  private async fetch(list: List): Promise<Catalogue[List]> {
    const options = { cacheMode: 'refresh', timeout: this.settings.connectTimeoutMs } as const;
    switch (list) {
      case 'tools':
        return this.chosen((await this.client.listTools(undefined, options)).tools);
      case 'prompts':
        return (await this.client.listPrompts(undefined, options)).prompts;
      case 'templates':
        return (await this.client.listResourceTemplates(undefined, options)).resourceTemplates;
      case 'resources':
        return this.current.hasResources ? this.firstResources() : [];
      case 'skills':
        if (!this.client.getServerCapabilities()?.extensions?.[SKILLS_EXTENSION]) return [];
        return (await import('./skills.ts')).listSkills(this.client, options);
    }
  }

  private chosen(tools: Tool[]): Tool[] {
    const { includeTools = ['*'], excludeTools = [] } = this.settings;
    const isIn = (patterns: string[], { name }: Tool) => patterns.some((pattern) => textMatcher(pattern)(name));
    const distinct = new Map(tools.map((tool) => [tool.name, tool])).values();
    return [...distinct].filter((tool) => isIn(includeTools, tool) && !isIn(excludeTools, tool));
  }

  private async firstResources(): Promise<Resource[]> {
    let resources: Resource[] = [];
    let cursor: string | undefined;
    for (let pages = 0; pages < MAX_RESOURCE_PAGES && resources.length < MAX_RESOURCES; pages++) {
      const page = await this.client.request({ method: 'resources/list', params: cursor ? { cursor } : {} });
      resources = resources.concat(page.resources);
      if (page.nextCursor === undefined || page.nextCursor === cursor) break;
      cursor = page.nextCursor;
    }
    return resources.slice(0, MAX_RESOURCES);
  }

  /** A modern server announces changes only on a stream that we keep open. */
  private async listen(): Promise<void> {
    const { tools, prompts, resources } = this.client.getServerCapabilities() ?? {};
    const filter = {
      toolsListChanged: tools?.listChanged,
      promptsListChanged: prompts?.listChanged,
      resourcesListChanged: resources?.listChanged,
    };
    if (!Object.values(filter).includes(true)) return;
    const { clock } = this.host;
    for (let breaks = 0; !this.closed.aborted; breaks++) {
      const openedAt = clock.now();
      try {
        const { closed } = await this.client.listen(filter);
        if (breaks > 0) void this.refresh();
        await closed;
      } catch (error) {
        // It has said no, which asking again would not change.
        if (error instanceof ProtocolError) return;
      }
      if (clock.now() - openedAt > backOffMs(Infinity)) breaks = 0;
      await clock.sleep(backOffMs(breaks), this.closed).catch(() => {});
    }
  }
}
