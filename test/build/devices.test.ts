import { existsSync } from 'node:fs';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { afterAll, describe, expect, test } from 'vitest';
import { type Phone, standInAdb } from '../rig/adb.js';
import { elfLibrary } from '../rig/elf.js';
import { manifest, under } from '../rig/makers.js';
import { tempTree, Tree } from '../rig/tree.js';

const LAUNCHER = `<application><activity android:name=".Main$Screen" android:exported="true"><intent-filter>
  <action android:name="android.intent.action.MAIN" /><category android:name="android.intent.category.LAUNCHER" />
</intent-filter></activity></application>`;

const testClass = (name: string) => ({
  [`src/${name}.java`]: `package t;\npublic class ${name} extends android.test.AndroidTestCase {\n  public void testA() { fail(); }\n}\n`,
});
const testApk = (name: string) => `ANDROID_APK_NAME = '${name}'\nANDROID_APK_PACKAGE = 'org.example.${name}'
ANDROID_INSTRUMENTATION_TARGET = '../app'\nJAVA_SOURCE_DIRS += ['src']\n`;
const MANY = Array.from({ length: 12 }, (_, index) => `${'Long'.repeat(25)}${index}Test`);

const tree = new Tree({
  'droidpkg.toml': '',
  'moz.build': "DIRS += ['app', 'twin']\nTEST_DIRS += ['listed', 'tests']\n",
  ...under('app', {
    'moz.build': `ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'org.example.app'\nJAVA_SOURCE_DIRS += ['src']
ANDROID_ABIS += ['armeabi-v7a', 'x86']\nANDROID_JNI_LIB_DIRS += ['jni']\nANDROID_VERSION_CODE = 'v1'\n`,
    'AndroidManifest.xml': manifest(LAUNCHER),
    'src/Main.java':
      'package org.example.app; public class Main { public static class Screen extends android.app.Activity {} }',
    'jni/x86/liba.so': elfLibrary('x86'),
    'jni/armeabi-v7a/liba.so': elfLibrary('armeabi-v7a'),
  }),
  ...under('twin', {
    'moz.build': "ANDROID_APK_NAME = 'twin'\nANDROID_APK_PACKAGE = 'org.example.app'\n",
    'AndroidManifest.xml': manifest(),
  }),
  ...under('tests', {
    'moz.build': testApk('tests'),
    'AndroidManifest.xml': manifest(
      '<instrumentation android:name="t.Runner" android:targetPackage="org.example.app" />',
    ),
    'src/Runner.java': 'package t;\npublic class Runner extends android.app.Instrumentation {}\n',
    ...testClass('OneTest'),
    ...testClass('TwoTest'),
  }),
  ...under('listed', {
    'moz.build': `${testApk('listed')}ANDROID_INSTRUMENTATION_MANIFESTS += ['tests.ini']\n`,
    'tests.ini': `[src/ATest.java]\ntags = few\n[src/BTest.java]\ntags = few\nskip-if = android_version == "35" && processor == "x86_64"
[src/CTest.java]\ntags = few\nfail-if = true\n${MANY.map((name) => `[src/${name}.java]\ntags = many\n`).join('')}`,
    ...Object.assign({}, ...['ATest', 'BTest', 'CTest', ...MANY].map(testClass)),
  }),
}).shareCache();
afterAll(() => tree.remove());

async function run(phones: Partial<Phone> | Phone[], ...args: string[]) {
  const calls = standInAdb(tree, Array.isArray(phones) ? phones : [{ serial: 'one', ...phones }]);
  const { exitCode, stdout, stderr } = await tree.droidpkg(...args);
  const commands = calls().map((words) => words.slice(1).join(' '));
  return { exitCode, stdout, stderr: stderr.replaceAll('obj-android/dist/apk/', ''), calls: calls(), commands };
}

function junit(path = 'obj-android/dist/test-results/junit.xml') {
  expect(XMLValidator.validate(tree.read(path))).toBe(true);
  const isArray = (name: string) => name === 'testcase';
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', isArray }).parse(tree.read(path)).testsuites
    .testsuite;
}

