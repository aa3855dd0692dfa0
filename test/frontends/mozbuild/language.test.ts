import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { APP, MANIFEST, readTree } from '../../rig/mozbuild.js';
import { type Files, tempTree } from '../../rig/tree.js';

/** What `result` holds once the code has run, as Python would print it. */
async function resultOf(code: string, files: Files = {}) {
  const source = `${APP}${code}\nANDROID_VERSION_NAME = repr(result)\n`;
  return (await readTree({ 'moz.build': source, 'AndroidManifest.xml': MANIFEST, ...files })).apk().versionName;
}

async function outputOf(code: string, files: Files = {}) {
  return `\n${(await readTree({ 'moz.build': code, ...files })).output}`;
}

describe('the language', () => {
  // The right-hand sides are what CPython 3 prints.
  test.each([
    ['not 0 and 0', '0'],
    ['not 1 == 2 or 3', 'True'],
    ['1 < 2 < 2', 'False'],
    ["0 or '' or 'last'", "'last'"],
    ["'a' not in 'abc', None is None, [] is not None", '(False, True, True)'],
    ['-2 ** 2, 7 // -2, -7 % 3, 1 << 40, 6 & 3 | 8, ~5', '(-4, -4, 2, 1099511627776, 10, -6)'],
    ["'a' if [] else 'b'", "'b'"],
    ["'a' 'b' \"c'\" + r'\\n' + '\\x41\\101\\u00e9\\t'", '"abc\'\\\\nAAé\\t"'],
    ["'ab' * 2, 2 * [0], (1,) + (2,)", "('abab', [0, 0], (1, 2))"],
    ["'%s-%03d-%x %r %-3s|%%' % ('a', -7, 255, 'q', 'z')", '"a--07-ff \'q\' z  |%"'],
    ["'%(a)s' % {'a': [1]}", "'[1]'"],
    ["'{} {name!r} {{}} {:>4} {:02x}'.format(1, 'r', 10, name='n')", '"1 \'n\' {}    r 0a"'],
    ['f\'{1 + 1:03d}{"a"!r}{{x}}\'', '"002\'a\'{x}"'],
    ["[1, 2, 3, 4][1:-1], 'abcdef'[::-2], 'abc'[-1], (1, 2)[5:]", "([2, 3], 'fdb', 'c', ())"],
    ["[x + y for x in 'ab' if x != 'c' for y in '12']", "['a1', 'a2', 'b1', 'b2']"],
    ["{k: v for k, v in zip('ab', range(1, 9, 3))}", "{'a': 1, 'b': 4}"],
    ["{**{'a': 1}, 'b': 2, (1, 2): None}", "{'a': 1, 'b': 2, (1, 2): None}"],
    ['list({1, 2, 2} - {1} | {3}), 2 in {2}', '([2, 3], True)'],
    ["sum(n for n in [1, 2]), min(3, 2), max(['a', 'ccc'], key=len), abs(-1)", "(3, 2, 'ccc', 1)"],
    [
      "any([0, '']), all([]), bool('0'), int(' -12 '), int('0x1f', 16), str(None)",
      "(False, True, True, -12, 31, 'None')",
    ],
    [
      "list(enumerate('ab', 1)), list(reversed((1, 2))), dict([('a', 1)], b=2)",
      "([(1, 'a'), (2, 'b')], [2, 1], {'a': 1, 'b': 2})",
    ],
    [
      "sorted([(2, 'a'), (1, 'b')], reverse=True), sorted(['bb', 'a'], key=lambda s: -len(s))",
      "([(2, 'a'), (1, 'b')], ['bb', 'a'])",
    ],
    [
      "' a  b c '.split(), ' a  b c '.split(None, 1), 'a.b.c'.rsplit('.', 1), 'a\\nb\\n'.splitlines()",
      "(['a', 'b', 'c'], ['a', 'b c '], ['a.b', 'c'], ['a', 'b'])",
    ],
    [
      "'xxaxx'.strip('x'), ' a '.lstrip(), ' a '.rstrip(), 'a=b=c'.partition('='), 'a=b=c'.rpartition('=')",
      "('a', 'a ', ' a', ('a', '=', 'b=c'), ('a=b', '=', 'c'))",
    ],
    [
      "'a.b.c'.replace('.', '$&', 1), '/'.join(['a', 'b']), 'aB c'.title(), 'aB'.capitalize(), '7'.zfill(3)",
      "('a$&b.c', 'a/b', 'Ab C', 'Ab', '007')",
    ],
    [
      "'a.java'.endswith(('.kt', '.java')), 'ab'.startswith('b'), 'abab'.count('ab'), 'abab'.rfind('b'), '12'.isdigit()",
      '(True, False, 2, 3, True)',
    ],
    [
      "{'a': 1}.get('b', 2), list({'a': 1}.items()), {'a': 1} == {'a': True}, [1, 2] < [1, 3]",
      "(2, [('a', 1)], True, True)",
    ],
    ["(lambda a, b=2, *c, **d: (a, b, c, d))(*[1, 5, 6], **{'e': 7})", "(1, 5, (6,), {'e': 7})"],
  ])('%s', async (expression, printed) => {
    expect(await resultOf(`result = ${expression}`)).toBe(printed);
  });

  test('sorted ignores case, and / and 010 mean what they did in Python 2', async () => {
    expect(await resultOf("result = sorted(['b', 'C', 'A']), 7 / 2, 010")).toBe("(['A', 'b', 'C'], 3, 8)");
  });

  test('loops, closures, recursion and unpacking', async () => {
    const code = `
def factorial(n):
    """A docstring."""
    return n * factorial(n - 1) if n else 1
def adder(n):
    return lambda m: n + m
result = []
for i, (a, b) in enumerate(['ab', 'cd', 'ef', 'gh']):
    if i == 0:
        continue
    elif i == 3:
        break
    result.append(b + a)
else:
    result = None
n = 0
while n < 2: n += 1; result += [n]
else:
    result.extend([factorial(10), adder(1)(2)])`;
    expect(await resultOf(code)).toBe("['dc', 'fe', 1, 2, 3628800, 3]");
  });

  test('lists and dicts change in place', async () => {
    const code = `
a = alias = [3, 1, 2]
a += [4]
a.sort()
a.insert(-1, a.pop(0))
a[1:2] = 'xy'
a.remove(2)
del a[-1]
d = {'k': 1}
d.update({'l': 2}, m=3)
d.setdefault('n', []).append(d.pop('k'))
d['l'] *= 5
del d['m']
result = alias, d`;
    expect(await resultOf(code)).toBe("(['x', 'y', 1], {'l': 10, 'n': [1]})");
  });

  test('a run of strings, one to a line, means the same in a list and inside a long string', async () => {
    const run = "\n    'a',\n    'b',\n    'c',\n";
    expect(await resultOf(`result = ['x' +${run}], len("""${run}""".split())`)).toBe("(['xa', 'b', 'c'], 3)");
  });

  test('an error in or after such a run is at its own line', async () => {
    const run = "[\n  'a',\n  'c',\n  'b',\n]\n";
    expect(await outputOf(`x = ${run}SOURCES += ${run}`)).toMatch(/^\nmoz\.build:9:3: error: 'b' must come before/);
    expect(await outputOf(`x = ${run}y = = 1`)).toMatch(/^\nmoz\.build:6:5: error: invalid syntax/);
  });

  test('CONFIG gives None for a key that is not set, whatever its name', async () => {
    const code = "result = CONFIG['A'], CONFIG['B'], CONFIG['constructor'], CONFIG.get('B', 1), 'A' in CONFIG";
    expect(await resultOf(code, { 'droidpkg.toml': '[config]\nA = "a"' })).toBe("('a', None, None, 1, True)");
  });
});

