import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { download, PLATFORM } from '../rig/downloads.js';
import { gradleTree } from '../rig/gradle.js';
import { jar, under } from '../rig/makers.js';
import type { Files } from '../rig/tree.js';
import { builtApk, javaClass } from './apps.js';

const sources = (members: string) => under('app/src/main/java', javaClass('org.example.A', members));

describe('an SDK', () => {
  const platform = async (name: string, marker: string): Promise<Files> => ({
    [`sdk/platforms/${name}/android.jar`]: await jar(javaClass(`android.${marker}`)),
    [`sdk/platforms/${name}/optional/android.car.jar`]: await jar(javaClass('android.car.Car')),
  });
  /** Its platforms have no resources, so only javac's errors are of interest. */
  const errorsWith = async (script: string, sdk: Files, members: string) => {
    const tree = gradleTree(script, { ...sdk, ...sources(members), 'local.properties': 'sdk.dir=sdk' }).shareCache();
    const { stderr } = await tree.droidpkg('build', 'app');
    return stderr;
  };

  test('that lacks the platform of an extension gives a warning that names the stand-in', async () => {
    const printed = await errorsWith('android.compileSdkExtension = 15', await platform('android-35', 'Plain'), '');
    expect(printed).toContain("warning: android-35-ext15 is not installed, so the SDK's android-35 stands in for it");
  });

  test('gives the platform of an extension, where it has that', async () => {
    const framework = readFileSync(await download(PLATFORM));
    const tree = gradleTree('android.compileSdkExtension = 15', {
      'local.properties': 'sdk.dir=sdk',
      ...(await platform('android-35', 'Plain')),
      'sdk/platforms/android-35-ext15/android.jar': framework,
      'sdk/platforms/android-35-ext15/optional/android.car.jar': await jar(javaClass('android.car.Car')),
      ...sources('android.car.Car car; android.Plain plain; Object list = java.util.List.of();'),
    });
    const printed = await tree.buildError();
    expect(printed.match(/(warning|symbol): .*/g)).toEqual(['symbol: class Plain']);
  });

  test('must have the library that useLibrary names', async () => {
    const script = "android { useLibrary 'android.car'\nuseLibrary 'wear-sdk' }";
    const printed = await errorsWith(script, await platform('android-35', 'Plain'), '');
    expect(printed.match(/error: .*/g)).toEqual([
      'error: the library wear-sdk comes only with an SDK, and no installed android-35 has it',
    ]);
  });
});

test.each([
  ['desugar_jdk_libs_nio', ['Lj$/nio/file/Paths;', 'Lj$/time/Instant;']],
  ['desugar_jdk_libs_minimal', []],
])('with %s, calls go to its own classes, and an assert in a debug build is on', async (flavor, renamed) => {
  const script = `android.defaultConfig.minSdk = 24
android.compileOptions.coreLibraryDesugaringEnabled = true
dependencies { coreLibraryDesugaring 'com.android.tools:${flavor}:2.1.5' }`;
  const members =
    'Object path = java.nio.file.Paths.get("a"), now = java.time.Instant.now(); void check() { assert now == null; }';
  const report = await gradleTree(script, sources(members)).shareCache().build();
  const text = unzip(builtApk(report, 'app-debug').path, 'classes.dex').toString('latin1');
  expect(['Lj$/nio/file/Paths;', 'Lj$/time/Instant;'].filter((name) => text.includes(name))).toEqual(renamed);
  expect(text).toContain('Ljava/lang/AssertionError;');
  expect(text).not.toContain('desiredAssertionStatus');
});