describe('install', () => {
  const X86 = 'obj-android/dist/apk/app-x86.apk';

  test("the APK for the device's best ABI is installed and started, and no test is built", async () => {
    const { exitCode, stderr, commands } = await run({ abis: ['x86_64', 'x86', 'armeabi-v7a'] }, 'install', '--run');
    expect(exitCode, stderr).toBe(0);
    expect(commands).toEqual([
      'install app-x86.apk',
      'am start -a android.intent.action.MAIN -c android.intent.category.LAUNCHER -n org.example.app/org.example.app.Main$Screen',
    ]);
    expect(existsSync(tree.path('obj-android/dist/apk/tests.apk'))).toBe(false);
  });

  test('an app with the id of an earlier one is installed only if its folder is named', async () => {
    expect((await run({ abis: ['x86'] }, 'install')).commands).toEqual(['install app-x86.apk']);
    expect((await run({ abis: ['x86'] }, 'install', 'twin')).commands).toEqual(['install twin.apk']);
  });

  test('of APKs that are named, an old device that is named gets its own', async () => {
    const phones = [{ serial: 'new' }, { serial: 'old', sdk: 19, abis: ['armeabi-v7a', 'armeabi'] }];
    const { stdout, calls } = await run(
      phones,
      'install',
      '--json',
      '-s',
      'old',
      X86,
      X86.replace('x86', 'armeabi-v7a'),
    );
    expect(calls).toEqual([['old', 'install', 'app-armeabi-v7a.apk']]);
    expect(JSON.parse(stdout).device).toEqual({ ...phones[1], model: 'Stand-in' });
  });

  test.for<[Partial<Phone> | Phone[], string, string]>([
    [[], 'there is no device', 'start an emulator, or plug in a device that has USB debugging on'],
    [
      [{ serial: 'a' }, { serial: 'b' }],
      'there are several devices: a, b',
      'choose one with --device or ANDROID_SERIAL',
    ],
    [
      { state: 'unauthorized' },
      'the device one is not ready: unauthorized',
      'unlock it, and allow USB debugging in the dialog that it shows',
    ],
    [
      { state: 'no permissions (missing udev rules? user is in the plugdev group)' },
      'the device one is not ready: no permissions',
      'add a udev rule for it, join the group plugdev, and plug it in again',
    ],
    [
      { abis: ['arm64-v8a'] },
      'one runs arm64-v8a, and org.example.app is built for armeabi-v7a, x86 only',
      'build it for arm64-v8a too, or use another device',
    ],
    [
      { refusal: 'INSTALL_FAILED_UPDATE_INCOMPATIBLE: signatures do not match newer version; ignoring!' },
      `one did not install app-x86.apk: the device has org.example.app signed with another key
  INSTALL_FAILED_UPDATE_INCOMPATIBLE: signatures do not match newer version; ignoring!`,
      'remove that, with its data: adb -s one uninstall org.example.app',
    ],
    [
      { sdk: 19, abis: ['x86'], refusal: 'INSTALL_FAILED_OLDER_SDK' },
      "one did not install app-x86.apk: its min SDK is above the device's 19\n  INSTALL_FAILED_OLDER_SDK",
      'lower the min SDK, or use a newer device',
    ],
    [
      { refusal: 'INSTALL_PARSE_FAILED_MANIFEST_MALFORMED: bad' },
      'one did not install app-x86.apk\n  INSTALL_PARSE_FAILED_MANIFEST_MALFORMED: bad',
      'droidpkg inspect --check app-x86.apk may say why',
    ],
    [
      { startError: true },
      `one did not start org.example.app.Main$Screen
  Error: Activity class {org.example.app/org.example.app.Main$Screen} does not exist.`,
      'check that it is enabled and exported',
    ],
  ])('%j is explained', async ([phones, message, hint]) => {
    const { exitCode, stderr } = await run(phones, 'install', '-q', '--run');
    expect([exitCode, stderr]).toEqual([1, `error: ${message}\n  hint: ${hint}\n`]);
  });

  test('with no adb, it says where to get one', async () => {
    expect((await tree.run(['install'], { env: { PATH: tree.root } })).stderr).toBe(
      `error: found no adb in the SDK or on PATH
  hint: install Android's platform-tools (Debian: adb; Homebrew: android-platform-tools)\n`,
    );
  });
});

