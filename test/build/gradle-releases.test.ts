import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readApk } from '../rig/apk.js';
import { gradleTree } from '../rig/gradle.js';
import { published } from '../rig/libraries.js';
import { manifest, strings, under } from '../rig/makers.js';

test('a project with modules and flavors gives its APK, and the same one once it is imported', async () => {
  const tree = gradleTree(
    `android {
      buildFeatures.buildConfig = true
      defaultConfig { minSdk 24; targetSdk 35; versionCode 4; versionName "1-$channel" }
      flavorDimensions 'price'
      productFlavors {
        free { applicationIdSuffix '.free'; manifestPlaceholders.right = 'ADS'; resValue 'string', 'edition', 'Free & easy' }
        paid {}
      }
    }
    dependencies { implementation project(':ui') }`,
    {
      'settings.gradle': "include 'app', 'ui', 'core'",
      'app/src/free/AndroidManifest.xml': manifest('<uses-permission android:name="org.example.${right}"/>'),
      'app/src/main/java/org/example/Main.java':
        'package org.example; class Main { int a = R.string.edition + org.example.ui.R.string.hello + core.Core.ONE; }',
      'ui/build.gradle': `apply plugin: 'com.android.library'
        android { namespace 'org.example.ui'; compileSdk 35; defaultConfig.minSdk 24 }
        dependencies { api project(':core') }`,
      'ui/src/main/res/values/strings.xml': strings({ hello: 'Hello' }),
      'core/build.gradle.kts': 'plugins { `java-library` }',
      'core/src/main/java/core/Core.java': 'package core; public class Core { public static int ONE = 1; }',
      'core/src/main/resources/core/notes.txt': 'notes',
    },
  );
  const flags = ['--variant', 'freeDebug', '-Pchannel=beta'];
  const path = tree.path('obj-android/dist/apk/app-free-debug.apk');
  expect((await tree.build(...flags)).apks).toMatchObject([{ path, package: 'org.example.free', versionCode: 4 }]);
  const apk = await readApk(path);
  expect([apk.signature.verified, apk.dangling, apk.text('core/notes.txt')]).toEqual([true, [], 'notes']);
  expect(apk.elements('uses-permission')).toEqual([{ name: 'org.example.ADS' }]);
  expect(apk.resources['string/edition']?.values).toEqual({ '': 'Free & easy' });
  expect(apk.classes['org.example.BuildConfig']?.statics).toMatchObject({ FLAVOR: 'free', VERSION_NAME: '1-beta' });
  expect(apk.classes['org.example.R$string']?.fields).toEqual(['edition:I']);
  expect((await tree.build(...flags)).tasks.ran).toEqual([]);

  const fromGradle = readFileSync(path);
  expect((await tree.droidpkg('import', ...flags)).exitCode).toBe(0);
  tree.write({ 'obj-android': null, 'settings.gradle': null, 'build.gradle': null });
  await tree.build();
  expect(readFileSync(path).equals(fromGradle)).toBe(true);
});

test("R8's mode follows the plugin's options", async () => {
  const tree = gradleTree(
    "android { defaultConfig.minSdk 24; buildTypes.debug { minifyEnabled true; proguardFiles 'rules.pro' } }",
    {
      'app/rules.pro': '-keep class Made',
      'app/src/main/java/Made.java':
        'public class Made { static Object buffer = java.nio.ByteBuffer.allocate(Thread.activeCount()).flip(); }',
    },
  );
  // It uses classes of the JDK whose private members name classes that Android does not have.
  const constructors = async (...flags: string[]) =>
    (await readApk((await tree.build(...flags)).apks[0]!.path)).classes['Made']?.methods.filter((name) =>
      name.startsWith('<init>'),
    );
  expect(await constructors()).toEqual(['<init>()V']);
  expect(await constructors('-Pandroid.r8.strictFullModeForKeepRules=true')).toEqual([]);
});

test("plugin 9's optimization block shrinks by the rules in the keepRules folders of the app and its libraries", async () => {
  const tree = gradleTree(
    `android { defaultConfig { minSdk = 24 }; buildTypes { debug { optimization { enable = true } } } }
    dependencies { implementation(project(":lib")) }`,
    {
      'settings.gradle': "include ':app', ':lib'",
      'gradle.properties': 'android.builtInKotlin=false',
      'lib/build.gradle': "apply plugin: 'com.android.library'\nandroid { namespace 'org.lib'; compileSdk 35 }",
      'lib/src/main/keepRules/lib.keep': '-keep class OfLibrary',
      'lib/src/main/java/OfLibrary.java': 'class OfLibrary {}',
      'app/src/main/keepRules/more/main.keep': '-keep class OfMain',
      'app/src/main/keepRules/notes.txt': '-keep class Unused',
      'app/src/release/keepRules/release.keep': '-keep class Unused',
      'app/src/main/java/OfMain.java': 'class OfMain {} class OfDebug {} class Unused {}',
      'app/src/main/res/raw/unused.txt': 'unused',
    },
    { kotlin: true, plugin: '9.3.1' },
  );
  const build = async () => readApk((await tree.build()).apks[0]!.path);
  const apk = await build();
  expect(apk.classNames.sort()).toEqual(['OfLibrary', 'OfMain']);
  expect(apk.names).not.toContain('res/raw/unused.txt');

  tree.write({ 'app/src/debug/keepRules/debug.keep': '-keep class OfDebug' });
  expect((await build()).classNames.sort()).toEqual(['OfDebug', 'OfLibrary', 'OfMain']);
});

test('Jetifier stops the build when there is something for it to rewrite', async () => {
  const tree = gradleTree(
    "repositories { maven { url '../m2' } }\ndependencies { implementation 'com.android.support:old:1' }",
    {
      'gradle.properties': 'android.enableJetifier=true',
      ...under('m2', published({ 'com.android.support:old:1': '' })),
    },
  );
  expect(await tree.buildError()).toMatchInlineSnapshot(`
    "app/build.gradle:4:16: error: this brings in com.android.support:old:1, which Jetifier would turn into AndroidX, and droidpkg has no Jetifier
      4 | dependencies { implementation 'com.android.support:old:1' }
        |                ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
      hint: move to a version that uses AndroidX; if the two can live side by side, add -P android.enableJetifier=false
    "
  `);
});
