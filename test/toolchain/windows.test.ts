import { expect, test, vi } from 'vitest';
import { userCacheFolder } from '../../src/frontends/config/places.js';
import { TaskGraph } from '../../src/engine/graph.js';
import { labelOf, toPortable } from '../../src/engine/places.js';
import { fromPortablePath, portablePath, productOf } from '../../src/model/layout.js';
import { parseBlame } from '../../src/resources/manifest-origins.js';
import { digestOf } from '../../src/support/digest.js';
import { isInside } from '../../src/support/paths.js';
import { parseAapt2Output } from '../../src/toolchain/aapt2.js';
import { executableName, pathFolders } from '../../src/toolchain/programs.js';

// No Windows machine runs these tests. They run the logic that differs there, with Windows' rules for paths.
vi.mock('node:path', async (original) => {
  const { win32 } = await original<typeof import('node:path')>();
  return { ...win32, default: win32 };
});

const places = { root: 'C:\\my src', objdir: 'C:\\my src\\obj' };

test('keys and the names of products are those of any other system', () => {
  expect(labelOf('C:\\my src\\app\\A.java', places)).toBe('/app/A.java');
  expect(labelOf('C:\\my src\\obj\\modules\\app\\R.jar', places)).toBe('!/modules/app/R.jar');
  expect(labelOf('D:\\downloads\\gson.jar', places)).toBe('gson.jar');
  expect(productOf(places, 'res', 'C:\\my src\\app\\res')).toBe(
    `C:\\my src\\obj\\res\\res-${digestOf('app/res').slice(0, 8)}`,
  );
  expect(toPortable([{ severity: 'warning', message: 'in C:\\my src\\a' }], places)[0].message).toBe('in <root>\\a');
});

test.each(['C:\\my src\\app\\a.xml', 'C:\\my src\\obj\\a.xml', 'C:\\other\\a.xml', 'D:\\elsewhere\\a.xml'])(
  '%s survives being stored',
  (path) => {
    expect(fromPortablePath(places, portablePath(places, path))).toBe(path);
  },
);

test('a folder holds what lies below it, and not its namesakes', () => {
  expect(['C:\\a\\b', 'C:\\a', 'C:\\ab'].map((path) => isInside('C:\\a', path))).toEqual([true, true, false]);
  expect(isInside('C:\\', 'C:\\a')).toBe(true);
});

test('a task waits for the one that writes its folder', () => {
  const run = () => undefined;
  const writer = { name: 'writer', inputs: {}, outputs: ['C:\\my src\\obj\\classes'], run };
  const reader = { name: 'reader', inputs: { files: ['C:\\my src\\obj\\classes\\0.jar'] }, outputs: [], run };
  expect(new TaskGraph([reader, writer], places.objdir).needs(reader)).toEqual([writer]);
});

test("a drive letter in a tool's message is not taken for a line number", () => {
  expect(
    parseAapt2Output(['D:\\res\\layout\\a.xml:7: error: bad.', 'app\\res\\b.xml: warn: odd.'], places.root),
  ).toEqual([
    { severity: 'error', message: 'bad', span: { file: 'D:\\res\\layout\\a.xml', line: 7 } },
    { severity: 'warning', message: 'odd', span: { file: 'C:\\my src\\app\\res\\b.xml' } },
  ]);
  expect(parseBlame('1<a>\r\n1-->C:\\my src\\app\\AndroidManifest.xml:3:5-20\r\n', places)).toEqual([
    { file: 'app/AndroidManifest.xml', line: 3 },
  ]);
});

test('programs are found by their Windows names, on a Path', () => {
  expect([executableName('javac', 'win32'), executableName('javac', 'darwin')]).toEqual(['javac.exe', 'javac']);
  expect(pathFolders({ Path: 'C:\\jdk\\bin;;D:\\tools' })).toEqual(['C:\\jdk\\bin', 'D:\\tools']);
});

test('the cache is where Windows keeps caches', () => {
  expect(userCacheFolder({ LOCALAPPDATA: 'C:\\Users\\a\\AppData\\Local' }, 'win32')).toBe(
    'C:\\Users\\a\\AppData\\Local\\droidpkg\\Cache',
  );
});
