import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withNames } from '../../src/mcp/tools/names.ts';
import { parametersOf } from '../../src/mcp/tools/schema.ts';
import { until, World } from '../support/world.ts';
import { connect, everything, filesystem, methodsSentTo, modernStdio, quirky, receivedBy } from './support/session.ts';

const tool = (name, more = {}) => ({ name, inputSchema: { type: 'object' }, ...more });

async function withTools(tools, config = {}, quirks = {}) {
  const world = new World();
  return connect(world, { ...quirky(world, { tools, ...quirks }), ...config });
}

describe('names', () => {
  const namesFor = (...pairs) => withNames(pairs.map(([server, tool]) => ({ server, tool }))).map(([name]) => name);

  test('are changed no more than they must be', () => {
    expect(namesFor(['fx', 'get-it'], ['my.fx', 'a/b'], ['fx', 'a.b'], ['fx', 'a_b'], ['fx', 'x'.repeat(90)])).toEqual([
      'mcp_fx_get-it',
      'mcp_my_fx_a_b',
      expect.stringMatching(/^mcp_fx_a_b_[0-9a-f]{8}$/),
      'mcp_fx_a_b',
      expect.stringMatching(/^mcp_fx_x{48}_[0-9a-f]{8}$/),
    ]);
  });

  test('are always valid and distinct', () => {
    const word = fc.string({ unit: fc.constantFrom('a', '_', '.', '🌍', 'x'.repeat(30)), minLength: 1, maxLength: 4 });
    const addresses = fc.uniqueArray(fc.tuple(word, word), { selector: JSON.stringify, maxLength: 30 });
    const property = fc.property(addresses, (pairs) => {
      const names = namesFor(...pairs);
      expect(new Set(names.filter((name) => /^[\w-]{1,64}$/.test(name))).size).toBe(pairs.length);
    });
    fc.assert(property, { seed: 1 });
  });

  test('lead back to the original', async () => {
    const { names, call } = await withTools([tool('a.b/c'), tool('a.b_c')]);
    expect(await Promise.all(names().map((name) => call(name)))).toEqual(['a.b/c ran', 'a.b_c ran']);
  });
});

describe('schemas', () => {
  const object = (properties) => ({ type: 'object', properties });
  const text = { type: 'string', pattern: '^a' };

  test.each([
    [{ $schema: 'x', ...object({ text }) }, object({ text })],
    [{ type: 'object' }, object({})],
    [object({ list: { type: 'array' } }), object({ list: { type: 'array', items: { type: 'string' } } })],
    [object({ far: { $ref: 'https://example.com/a' } }), object({ far: { type: 'object' } })],
    [
      { type: 'object', oneOf: [object({ a: text }), object({ b: text })] },
      object({ a: { type: 'string' }, b: { type: 'string' } }),
    ],
  ])('%j is sent as %j', (schema, sent) => expect(parametersOf(schema)).toMatchObject(sent));

  test('only the definitions that something leads to are sent', () => {
    const to = ($ref) => ({ $ref });
    const used = { 'a/b c': object({ next: to('#/$defs/loop') }), loop: to('#/$defs/loop'), pin: { $anchor: 'p' } };
    const body = object({ a: to('#/$defs/a~1b%20c/properties/next'), b: to('#p') });
    const unused = { idle: to('#/$defs/flawed'), flawed: { type: 'array' } };
    const schema = { ...body, $defs: { ...used, ...unused }, definitions: unused };
    expect(parametersOf(schema)).toEqual({ ...body, $defs: used });
  });

  test('rules that providers refuse at the top are put in words, and the rest stays', () => {
    const kept = { $schema: 'https://json-schema.org/draft/2020-12/schema', additionalProperties: false };
    const anyOf = [{ required: ['a'] }, object({ b: { type: 'number' } })];
    expect(parametersOf({ ...kept, ...object({ a: text }), anyOf })).toEqual({
      ...kept,
      ...object({ a: text, b: { type: 'number' } }),
      description: `The arguments must also match ${JSON.stringify({ anyOf })}`,
    });
  });

  test("a tool for the server's own page is neither offered nor run", async () => {
    const seenBy = (...visibility) => ({ _meta: { ui: { visibility } } });
    const hidden = [tool('app', seenBy('app')), tool('old', { _meta: { 'openai/visibility': 'private' } })];
    const { names, mcp } = await withTools([...hidden, tool('both', seenBy('model', 'app'))]);
    expect([names(), mcp.findTool('mcp_fx_app')]).toEqual([['mcp_fx_both'], undefined]);
  });

  test('one bad tool does not cost the others', async () => {
    const deep = Array.from({ length: 300 }).reduce((inner) => object({ inner }), text);
    const { names, call } = await withTools([
      null,
      { description: 'nameless' },
      { name: 'bare', description: null },
      tool('odd', { inputSchema: { type: 'string', properties: { any: true }, required: true }, annotations: 7 }),
      tool('deep', { inputSchema: deep }),
      tool('typed', { outputSchema: { type: 'nonsense' } }),
      tool('typed'),
    ]);
    expect(names()).toEqual(['mcp_fx_bare', 'mcp_fx_odd', 'mcp_fx_deep', 'mcp_fx_typed']);
    expect(await call('mcp_fx_typed')).toBe('typed ran');
  });
});

