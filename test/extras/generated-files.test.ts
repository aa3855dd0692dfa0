import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isInstalled } from '../rig/apk.js';
import { readTree } from '../rig/mozbuild.js';
import { readFolder, tempTree, type Tree } from '../rig/tree.js';

function texts(tree: Tree, folder: string) {
  const files = readFolder(tree.path('obj-android', folder), /^\./);
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [name, String(content)]));
}

test('files are copied, preprocessed and substituted, and removed when they are no longer listed', async () => {
  const tree = tempTree({
    'droidpkg.toml': '[config]\nNAME = "heron"',
    'moz.build': `DIRS += ['sub']
FINAL_TARGET_FILES += ['a.txt']
FINAL_TARGET_FILES.images['hi-res'] += ['art/**/*.svg']
FINAL_TARGET_PP_FILES += ['b.txt.in']
OBJDIR_FILES.copies += ['!/dist/bin/b.txt']
CONFIGURE_SUBST_FILES += ['conf/paths']`,
    'sub/moz.build': "DIST_SUBDIR = 'sub'\nFINAL_TARGET += '/deeper'\nFINAL_TARGET_FILES += ['/a.txt']",
    'a.txt': '#a',
    'b.txt.in': '#expand __NAME__\n',
    'art/x.svg': 'x',
    'art/more/y.svg': 'y',
    'art/z.png': 'z',
    'conf/paths.in': '#if @NAME@ @relativesrcdir@ @DEPTH@ @UNKNOWN@',
  });
  await tree.build();
  const kept = { 'conf/paths': '#if heron conf .. @UNKNOWN@', 'copies/b.txt': 'heron\n', 'dist/bin/b.txt': 'heron\n' };
  expect(texts(tree, '')).toEqual({
    ...kept,
    'dist/bin/a.txt': '#a',
    'dist/bin/images/hi-res/x.svg': 'x',
    'dist/bin/images/hi-res/more/y.svg': 'y',
    'dist/bin/sub/deeper/a.txt': '#a',
  });
  tree.write({ 'moz.build': tree.read('moz.build').replace(/^FINAL_TARGET_FILES.*/gm, ''), 'sub/moz.build': '' });
  await tree.build();
  expect(texts(tree, '')).toEqual(kept);
});

describe('GENERATED_FILES', () => {
  const declare = (script: string) => `GENERATED_FILES += ['out.txt']
out = GENERATED_FILES['out.txt']
out.script = '${script}'
out.inputs = ['words.txt']
out.flags = ['!']`;

  test('a script is a cached task, and what it writes can be compiled', { tags: 'jvm' }, async () => {
    const tree = tempTree({
      'moz.build': `GENERATED_FILES += ['generated/Words.java']
GENERATED_FILES['generated/Words.java'].script = 'tools/words.mjs:java'
GENERATED_FILES['generated/Words.java'].inputs += ['words.txt']
add_java_jar('words').generated_sources += ['Words.java']`,
      'tools/words.mjs': `import { readFileSync } from 'node:fs';
import { type } from './type.mjs';
export const java = (output, file) => output.write(\`class Words { \${type} \${readFileSync(file)}; }\`);`,
      'tools/type.mjs': "export const type = 'int';",
      'words.txt': 'one',
    });
    expect((await tree.build()).tasks.ran).toEqual(['script:generated/Words.java', 'javac:words', 'jar:words']);
    tree.write({ 'obj-android': null });
    expect((await tree.build()).tasks.ran).toEqual([]);
    tree.write({ 'tools/type.mjs': "export const type = 'long';", 'words.txt': 'two' });
    await tree.build();
    expect(tree.read('obj-android/generated/Words.java')).toBe('class Words { long two; }');
  });

  test.skipIf(!isInstalled('python3'))('a Python script is called as mozbuild calls it', async () => {
    const tree = tempTree({
      'moz.build': declare('gen.py'),
      'gen.py':
        'from loud import loud\ndef main(output, path, mark):\n    print(loud(open(path).read()) + mark, file=output)',
      'loud.py': 'loud = str.upper',
      'words.txt': 'one',
    });
    await tree.build();
    expect(tree.read('obj-android/out.txt')).toBe('ONE!\n');
    expect(existsSync(tree.path('__pycache__'))).toBe(false);
  });

  test('a script that fails leaves no output, and its error points at the declaration', async () => {
    const tree = tempTree({
      'moz.build': declare('gen.cjs'),
      'gen.cjs': "exports.main = (output) => (output.write('half'), console.log('no words'), 3);",
      'words.txt': '',
    });
    expect(await tree.buildError()).toMatchInlineSnapshot(`
      "moz.build:1:21: error: gen.cjs failed to generate out.txt
        1 | GENERATED_FILES += ['out.txt']
          |                     ^^^^^^^^^
        no words
        main returned 3
        hint: correct the script or its inputs
      "
    `);
    expect(existsSync(tree.path('obj-android/out.txt'))).toBe(false);
  });
});

