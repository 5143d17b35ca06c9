import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { pick, startEditor } from '../support/editor.ts';
import { call, chunk } from '../support/model.ts';
import { isAlive, PROJECT_CONFIG, until, USER_CONFIG, World } from '../support/world.ts';

const FILE_SERVER = fileURLToPath(
  new URL('../../node_modules/@modelcontextprotocol/server-filesystem/dist/index.js', import.meta.url),
);
const IMAGE = 'iVBORw0KGgoAAAANSUhEUgAAAAgAAAAICAAAAADhZOFXAAAADElEQVR4nGNgoA4AAABIAAEuuDx+AAAAAElFTkSuQmCC';
const SLEEPER = call('bash', { command: 'echo $$ > pid; echo started; exec sleep 600' });
const never = () => new Promise(() => {});
const todo = (content, status) => ({ id: content, content, status, priority: 'high' });

test('a whole task: a plan, an approved edit, a cancelled command, and a reload in a new process', async () => {
  const world = new World({ 'a.txt': 'one\ntwo\n' });
  const path = world.path('a.txt');
  const model = await world.script([
    {
      reasoning: 'Look first.',
      ...call('todo_write', { todos: [todo('Edit', 'in_progress'), todo('No', 'cancelled')] }),
    },
    call('read_file', { file_path: 'a.txt' }),
    call('edit_file', { file_path: 'a.txt', old_string: 'two', new_string: '2' }),
    { text: 'I changed the second line of the file.', piece: 10 },
    SLEEPER,
  ]);
  const editor = await startEditor(world, { answers: [pick('Allow once'), pick('Allow once')] });
  const id = await editor.open();

  expect(await editor.prompt(id, 'Change two')).toBe('end_turn');
  const diff = { type: 'diff', path, oldText: 'one\ntwo\n', newText: 'one\n2\n' };
  const plan = [{ content: 'Edit', status: 'in_progress', priority: 'high' }];
  expect(world.read('a.txt')).toBe('one\n2\n');
  expect(editor.asked).toMatchObject([{ sessionId: id, toolCall: { kind: 'edit', content: [diff] } }]);
  expect(editor.calls().slice(1)).toMatchObject([
    { kind: 'read', status: 'completed', locations: [{ path }] },
    { kind: 'edit', status: 'completed', locations: [{ path, line: 1 }], content: [diff] },
  ]);
  expect(editor.ofKind('plan').map(({ entries }) => entries)).toEqual([plan]);
  expect(editor.text('agent_thought_chunk')).toBe('Look first.');
  expect(editor.ofKind('agent_message_chunk')).toHaveLength(4);
  expect(editor.ofKind('usage_update').at(-1)).toMatchObject({ size: 200_000 });

  const sleeping = editor.prompt(id, 'Now wait');
  await until('live output', () => editor.calls()[3]?.content?.[0].content.text.includes('started'));
  await editor.cancel(id);
  expect(await sleeping).toBe('cancelled');
  expect(editor.calls()[3].status).toBe('failed');
  expect(isAlive(Number(world.read('pid')))).toBe(false);
  expect(await editor.quit()).toBe(0);
  const lines = Buffer.concat(editor.stdout).toString().trimEnd().split('\n');
  expect(new Set(lines.map((line) => JSON.parse(line).jsonrpc))).toEqual(new Set(['2.0']));

  const reloaded = await startEditor(world);
  const { sessions } = await reloaded.request('session/list', { cwd: world.path() });
  expect(sessions).toMatchObject([{ sessionId: id, cwd: world.path(), title: 'Change two' }]);
  await reloaded.load(id);
  expect(reloaded.ofKind('user_message_chunk').map(({ content }) => content.text)).toEqual(['Change two', 'Now wait']);
  expect(reloaded.text()).toBe('I changed the second line of the file.');
  expect(reloaded.calls()).toEqual(editor.calls());
  expect(reloaded.ofKind('plan')).toMatchObject([{ entries: plan }]);
  expect(await reloaded.prompt(id, 'Go on')).toBe('end_turn');
  expect(model.sent()).toContain('Change two');
  expect(model.faults).toEqual([]);
});