describe('the build functions', () => {
  test('an included file shares lower-case names, and its paths start at its own folder', async () => {
    const { apk, paths } = await readTree({
      'moz.build': `${APP}name = 'res'\ninclude('shared/more.mozbuild')\nANDROID_VERSION_NAME = where`,
      'shared/more.mozbuild': 'ANDROID_RES_DIRS += [name]\nwhere = RELATIVEDIR',
      'shared/res/values/a.xml': '',
      'AndroidManifest.xml': MANIFEST,
    });
    expect([paths(apk().resDirs), apk().versionName]).toEqual([['shared/res'], 'shared']);
  });

  test('a template sets the variables of the folder that calls it, starting from none', async () => {
    const { apk, paths } = await readTree({
      'moz.build': `
DIRS += ['app']
@template
def App(name, **defines):
    ANDROID_APK_NAME = name
    ANDROID_APK_PACKAGE = 'org.example.' + name
    ANDROID_VERSION_NAME = repr(ANDROID_ASSETS_DIRS)
    ANDROID_ASSETS_DIRS += ['second']
    ANDROID_MANIFEST_PLACEHOLDERS.update(defines)`,
      'app/moz.build': "ANDROID_ASSETS_DIRS += ['first']\nApp('app', host='a')",
      'app/AndroidManifest.xml': MANIFEST,
      'app/first/a': '',
      'app/second/a': '',
    });
    expect(apk()).toMatchObject({ namespace: 'org.example.app', versionName: '[]', placeholders: { host: 'a' } });
    expect(paths(apk().assetDirs)).toEqual(['app/first', 'app/second']);
  });

  test('an exported variable reaches every folder below as a copy, which each may replace', async () => {
    const library = (name: string) => `ANDROID_LIBRARY_NAME = '${name}'\nANDROID_LIBRARY_PACKAGE = 'a.b'\n`;
    const read = await readTree({
      'moz.build': `DIRS += ['a', 'b']
ANDROID_MIN_SDK = 15
ANDROID_PROGUARD_FILES += ['all.pro']
export('ANDROID_MIN_SDK')
export('ANDROID_PROGUARD_FILES')`,
      'a/moz.build': `${library('a')}ANDROID_MIN_SDK = 19\nANDROID_PROGUARD_FILES += ['a.pro']\nDIRS += ['c']`,
      'a/c/moz.build': library('c'),
      'b/moz.build': library('b'),
      'all.pro': '',
      'a/a.pro': '',
    });
    expect(read.output).toBe('');
    expect(['c', 'b'].map(read.library).map((each) => [each.minSdk, ...read.paths(each.proguardFiles)])).toEqual([
      [19, 'all.pro', 'a/a.pro'],
      [15, 'all.pro'],
    ]);
  });

  test("variables outside droidpkg's scope are accepted, and summed up in one line", async () => {
    const code = `
SOURCES += ['a.cpp', 'B.cpp']
SOURCES['a.cpp'].flags += ['-O2']
COMPILE_FLAGS['WARNINGS'] = []
FINAL_LIBRARY = 'xul'
TEST_HARNESS_FILES.testing['mochi-test'].a += ['x']
project = add_android_eclipse_library_project('p')
project.add_classpathentry('src', 'src', dstdir='src').exclude_patterns = ['a']
with Files('**/*.java'):
    BUG_COMPONENT = ('Firefox for Android', 'General')
    IMPACTED_TESTS.tags += ['a']
    FINAL = True`;
    expect(await outputOf(code)).toMatchInlineSnapshot(`
      "
      skipped, as outside droidpkg's scope: native code (COMPILE_FLAGS, FINAL_LIBRARY and 1 more); other test harnesses (TEST_HARNESS_FILES)
      "
    `);
  });
});

