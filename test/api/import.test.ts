import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../src/frontends/config/load-settings.js';
import type { Module } from '../../src/model/project.js';
import { readMozbuildTree } from '../../src/frontends/mozbuild/read-tree.js';
import { sortedBy } from '../../src/support/collections.js';
import { describeDependency, gradleTree, MANIFEST, readGradle } from '../rig/gradle.js';
import { tempTree } from '../rig/tree.js';

const project = () =>
  gradleTree(
    `repositories { maven { url "$rootDir/m2" }; mavenCentral() }
    configurations.all { resolutionStrategy.force 'a:forced:2' }
    android {
      defaultConfig {
        minSdk 21; targetSdk 34; versionCode 3; versionName "it's \\"1\\" \\\\"
        manifestPlaceholders = [host: 'example.org']
        buildConfigField 'long', 'SINCE', '7L'
        buildConfigField 'int', 'LIMIT', '10'
        resValue 'string', 'edition', 'plain'
        resConfigs 'en', 'de'
        ndk.abiFilters 'x86'
      }
      buildTypes.debug.minifyEnabled true
      packagingOptions.jniLibs.useLegacyPackaging false
    }
    dependencies { implementation project(':ui'); implementation platform('a:bom:1'); implementation 'a:b'; compileOnly 'a:c:2' }`,
    {
      'settings.gradle': "include 'app', 'ui'",
      'gradle.properties': 'android.nonTransitiveRClass=true',
      'app/src/debug/AndroidManifest.xml': MANIFEST,
      'app/src/main/java/A.java': '',
      'app/src/androidTest/java/T.java': '',
      'ui/build.gradle': "apply plugin: 'com.android.library'\nandroid { namespace 'org.example.ui'; compileSdk 34 }",
      'ui/src/main/res/raw/a': '',
    },
    { plugin: '7.4.2' },
  );

/** What decides the APK, less the differences that the import is meant to make. */
function essence(module: Module) {
  if (module.kind === 'jar') throw new Error('no jar is expected');
  const { name, namespace, minSdk, compileSdk, java, manifest, placeholders, assetDirs } = module;
  const apk = module.kind === 'apk' ? module : undefined;
  return {
    ...{ name, namespace, minSdk, compileSdk, java, manifest, placeholders, assetDirs },
    overlays: [module.manifestOverlays, module.nonTransitiveR],
    packing: apk?.role === 'app' && [apk.abiFilters, apk.extractNativeLibs, apk.minify, apk.shrinkerMode],
    resDirs: module.resDirs.map((dir) => dir.replace(/obj-android\/gradle\/[\w-]+|app\/[\w/]*imported/, 'GENERATED')),
    buildConfig: module.buildConfig?.filter((field) => field.name !== 'DEBUG'),
    dependencies: module.dependencies.map((entry) => describeDependency(entry).replace('implementation', 'api')).sort(),
    apk: apk && [
      apk.applicationId,
      apk.targetSdk,
      apk.versionName,
      apk.resourceConfigs,
      apk.finalIds,
      apk.role,
      apk.testTarget,
      apk.testRunner,
    ],
  };
}

