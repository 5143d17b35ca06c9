import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { latin1, withFile } from '../file-tools.ts';

const source = (comment, value) => `// ${comment}\r\nconst name = "${value}";\r\n`;

test.each([
  ['utf-8', '\ufeff', 'naïve 😀', 'två'],
  ['utf-16le', '\ufeff', 'naïve 😀', '日本'],
  ['utf-16be', '\ufeff', 'naïve 😀', '日本'],
  ['utf-16le', '', '日本語', 'två'],
  ['utf-16be', '', '日本語', 'två'],
  ['utf-32le', '\ufeff', 'naïve 😀', '日本'],
  ['utf-32be', '\ufeff', 'naïve 😀', '日本'],
  ['windows-1252', '', 'café', '€ “très” ñ'],
  ['windows-1252', '', 'Größe ändern, © 2020 – informação', 'é'],
  ['windows-1250', '', 'Zażółć gęślą jaźń, to jest przykład źródła który się właśnie składa', 'łąka'],
  ['windows-1250', '', 'Přečte nastavení ze souboru a vrátí výchozí hodnoty, pokud žádný ještě není', 'řádek'],
  ['windows-1251', '', 'Это комментарий на русском языке для проверки', 'привет'],
  ['koi8-r', '', 'Это комментарий на русском языке для проверки', 'привет'],
  ['shift_jis', '', 'これは設定を表示するソースです', 'さようなら'],
  ['euc-jp', '', 'これは設定を表示するソースです', 'さようなら'],
  ['gbk', '', '这是一个用来读取配置文件的函数', '你好'],
  ['big5', '', '這是一個用來讀取設定檔的功能', '你好'],
  ['euc-kr', '', '이 함수는 설정 파일을 읽는 기능입니다', '안녕'],
])('%s %j is read, edited and overwritten as itself: %s', async (encoding, mark, comment, value) => {
  const bytes = (text) => iconv.encode(mark + text, encoding, { addBOM: false });
  const { world, read, edit, write } = await withFile(bytes(source(comment, 'old')));
  expect((await read('f')).text).toContain(`1\t// ${comment}\n`);
  await edit('f', 'old', value);
  expect(world.bytes('f')).toEqual(bytes(source(comment, value)));
  await write('f', `// ${comment}\nconst name = "new ${value}";\n`);
  expect(world.bytes('f')).toEqual(bytes(source(comment, `new ${value}`)));
});

test('a guess is reported, in a read and in an edit', async () => {
  const { read, edit } = await withFile(latin1('caf\xe9 x\n'));
  expect((await read('f')).text).toBe('1\tcafé x\n[encoding: windows-1252, guessed]');
  expect((await edit('f', 'x', 'é')).display.note).toBe('encoding: windows-1252, guessed');
});

test.each([
  ['a declared code page', '# coding: iso-8859-15\nx \xa4\n', 'x', 'œ', '# coding: iso-8859-15\n\xbd \xa4\n'],
  [
    'a declaration in ASCII',
    '<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>X</a>',
    'X',
    'é',
    '<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>\xe9</a>',
  ],
  ['UTF-8 with an invalid byte', '\xc3\xa9 \xff x\n', 'é \ufffd x', 'é \ufffd ü', '\xc3\xa9 \xff \xc3\xbc\n'],
  ['UTF-8 with a mark and an invalid byte', '\xef\xbb\xbfx \xe9\n', 'x', 'y', '\xef\xbb\xbfy \xe9\n'],
  ['bytes that no code page has', 'x \x81\x8d\x8f\x90\x9d\xff\n', 'x', 'y', 'y \x81\x8d\x8f\x90\x9d\xff\n'],
  ['UTF-16 with a lone surrogate and an odd byte', '\xff\xfex\0\0\xd8\n\0!', 'x', 'y', '\xff\xfey\0\0\xd8\n\0!'],
  [
    'a Shift-JIS character that has two codes',
    '# coding: cp932\n\x87\x90 x\n',
    '≒ x',
    '≒ y',
    '# coding: cp932\n\x87\x90 y\n',
  ],
])('%s keeps its bytes', async (_, before, search, replacement, after) => {
  const { world, edit } = await withFile(latin1(before));
  await edit('f', search, replacement);
  expect(world.bytes('f').toString('latin1')).toBe(after);
});

test.each([
  ['text that the code page lacks', latin1('caf\xe9 x\n'), 'x', '😀', /"😀".*windows-1252, cannot hold it/],
  [
    'the second byte of a character',
    iconv.encode(source('これは設定を表示するソースです', ''), 'shift_jis'),
    '\\',
    '/',
    /not found/,
  ],
  ['the second byte of a file’s only character', latin1('x = "\x95\\";\n'), '\\', '/', /not found|split a character/],
  ['a new character on a weak guess', iconv.encode('x 配置\n', 'gbk'), 'x', '好', /weak guess/],
  ['the stand-in for an invalid byte', latin1('\xc3\xa9 \xff x\n'), 'x', '\ufffd', /could not be decoded/],
])('%s is refused', async (_, before, search, replacement, message) => {
  const { world, edit } = await withFile(before);
  await expect(edit('f', search, replacement)).rejects.toThrow(message);
  expect(world.bytes('f')).toEqual(before);
});