describe('mistakes', () => {
  test('in the syntax', async () => {
    const sources = [
      "DIRS += [\n    'a',\nx = 1",
      'if x\n    pass',
      'a = 1\n  b = 2',
      "a = 'open\n",
      'import os',
      'a = 1.8',
      'break',
    ];
    expect((await Promise.all(sources.map((source) => outputOf(source)))).join('')).toMatchInlineSnapshot(`
      "
      moz.build:1:9: error: this '[' is never closed
        1 | DIRS += [
          |         ^
        hint: add the missing ']'

      moz.build:1:5: error: invalid syntax
        1 | if x
          |     ^
        hint: moz.build files are Python: look for a missing comma, colon or quote, or for uneven indentation

      moz.build:2:3: error: unexpected indentation
        2 |   b = 2
          |   ^^^^^
        hint: line it up with the statement before it

      moz.build:1:5: error: this string is never closed
        1 | a = 'open
          |     ^^^^^
        hint: end it with '

      moz.build:1:1: error: moz.build files cannot use import
        1 | import os
          | ^^^^^^^^^
        hint: share code with include('file.mozbuild')

      moz.build:1:5: error: moz.build files cannot use the number 1.8
        1 | a = 1.8
          |     ^^^
        hint: only integers below 2 ** 53 exist here; put a version in quotes

      moz.build:1:1: error: moz.build files cannot use 'break' outside a loop
        1 | break
          | ^^^^^
        hint: use if to skip statements
      "
    `);
  });

  test('in the use of variables', async () => {
    const sources = [
      "if True:\n    ANDROID_RES_DIR += ['res']",
      "ANDROID_APK_NAME = 'a'\nANDROID_APK_NAME = 'b'",
      "DIRS += 'app'",
      "ANDROID_MIN_SDK = '21'",
      "ANDROID_EXTRA_JARS += [CONFIG['NOTHING']]",
      "ANDROID_EXTRA_PACKAGES += [\n    'org.a',\n    'org.C',\n    'org.b',\n]",
      "CONFIG['A'] = 1",
      "with Files('*'):\n    DIRS += []",
      "jar = add_java_jar('a')\njar.source += []",
      "export('DEFINES')",
    ];
    expect((await Promise.all(sources.map((source) => outputOf(source)))).join('')).toMatchInlineSnapshot(`
      "
      moz.build:2:5: error: unknown variable ANDROID_RES_DIR
        2 |     ANDROID_RES_DIR += ['res']
          |     ^^^^^^^^^^^^^^^
        hint: did you mean ANDROID_RES_DIRS?

      moz.build:2:1: error: ANDROID_APK_NAME is already set
        2 | ANDROID_APK_NAME = 'b'
          | ^^^^^^^^^^^^^^^^
      moz.build:1:20: note: it was set here
        1 | ANDROID_APK_NAME = 'a'
          |                    ^^^
        hint: set it once; choose its value with if and else

      moz.build:1:9: error: only a list can be added to this list, not a string
        1 | DIRS += 'app'
          |         ^^^^^
        hint: write ['app']

      moz.build:1:19: error: ANDROID_MIN_SDK cannot be a string
        1 | ANDROID_MIN_SDK = '21'
          |                   ^^^^
        hint: drop the quotes, or use int()

      moz.build:1:24: error: expected a string, not None
        1 | ANDROID_EXTRA_JARS += [CONFIG['NOTHING']]
          |                        ^^^^^^^^^^^^^^^^^
        hint: a CONFIG key that is not set gives None; test it with if

      moz.build:4:5: error: 'org.b' must come before 'org.C'
        4 |     'org.b',
          |     ^^^^^^^
        hint: this list is kept in alphabetical order, whatever the case; reorder it, or use sorted()

      moz.build:1:1: error: cannot change CONFIG
        1 | CONFIG['A'] = 1
          | ^^^^^^^^^^^
        hint: keep the new value in a variable of your own

      moz.build:2:5: error: DIRS does not describe files
        2 |     DIRS += []
          |     ^^^^
        hint: set it outside the 'with' block

      moz.build:2:1: error: a jar has no attribute 'source'
        2 | jar.source += []
          | ^^^^^^^^^^
        hint: did you mean sources?

      moz.build:1:8: error: DEFINES has no value to export
        1 | export('DEFINES')
          |        ^^^^^^^^^
        hint: set it first
      "
    `);
  });

  test('show how the code was reached, and do not hide those of other folders', async () => {
    const output = await outputOf("DIRS += ['a', 'b', 'c']", {
      'a/moz.build': "include('x.mozbuild')",
      'a/x.mozbuild': "def check(n):\n    error('no room for %d' % n)\ncheck(3)",
      'b/moz.build': "warning('mind the gap')\nnames = []\nnmaes.append(1)",
    });
    expect(output).toMatchInlineSnapshot(`
      "
      b/moz.build:1:1: warning: mind the gap
        1 | warning('mind the gap')
          | ^^^^^^^^^^^^^^^^^^^^^^^
      a/x.mozbuild:2:5: error: no room for 3
        2 |     error('no room for %d' % n)
          |     ^^^^^^^^^^^^^^^^^^^^^^^^^^^
      a/x.mozbuild:3:1: note: check is called here
        3 | check(3)
          | ^^^^^^^^
      a/moz.build:1:1: note: included from here
        1 | include('x.mozbuild')
          | ^^^^^^^^^^^^^^^^^^^^^
      b/moz.build:3:1: error: unknown name nmaes
        3 | nmaes.append(1)
          | ^^^^^
        hint: did you mean names?
      moz.build:1:20: error: c does not exist
        1 | DIRS += ['a', 'b', 'c']
          |                    ^^^
        hint: name a folder that holds a moz.build, from this one or with / from the root
      "
    `);
  });
});

