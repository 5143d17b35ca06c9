// What a server may ask of us (roots, elicitation, sampling), and the clocks that stand still while the user answers.
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Client, UrlElicitationRequiredError } from '@modelcontextprotocol/client';
import type { ServerSettings } from '../settings.ts';
import type { McpServices } from '../types.ts';
import { elicit, visitAll } from './elicitation.ts';
import { sample } from './sampling.ts';

export interface Deadline {
  /** Aborts when the time is up or the user cancels. */
  signal: AbortSignal;
  /** Starts the time anew. */
  extend(): void;
  clear(): void;
}

export class ServerRequests {
  private readonly timers = new Set<NodeJS.Timeout>();
  /** One for each question that is open or waiting for its turn. */
  private readonly questions = new Set<AbortController>();
  private lastQuestion: Promise<unknown> = Promise.resolve();

  constructor(
    client: Client,
    private readonly settings: ServerSettings,
    private readonly services: McpServices,
  ) {
    const { name } = settings;
    const { askModel } = services;
    client.registerCapabilities({ elicitation: { form: {}, url: {} } });
    client.setRequestHandler('elicitation/create', ({ params }, { mcpReq }) =>
      this.ask((signal) => elicit(name, params, services, signal), mcpReq.signal),
    );
    if (askModel) {
      client.registerCapabilities({ sampling: {} });
      client.setRequestHandler('sampling/createMessage', ({ params }, { mcpReq }) =>
        this.ask((signal) => sample(name, params, { ...services, askModel }, signal), mcpReq.signal),
      );
    }
    if (settings.roots.length > 0) {
      const roots = settings.roots.map((path) => ({ uri: pathToFileURL(path).href, name: basename(path) }));
      client.registerCapabilities({ roots: {} });
      client.setRequestHandler('roots/list', () => ({ roots }));
    }
  }

  /** Has the user visit the pages that a server demands before it will act. Says whether they did. */
  visit({ elicitations }: UrlElicitationRequiredError, signal: AbortSignal): Promise<boolean> {
    return this.ask((withdrawn) => visitAll(this.settings.name, elicitations, this.services, withdrawn), signal);
  }

  /** The time limit of one request of ours. Cancelling the request also withdraws the server's questions. */
  deadline(ms: number, cancelled: AbortSignal): Deadline {
    const controller = new AbortController();
    const timer = setTimeout(() => {
      if (this.questions.size === 0) controller.abort('Timed out');
    }, ms);
    const cancel = () => {
      controller.abort('Cancelled by the user');
      for (const question of this.questions) question.abort();
    };
    this.timers.add(timer);
    if (cancelled.aborted) cancel();
    cancelled.addEventListener('abort', cancel);
    return {
      signal: controller.signal,
      extend: () => timer.refresh(),
      clear: () => {
        clearTimeout(timer);
        this.timers.delete(timer);
        cancelled.removeEventListener('abort', cancel);
      },
    };
  }

  /** One at a time, or the fields of two forms would take turns. */
  private async ask<T>(question: (signal: AbortSignal) => Promise<T>, withdrawn: AbortSignal): Promise<T> {
    const controller = new AbortController();
    withdrawn.addEventListener('abort', () => controller.abort(), { signal: controller.signal });
    this.questions.add(controller);
    const answer = this.lastQuestion.then(() => question(controller.signal));
    this.lastQuestion = answer.catch(() => {});
    try {
      return await answer;
    } finally {
      controller.abort();
      this.questions.delete(controller);
      for (const timer of this.timers) timer.refresh();
    }
  }
}
