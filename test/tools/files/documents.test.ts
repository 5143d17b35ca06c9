import { randomBytes } from 'node:crypto';
import { symlinkSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { PhotonImage } from '@silvia-odwyer/photon-node';
import { describe, expect, test } from 'vitest';
import { readFileTool } from '../../../src/tools/read-file.ts';
import { needs } from '../../support/system.ts';
import { setUp } from '../file-tools.ts';
import { pdfOf } from './pdf.ts';

describe('a notebook', () => {
  const picture = 'QUJD'.repeat(500);
  const notebookOf = (source) =>
    `${JSON.stringify(
      {
        cells: [
          { cell_type: 'markdown', source: `# Plot\n![](data:image/png;base64,${picture})` },
          {
            cell_type: 'code',
            source,
            outputs: [
              { output_type: 'stream', text: ['x = 1\n'] },
              { output_type: 'display_data', data: { 'image/png': picture, 'text/plain': ['<Figure>'] } },
              { output_type: 'error', traceback: ['\x1b[31mValueError\x1b[0m', 'bad'] },
            ],
          },
        ],
        metadata: { kernel: 'python3' },
      },
      null,
      1,
    )}\n`;
  const BEFORE = notebookOf(['x = 1\n', 'print("x")']);

  test('is read as cells, without its base64', async () => {
    const { text } = await setUp({ 'a.ipynb': BEFORE }).read('a.ipynb');
    expect(
      text
        .replace(/^\d+\t/gm, '')
        .split('\n')
        .slice(0, -1),
    ).toEqual([
      ...['--- cell 1: markdown ---', '# Plot', '![](data:image/png;base64,… [2,000 more characters])'],
      ...['--- cell 2: code ---', 'x = 1', 'print("x")'],
      ...['--- output ---', 'x = 1', '<Figure>', '[image/png, not shown]', 'ValueError', 'bad'],
    ]);
  });

  test('is edited as it was shown, and is never broken or overwritten unseen', async () => {
    const { world, read, write, edit, editLines } = setUp({ 'a.ipynb': BEFORE });
    await read('a.ipynb');
    await expect(write('a.ipynb', '{"cells":[],"metadata":{}}')).rejects.toThrow('outputs and metadata');
    await expect(editLines('a.ipynb', 5, 5, 'x = 2')).rejects.toThrow('Give old_string');
    await expect(edit('a.ipynb', '"python3"', 'julia')).rejects.toThrow('valid JSON');
    await edit('a.ipynb', 'x = 1', 'x = "é"\ny = 2');
    await edit('a.ipynb', 'y = 2\nprint("x")', 'print("y")');
    await edit('a.ipynb', 'python3', 'julia');
    expect(world.read('a.ipynb')).toBe(notebookOf(['x = "é"\n', 'print("y")']).replace('python3', 'julia'));
  });

  test.each([
    ['UJ', 'xy', "any one cell's source"],
    ['data', 'dataset', "any one cell's source", BEFORE.replace('data:image', 'image')],
    ['"text"', '"body"', "any one cell's source"],
    ['ValueError', 'KeyError', "any one cell's source"],
    ['kernel', 'core', "any one cell's source"],
    ['"kernel":', '"core":', "any one cell's source"],
    ['3', '4', "any one cell's source"],
    ['"data": {', '"dataset": {', 'needs "data" in each output'],
    ['"output_type": "stream"', '"output_type": "text"', 'needs a known "output_type"'],
    ['"metadata": {', '"meta": {', 'needs "metadata", which'],
  ])('keeps its keys, outputs and base64 when %s is to become %s', async (from, to, refusal, before = BEFORE) => {
    const { world, read, edit } = setUp({ 'a.ipynb': before });
    await read('a.ipynb');
    await expect(edit('a.ipynb', from, to, { replace_all: true })).rejects.toThrow(refusal);
    expect(world.read('a.ipynb')).toBe(before);
  });

  test.each([
    ['python3', 'julia', true],
    ['"kernel": "python3"', '"kernel": "julia"', true],
    ['print(\\"x\\")', 'print(\\"y\\")', true],
    ['![](data', '![plot](data', false],
    [`(data:image/png;base64,${picture})`, '(plot.png)', false],
  ])('says whether edit %# was changed in its JSON', async (from, to, isInJson) => {
    const { world, read, edit } = setUp({ 'a.ipynb': BEFORE });
    await read('a.ipynb');
    const { text } = await edit('a.ipynb', from, to);
    expect([world.read('a.ipynb'), text.includes('not in a cell')]).toEqual([BEFORE.replace(from, to), isInJson]);
  });

  test.each([
    [' --- cell 2: code ---\n-x = 1\n+x = 2', ['x = 2\n', 'print("x")']],
    [' print("x")\n+end()', ['x = 1\n', 'print("x")\n', 'end()']],
    ['-print("x")', ['x = 1']],
    ['-    "x = 1\\n",\n+    "x = 3\\n",', ['x = 3\n', 'print("x")']],
  ])('is patched as cells or as JSON: %j', async (chunk, source) => {
    const { world, patch } = setUp({ 'a.ipynb': BEFORE });
    await expect(patch('*** Update File: a.ipynb\n-<Figure>')).rejects.toThrow('only the source');
    await patch(`*** Update File: a.ipynb\n${chunk}`);
    expect(world.read('a.ipynb')).toBe(notebookOf(source));
  });

  test('that is damaged is read as the text it is', async () => {
    expect((await setUp({ 'a.ipynb': '<<<<<<< HEAD\n{' }).read('a.ipynb')).text).toBe('1\t<<<<<<< HEAD\n2\t{');
  });
});

describe('a PDF', () => {
  test.each([[undefined], [deflateSync]])('is read as text, in pages', async (compress) => {
    const { read } = setUp({ f: pdfOf(['First', 'Second'], compress) });
    const remark = '[The text of a PDF of 2 pages.]';
    expect((await read('f')).text).toBe(`1\t--- page 1 ---\n2\tFirst\n3\t--- page 2 ---\n4\tSecond\n${remark}`);
    expect((await read('f', { offset: 3 })).text).toBe(`4\tSecond\n${remark}`);
  });

  test('is not edited as the text that it was shown as, unless the model wrote it', async () => {
    const { world, read, edit, write, patch } = setUp({ f: pdfOf(['First']) });
    await read('f');
    await expect(patch('*** Update File: f\n-endstream\n+ endstream')).rejects.toThrow('byte offsets');
    await expect(edit('f', 'First', 'The first')).rejects.toThrow('byte offsets');
    expect(world.bytes('f')).toEqual(pdfOf(['First']));
    await write('own', pdfOf(['First']).toString());
    await edit('own', 'First', 'The first');
    expect(world.read('own')).toContain('(The first)');
  });

  test('says where it has no text, or cannot be read', async () => {
    const { read } = setUp({ scan: pdfOf(['']), broken: Buffer.from('%PDF-1.7\n\xff\xfe\0\0\0\0', 'latin1') });
    expect((await read('scan')).text).toContain('may be scans');
    expect((await read('broken')).text).toMatch(/PDF document[^]*Its text cannot be read: Invalid PDF/);
  });
});

describe('an image that is too large', () => {
  const decoded = ({ images: [{ data }] }) => PhotonImage.new_from_byteslice(Buffer.from(data, 'base64'));

  test('in bytes is made to fit', async () => {
    const noise = new PhotonImage(randomBytes(1100 * 1000 * 4), 1100, 1000).get_bytes();
    const result = await setUp({ f: noise }).read('f');
    expect([noise.length > 3_750_000, result.images[0].data.length <= 5e6, decoded(result).get_width()]).toEqual([
      true,
      true,
      1100,
    ]);
  });

  test('in pixels is scaled down, and a photograph is turned as its camera says', async () => {
    const pixels = Buffer.alloc(8800 * 22 * 4, 255).fill(Buffer.of(0, 0, 0, 255), 0, 8800 * 11 * 4);
    const jpeg = Buffer.from(new PhotonImage(pixels, 8800, 22).get_bytes_jpeg(90));
    const turnedRight = Buffer.from(
      'ffd8ffe10022457869660000' + '4d4d002a000000080001' + '011200030000000100060000' + '00000000',
      'hex',
    );
    const result = await setUp({ f: Buffer.concat([turnedRight, jpeg.subarray(2)]) }).read('f');
    expect(result.text).toBe('Image: image/jpeg, 8800×22 pixels, scaled down to 20×8000.');
    const shown = decoded(result).get_raw_pixels();
    expect([shown[0] > 200, shown[19 * 4] < 50]).toEqual([true, true]);
  });
});

describe('a name that only looks the same', () => {
  test.each([
    ['9.15\u202fAM.txt', '9.15 AM.txt'],
    ['cafe\u0301/Tom’s.txt', "café/Tom's.txt"],
    ['a\u200b–b', 'a-b'],
  ])('%j is read, judged and edited as %j', async (onDisk, typed) => {
    const { world, context, read, edit } = setUp({ [onDisk]: 'old' });
    expect(readFileTool.access({ file_path: typed }, context.host).path).toBe(world.path(onDisk));
    await read(typed);
    await edit(typed, 'old', 'new');
    expect([world.read(onDisk), world.exists(typed)]).toEqual(['new', false]);
  });

  test('is spelt out where there are several, another alphabet, or a link', async () => {
    needs('links');
    const { world, read } = setUp({ 'a\u00a0b': '', 'a\u202fb': '', 'd\u0430ta.txt': '', '../outside': '' });
    symlinkSync('../outside', world.path('the\u00a0door'));
    await expect(read('a b')).rejects.toThrow(/a\\u00a0b.*a\\u202fb/);
    await expect(read('data.txt')).rejects.toThrow('d\\u0430ta.txt');
    await expect(read('the door')).rejects.toThrow('the\\u00a0door');
  });
});
