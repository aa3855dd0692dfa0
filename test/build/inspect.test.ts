import { readFileSync, statSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readApk, unzip, zipEntries } from '../rig/apk.js';
import { elfLibrary } from '../rig/elf.js';
import { aar, jar, keystore, manifest, under } from '../rig/makers.js';
import { type Files, Tree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

const LAUNCHER = `<activity android:name=".Main" android:exported="true"><intent-filter>
  <action android:name="android.intent.action.MAIN" /><category android:name="android.intent.category.LAUNCHER" />
</intent-filter></activity>`;

function app(name: string, settings: string, members: string, components = '', files: Files = {}) {
  return under(name, {
    'moz.build': `ANDROID_APK_NAME = '${name}'\nANDROID_APK_PACKAGE = 'org.example.${name}'\nANDROID_MIN_SDK = 24
JAVA_SOURCE_DIRS += ['src']\nANDROID_JNI_LIB_DIRS += ['jni']\n${settings}\n`,
    'AndroidManifest.xml': manifest(`<uses-permission android:name="android.permission.INTERNET" />
      <application>${LAUNCHER}${components}</application>`),
    'src/Main.java': `package org.example.${name}; public class Main extends android.app.Activity { ${members} }`,
    ...files,
  });
}

const classes = (sources: Record<string, string>): Files =>
  Object.fromEntries(
    Object.entries(sources).map(([name, members]) => {
      const [, inPackage, simple] = /(.*)\.(.*)/.exec(name)!;
      return [`${name.replaceAll('.', '/')}.java`, `package ${inPackage}; public class ${simple} { ${members} }`];
    }),
  );

const ABSENT = classes({
  'org.absent.Tool': 'public static void use() {}',
  'org.probed.Api': '',
  'org.probed.more.Helper': 'public static void use() {}',
  'org.caught.Api': 'public static void use() {}',
  'org.swallowed.Api': 'public static void use() {}',
  'org.unused.Api': 'public static void use() {}',
  'android.future.Api': 'public static void use() {}',
  'org.lib.Version': 'public static void later(int[] a, String b) {}',
});

/** As real libraries do, it refers to much that is not there, and is careful about most of it. */
const LIBRARY = classes({
  'org.lib.Version': '',
  'org.lib.Careful': `public static void run() throws Exception {
      try { Class.forName("org.probed.Api"); org.probed.more.Helper.use(); } catch (ClassNotFoundException e) {}
      try { org.caught.Api.use(); } catch (NoClassDefFoundError e) {}
      try { org.swallowed.Api.use(); } catch (Throwable e) {}
      if (android.os.Build.VERSION.SDK_INT > 99) android.future.Api.use();
    }
    public void neverCalled() { org.unused.Api.use(); }`,
  'org.lib.Careless': `public static Runnable job() {
      return new Runnable() { public void run() { try { org.absent.Tool.use(); } finally { System.gc(); } } };
    }`,
});

const tree = new Tree().shareCache();
tree.plantedFaults = /lib[ab]\.so|bad\.Gone|java\.awt\.Point|absent\.Tool|Version\.later|another key/;
const apk = (name: string) => `obj-android/dist/apk/${name}.apk`;
const AAB = 'obj-android/dist/aab/good.aab';
afterAll(() => tree.remove());

async function inspect(...args: string[]) {
  const result = await tree.droidpkg('inspect', ...args);
  expect(result.exitCode, result.stderr).toBe(0);
  return result.stdout;
}

async function refusal(...args: string[]) {
  const result = await tree.droidpkg('inspect', ...args);
  expect(result.exitCode, result.stderr).toBe(1);
  return result.stderr.replace(/^\[ *[\d.]+\] /gm, '').replaceAll('obj-android/dist/apk/', '');
}

async function entriesOf(path: string): Promise<Files> {
  const names = Object.keys(await zipEntries(tree.path(path)));
  return Object.fromEntries(names.map((name) => [name, unzip(tree.path(path), name)]));
}

beforeAll(async () => {
  const library = "ANDROID_EXTRA_JARS += ['../lib.jar']";
  tree.write({
    'droidpkg.toml': '',
    'moz.build': "DIRS += ['bad', 'good', 'tests']\n",
    'lib.jar': await jar(LIBRARY, { against: ABSENT }),
    'newer.jar': await jar(
      classes({ 'org.user.User': 'public static void go() { org.lib.Version.later(null, null); }' }),
      { against: ABSENT },
    ),
    ...app(
      'good',
      `${library}\nANDROID_VERSION_CODE = 2015367796\nANDROID_VERSION_NAME = '1.0 é'`,
      'Object go() throws Exception { org.lib.Careful.run(); return new org.lib.Careful(); }',
      '<service android:name="org.absent.Off" android:enabled="false" />',
      { 'jni/arm64-v8a/liba.so': elfLibrary('arm64-v8a'), 'jni/x86/liba.so': elfLibrary('x86', 4096) },
    ),
    ...app(
      'bad',
      `${library}\nANDROID_EXTRA_JARS += ['../newer.jar']\nANDROID_VERSION_CODE = 1`,
      'Object go() { org.lib.Careless.job(); org.user.User.go(); return new java.awt.Point(); }',
      '<service android:name=".Gone" />',
      {
        'jni/arm64-v8a/liba.so': elfLibrary('arm64-v8a', 4096),
        'jni/arm64-v8a/libb.so': elfLibrary('arm64-v8a'),
        'jni/x86/liba.so': elfLibrary('x86'),
      },
    ),
    ...under('tests', {
      'moz.build': `ANDROID_APK_NAME = 'tests'\nANDROID_APK_PACKAGE = 'org.example.good.tests'\nANDROID_MIN_SDK = 24
ANDROID_INSTRUMENTATION_TARGET = '../good'\nJAVA_SOURCE_DIRS += ['src']\n`,
      'src/MainTest.java': `package org.example.good.tests;
        public class MainTest extends android.test.AndroidTestCase { public void testIt() { new org.example.good.Main(); } }`,
    }),
  });
  await tree.build('--bundle');
});

describe('inspect', () => {
  test('an APK is described as other tools read it', async () => {
    const [facts, text, outside] = await Promise.all([
      inspect('--json', apk('good')).then(JSON.parse),
      inspect(apk('good')),
      readApk(tree.path(apk('good'))),
    ]);
    const [signer] = outside.signature.signers;
    expect(facts).toMatchObject({
      bytes: statSync(outside.path).size,
      signature: { signers: [{ sha256: signer!.sha256 }] },
    });
    const total = (key: string) =>
      facts.code.reduce((sum: number, file: Record<string, number>) => sum + file[key]!, 0);
    expect(total('classes')).toBe(outside.classNames.length);
    expect(total('methods')).toBe(Object.values(outside.classes).flatMap(({ methods }) => methods).length);
    expect(facts.sizes.native).toBe(elfLibrary('arm64-v8a').length + elfLibrary('x86').length);
    expect(text.slice(text.indexOf('\n') + 1, text.indexOf('\n\n') + 1)).toBe(`  package       org.example.good
  version name  1.0 é
  version code  2015367796 (as v1: built 2015-08-25 14:00 UTC for x86)
  min SDK       24
  target SDK    35
  compile SDK   35
  debuggable    yes
  launcher      org.example.good.Main
  permissions   android.permission.INTERNET
  ABIs          arm64-v8a, x86
  signature     verified (v2, v3)
  signer        CN=Android Debug, O=Android, C=US
                SHA-256 ${signer!.sha256}
  aligned       yes
  16 KB pages   yes
`);
  });

  test('an app bundle is described', async () => {
    expect(JSON.parse(await inspect('--json', AAB))).toMatchObject({
      format: 'aab',
      package: 'org.example.good',
      versionCode: 2015367796,
      minSdk: 24,
      launcher: 'org.example.good.Main',
      abis: ['arm64-v8a', 'x86'],
      signature: { verified: true, schemes: ['jar'] },
      packages: expect.arrayContaining([{ name: 'org.lib', classes: 4, methods: 8 }]),
    });
  });

  test('an AAR is known by its content, and its native libraries are checked', async () => {
    tree.write({
      'picker.bin': await aar('org.picker', {
        'AndroidManifest.xml': manifest('<uses-sdk android:minSdkVersion="19" />', 'package="org.picker"'),
        'classes.jar': readFileSync(tree.path('lib.jar')),
        'jni/x86/libp.so': elfLibrary('armeabi-v7a'),
      }),
    });
    expect(JSON.parse(await inspect('--json', 'picker.bin'))).toMatchObject({
      format: 'aar',
      package: 'org.picker',
      minSdk: 19,
      targetSdk: null,
      signature: null,
      code: [{ name: 'classes.jar', classes: 4, methods: 8, references: null }],
    });
    expect(await refusal('--check', 'picker.bin')).toBe(
      `the code of ${tree.path('picker.bin')} is not checked: an AAR does not hold its dependencies
picker.bin: error: jni/x86/libp.so is built for armeabi-v7a
  hint: build it for x86
`,
    );
  });

  test('two files are compared', async () => {
    const { entries, packages } = JSON.parse(await inspect('--json', apk('good'), apk('bad')));
    expect(entries).toContainEqual({ name: 'lib/arm64-v8a/libb.so', before: null, after: 120 });
    expect(entries).toContainEqual({ name: 'lib/arm64-v8a/liba.so', before: 120, after: 120 });
    expect(packages).toContainEqual({ name: 'org.user', before: null, after: 2 });
    expect(packages.map(({ name }: { name: string }) => name)).not.toContain('org.lib');
    const text = await inspect(apk('good'), apk('bad'));
    expect(text).toMatch(/\n {2}package +- org.example.good\n +\+ org.example.bad\n/);
    expect(text).toMatch(/\n {2}lib\/arm64-v8a\/libb.so +- +120 +\+120\n/);
    expect(text).not.toContain('min SDK');
  });

  test('what is no such file is refused', async () => {
    tree.write({ 'broken.apk': await zip({ 'AndroidManifest.xml': Buffer.from([3, 0, 8, 0, 99, 9, 9, 9]) }) });
    const hint = '  hint: name an APK, an app bundle or an AAR\n';
    expect(await refusal('lib.jar')).toBe(`error: lib.jar has no AndroidManifest.xml\n${hint}`);
    expect(await refusal('broken.apk')).toBe(
      `error: cannot read AndroidManifest.xml in broken.apk: it is not compiled XML\n${hint}`,
    );
    expect(await refusal('none.apk')).toBe('error: none.apk does not exist\n');
    expect((await tree.droidpkg('inspect', 'a', 'b', 'c')).exitCode).toBe(2);
  });
});

describe('inspect --check', () => {
  test('references that are guarded or never reached raise no alarm', async () => {
    expect(await inspect('--check', apk('good'), apk('tests'), AAB)).toBe('no problem in 3 files\n');
  });

  test('what would fail at launch is found', async () => {
    expect(await refusal('--check', apk('bad'))).toBe(`bad.apk: error: libb.so is there for arm64-v8a, but not for x86
  hint: build it for x86 too, or leave that out with ANDROID_ABI_FILTERS (in Gradle, abiFilters)
bad.apk: error: lib/arm64-v8a/liba.so has segments aligned to 4096 bytes, so a device with 16 KB pages cannot load it
  hint: link it with -Wl,-z,max-page-size=16384
bad.apk: error: the manifest names the service org.example.bad.Gone, and there is no such class
  hint: correct the name, pack the class, or take it out of the manifest
bad.apk: error: the code uses classes that are neither packed nor in platform 35
  java.awt.Point, used by org.example.bad.Main.go
  hint: Android does not have that API; use another
bad.apk: error: the code uses classes that are neither packed nor in platform 35
  org.absent.Tool, used by org.lib.Careless$1.run
  hint: pack the library that has them, and do not only compile against it
bad.apk: error: the code uses members that org.lib.Version does not have
  org.lib.Version.later(int[], String), used by org.user.User.go
  hint: pack the version of that library which its user was compiled against
`);
  });

  test('an APK that was zipped again by hand would not install', async () => {
    const { 'lib/x86/liba.so': x86, ...entries } = await entriesOf(apk('good'));
    tree.write({ 'again.apk': await zip({ ...entries, 'classes99.dex': x86! }) });
    const { stdout } = await tree.droidpkg('inspect', '--check', '--json', 'again.apk');
    expect(JSON.parse(stdout).problems.map(({ message }: { message: string }) => message)).toEqual([
      expect.stringMatching(/^classes99.dex is damaged: /),
      'it is not signed',
      'resources.arsc is compressed, which Android 11 and later refuse from target SDK 30 on',
      expect.stringMatching(/^there is no classes\d+.dex, so a device never loads classes99.dex$/),
      'lib/arm64-v8a/liba.so is compressed, and the manifest has extractNativeLibs="false"',
    ]);
  });

  test('a changed byte and another key are found', async () => {
    const changed = readFileSync(tree.path(apk('good')));
    changed[(await zipEntries(tree.path(apk('good'))))['resources.arsc']!.dataOffset + 20]! ^= 1;
    tree.write({
      'changed.apk': changed,
      '../home/.android/debug.keystore': await keystore({ aliases: ['androiddebugkey'], password: 'android' }),
    });
    await tree.build('tests');
    const said = await refusal('--check', 'changed.apk', apk('tests'));
    expect(said).toMatch(/^changed.apk: error: its signature does not verify\n {2}APK integrity check failed/);
    expect(said.slice(said.indexOf('tests.apk')).replace(/\b\w{64}\b/g, '...')).toBe(
      `tests.apk: error: it is signed with another key than changed.apk, which it tests
  the test: CN=androiddebugkey (SHA-256 ...)
  the app:  CN=Android Debug, O=Android, C=US (SHA-256 ...)
  hint: sign both with one key
`,
    );
  });
});
