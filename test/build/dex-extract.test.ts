import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { outsideTool } from '../rig/apk.js';
import { download } from '../rig/downloads.js';
import { jdkTool, JVM_FLAGS } from '../rig/java.js';
import { jar } from '../rig/makers.js';
import { type Files, readFolder, tempTree, Tree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

async function dexOf(className: string) {
  const work = new Tree({ 'in.jar': await jar({ [`${className}.java`]: `public class ${className} {}` }) });
  try {
    const dx = [
      '-cp',
      await download('com.jakewharton.android.repackaged:dalvik-dx:16.0.1'),
      'com.android.dx.command.Main',
    ];
    await execa(jdkTool('java'), [...JVM_FLAGS, ...dx, '--dex', '--output=out.dex', 'in.jar'], { cwd: work.root });
    return readFileSync(work.path('out.dex'));
  } finally {
    work.remove();
  }
}

const [first, second] = [await dexOf('First'), await dexOf('Second')];
const apk = await zip({ 'AndroidManifest.xml': '', 'classes.dex': first });
const addon = await zip({ 'install.rdf': '', 'base/my code.apk': apk });

async function errorOf(files: Files, source: string) {
  const tree = tempTree(files);
  const result = await tree.droidpkg('dex', 'extract', source, '-o', 'out/');
  expect([result.exitCode, existsSync(tree.path('out'))], result.stderr).toEqual([1, false]);
  return result.stderr;
}

test('with no -o, the file lands in a temporary folder, and dexdump reads it', async (context) => {
  const tree = tempTree({ 'a.xpi': await zip({ 'classes.dex': first }) });
  const { stdout } = await tree.run(['dex', 'extract', 'a.xpi'], { env: { TMPDIR: tree.base } });
  expect(stdout.replace(tree.base, '')).toMatch(/^\/droidpkg-dex-\w+\/classes\.dex\n$/);
  expect(await outsideTool(context, 'dexdump', stdout.trim())).toContain("'LFirst;'");
});

test.each([
  ['a dex file', 'a b/plain.dex'],
  ['a file URL', 'URL/a.apk'],
  ['an add-on that holds an APK', 'a b/addon.xpi'],
  ['a jar: URL of a path', 'jar:a b/a.apk!/classes.dex'],
  ['a jar: URL of an archive', 'jar:URL/addon.xpi!/base/my%20code.apk'],
  ['a nested jar: URL', 'jar:jar:jar:URL/host.apk!/assets/addon.xpi!/base/my%20code.apk!/classes.dex'],
])('extracts from %s', async (_, source) => {
  const host = await zip({ 'classes.dex': second, 'assets/addon.xpi': addon });
  const tree = tempTree({ 'a b/plain.dex': first, 'a b/a.apk': apk, 'a b/addon.xpi': addon, 'a b/host.apk': host });
  const url = pathToFileURL(tree.path('a b')).href;
  const result = await tree.droidpkg('dex', 'extract', source.replace('URL', url), '-o', 'out/code.dex');
  expect(result.stdout, result.stderr).toBe(`${tree.path('out/code.dex')}\n`);
  expect(readFolder(tree.path('out'))).toEqual({ 'code.dex': first });
});

test.each([
  ['out', 'classes'],
  ['out/app.dex', 'app'],
])('multidex with -o %s gives every file, in order', async (output, stem) => {
  const numbers = [10, 9, 8, 7, 6, 5, 4, 3, 2];
  const others = (name: string) => Object.fromEntries(numbers.map((number) => [`${name}${number}.dex`, second]));
  const tree = tempTree({ 'a.apk': await zip({ ...others('classes'), 'classes.dex': first, 'assets/x.dex': 'no' }) });
  const { stdout } = await tree.droidpkg('dex', 'extract', 'a.apk', '-o', output);
  expect(stdout).toBe(['', ...numbers.toReversed()].map((n) => `${tree.path('out', stem)}${n}.dex\n`).join(''));
  expect(readFolder(tree.path('out'))).toEqual({ [`${stem}.dex`]: first, ...others(stem) });
});

test('a damaged dex file is refused, and then none is written', async () => {
  const flipped = Buffer.from(second);
  flipped[200] ^= 1;
  const damaged = [Buffer.from('not dex'), second.subarray(0, 50), second.subarray(0, 200), flipped];
  const errors = damaged.map(async (bytes) =>
    errorOf({ 'a.apk': await zip({ 'classes.dex': first, 'classes2.dex': bytes }) }, 'a.apk'),
  );
  expect((await Promise.all(errors)).join('').replace(String(second.length), 'SIZE')).toMatchInlineSnapshot(`
    "error: a.apk!/classes2.dex is not a valid dex file: it does not start as one
      hint: build it again, or replace it with a good copy
    error: a.apk!/classes2.dex is not a valid dex file: its header is cut off
      hint: build it again, or replace it with a good copy
    error: a.apk!/classes2.dex is not a valid dex file: its header says SIZE bytes, but it has 200
      hint: build it again, or replace it with a good copy
    error: a.apk!/classes2.dex is not a valid dex file: it does not match its checksum
      hint: build it again, or replace it with a good copy
    "
  `);
});

test('says why a source gives no dex', async () => {
  const files = {
    'a.apk': apk,
    'plain.jar': await zip({ 'A.class': '' }),
    'two.xpi': await zip({ 'a.apk': apk, 'b/b.dex': second }),
    'gap.apk': await zip({ 'classes.dex': first, 'classes3.dex': second }),
  };
  const sources = [
    ...['gone.xpi', 'plain.jar', 'two.xpi', 'gap.apk'],
    ...['jar:a.apk!/clases.dex', 'jar:jar:a.apk!/classes.dex', 'chrome://addon/content/a.apk'],
  ];
  expect((await Promise.all(sources.map((source) => errorOf(files, source)))).join('')).toMatchInlineSnapshot(`
    "error: gone.xpi does not exist
    error: plain.jar holds no classes.dex
      hint: a jar of .class files must be dexed before Android can load it
    error: two.xpi holds dex files in 2 places
      two.xpi!/a.apk!/classes.dex
      two.xpi!/b/b.dex
      hint: choose one with a URL such as jar:FILE!/ENTRY
    error: gap.apk!/classes3.dex is out of sequence, so Android would not load it
      hint: dex files are named classes.dex, classes2.dex and so on, once each and with no gaps
    error: a.apk has no entry clases.dex
      hint: did you mean classes.dex?
    error: jar:jar:a.apk!/classes.dex has more jar: than !/
      hint: give a path, a file: URL, or a URL such as jar:jar:file:///app.apk!/addon.xpi!/classes.dex
    error: chrome://addon/content/a.apk is not a file on this machine
      hint: give a path, a file: URL, or a URL such as jar:jar:file:///app.apk!/addon.xpi!/classes.dex
    "
  `);
});

test('the source is never overwritten', async () => {
  const tree = tempTree({ 'a.apk': apk });
  expect((await tree.droidpkg('dex', 'extract', 'a.apk', '-o', 'a.apk')).stderr).toMatchInlineSnapshot(`
    "error: a.apk is the source, and would be overwritten
      hint: choose another place with -o
    "
  `);
  expect(readFileSync(tree.path('a.apk'))).toEqual(apk);
});
