import { expect, test } from 'vitest';
import { mergeEnv } from '../../src/platform/environment.ts';
import { faultInPath, foldPath, nativeGlob, nativePath } from '../../src/platform/path-names.ts';
import { pretendToBe } from '../support/system.ts';

test.each([
  ['/c/Users/a', 'C:/Users/a'],
  ['/cygdrive/d', 'D:/'],
  ['c:\\a', 'C:\\a'],
  ['\\\\?\\c:\\a', 'C:\\a'],
  ['\\\\?\\UNC\\server\\share', '\\\\server\\share'],
  ['/code/a', '/code/a'],
  ['c/a', 'c/a'],
])('on Windows %s is %s, and elsewhere itself', (typed, native) => {
  expect([nativePath(typed, 'win32'), nativePath(typed, 'darwin')]).toEqual([native, typed]);
});

test('a backslash in a glob parts folders on Windows alone', () => {
  expect([nativeGlob('src\\*.ts', 'win32'), nativeGlob('a\\*', 'linux')]).toEqual(['src/*.ts', 'a\\*']);
  const globs = ['app\\(auth)\\[id].ts', 'C:/app\\(auth)\\*', 'app/\\(auth\\)/\\[id\\].ts'];
  expect(globs.map((glob) => nativeGlob(glob, 'win32'))).toEqual(['app/(auth)/[id].ts', 'C:/app/(auth)/*', globs[2]]);
});

test('letter case and decomposed letters are one name on macOS and Windows', () => {
  const folded = ['darwin', 'win32', 'linux'].map((platform) => foldPath('/Cafe\u0301', platform));
  expect(folded).toEqual(['/caf\u00e9', '/caf\u00e9', '/Cafe\u0301']);
});

test.each([
  'C:\\p\\nul',
  'C:\\p\\Con.txt',
  'C:\\p\\aux\\a',
  'C:\\p\\.env::$DATA',
  'C:\\p\\a.',
  'C:\\p\\a ',
  '\\\\.\\pipe\\a',
])('%j is no file on Windows', (path) => {
  expect([faultInPath(path, 'win32'), faultInPath(path, 'linux')]).toEqual([expect.any(String), undefined]);
});

test.each(['C:\\', 'C:\\p\\null.ts', 'C:\\p\\.config\\com10', '\\\\server\\share\\a (1).txt'])('%j is one', (path) => {
  expect(faultInPath(path, 'win32')).toBeUndefined();
});

test('on Windows a variable has one value in every letter case, and children get it once', () => {
  pretendToBe('win32');
  const env = mergeEnv({ PATH: 'old', Team: 'blue' }, undefined, { Path: 'new' });
  expect([env.PATH, env.TEAM, 'team' in env, env.OTHER]).toEqual(['new', 'blue', true, undefined]);
  expect({ ...env }).toEqual({ Path: 'new', Team: 'blue' });
});

test('elsewhere letter case counts', () => {
  pretendToBe('darwin');
  expect(mergeEnv({ PATH: 'old' }, { Path: 'new' })).toEqual({ PATH: 'old', Path: 'new' });
});
