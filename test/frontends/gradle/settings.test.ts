import { describe, expect, test } from 'vitest';
import { gradleErrors, gradleTree, readGradle } from '../../rig/gradle.js';

describe("Kotlin's module name", () => {
  const nameOf = async (script: string, { plugin = '8.10.1', kotlin = '2.2.21' } = {}) => {
    const applied = plugin.startsWith('8') ? "apply plugin: 'kotlin-android'" : '';
    const tree = await gradleTree(`${applied}\nandroid.productFlavors { free {} }\n${script}`, {
      'settings.gradle': "rootProject.name = 'shop'\ninclude ':app'",
      'build.gradle': `plugins {
        id 'com.android.application' version '${plugin}' apply false
        id 'org.jetbrains.kotlin.android' version '${kotlin}' apply false
      }`,
      'app/src/main/java/A.kt': 'class A',
    });
    const { app, warnings } = await readGradle(tree);
    return [app.kotlin?.moduleName, ...warnings].join('; ');
  };

  test.each([
    ['', {}, 'app_freeDebug'],
    ["base.archivesName = 'till'", {}, 'till_freeDebug'],
    ["android.defaultConfig { setProperty('archivesBaseName', 'a/b') }", {}, 'a_b_freeDebug'],
    ["kotlin.compilerOptions.moduleName = 'core'", {}, 'core_freeDebug'],
    ["android.kotlinOptions.moduleName = 'core'", {}, 'core'],
    ['', { kotlin: '2.4.0' }, 'shop:app_freeDebug'],
    ['', { plugin: '9.5.3' }, 'app'],
    [
      'base.archivesName = "app-${new Date()}"',
      {},
      "app_freeDebug; this is not known, so the JVM names of Kotlin's internal members have 'app' in its place",
    ],
  ])('after %j with %j is %s', async (script, versions, expected) => {
    expect(await nameOf(script, versions)).toBe(expected);
  });
});

test.each([
  ['compileSdk { version = release(36) { minorApiLevel = 1; sdkExtension = 15 } }', '36 1 15 android-36.1-ext15'],
  ['compileSdkVersion "android-36.1"', '36 1 null android-36.1'],
  ['compileSdkVersion = "android-35-ext15"', '35 null 15 android-35-ext15'],
  ['compileSdkExtension = 15', '35 null 15 android-35-ext15'],
])('the compile SDK has its parts after %s', async (line, expected) => {
  const script = `android { ${line}
    defaultConfig.versionName = "$compileSdk $compileSdkMinor $compileSdkExtension $compileSdkVersion" }`;
  expect((await readGradle(await gradleTree(script))).app.versionName).toBe(expected);
});

test('a library that turns its resources off has none', async () => {
  const tree = gradleTree("dependencies { implementation project(':lib') }", {
    'settings.gradle': "include ':app', ':lib'",
    'lib/build.gradle': `apply plugin: 'com.android.library'
      android { namespace 'org.lib'; compileSdk 35; buildFeatures.androidResources = false }`,
    'lib/src/main/res/values/strings.xml': '<resources/>',
  });
  expect((await readGradle(tree)).modules.find(({ kind }) => kind === 'library')).toMatchObject({ resDirs: [] });
});

test("a source set's new root replaces its folders", async () => {
  const script = "android.sourceSets.debug { assets.srcDir 'old'; setRoot file('types/debug') }";
  const tree = gradleTree(script, { 'app/old/a': '', 'app/types/debug/assets/a': '' });
  expect((await readGradle(tree)).app.assetDirs).toEqual([tree.path('app/types/debug/assets')]);
});

test('a release warns of a baseline profile, which is not packed', async () => {
  const tree = gradleTree('', { 'app/src/main/baseline-prof.txt': 'Lorg/example/A;' });
  expect((await readGradle(tree)).warnings).toEqual([]);
  expect((await readGradle(tree, { release: true })).warnings).toEqual([expect.stringContaining('baseline profile')]);
});

test.each([
  [
    "apply plugin: 'app.cash.licensee'\nlicensee { allow 'MIT'; bundleAndroidAsset = true }",
    'debug',
    "Licensee's report",
  ],
  ['play { track = "beta"; resolutionStrategy = ResolutionStrategy.AUTO }', 'release', 'from Google Play'],
  [
    'play.resolutionStrategy = System.env.CI ? ResolutionStrategy.AUTO : ResolutionStrategy.FAIL',
    'release',
    'from Google Play',
  ],
  [
    "apply plugin: 'androidx.baselineprofile'\nandroid.buildTypes { benchmarkRelease { } }",
    'benchmarkRelease',
    'does to the build type benchmarkRelease',
  ],
  ["apply plugin: 'de.undercouch.download'\ndownload.run { dest 'src/main/assets' }", 'debug', 'what download does'],
  ["apply plugin: 'de.mannodermaus.android-junit5'", 'debugAndroidTest', 'does to the test APK'],
  ["android.testVariants.all { it.resValue 'string', 'a', 'b' }", 'debugAndroidTest', 'does to the test APK'],
  ['tasks.withType(JavaCompile) { options.debug = false }', 'debug', 'cannot leave debug information out'],
])('%j stops the variant %s', async (script, variant, message) => {
  const tree = gradleTree(script, { 'app/src/androidTest/java/T.java': '' });
  expect(await gradleErrors(tree, { variant })).toContain(message);
  if (variant !== 'debug') expect((await readGradle(tree)).app.name).toBe('app-debug');
});

test.each([
  ['', 24, undefined],
  ['v1SigningEnabled true', 24, { v1: true, v2: true, v3: false }],
  ['enableV2Signing false', 24, { v1: true, v2: false, v3: false }],
  ['enableV3Signing true', 28, { v1: false, v2: false, v3: true }],
])('a key with %j at min SDK %i has the schemes %j', async (line, minSdk, schemes) => {
  const script = `android { defaultConfig.minSdk ${minSdk}; signingConfigs.debug { ${line} } }`;
  expect((await readGradle(gradleTree(script))).app.signatureSchemes).toEqual(schemes);
});

test('a key knows the line that names its keystore', async () => {
  const { app } = await readGradle(gradleTree("android.signingConfigs.debug {\n  storeFile file('lost.jks')\n}"));
  expect(app.signing).toMatchObject({ origin: { line: 4 } });
});