describe('the list', () => {
  test('has every page, less what the config leaves out', async () => {
    const tools = ['get_a', 'put_a', 'get_secret', 'other', 'get_b'].map((name) => tool(name));
    const lists = { includeTools: ['get_*', 'other'], excludeTools: ['*secret'] };
    const { names, mcp } = await withTools(tools, lists, { pageSize: 2 });
    expect(names()).toEqual(['mcp_fx_get_a', 'mcp_fx_other', 'mcp_fx_get_b']);
    expect(mcp.findTool('mcp_fx_get_secret')).toBeUndefined();
  });

  test.each([
    ['legacy', (world) => quirky(world)],
    ['modern', () => modernStdio('reject')],
  ])('follows the changes of a %s server, and keeps the other objects', async (_, config) => {
    const world = new World();
    const { mcp, call, names } = await connect(world, config(world));
    const echo = mcp.findTool('mcp_fx_echo');
    await call('mcp_fx_grow');
    await until('the new tool', () => names().includes('mcp_fx_grown'));
    expect(mcp.findTool('mcp_fx_echo')).toBe(echo);
  });
});

describe('a call', () => {
  test('is described for the permission prompt', async () => {
    const { mcp } = await withTools([tool('look', { description: 'Looks.', annotations: { readOnlyHint: true } })]);
    const [look] = mcp.tools(1e6);
    expect(look).toMatchObject({ description: '[MCP: fx] Looks.', kind: 'mcp', concurrent: true });
    expect(look.access({})).toEqual({ type: 'mcp', server: 'fx', readOnly: true });
    expect(await look.preview({ at: 1 })).toEqual({ type: 'text', text: '{\n  "at": 1\n}' });
  });

  test('shows its progress, which keeps it from timing out, unlike silence', async () => {
    const world = new World();
    const { call, progress } = await connect(world, { ...quirky(world), timeoutMs: 4000 });
    const silent = expect(call('mcp_fx_hang')).rejects.toThrow('did not answer within 4 s');
    expect(await call('mcp_fx_slow', { steps: 10, stepMs: 450 })).toBe('baked');
    expect(progress.slice(0, 2)).toEqual(['10% baking', '20% baking']);
    await silent;
  });

  test('is cancelled at the server when the user aborts', async () => {
    const world = new World();
    const { call } = await connect(world, quirky(world));
    const user = new AbortController();
    const hanging = call('mcp_fx_hang', {}, { signal: user.signal });
    const { id } = await until('the call', () => receivedBy(world).find(({ method }) => method === 'tools/call'));
    user.abort();
    await expect(hanging).rejects.toThrow('cancelled');
    await until('the cancellation', () => methodsSentTo(world).includes('notifications/cancelled'));
    expect(receivedBy(world).at(-1).params.requestId).toBe(id);
  });

  test('to a server that is down says why, and revives it if it can', async () => {
    const world = new World();
    const { call, mcp } = await connect(world, quirky(world, { exitsAtOnce: true, stderr: 'no database' }));
    await expect(call('mcp_fx_echo')).rejects.toThrow('no database');
    quirky(world);
    await expect(call('mcp_fx_echo')).rejects.toThrow('Make it again');
    expect(await call('mcp_fx_echo', { text: 'hi' })).toBe('echo hi');
    expect(mcp.findTool('mcp_other_echo')).toBeUndefined();
  });
});