test('"always" names its rule; a rejection, a failed request and an unanswered one all refuse', async () => {
  const world = new World();
  const touch = (name) => call('bash', { command: `touch ${name}` });
  await world.script([
    touch('a'),
    touch('b'),
    touch('c'),
    touch('c'),
    { text: 'ok' },
    call('bash', { command: 'mkdir d' }),
  ]);
  const fail = () => Promise.reject(new Error('No dialog'));
  const editor = await startEditor(world, { answers: [pick('Reject'), fail, pick('Always'), never] });
  const id = await editor.open();

  await editor.prompt(id, 'go');
  expect(editor.calls().map(({ status }) => status)).toEqual(['failed', 'failed', 'completed', 'completed']);
  expect(editor.asked).toHaveLength(3);
  expect(editor.asked[2].options[2]).toMatchObject({
    kind: 'allow_always',
    name: expect.stringMatching(/^Always allow bash\(touch/),
  });

  const waiting = editor.prompt(id, 'again');
  await until('the question', () => editor.asked.length === 4);
  await editor.cancel(id);
  expect(await waiting).toBe('cancelled');
  expect(['a', 'b', 'c', 'd'].filter(world.exists)).toEqual(['c']);
});

test('an approval shows all of a command, and /undo does not repeat the history', async () => {
  const world = new World();
  await world.script([
    call('bash', { command: 'touch a \x1b]; touch b \x07' }),
    call('write_file', { file_path: 'new.txt', content: 'x' }),
  ]);
  const first = ({ options }) => pick(options[0].name)({ options });
  const editor = await startEditor(world, { answers: [pick('Reject'), first, first, first] });
  const id = await editor.open();
  await editor.prompt(id, 'go');
  expect(editor.asked[0].toolCall.content.at(-1).content.text).toContain('touch a <U+001B>]; touch b <U+0007>');
  await editor.prompt(id, 'more');
  await editor.prompt(id, '/undo');
  expect(world.exists('new.txt')).toBe(true);
  await editor.prompt(id, '/undo');
  expect(world.exists('new.txt')).toBe(false);
  expect(editor.calls().flatMap(({ name }) => name ?? [])).toEqual(['bash', 'write_file']);
});

test("a sub-agent's approval is shown as a call of its own, and ended", async () => {
  const world = new World();
  await world.script([
    call('sub_agent', { task: 'Make it' }),
    call('write_file', { file_path: 'new.txt', content: 'x' }),
  ]);
  const editor = await startEditor(world, { answers: [pick('Allow once')] });
  await editor.prompt(await editor.open(), 'go');
  expect(editor.calls()).toMatchObject([
    { name: 'sub_agent', status: 'completed' },
    { name: 'write_file', status: 'completed', content: [{ oldText: null, newText: 'x' }] },
  ]);
  expect(world.read('new.txt')).toBe('x');
});

test('reads and edits the unsaved buffer, and leaves the file on disk alone', async () => {
  const world = new World({ 'a.txt': 'saved\n' });
  const model = await world.script([
    call('read_file', { file_path: 'a.txt' }),
    call('edit_file', { file_path: 'a.txt', old_string: 'typed', new_string: 'edited' }),
    call('write_file', { file_path: 'new/b.txt', content: 'new\n' }),
  ]);
  const buffers = new Map([[world.path('a.txt'), 'just typed\n']]);
  const capabilities = { fs: { readTextFile: true, writeTextFile: true } };
  const editor = await startEditor(world, { capabilities, buffers, flags: ['--mode', 'edit'] });
  await editor.prompt(await editor.open(), 'go');
  expect(model.results()[0]).toContain('just typed');
  expect([...buffers.values(), world.read('a.txt'), world.read('new/b.txt')]).toEqual([
    'just edited\n',
    'saved\n',
    'new\n',
  ]);
});

test("takes images, linked files, embedded text and the editor's MCP servers", async () => {
  const world = new World({ 'my notes.txt': 'LINKED', 'served.txt': 'SERVED' });
  const model = await world.script();
  const editor = await startEditor(world, { flags: ['--allow', 'mcp_files_*'] });
  const id = await editor.open({
    mcpServers: [{ name: 'files', command: process.execPath, args: [FILE_SERVER, world.path()], env: [] }],
  });
  await editor.prompt(
    id,
    'Compare',
    { type: 'resource_link', name: 'notes', uri: pathToFileURL(world.path('my notes.txt')).href },
    { type: 'resource', resource: { uri: 'file:///selection.ts', text: 'EMBEDDED' } },
    { type: 'image', mimeType: 'image/png', data: IMAGE },
  );
  for (const part of ['LINKED', 'EMBEDDED', `data:image/png;base64,${IMAGE}`]) expect(model.sent()).toContain(part);
  // A turn does not wait long for a server, so on a slow machine only a later one has its tools.
  await until('the tool', async () => {
    model.steps.push(call('mcp_files_read_text_file', { path: world.path('served.txt') }));
    await editor.prompt(id, 'Read it');
    return model.results().at(-1).includes('SERVED');
  });
});

test('modes, models and slash commands, for each session apart', async () => {
  const world = new World({ '.protoagent/commands/greet.md': 'Greet $ARGUMENTS' });
  const model = await world.script([call('write_file', { file_path: 'no.txt', content: 'x' })]);
  const editor = await startEditor(world, { answers: [pick('edit')] });
  const [sessionId, other] = [await editor.open(), await editor.open()];
  const set = async (id, configId, value) =>
    (await editor.request('session/set_config_option', { sessionId: id, configId, value })).configOptions.map(
      ({ currentValue }) => currentValue,
    );

  await editor.request('session/set_mode', { sessionId, modeId: 'plan' });
  expect(await set(sessionId, 'model', 'local/second')).toEqual(['plan', 'local/second']);
  expect(await set(other, 'mode', 'ask')).toEqual(['ask', 'local/scripted']);
  await expect(set(other, 'mode', 'yolo')).rejects.toThrow('Choose from ask, edit, auto, plan');

  await editor.prompt(sessionId, '/greet Ada');
  expect(model.requests[0].model).toBe('second');
  expect(model.sent()).toContain('Greet Ada');
  expect(world.exists('no.txt')).toBe(false);

  await editor.prompt(sessionId, '/mode');
  expect(editor.ofKind('current_mode_update').map(({ currentModeId }) => currentModeId)).toEqual(['plan', 'edit']);
  const names = editor.ofKind('available_commands_update')[0].availableCommands.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(['greet', 'compact', 'undo']));
  expect(names).not.toContain('clear');
  await editor.prompt(sessionId, '/clear');
  await editor.prompt(sessionId, '/compcat');
  expect(editor.text()).toMatch(/editor's own controls[^]*Did you mean \/compact/);
  expect(model.requests).toHaveLength(2);
});

test('an editor with forms and notices gets them; an untrusted config is a notice, not a question', async () => {
  const world = new World({ [PROJECT_CONFIG]: '{"model": "other/model"}' });
  await world.script();
  const choosePlan = ({ requestedSchema }) => ({
    action: 'accept',
    content: { answer: requestedSchema.properties.answer.oneOf.find(({ title }) => title.startsWith('plan')).const },
  });
  const capabilities = { elicitation: { form: {} }, session: { notices: {} } };
  const editor = await startEditor(world, { capabilities, answers: [choosePlan, () => ({ action: 'decline' })] });
  const id = await editor.open();
  await editor.prompt(id, '/mode');
  await editor.prompt(id, '/mode');
  expect(editor.ofKind('current_mode_update')).toMatchObject([{ currentModeId: 'plan' }]);
  expect(editor.ofKind('notice')).toMatchObject([
    { severity: 'warning', title: expect.stringContaining('not trusted') },
  ]);
});

test('whatever stops a session from opening is an error that says why', async () => {
  const world = new World();
  const editor = await startEditor(world, { capabilities: { auth: { terminal: true } } });
  expect(editor.greeting.authMethods).toMatchObject([{ type: 'terminal', args: ['--setup'] }]);
  await expect(editor.open()).rejects.toMatchObject({
    code: -32000,
    message: expect.stringContaining('No model is set up'),
  });
  world.write(USER_CONFIG, '{"model": }');
  await expect(editor.open()).rejects.toThrow('protoagent.jsonc:1:11');
  await world.script();
  expect(await world.cli(['acp', '--setup'])).toMatchObject({ code: 0, stdout: 'Ready, with local/scripted.\n' });
  await expect(editor.open({ cwd: 'project' })).rejects.toThrow('absolute path');
  await expect(editor.load('missing1')).rejects.toMatchObject({ code: -32002 });
  await expect(editor.prompt('missing1', 'hello')).rejects.toMatchObject({ code: -32002 });

  const sessionId = await editor.open();
  await editor.prompt(sessionId, 'hello');
  const second = await startEditor(world);
  await expect(second.load(sessionId)).rejects.toThrow('open in another protoagent');
  await editor.request('session/close', { sessionId });
  await second.load(sessionId, 'session/resume');
  expect(second.text()).toBe('');
  await second.request('session/delete', { sessionId });
  expect(await second.request('session/list', {})).toEqual({ sessions: [] });
});

test('a failed turn is an error, a limit is a stop reason, and a prompt right after a cancel is answered', async () => {
  const world = new World();
  await world.script([
    { status: 401, error: { message: 'Wrong key' } },
    call('list_directory'),
    { chunks: [chunk({ content: 'Thinking' })], end: 'hang' },
  ]);
  const editor = await startEditor(world, { flags: ['--max-steps', '1'] });
  const id = await editor.open();
  await expect(editor.prompt(id, 'one')).rejects.toThrow('Wrong key');
  expect(await editor.prompt(id, 'two')).toBe('max_turn_requests');
  const hanging = editor.prompt(id, 'three');
  await until('the reply to start', () => editor.text().includes('Thinking'));
  void editor.cancel(id);
  expect(await Promise.all([hanging, editor.prompt(id, 'four')])).toEqual(['cancelled', 'end_turn']);
});

test.each(['stdin', 'SIGTERM'])(
  'an end through %s in mid-turn saves the session and ends its commands',
  async (way) => {
    const world = new World();
    await world.script([SLEEPER]);
    const editor = await startEditor(world, { answers: [pick('Allow once')] });
    const id = await editor.open();
    editor.prompt(id, 'Wait').catch(() => {});
    const pid = await until('the command', () => world.exists('pid') && Number(world.read('pid')));
    if (way === 'stdin') editor.child.stdin.end();
    else editor.child.kill(way);
    await editor.exited;
    await until('the command to end', () => !isAlive(pid));
    const reloaded = await startEditor(world);
    await reloaded.load(id);
    expect(reloaded.calls()).toMatchObject([{ kind: 'execute', status: 'failed' }]);
  },
);
