import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseIni } from '../../src/formats/ini.js';
import { evaluateCondition } from '../../src/formats/manifest-condition.js';
import { Failure } from '../../src/support/diagnostic.js';
import type { Test } from '../../src/api/testing/resolve.js';
import { selectTests } from '../../src/api/testing/select.js';
import { APP, MANIFEST } from '../rig/mozbuild.js';
import { tempTree } from '../rig/tree.js';

const source = (name: string) => ({
  [`tests/src/${name}.java`]: `/* package no; */\npackage org.t;\nclass ${name} {}`,
});

const TREE = {
  'droidpkg.toml': '',
  'moz.build': "DIRS += ['app']\nTEST_DIRS += ['tests']",
  'app/moz.build': APP,
  'app/AndroidManifest.xml': MANIFEST,
  'tests/moz.build': `ANDROID_APK_NAME = 'tests'
ANDROID_APK_PACKAGE = 'org.t'
ANDROID_INSTRUMENTATION_TARGET = '../app'
JAVA_SOURCE_DIRS += ['src']
ANDROID_INSTRUMENTATION_MANIFESTS += ['all.ini']
XPCSHELL_TESTS_MANIFESTS += ['js/xpcshell.ini']`,
  'tests/all.ini': `[DEFAULT]
subsuite = ui
skip-if = android_version == "10" # too slow there
support-files =
  data/*

[src/A.java]
tags = quick smoke
[src/B.java]
skip-if =
  processor == 'x86' && bits < 64
  debug
[src/C.java]
disabled = flaky
[include:more/more.ini]
subsuite = db`,
  'tests/more/more.ini': `[../src/D.java]
fail-if = os == 'android'
support-files = d.txt
[../src/E.java]
run-if = debug
subsuite = slow,!debug`,
  'tests/more/d.txt': '',
  'tests/data/a.txt': '',
  'tests/data/deep/b.txt': '',
  'tests/js/xpcshell.ini': '[a.js]',
  'tests/js/a.js': '',
  'old.json': '{"android_version": "10"}',
  ...Object.assign({}, ...[...'ABCDE'].map(source)),
};

test.each([
  [[], 'A B D'],
  [['--abi', 'x86'], 'A D'],
  [['--enable-debug'], 'A D E'],
  [['--mozinfo', 'old.json'], ''],
  [['--subsuite', 'db'], 'D'],
  [['--tag', 'smoke', '--tag', 'other'], 'A'],
  [['--chunk', '1/2'], 'A B'],
  [['--chunk', '2/2'], 'D'],
  [['tests/more/more.ini'], 'D'],
  [['tests/src/C.java'], 'C'],
  [['app'], ''],
  [['--flavor', 'all'], 'A B D tests/js/a.js'],
])('test --list %j gives %j', async (args, names) => {
  const { stdout, stderr, exitCode } = await tempTree(TREE).droidpkg('test', '--list', ...args);
  expect(exitCode, stderr).toBe(0);
  expect(
    stdout
      .replace(/tests\/src\/|\.java/g, '')
      .trim()
      .replaceAll('\n', ' '),
  ).toBe(names);
});

test('--json says of each test what a harness needs', async () => {
  const tree = tempTree(TREE);
  const { stdout, stderr } = await tree.droidpkg('test', '--list', '--json');
  expect(stderr).toBe('3 tests, and 2 disabled\n');
  expect(JSON.parse(stdout).tests).toMatchObject([
    { className: 'org.t.A', apk: 'tests', subsuite: 'ui', supportFiles: [tree.path('tests/data/a.txt')] },
    { disabled: null, expected: 'pass' },
    { disabled: 'flaky' },
    { expected: 'fail', supportFiles: [tree.path('tests/data/a.txt'), tree.path('tests/more/d.txt')] },
    { disabled: 'run-if: debug', subsuite: 'slow' },
  ]);
});