describe('tools that would take over a tenth of the window', () => {
  const SMALL = 4000;
  const filler = Array.from({ length: 30 }, (_, n) => tool(`filler${n}`, { description: 'Does a thing. '.repeat(20) }));
  const tools = [...filler, tool('create_issue'), tool('track', { description: 'Finds an issue.' })];

  test('are searched for and loaded on demand', async () => {
    const { mcp, names } = await withTools(tools);
    const [search] = mcp.tools(SMALL);
    expect(names(SMALL)).toEqual(['search_mcp_tools']);
    expect(search.description).toContain('32 tools: mcp_fx_filler0, ');
    expect((await search.run({ query: 'zebra' })).text).toContain('No tool matches');
    expect((await search.run({ query: 'Issues' })).text).toMatch(
      /^Loaded:\nmcp_fx_create_issue: .*\nmcp_fx_track: .*$/,
    );
    expect(names(SMALL)).toEqual(['search_mcp_tools', 'mcp_fx_create_issue', 'mcp_fx_track']);
    expect(mcp.tools(SMALL)[0]).toBe(search);
    expect(names()).toHaveLength(32);
  });

  test('work when called unloaded, and the oldest make room', async () => {
    const { mcp, names } = await withTools(tools);
    expect(mcp.findTool('mcp_fx_filler0').name).toBe('mcp_fx_filler0');
    expect(names(SMALL)).toContain('mcp_fx_filler0');
    await mcp.tools(SMALL)[0].run({ query: 'mcp_fx_filler1, mcp_fx_filler2 mcp_fx_filler3 mcp_fx_filler4' });
    expect(names(SMALL).slice(1)).toEqual([1, 2, 3, 4].map((n) => `mcp_fx_filler${n}`));
  });

  test('include any that are too many for one request', async () => {
    const { names } = await withTools(Array.from({ length: 130 }, (_, n) => tool(`t${n}`)));
    expect(names()).toEqual(['search_mcp_tools']);
  });
});

test('server-everything gives text, images, links and structured content', async () => {
  const { server, run, call } = await connect(new World(), everything());
  expect(server.status).toMatchObject({ state: 'connected', era: 'legacy' });
  expect(await call('mcp_fx_get-sum', { a: 2, b: 3 })).toContain('is 5');
  expect((await run('mcp_fx_get-tiny-image')).images).toMatchObject([{ type: 'image', mediaType: 'image/png' }]);
  expect(await call('mcp_fx_get-resource-links', { count: 1 })).toContain('[Link to the resource demo://');
  expect(JSON.parse(await call('mcp_fx_get-structured-content', { location: 'Chicago' }))).toHaveProperty('humidity');
  expect(await run('mcp_fx_get-sum', { a: 'two' })).toMatchObject({ isError: true });
});

test('server-filesystem works in the roots that it is given', async () => {
  const world = new World({ 'docs/a.txt': 'alpha' });
  const { call } = await connect(world, { ...filesystem(world.path('../home')), roots: ['docs'] });
  await until('the roots', async () => (await call('mcp_fx_list_allowed_directories')).includes(world.path('docs')));
  expect(await call('mcp_fx_read_text_file', { path: world.path('docs/a.txt') })).toBe('alpha');
});
