// A server's questions to the user: a form to fill in, or a page to visit.
import type {
  ElicitRequestFormParams,
  ElicitRequestParams,
  ElicitRequestURLParams,
  ElicitResult,
} from '@modelcontextprotocol/client';
import { openBrowser } from '../../auth/mcp/open-browser.ts';
import type { Option, Prompter } from '../../conversation/prompter.ts';
import { head } from '../../platform/text.ts';
import type { McpServices } from '../types.ts';
import { askField, labelOf, type Answer } from './form-field.ts';

const MAX_MESSAGE_LENGTH = 4000;

const REFUSALS: Option<'decline' | 'cancel'>[] = [
  { label: 'Decline', hint: 'tell the server no', value: 'decline' },
  { label: 'Cancel', hint: 'give no answer', value: 'cancel' },
];

export async function elicit(
  server: string,
  request: ElicitRequestParams,
  services: McpServices,
  signal: AbortSignal,
): Promise<ElicitResult> {
  const { prompter } = services;
  if (!prompter.isInteractive) {
    const wish = request.mode === 'url' ? `you to open ${request.url}` : 'for input';
    prompter.notify({ level: 'warn', text: `MCP server ${server} asked ${wish}, which a headless run declines.` });
    return { action: 'decline' };
  }
  return request.mode === 'url'
    ? offerPage(server, request, services, signal)
    : fillIn(server, request, prompter, signal);
}

/** Says whether the user has been to every page, and wants the request made again. */
export async function visitAll(
  server: string,
  pages: ElicitRequestURLParams[],
  services: McpServices,
  signal: AbortSignal,
): Promise<boolean> {
  for (const page of pages) {
    if ((await elicit(server, page, services, signal)).action !== 'accept') return false;
  }
  const options = [
    { label: 'Try again', value: true },
    { label: 'Cancel', value: false },
  ];
  const title = `Finish in the browser, then try MCP server ${server} again`;
  return (await services.prompter.choose({ title, options }, signal)) ?? false;
}

async function offerPage(
  server: string,
  { message, url }: ElicitRequestURLParams,
  { host, prompter }: McpServices,
  signal: AbortSignal,
): Promise<ElicitResult> {
  const page = URL.parse(url);
  if (page?.protocol !== 'https:' && page?.protocol !== 'http:') {
    prompter.notify({ level: 'warn', text: `MCP server ${server} asked to open an address that is not a web page.` });
    return { action: 'decline' };
  }
  const title = `MCP server ${server} asks you to open a page on ${page.host}`;
  const detail = `${head(message, MAX_MESSAGE_LENGTH)}\n\n${page.href}`;
  const options = [{ label: 'Open it', value: 'accept' } as const, ...REFUSALS];
  const action = (await prompter.choose({ title, detail, options }, signal)) ?? 'cancel';
  if (action === 'accept' && !(await openBrowser(page, host))) {
    prompter.notify({ level: 'info', text: `Open this address in a browser:\n${page.href}` });
  }
  return { action };
}

async function fillIn(
  server: string,
  { message, requestedSchema }: ElicitRequestFormParams,
  prompter: Prompter,
  signal: AbortSignal,
): Promise<ElicitResult> {
  const title = `MCP server ${server} asks`;
  const fields = Object.entries(requestedSchema.properties).map(([name, schema]) => ({
    name,
    schema,
    isRequired: requestedSchema.required?.includes(name) ?? false,
  }));
  const answers = new Map<string, Answer | undefined>(fields.map(({ name, schema }) => [name, schema.default]));
  const review = () => {
    const lines = fields.map((field) => `${labelOf(field)}: ${String(answers.get(field.name) ?? '(left out)')}`);
    const edit = fields.length > 0 ? [{ label: 'Edit', value: 'edit' } as const] : [];
    const options = [{ label: 'Send', value: 'accept' } as const, ...edit, ...REFUSALS];
    const detail = `${head(message, MAX_MESSAGE_LENGTH)}\n\n${lines.join('\n')}`.trim();
    return prompter.choose({ title: `Send this to MCP server ${server}?`, detail, options }, signal);
  };
  const begin = () => {
    const detail = `${head(message, MAX_MESSAGE_LENGTH)}\n\nIt asks for: ${fields.map(labelOf).join(', ')}`;
    return prompter.choose(
      { title, detail, options: [{ label: 'Answer', value: 'edit' } as const, ...REFUSALS] },
      signal,
    );
  };

  let action = await (fields.length > 0 ? begin() : review());
  while (action === 'edit') {
    for (const field of fields) {
      const reply = await askField(title, field, answers.get(field.name), { prompter, signal });
      if (!reply) return { action: 'cancel' };
      answers.set(field.name, reply.answer);
    }
    action = await review();
  }
  if (action !== 'accept') return { action: action ?? 'cancel' };
  const given = [...answers].filter((entry): entry is [string, Answer] => entry[1] !== undefined);
  return { action, content: Object.fromEntries(given) };
}