test('mistakes in the lists of files are reported together', async () => {
  const { output } = await readTree({
    'moz.build': "DIRS += ['a', 'b', 'c']",
    'a/moz.build': `GENERATED_FILES += ['a', 'b', 'c']
GENERATED_FILES['a'].scirpt = 'x.py'
GENERATED_FILES['b'].script = 'x.sh'`,
    'b/moz.build': "FINAL_TARGET_FILES += ['*.png', 'gone.txt']",
    'c/moz.build': "FINAL_TARGET = '../..'",
  });
  expect(output.replace(/ \S*droidpkg-test-\w+/, ' BASE')).toMatchInlineSnapshot(`
    "a/moz.build:1:31: warning: c has no script, so it is not generated
      1 | GENERATED_FILES += ['a', 'b', 'c']
        |                               ^^^
      hint: droidpkg runs no make rule; set GENERATED_FILES['c'].script
    a/moz.build:2:31: error: there is no field 'scirpt' in the flags of a
      2 | GENERATED_FILES['a'].scirpt = 'x.py'
        |                               ^^^^^^
      hint: did you mean script?
    a/moz.build:3:31: error: x.sh is neither a Python nor a JavaScript file
      3 | GENERATED_FILES['b'].script = 'x.sh'
        |                               ^^^^^^
      hint: write 'script.py', 'script.mjs' or 'script.py:function'
    c/moz.build:1:16: error: BASE is outside the objdir
      1 | FINAL_TARGET = '../..'
        |                ^^^^^^^
      hint: droidpkg never writes into the sources
    b/moz.build:1:24: error: no file matches *.png
      1 | FINAL_TARGET_FILES += ['*.png', 'gone.txt']
        |                        ^^^^^^^
      hint: correct the pattern
    b/moz.build:1:33: error: b/gone.txt does not exist
      1 | FINAL_TARGET_FILES += ['*.png', 'gone.txt']
        |                                 ^^^^^^^^^^
      hint: create the file, or correct its path
    "
  `);
});

test('a copy of something that the build does not make is an error', async () => {
  const tree = tempTree({ 'moz.build': "FINAL_TARGET_FILES += ['!stale.txt']" });
  expect(await tree.buildError()).toMatchInlineSnapshot(`
    "moz.build:1:24: error: nothing generates obj-android/stale.txt
      1 | FINAL_TARGET_FILES += ['!stale.txt']
        |                        ^^^^^^^^^^^^
      hint: list it in GENERATED_FILES, or correct its path
    "
  `);
});

test('build DIR also builds what dumbmake-dependencies says that DIR triggers', async () => {
  const folders = ['all', 'net', 'net/http', 'ui', 'other'];
  const tree = tempTree({
    'droidpkg.toml': '',
    'moz.build': "DIRS += ['all', 'net', 'net/http', 'other']",
    'build/dumbmake-dependencies': 'all\n  ui\n    net\n  other\ngone\n  other\n',
    'f.txt': '',
    'ui/data/x': '',
    ...Object.fromEntries(folders.map((name) => [`${name}/moz.build`, `OBJDIR_FILES['${name}'] += ['/f.txt']`])),
  });
  const built = async (dir: string) => {
    const { tasks, stderr } = await tree.build(dir, '-q');
    return [[...tasks.ran, ...tasks.cached].map((name) => name.replace(/^install:|\/f.txt/g, '')).sort(), stderr];
  };
  expect(await built('net/http')).toEqual([['all', 'net/http', 'ui'], '']);
  expect(await built('ui/data')).toEqual([['all', 'ui'], '']);
  expect(await built('other')).toMatchInlineSnapshot(`
    [
      [
        "all",
        "other",
      ],
      "build/dumbmake-dependencies:5:1: warning: gone is not a folder of this tree
      5 | gone
        | ^^^^
      hint: correct it, or remove it
    ",
    ]
  `);
});

test('file-info applies the blocks of each folder above a file, and FINAL stops later ones', async () => {
  const tree = tempTree({
    'droidpkg.toml': '',
    'moz.build': `with Files('**'):
    BUG_COMPONENT = ('Core', 'General')
with Files('**/Makefile.in'):
    BUG_COMPONENT = ('Core', 'Build')
    FINAL = True
with Files('app'):
    BUG_COMPONENT = ('Not', 'A folder')`,
    'app/moz.build': `with Files('*.in', 'src/*'):
    BUG_COMPONENT = ('App', 'UI')
    IMPACTED_TESTS.files += ['tests/**', '/smoke.ini']
    IMPACTED_TESTS.tags += ['ui']
    SCHEDULES.exclusive = ['android']`,
  });
  const { stdout, stderr } = await tree.droidpkg('file-info', 'app/Makefile.in', 'app/src/deep/New.java', 'app/README');
  expect(stdout, stderr).toMatchInlineSnapshot(`
    "app/Makefile.in
      bug component: Core :: Build
      impacted tests: app/tests/**, smoke.ini
      impacted tags: ui
      schedules only: android
    app/src/deep/New.java
      bug component: App :: UI
      impacted tests: app/tests/**, smoke.ini
      impacted tags: ui
      schedules only: android
    app/README
      bug component: Core :: General
    "
  `);
});