describe('test', () => {
  const PASSING = { 't.OneTest': { testA: 'pass', testB: 'pass' }, 't.TwoTest': { testA: 'pass' } };
  const RUNNER = 'org.example.tests/t.Runner';

  test('both APKs are installed, and each result is told and written as text', async () => {
    const stack =
      'junit.Error: <a> & "b" ]]> \x1b[31m\n\tat t.OneTest.testA(OneTest.java:3)\n\tat a.Runner.run(Runner.java:1)';
    const tests = { 't.OneTest': { 'test["<x>"]': 'pass', testA: stack, testB: 'ignore', testC: 'assume' } };
    const { exitCode, stdout, stderr, commands } = await run(
      { tests, sdk: 23 },
      'test',
      'tests',
      '--junit',
      'out/r.xml',
    );
    expect([exitCode, stdout], stderr).toEqual([1, '1 passed, 1 failed, 2 skipped\n']);
    expect(commands).toEqual(['install app-x86.apk', 'install tests.apk', `am instrument -w -r ${RUNNER}`]);
    expect(stderr.slice(stderr.indexOf('passed')).replace(/^\[.*?\] | \([\d.]+ s\)/gm, ''))
      .toBe(`passed  t.OneTest#test["<x>"]
failed  t.OneTest#testA
tests/src/OneTest.java:3: error: t.OneTest#testA failed
  3 |   public void testA() { fail(); }
  junit.Error: <a> & "b" ]]> \ufffd[31m
    at t.OneTest.testA(OneTest.java:3)
skipped t.OneTest#testB
skipped t.OneTest#testC
wrote out/r.xml
`);
    expect(junit('out/r.xml')).toMatchObject({
      ...{ name: 'tests', tests: '4', failures: '1', errors: '0', skipped: '2' },
      testcase: [
        { classname: 't.OneTest', name: 'test["<x>"]' },
        { name: 'testA', failure: { '#text': stack.replace('\x1b', '\ufffd') } },
        { name: 'testB', skipped: { message: '' } },
        { name: 'testC', skipped: { message: 'org.junit.AssumptionViolatedException: no camera' } },
      ],
    });
  });

  test("filters, chunks and arguments reach the runner whole, through the device's shell", async () => {
    const value = `it's "$HOME" \`id\` \\ * ; > out !\né`;
    const flags = ['--class', 'OneTest#testB', '--class', 't.TwoTest', '--chunk', '2/2', '-e', `a b=${value}`];
    const { exitCode, stdout, calls } = await run({ tests: PASSING }, 'test', 'tests', ...flags);
    expect([exitCode, stdout]).toEqual([0, '1 passed\n']);
    expect(calls.at(-1)!.slice(5)).toEqual([
      ...['-e', 'numShards', '2', '-e', 'shardIndex', '1', '-e', 'a b', value],
      ...['-e', 'class', 't.OneTest#testB,t.TwoTest', RUNNER],
    ]);
    expect((await run({ tests: PASSING }, 'test', 'tests/src/TwoTest.java')).commands.at(-1)).toContain(
      'class t.TwoTest ',
    );
    expect((await run({ tests: PASSING }, 'test', '-q', 'tests', '--class', 'OneTset')).stderr).toBe(
      'error: no test APK has a class OneTset\n  hint: did you mean OneTest?\n',
    );
    expect(existsSync(tree.path('obj-android/dist/test-results/junit.xml'))).toBe(false);
  });

  test.for([
    ['crash', 'Process crashed.'],
    ['reboot', 'System has crashed.'],
    ['unplug', 'the output ended early'],
    ['hang', 'timed out after 8 s'],
  ])('a test that ends in a %s fails the run', async ([does, why]) => {
    const tests = { 't.OneTest': { testA: 'pass', testB: does!, testC: 'pass' } };
    const timeout = does === 'hang' ? '8' : '300';
    const { exitCode, stdout, stderr, commands } = await run({ tests }, 'test', '-q', 'tests', '--timeout', timeout);
    expect([exitCode, stdout]).toEqual([1, '1 passed, 1 broken, and the run is not complete\n']);
    expect(stderr).toContain(`error: tests: ${why}\n  1 of 3 tests did not run\n  hint: `);
    expect(junit().testcase).toMatchObject([
      { name: 'testA' },
      { name: 'testB', error: { message: why } },
      { name: '(run)' },
    ]);
    expect(commands.includes('am force-stop org.example.app')).toBe(does === 'hang');
  });

  test('a runner that does not start, or finds nothing, fails the run', async () => {
    const [absent, empty] = [await run({}, 'test', '-q', 'tests'), await run({ tests: {} }, 'test', '-q', 'tests')];
    const hint = "\n  hint: the device's log says more: adb logcat -d\n";
    expect(absent).toMatchObject({
      exitCode: 1,
      stderr: `error: tests: Unable to find instrumentation info for: ComponentInfo{${RUNNER}}${hint}`,
    });
    expect(empty).toMatchObject({ exitCode: 1, stderr: `error: tests: the runner found no test${hint}` });
  });

  test("a manifest's conditions are decided for the device", async () => {
    const tests = (last: string) => ({
      't.ATest': { testA: 'pass' },
      't.BTest': { testA: 'pass' },
      't.CTest': { testA: last },
    });
    const modern = await run({ tests: tests('Error: known') }, 'test', '--tag', 'few');
    expect([modern.exitCode, modern.stdout], modern.stderr).toEqual([0, '1 passed, 2 skipped\n']);
    expect(modern.commands.at(-1)).toContain('-e class t.ATest,t.CTest org.example.listed/android.test.');
    expect(junit().testcase.at(-1).skipped.message).toBe('skip-if: android_version == "35" && processor == "x86_64"');

    const older = await run({ tests: tests('pass'), sdk: 30 }, 'test', '-q', '--tag', 'few', '--chunk', '2/2');
    expect([older.exitCode, older.stdout]).toEqual([1, '1 passed, 1 failed\n']);
    expect(older.stderr).toBe('error: t.CTest#(class) failed\n  it passed, but its manifest expects it to fail\n');
  });

  test("a list of classes that is too long for an old device's shell is run in parts", async () => {
    const tests = Object.fromEntries(MANY.map((name) => [`t.${name}`, { testA: 'pass' }]));
    const { stdout, commands } = await run({ tests, sdk: 22 }, 'test', '--tag', 'many');
    expect(stdout).toBe('12 passed\n');
    expect(commands.filter((command) => command.startsWith('am instrument'))).toHaveLength(2);
  });

  test("in a Gradle project, the variant's androidTest APK is run", async () => {
    const gradle = tempTree({
      'settings.gradle': "include ':app'\n",
      'app/build.gradle': `plugins { id 'com.android.application' version '8.7.0' }
android { namespace 'org.example.app'\n compileSdk 35\n defaultConfig { minSdk 24 } }\n`,
      'app/src/main/AndroidManifest.xml': manifest('<application />'),
      'app/src/androidTest/java/OneTest.java': 'package t; public class OneTest {}',
    }).shareCache();
    const calls = standInAdb(gradle, [{ serial: 'one', tests: PASSING }]);
    const { stdout, stderr } = await gradle.droidpkg('test', 'app/src/androidTest');
    expect(stdout, stderr).toBe('2 passed\n');
    expect(calls().map((words) => words.slice(1).join(' '))).toEqual([
      'install app-debug.apk',
      'install app-debug-androidTest.apk',
      'am instrument -w -r -e class t.OneTest org.example.app.test/android.test.InstrumentationTestRunner',
    ]);
  });
});