describe('droidpkg import', () => {
  test('writes moz.build files that say what the Gradle files do', async () => {
    const tree = project();
    const { modules } = await readGradle(tree, { variant: 'debugAndroidTest' });
    const result = await tree.droidpkg('import', '--variant', 'debugAndroidTest');
    expect(result.exitCode).toBe(0);
    expect(result.stderr.match(/^ {2}(?!hint).*/gm)).toEqual([
      '  that R8 leaves classes in their packages, which the rule -dontrepackage says',
    ]);
    expect(result.stdout).toMatchInlineSnapshot(`
      "moz.build
      ui/moz.build
      app/imported/res/values/gradleResValues.xml
      app/imported/proguard-android.txt
      app/moz.build
      app/src/androidTest/imported/res/values/gradleResValues.xml
      app/src/androidTest/moz.build
      droidpkg.toml
      "
    `);
    expect(tree.read('app/moz.build')).toMatchInlineSnapshot(`
      "ANDROID_APK_NAME = 'app-debug'
      ANDROID_APK_PACKAGE = 'org.example'
      ANDROID_APPLICATION_ID = 'org.example'
      ANDROID_VERSION_CODE = 3
      ANDROID_VERSION_NAME = 'it\\'s "1" \\\\'

      ANDROID_MIN_SDK = 21
      ANDROID_TARGET_SDK = 34
      ANDROID_COMPILE_SDK = 35

      JAVA_SOURCE_DIRS += ['src/main/java']
      JAVA_VERSION = 8

      ANDROID_MANIFEST_FILE = 'src/main/AndroidManifest.xml'
      ANDROID_MANIFEST_OVERLAYS += ['src/debug/AndroidManifest.xml']
      ANDROID_MANIFEST_PLACEHOLDERS = {'host': 'example.org'}
      ANDROID_RES_DIRS += ['imported/res']
      ANDROID_NON_TRANSITIVE_R = True
      ANDROID_PROGUARD_FILES += ['imported/proguard-android.txt']
      ANDROID_VECTOR_DENSITIES += [
          'ldpi',
          'mdpi',
          'hdpi',
          'xhdpi',
          'xxhdpi',
          'xxxhdpi',
      ]
      ANDROID_BUILD_CONFIG = {
          'BUILD_TYPE': 'debug',
          'LIMIT': 10,
          'SINCE': ('long', '7L'),
      }

      ANDROID_DEPENDENCY_BOMS += ['a:bom:1']
      ANDROID_DEPENDENCIES += ['../ui', 'a:b']
      ANDROID_COMPILE_ONLY_DEPENDENCIES += ['a:c:2']

      ANDROID_ABI_FILTERS += ['x86']
      ANDROID_EXTRACT_NATIVE_LIBS = False
      ANDROID_RESOURCE_CONFIGS += ['en', 'de']
      ANDROID_MINIFY = True
      ANDROID_SHRINKER_MODE = 'compatible'
      ANDROID_FINAL_IDS = True
      "
    `);

    const settings = await loadSettings({ cwd: tree.root, env: { HOME: tree.base }, dirs: [] }, () => undefined);
    const ordered = (list: readonly Module[]) => sortedBy(list, ({ name }) => name).map(essence);
    expect(ordered(readMozbuildTree(settings, () => undefined).modules)).toEqual(ordered(modules));
    expect([settings.repositories, settings.overrides]).toEqual([[tree.path('m2'), 'central'], { 'a:forced': '2' }]);
  });

  test('replaces nothing unless it is told to', async () => {
    const tree = project();
    tree.write({ 'ui/moz.build': 'mine' });
    const refused = await tree.droidpkg('import');
    expect([refused.exitCode, refused.stderr]).toEqual([
      1,
      'error: ui/moz.build exists\n  hint: add --force to replace it\n',
    ]);
    expect(() => tree.read('moz.build')).toThrow();
    expect((await tree.droidpkg('import', '--force')).exitCode).toBe(0);
    expect(tree.read('ui/moz.build')).toContain("ANDROID_LIBRARY_PACKAGE = 'org.example.ui'");
  });

  test('needs one variant, takes -P, and says what it cannot carry over', async () => {
    const tree = gradleTree(
      `android { flavorDimensions 'd'; productFlavors { a { versionName tag }; b {} } }
       dependencies { api('a:b:1') { exclude group: 'c' } }`,
      {},
      { plugin: '7.4.2' },
    );
    expect((await tree.droidpkg('import', '-Ptag=x')).stderr).toMatchInlineSnapshot(`
      "error: a moz.build file describes one variant, and there are both app-a-debug and app-b-debug
        hint: choose one with --variant
      "
    `);
    expect((await tree.droidpkg('import', '-P', 'tag=x=y', '--variant', 'aDebug')).stderr).toMatchInlineSnapshot(`
      "app/moz.build: warning: moz.build cannot say all that app-a-debug has, so its APK will differ
        the exclusions of single dependencies
        hint: see to these by hand, or delete the moz.build at the root to go on with the Gradle files
      "
    `);
    expect(tree.read('app/moz.build')).toContain("ANDROID_VERSION_NAME = 'x=y'");
  });

  test('warns of the settings and files that only the Gradle plugin has rules for', async () => {
    const tree = gradleTree(
      `android {
        compileSdkExtension 15
        defaultConfig.maxSdk 34
        packaging { dex.useLegacyPackaging true; resources.excludes += 'META-INF/**' }
        bundle.language.enableSplit false
      }`,
      { 'app/src/main/assets/words.gz': '', 'app/src/main/java/A.java': 'class A { void f() {\n assert false; } }' },
    );
    expect((await tree.droidpkg('import')).stderr).toMatchInlineSnapshot(`
      "app/moz.build: warning: moz.build cannot say all that app-debug has, so its APK will differ
        that it is compiled against android-35-ext15
        that its assert statements run
        which of its assets are left out or unpacked
        that service files are packed though a rule excludes them
        its maximum SDK
        whether its dex files are compressed
        the options of its app bundle
        hint: see to these by hand, or delete the moz.build at the root to go on with the Gradle files
      "
    `);
  });

  test('refuses a folder with no Gradle project', async () => {
    const { exitCode, stderr } = await tempTree().droidpkg('import');
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining('error: there is no Gradle project in ')]);
  });
});
