import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { configureStaticAars, type FetchedAar } from '../../src/aar/static-aars.js';
import { type AarComponent } from '../../src/model/static-aar.js';
import { diagnosticsOf } from '../../src/support/diagnostic.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { unzip } from '../rig/apk.js';
import { download } from '../rig/downloads.js';
import { fixtureAar } from '../rig/fixture-aar.js';
import { aar } from '../rig/makers.js';
import { readFolder, tempTree, type Tree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

const picker = await fixtureAar('picker-1.2');
const plain = await fixtureAar('plain-1.0');

const explode = (tree: Tree, ...args: string[]) => tree.droidpkg('aar', 'explode', '--destdir', 'out', ...args);

describe('droidpkg aar explode', () => {
  test('names the jars after the archive, and leaves out empty folders', async () => {
    const tree = tempTree({ 'picker-1.2.aar': picker, 'plain-1.0.aar': plain });
    const result = await explode(tree, 'picker-1.2.aar', 'plain-1.0.aar');
    expect(result.stdout, result.stderr).toBe(`${tree.path('out/picker-1.2')}\n${tree.path('out/plain-1.0')}\n`);
    const entry = (name: string) => unzip(tree.path('picker-1.2.aar'), name);
    expect(readFolder(tree.path('out/picker-1.2'))).toEqual({
      'AndroidManifest.xml': entry('AndroidManifest.xml'),
      'R.txt': entry('R.txt'),
      'assets/picker/help.txt': entry('assets/picker/help.txt'),
      'libs/picker-1.2-wheel.jar': entry('libs/wheel.jar'),
      'picker-1.2-classes.jar': entry('classes.jar'),
      'res/values/strings.xml': entry('res/values/strings.xml'),
    });
    expect(readdirSync(tree.path('out/plain-1.0'))).toEqual(['AndroidManifest.xml', 'plain-1.0-classes.jar', 'res']);
  });

  test('replaces an earlier result whole', async () => {
    const tree = tempTree({ 'lib.aar': picker });
    await explode(tree, 'lib.aar');
    tree.write({ 'lib.aar': plain });
    expect((await explode(tree, '--expect', '', 'lib.aar')).exitCode).toBe(0);
    expect(Object.keys(readFolder(tree.path('out')))).toEqual(['lib/AndroidManifest.xml', 'lib/lib-classes.jar']);
  });

  test('never replaces a folder of the user', async () => {
    const tree = tempTree({ 'lib.aar': plain, 'out/lib/Main.java': 'mine' });
    expect((await explode(tree, 'lib.aar')).stderr).toMatchInlineSnapshot(`
      "error: out/lib is in the way, and is not an exploded AAR
        hint: move it, or choose another --destdir
      "
    `);
    expect(tree.read('out/lib/Main.java')).toBe('mine');
  });

  test('reports every breach of the contract, and writes nothing', async () => {
    const tree = tempTree({
      'picker.aar': picker,
      'bare.aar': await zip({ 'res/.gitkeep': '', 'jni/x86/liba.so': 'x' }),
    });
    const result = await explode(tree, '--expect', 'classes,res,libs', 'picker.aar', 'bare.aar');
    expect(result.stderr).toMatchInlineSnapshot(`
      "error: picker.aar has assets, which is not expected: it holds assets/picker/help.txt
        hint: add assets to --expect, and see that the build uses it
      error: bare.aar has no AndroidManifest.xml, which is required
        hint: check that this is the right archive
      error: bare.aar has no classes.jar, which is required
        hint: check that this is the right archive
      error: bare.aar has no res, which is expected
        hint: remove res from --expect; a folder without files counts as absent
      error: bare.aar has no libs, which is expected
        hint: remove libs from --expect; a folder without files counts as absent
      error: bare.aar has jni, which is not expected: it holds jni/x86/liba.so
        hint: add jni to --expect, and see that the build uses it
      "
    `);
    expect([result.exitCode, existsSync(tree.path('out'))]).toEqual([1, false]);
  });

  test('with no contract, an AAR needs no classes', async () => {
    const tree = tempTree({ 'bare.aar': await aar('org.example.bare') });
    for (const run of ['first', 'again']) expect((await explode(tree, 'bare.aar')).exitCode, run).toBe(0);
  });

  test('a misspelt component is wrong usage', async () => {
    const result = await explode(tempTree(), '--expect', 'asets', 'a.aar');
    expect(result.exitCode).toBe(2);
    expect(result.stderr).toMatchInlineSnapshot(`
      "error: option '--expect <list>' argument 'asets' is invalid. There is no component asets; did you mean assets?
        hint: add --help to see the usage
      "
    `);
  });

  test('refuses bad archives by name, and leaves nothing behind', async () => {
    const edited = async (name: string, from: string, to: string) => {
      const bytes = await zip({ 'AndroidManifest.xml': '', [name]: 'content' }, { compress: false });
      return Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
    };
    const archives = {
      'cut.aar': picker.subarray(0, 200),
      'outside.aar': await edited('up/x.txt', 'up/x', '../x'),
      'clash.aar': await zip({ a: '', 'a/b': '' }),
      'rotten.aar': await edited('x.txt', 'content', 'CONTENT'),
    };
    const tree = tempTree({ ...archives, 'out/kept': '' });
    const results = await Promise.all(Object.keys(archives).map((name) => explode(tree, name)));
    expect(results.map(({ stderr }) => stderr).join('')).toMatchInlineSnapshot(`
      "error: cut.aar is damaged or is not a zip archive: its end is missing
        hint: replace it with a good copy
      error: outside.aar has an entry that would land outside its folder: ../x.txt
        hint: do not use this archive; get it again from a source that you trust
      error: clash.aar has a file where a folder must be: a
        hint: replace it with a good copy
      error: rotten.aar is damaged or is not a zip archive: x.txt does not match its checksum
        hint: replace it with a good copy
      "
    `);
    expect(readdirSync(tree.path('out'))).toEqual(['kept']);
  });
});

describe('static AARs', () => {
  function local(tree: Tree, name: string, file: string, ...expects: AarComponent[]): FetchedAar {
    return {
      name,
      source: tree.path(file),
      path: tree.path(file),
      expects,
      origin: { file: tree.path('droidpkg.toml') },
    };
  }

  /** Runs the tasks, and gives CONFIG with short paths. Each path must then exist. */
  async function configure(tree: Tree, aars: FetchedAar[]) {
    const { config, tasks } = configureStaticAars(aars, tree.path('obj'));
    expect(existsSync(tree.path('obj'))).toBe(false);
    expect(tasks.map(({ name }) => name)).toEqual(aars.map(({ name }) => `explode:${name}`));
    for (const task of tasks) await task.run({ output: (path) => path, scratch: () => '', warn() {} });
    const missing = Object.entries(config).filter(([key, path]) => !key.endsWith('_PACKAGE') && !existsSync(path));
    expect(missing).toEqual([]);
    const shorten = (path: string) => path.replace(`${tree.root}/`, '').replace('obj/dist/exploded-aar/', '…/');
    return Object.fromEntries(Object.entries(config).map(([key, value]) => [key, shorten(value)]));
  }

  test('an expected component defines its key, and res is always defined', async () => {
    const full = await fixtureAar('picker-1.2', { 'jni/x86/libpicker.so': 'x' });
    const tree = tempTree({ 'picker-1.2.aar': full, 'plain.aar': plain });
    const aars = [
      local(tree, 'time-picker', 'picker-1.2.aar', 'res', 'assets', 'libs', 'jni'),
      local(tree, 'plain', 'plain.aar'),
    ];
    expect(await configure(tree, aars)).toEqual({
      ANDROID_TIME_PICKER_AAR: 'picker-1.2.aar',
      ANDROID_TIME_PICKER_AAR_LIB: '…/time-picker-1.2/time-picker-1.2-classes.jar',
      ANDROID_TIME_PICKER_AAR_RES: '…/time-picker-1.2/res',
      ANDROID_TIME_PICKER_AAR_ASSETS: '…/time-picker-1.2/assets',
      ANDROID_TIME_PICKER_AAR_JNI: '…/time-picker-1.2/jni',
      ANDROID_TIME_PICKER_AAR_PACKAGE: 'org.example.picker',
      ANDROID_TIME_PICKER_AAR_INTERNAL_LIB: '…/time-picker-1.2/libs/time-picker-1.2-wheel.jar',
      ANDROID_PLAIN_AAR: 'plain.aar',
      ANDROID_PLAIN_AAR_LIB: '…/plain/plain-classes.jar',
      ANDROID_PLAIN_AAR_RES: '…/plain/res',
      ANDROID_PLAIN_AAR_PACKAGE: 'org.example.plain',
    });
  });

  test("Google's support-v4 and a plain jar get the keys that Gecko reads", async () => {
    const [v4, annotations] = ['support-v4', 'support-annotations'].map((name) => `com.android.support:${name}:23.2.1`);
    const [v4Path, jarPath] = await Promise.all([download(`${v4}@aar`), download(annotations)]);
    const tree = tempTree();
    const config = await configure(tree, [
      { name: 'support-v4', source: v4, path: v4Path, expects: ['libs'] },
      { name: 'support-annotations', source: annotations, path: jarPath, expects: [] },
    ]);
    expect(config).toEqual({
      ANDROID_SUPPORT_V4_AAR: v4Path,
      ANDROID_SUPPORT_V4_AAR_LIB: '…/support-v4-23.2.1/support-v4-23.2.1-classes.jar',
      ANDROID_SUPPORT_V4_AAR_RES: '…/support-v4-23.2.1/res',
      ANDROID_SUPPORT_V4_AAR_PACKAGE: 'android.support.v4',
      ANDROID_SUPPORT_V4_AAR_INTERNAL_LIB: '…/support-v4-23.2.1/libs/support-v4-23.2.1-internal_impl-23.2.1.jar',
      ANDROID_SUPPORT_ANNOTATIONS_JAR: jarPath,
      ANDROID_SUPPORT_ANNOTATIONS_JAR_LIB: '…/support-annotations-23.2.1/support-annotations-23.2.1.jar',
    });
    const copy = tree.path('obj/dist/exploded-aar/support-annotations-23.2.1/support-annotations-23.2.1.jar');
    expect(readFileSync(copy).equals(readFileSync(jarPath))).toBe(true);
  });

  test('the internal key covers every jar in libs', async () => {
    const jars = { 'libs/b.jar': await zip({ both: 'b', b: 'b' }), 'libs/a.jar': await zip({ both: 'a', a: 'a' }) };
    const tree = tempTree({ 'two.aar': await fixtureAar('plain-1.0', jars) });
    const config = await configure(tree, [local(tree, 'two', 'two.aar', 'libs')]);
    expect(config.ANDROID_TWO_AAR_INTERNAL_LIB).toBe('…/two/two-libs.jar');
    const joined = tree.path('obj/dist/exploded-aar/two/two-libs.jar');
    expect(['a', 'b', 'both'].map((name) => unzip(joined, name).toString())).toEqual(['a', 'b', 'a']);
  });

  test('all mistakes are reported together, where the AARs are declared', async () => {
    const nameless = await fixtureAar('plain-1.0', { 'AndroidManifest.xml': '<manifest/>' });
    const tree = tempTree({ 'picker.aar': picker, 'nameless.aar': nameless, 'a.jar': plain });
    const aars = [
      local(tree, 'a-b', 'picker.aar', 'res', 'libs', 'jni'),
      local(tree, 'A_B', 'picker.aar'),
      local(tree, 'gone', 'gone.aar'),
      local(tree, 'nameless', 'nameless.aar'),
      local(tree, 'jar', 'a.jar', 'res'),
    ];
    const diagnostics = await configure(tree, aars).then(() => [], diagnosticsOf);
    expect(diagnostics.map((one) => renderDiagnostic(one, { cwd: tree.root })).join('')).toMatchInlineSnapshot(`
      "droidpkg.toml: error: picker.aar has assets, which is not expected: it holds assets/picker/help.txt
        hint: add assets to expects, and see that the build uses it
      droidpkg.toml: error: picker.aar has no jni, which is expected
        hint: remove jni from expects; a folder without files counts as absent
      droidpkg.toml: error: A_B would have the same CONFIG keys or folder as a-b
      droidpkg.toml: note: a-b is declared here
        hint: rename one of them
      droidpkg.toml: error: gone.aar does not exist
        hint: a source is group:name:version, or a path from the root
      droidpkg.toml: error: nameless.aar!/AndroidManifest.xml names no package
        hint: an AAR's <manifest> needs a package attribute, which places its R
      droidpkg.toml: error: a.jar is a plain jar, which has no res
        hint: remove expects
      "
    `);
  });
});