test('the mistakes of all manifests are reported, each at its place', async () => {
  const tree = tempTree({
    'moz.build': "ANDROID_INSTRUMENTATION_MANIFESTS += ['a.ini', 'b.ini', 'c.ini', 'd.ini', 'e.ini']",
    'a.ini': "[Gone.java]\n[A.java]\nskip-if = os = 'win'\n[B.java]\nsupport-files = A.java gone.txt",
    'b.ini': '[A.java]\n[A.java]\nstray',
    'c.ini': '[include:c.ini]',
    'd.ini': '# none yet',
    'e.ini': '[B.java]',
    'A.java': '',
    'B.java': '',
  });
  const { stderr, exitCode } = await tree.droidpkg('test', '--list');
  expect(exitCode).toBe(1);
  expect(stderr).toMatchInlineSnapshot(`
    "a.ini:5:24: warning: gone.txt does not exist
      5 | support-files = A.java gone.txt
        |                        ^^^^^^^^
      hint: correct its path, or list it in generated-files too
    a.ini:1:1: error: the test Gone.java does not exist
      1 | [Gone.java]
        | ^^^^^^^^^^^
      hint: a path starts at the folder of its manifest
    a.ini:3:14: error: unexpected '=' in this condition
      3 | skip-if = os = 'win'
        |              ^
      hint: a condition is made of names, integers, quoted strings, comparisons, !, &&, || and parentheses
    b.ini:2:1: error: there are two sections named A.java
      2 | [A.java]
        | ^^^^^^^^
    b.ini:1:1: note: the first is here
      1 | [A.java]
        | ^^^^^^^^
      hint: merge them
    b.ini:3:1: error: this line is neither a section nor a key
      3 | stray
        | ^^^^^
      hint: write [path] or key = value
    c.ini:1:1: error: c.ini includes itself
      1 | [include:c.ini]
        | ^^^^^^^^^^^^^^^
      hint: move what is shared into another file
    moz.build:1:66: error: d.ini lists no test and no support file
      1 | ANDROID_INSTRUMENTATION_MANIFESTS += ['a.ini', 'b.ini', 'c.ini', 'd.ini', 'e.ini']
        |                                                                  ^^^^^^^
      hint: add one, or remove it
    e.ini:1:1: error: two manifests list B.java
      1 | [B.java]
        | ^^^^^^^^
    a.ini:4:1: note: a.ini lists it here
      4 | [B.java]
        | ^^^^^^^^
      hint: if it is to run twice, add 'dupe-manifest =' to [DEFAULT]
    "
  `);
});

test('a manifest may include one that names it as its parent', async () => {
  const tree = tempTree({
    'moz.build': "ANDROID_INSTRUMENTATION_MANIFESTS += ['top.ini']",
    'top.ini': '[DEFAULT]\nserver-root = www\n[include:sub/child.ini]',
    'sub/child.ini': '[parent:../top.ini]\n[A.java]',
    'sub/A.java': '',
  });
  const { stdout, stderr } = await tree.droidpkg('test', '--list', '--json');
  expect(JSON.parse(stdout).tests, stderr).toMatchObject([{ metadata: { 'server-root': tree.path('www') } }]);
});

test.each([
  ['1 == true && !0', true],
  ['!a == b', false],
  ["n < '1' && unset < 0 && n >= 2", true],
  ['false && true || true', true],
  ['false && (true || true)', false],
  ['constructor', null],
  ['trueish', null],
])('the condition %s gives %s', (text, value) => {
  expect(evaluateCondition([{ text, span: { file: 'a' } }], { a: true, b: true, n: 2 })).toBe(value);
});

test('no text crashes the parsers, and every error has a position', () => {
  const words = ['[', ']', '[a]', '\n', ' ', '=', ':', '#', '(', ')', '!', '&&', '||', '==', '"', "'", 'a', '1', '1a'];
  const texts = fc.array(fc.constantFrom(...words), { maxLength: 30 }).map((parts) => parts.join(''));
  const property = fc.property(fc.oneof(texts, fc.string()), (text) => {
    const line = { text, span: { file: 'f', line: 1, column: 1 } };
    for (const parse of [() => parseIni(text, 'f'), () => evaluateCondition([line], {})]) {
      try {
        parse();
      } catch (thrown) {
        if (!(thrown instanceof Failure)) throw thrown;
        for (const { span } of thrown.diagnostics) expect(span?.line && span.column).toBeGreaterThan(0);
      }
    }
  });
  fc.assert(property, { seed: 7, numRuns: 2000, examples: [['('.repeat(50_000)], ['!'.repeat(50_000)]] });
});

test('the chunks hold every test once, in order, and share evenly those that run', () => {
  const property = fc.property(fc.array(fc.boolean()), fc.integer({ min: 1, max: 9 }), (runs, total) => {
    const tests = runs.map(
      (on, n) => ({ path: `/t/${n}`, flavor: 'instrumentation', disabled: on ? null : 'x' }) as Test,
    );
    const chunks = Array.from({ length: total }, (_, n) =>
      selectTests(tests, { paths: ['/t'], chunk: { index: n + 1, total } }),
    );
    expect(chunks.flat()).toEqual(tests);
    const sizes = chunks.map((chunk) => chunk.filter(({ disabled }) => !disabled).length);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThan(2);
  });
  fc.assert(property, { seed: 7 });
});
