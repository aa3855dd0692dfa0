import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { standInAdb } from '../rig/adb.js';
import { readApk } from '../rig/apk.js';
import { tempTree } from '../rig/tree.js';

/** It has what XML, aapt2, Java, Kotlin and the template would each take for their own. */
const NAME = `@Zoë's "<b>" & $co \\u000a %s %d {{apk}}`;

test.for(['java', 'kotlin'])(
  'a new %s app builds with no warning, keeps its name, and is tested',
  { tags: 'jvm' },
  async (language) => {
    const tree = tempTree().shareCache();
    const made = await tree.droidpkg('init', '--language', language, '--name', NAME, '--package', 'org.example.zoe');
    expect(made.exitCode, made.stderr).toBe(0);
    const { apks, stderr } = await tree.build();
    expect(stderr).not.toContain('warning');
    expect(apks.map((apk) => [apk.kind, apk.package])).toEqual([
      ['app', 'org.example.zoe'],
      ['test', 'org.example.zoe.tests'],
    ]);
    const [app, tests] = await Promise.all(apks.map(({ path }) => readApk(path)));
    expect(app!.resources['string/app_name']!.values['']).toBe(NAME);
    const testDex = tests!.classes['org.example.zoe.GreetingTest']!.dex;
    expect(tests!.text(testDex)).toContain(`Hello from ${NAME}!`);
    expect((await tree.droidpkg('inspect', '--check', ...apks.map(({ path }) => path))).stdout).toBe(
      'no problem in 2 files\n',
    );

    const calls = standInAdb(tree, [
      { serial: 'one', tests: { 'org.example.zoe.GreetingTest': { theGreetingNamesTheApp: 'pass' } } },
    ]);
    expect((await tree.droidpkg('test')).stdout).toBe('1 passed\n');
    expect(calls().at(-1)!.at(-1)).toBe('org.example.zoe.tests/androidx.test.runner.AndroidJUnitRunner');
  },
);

test.for([
  ['Café Notes', 'cafenotes'],
  ['2048', 'app2048'],
  ['new', 'appnew'],
  ['日記', 'app'],
])('the folder %s gives a valid package', async ([folder, last]) => {
  const tree = tempTree();
  expect((await tree.droidpkg('init', folder!)).stderr).toBe(`wrote org.example.${last} in ${folder}, where
  droidpkg build          builds the app and its test APK
  droidpkg install --run  starts the app on a device
  droidpkg test           runs its test there
`);
  expect(tree.read(`${folder}/app/src/org/example/${last}/MainActivity.java`)).toContain(
    `package org.example.${last};`,
  );
});

test('nothing is written where something is in the way, or under a bad name', async () => {
  const tree = tempTree({ 'moz.build': '# mine\n', 'old/build.gradle': '' });
  const refusal = async (...args: string[]) => (await tree.droidpkg('init', ...args)).stderr;
  expect(await refusal()).toBe(
    'error: init would replace these files\n  moz.build\n  hint: name a new folder, as in droidpkg init notes\n',
  );
  expect(await refusal('old')).toBe('error: old holds a Gradle project\n  hint: droidpkg build builds it as it is\n');
  expect(await refusal('a', '--package', 'org.class.a')).toBe(
    "error: 'org.class.a' cannot be an app's package\n  hint: class is a keyword; choose another name\n",
  );
  expect(await refusal('a', '--package', "a.b'\nx = '")).toContain("cannot be an app's package");
  expect(await refusal('a', '--name', 'a\nb')).toContain(`error: "a\\nb" cannot be an app's name`);
  expect(readdirSync(tree.root).sort()).toEqual(['moz.build', 'old']);
  expect(tree.read('moz.build')).toBe('# mine\n');
});
