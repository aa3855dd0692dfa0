import { describe, expect, test } from 'vitest';
import { gradleTree, readGradle } from './rig/gradle.js';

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
