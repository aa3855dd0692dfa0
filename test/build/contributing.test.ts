// Does what CONTRIBUTING.md says to a copy of droidpkg, and builds apps with that copy.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dumpXml } from '../rig/aapt2.js';
import { gradleTree } from '../rig/gradle.js';
import { REPO, Tree } from '../rig/tree.js';
import { activity, app, library, MAIN, readBuilt, testTree } from './apps.js';

const GUIDE = readFileSync(join(REPO, 'CONTRIBUTING.md'), 'utf8');

const VECTOR = `<vector xmlns:android="http://schemas.android.com/apk/res/android" android:width="8dp" android:height="8dp"
  android:viewportWidth="8" android:viewportHeight="8"><path android:fillColor="#f00" android:pathData="M0,0h8v8z"/></vector>`;

/** A feature that gives its module each of the other kinds of file. */
const EVERYTHING = `
import { join } from 'node:path';
import type { Feature } from './feature.js';

export const everything: Feature<true> = {
  name: 'everything',
  writesKotlin: true,
  variable: { name: 'EVERYTHING', type: 'bool', scope: 'module', doc: '', read: () => true, write: () => true },
  generate({ folder, writeText }) {
    const folderWith = (kind: string, name: string, text: string) => {
      writeText(join(folder, kind, name), text);
      return [join(folder, kind)];
    };
    return {
      kotlin: folderWith('kotlin', 'Made.kt', 'package made\\nobject Made { const val ID = "k" }'),
      res: [
        ...folderWith('res', 'values/made.xml', '<resources><string name="made">r</string></resources>'),
        ...folderWith('it', 'values-it/made.xml', '<resources><string name="made">i</string></resources>'),
        ...folderWith('layout', 'layout/made.xml', '<TextView/>'),
        ...folderWith('vector', 'drawable/made.xml', ${JSON.stringify(VECTOR)}),
      ],
      assets: folderWith('assets', 'made.txt', 'a'),
      javaResources: folderWith('resources', 'made/made.txt', 'j'),
      keepRules: [writeText(join(folder, 'rules.pro'), '-keep class made.Made')],
    };
  },
};`;

const copy = new Tree();
afterAll(() => copy.remove());

beforeAll(async () => {
  for (const name of ['bin', 'scripts', 'src', 'worker', 'package.json', 'package-lock.json', 'tsconfig.json'])
    cpSync(join(REPO, name), copy.path(name), { recursive: true });
  symlinkSync(join(REPO, 'node_modules'), copy.path('node_modules'), 'junction');
  for (const [, source = '', path = ''] of GUIDE.matchAll(/```ts\n(\/\/ (src\S+)\n[^]*?)```/g))
    copy.write({ [path]: source });
  copy.write({ 'src/features/everything.ts': EVERYTHING });
  const addToList = (list: string, name: string, file: string) =>
    copy.write({
      [list]: `import { ${name} } from './${file}.js';\n${copy.read(list).replace(/^\];/m, `  ${name},\n];`)}`,
    });
  addToList('src/features/list.ts', 'notice', 'notice');
  addToList('src/features/list.ts', 'everything', 'everything');
  addToList('src/frontends/gradle/plugins/list.ts', 'noticePlugin', 'notice');
  await execa(process.execPath, ['scripts/bundle.js'], { cwd: copy.root });
});

function usingCopy(tree: Tree) {
  tree.cli = copy.path('bin/droidpkg.js');
  return tree.shareCache();
}

test('the files of the guide have no type error', async () => {
  const tsc = join(REPO, 'node_modules/typescript/bin/tsc');
  const { stdout, exitCode } = await execa(process.execPath, [tsc], { cwd: copy.root, reject: false });
  expect([stdout, exitCode]).toEqual(['', 0]);
});

test("the guide's plugin asks for its feature, and import writes the feature's variable", async () => {
  const script = /```groovy\n([^]*?)```/.exec(GUIDE)?.[1] ?? '';
  const tree = usingCopy(gradleTree(script, { 'app/notice.txt': 'from "Gradle"' }));
  const noticeIn = async (name: string) =>
    (await readBuilt(await tree.build(), name)).classes['org.example.Notice']?.statics;
  expect(await noticeIn('app-debug')).toEqual({ TEXT: 'from "Gradle"' });
  tree.write({ 'app/notice.txt': 'edited' });
  expect(await noticeIn('app-debug')).toEqual({ TEXT: 'edited' });

  const { exitCode, stderr } = await tree.droidpkg('import');
  expect(exitCode, stderr).toBe(0);
  expect(tree.read('app/moz.build')).toContain("ANDROID_NOTICE = 'notice.txt'");
});

test("a library's features give it Java, Kotlin, resources, assets, Java resources and rules", async () => {
  const uses =
    'static final String ALL = org.example.core.Notice.TEXT + made.Made.ID; int id = org.example.core.R.string.made;';
  const tree = usingCopy(
    testTree({
      ...app("ANDROID_DEPENDENCIES += ['/core']", { [MAIN]: activity(uses) }),
      ...library('core', "ANDROID_NOTICE = 'notice.txt'\nEVERYTHING = True", { 'notice.txt': 'n' }),
    }),
  );
  const apk = await readBuilt(await tree.build());
  expect(apk.classes['org.example.app.Main']?.statics).toEqual({ ALL: 'nk' });
  expect(Object.keys(apk.resources)).toContain('string/made');
  expect([apk.text('assets/made.txt'), apk.text('made/made.txt')]).toEqual(['a', 'j']);
  const { stdout } = await execa('unzip', [
    '-p',
    tree.path('obj-android/dist/aar/core.aar'),
    'proguard.txt',
    'assets/*',
  ]);
  expect(stdout).toBe('a-keep class made.Made');
});

test('view binding, vectors and the locale config see the resources that another feature generates', async () => {
  const settings = `EVERYTHING = True
ANDROID_MIN_SDK = 19
ANDROID_VIEW_BINDING = True
ANDROID_VECTOR_DENSITIES += ['mdpi']
ANDROID_LOCALE_CONFIG = 'en'`;
  const apk = await readBuilt(await usingCopy(testTree(app(settings))).build());
  expect(Object.keys(apk.classes)).toContain('org.example.app.databinding.MadeBinding');
  expect(Object.values(apk.resources['drawable/made']?.values ?? {})).toContainEqual(expect.stringMatching(/\.png/));
  const { children } = await dumpXml(apk.path, 'res/xml/_generated_res_locale_config.xml');
  expect(children.map((locale) => locale.attributes.name)).toEqual(['en', 'it']);
});