describe('the sandbox', () => {
  test.each(["''.constructor", '[].__proto__', 'len.call', 'CONFIG.__class__', '{}.entries', '(lambda: 1).name'])(
    'has no %s',
    async (code) => expect(await outputOf(code)).toMatch(/^\nmoz\.build:1:1: error: .* has no attribute/),
  );

  test.each(['open', 'eval', '__import__', 'process', 'toString'])('has no %s', async (name) => {
    expect(await outputOf(`${name}('x')`)).toContain(`moz.build:1:1: error: unknown name ${name}\n`);
  });

  test('includes nothing from outside the tree, even through a link', async () => {
    const tree = tempTree({ '../outside.mozbuild': "error('was run')" });
    symlinkSync(tree.path('../outside.mozbuild'), tree.path('link.mozbuild'));
    for (const path of ['../outside.mozbuild', 'link.mozbuild']) {
      tree.write({ 'moz.build': `include('${path}')` });
      expect((await readTree(tree)).output).toMatch(/^moz\.build:1:9: error: .* is outside the tree\n/);
    }
  });

  test.each([
    ['while True: pass', 'evaluation takes too many steps'],
    ["s = 'a'\nwhile True: s += s", 'evaluation takes too many steps'],
    ['a = [0] * 10 ** 12', 'evaluation takes too many steps'],
    ["a = '%999999999999s' % 1", 'evaluation takes too many steps'],
    ['a = []\nfor i in range(99): a = [a, a]\nstr(a)', 'evaluation takes too many steps'],
    ['a = []\na.append(a)\nstr(a)', 'evaluation is nested too deeply'],
    ['def f(): return sorted([1], key=lambda x: f())\nf()', 'evaluation is nested too deeply'],
    ["include('moz.build')", 'moz.build includes itself'],
    [`a = ${'['.repeat(200)}${']'.repeat(200)}`, 'this is nested more than 150 deep'],
  ])('ends endless evaluation %#', async (code, message) => {
    expect(await outputOf(code)).toMatch(new RegExp(`^\\nmoz\\.build:\\d+:\\d+: error: ${message}\\n`));
  });
});
