import { beforeAll, describe, expect, test } from 'vitest';
import { checkWithSdkTools, type Apk } from '../rig/apk.js';
import { elfLibrary } from '../rig/elf.js';
import { manifest, strings } from '../rig/makers.js';
import type { BuildReport } from '../rig/tree.js';
import { app, dist, failure, readBuilt, suiteTree, testTree, warnings } from './apps.js';

const nativeLibraries = (apk: Apk) => apk.names.filter((name) => name.startsWith('lib/')).sort();

describe('an APK with every kind of entry, built in a folder named "á b"', () => {
  const tree = suiteTree('á b');
  // So that droidpkg has to make the debug key.
  tree.write({ '../home/.android': null });
  tree.plantedFaults = /^libold\.so is there for arm64-v8a/;
  let report: BuildReport;
  let apk: Apk;

  beforeAll(async () => {
    const settings = `ANDROID_MIN_SDK = 21
ANDROID_TARGET_SDK = 30
ANDROID_VERSION_CODE = 12
ANDROID_VERSION_NAME = '1.2'
ANDROID_RES_DIRS += ['brand', 'res']
ANDROID_ASSETS_DIRS += ['assets']
JAVA_RESOURCE_DIRS += ['src/main/resources']
ANDROID_JNI_LIB_DIRS += ['jni']`;
    tree.write(
      app(settings, {
        'AndroidManifest.xml': manifest('<application android:extractNativeLibs="false" />'),
        'brand/values/strings.xml': strings({ app_name: 'Brand' }),
        'res/values-de/strings.xml': strings({ app_name: 'Anwendung' }),
        'src/main/resources/a.properties': 'a=1',
        'assets/b.txt': 'b'.repeat(100),
        'assets/a/b.txt': 'nested',
        'assets/ü.txt': 'umlaut',
        'assets/tune.ogg': 'o'.repeat(101),
        'assets/.DS_Store': 'junk',
        'jni/arm64-v8a/libnew.so': elfLibrary('arm64-v8a', 16384),
        'jni/arm64-v8a/libold.so': elfLibrary('arm64-v8a', 4096),
        'jni/x86_64/libnew.so': elfLibrary('x86_64', 16384),
      }),
    );
    report = await tree.build();
    apk = await readBuilt(report);
  });

  test('the report and the manifest say what was built', () => {
    expect(report.apks).toMatchObject([
      {
        path: tree.path('obj-android/dist/apk/app.apk'),
        kind: 'app',
        package: 'org.example.app',
        abi: null,
        versionCode: 12,
      },
    ]);
    expect(apk.manifest.attributes).toMatchObject({
      package: 'org.example.app',
      versionCode: '12',
      versionName: '1.2',
    });
    expect(apk.elements('uses-sdk')).toEqual([{ minSdkVersion: '21', targetSdkVersion: '30' }]);
    expect(apk.elements('application')).toEqual([{ debuggable: 'true', extractNativeLibs: 'false' }]);
  });

  test('the earlier resource folder wins, for each configuration apart', () => {
    expect(apk.resources['string/app_name']?.values).toEqual({ '': 'Brand', de: 'Anwendung' });
  });

  test('case 18: resources.arsc is stored, at a multiple of 4', () => {
    const { stored, dataOffset } = apk.entries['resources.arsc']!;
    expect({ stored, misalignment: dataOffset % 4 }).toEqual({ stored: true, misalignment: 0 });
  });

  test('case 19: native libraries that are not extracted are stored on 16 KB pages', () => {
    expect(nativeLibraries(apk)).toEqual([
      'lib/arm64-v8a/libnew.so',
      'lib/arm64-v8a/libold.so',
      'lib/x86_64/libnew.so',
    ]);
    for (const name of nativeLibraries(apk)) {
      const { stored, dataOffset } = apk.entries[name]!;
      expect({ name, stored, misalignment: dataOffset % 16384 }).toEqual({ name, stored: true, misalignment: 0 });
    }
  });

  test('case 19: a library whose segments align lower gets a warning', () => {
    expect(warnings(report)).toMatchInlineSnapshot(`
      "
      app/jni/arm64-v8a/libold.so: warning: this library has segments aligned to 4096 bytes, so a device with 16 KB pages cannot load it
        hint: link it with -Wl,-z,max-page-size=16384
      "
    `);
  });

  test('case 20: Java resources and assets are packed', () => {
    expect([apk.text('a.properties'), apk.text('assets/b.txt')]).toEqual(['a=1', 'b'.repeat(100)]);
  });

  test('text is compressed, and media is left for the device to map', () => {
    expect([apk.entries['assets/b.txt']?.stored, apk.entries['assets/tune.ogg']?.stored]).toEqual([false, true]);
  });

  test('case 21: it verifies under v1 and v2, with the debug key', () => {
    expect(apk.signature).toMatchObject({ verified: true, errors: [], schemes: expect.arrayContaining(['v1', 'v2']) });
    expect(apk.signature.signers).toEqual([
      expect.objectContaining({ subject: expect.stringContaining('CN=Android Debug') }),
    ]);
  });

  test('case 21: apksigner, zipalign and dexdump accept it', async (context) => {
    expect(await checkWithSdkTools(context, apk.path)).toMatch(/v1 scheme.*: true\n.*v2 scheme.*: true/);
  });

  test('case 25: a name that is not ASCII is marked as UTF-8', () => {
    expect(apk.entries['assets/ü.txt']?.utf8).toBe(true);
    expect(apk.text('assets/ü.txt')).toBe('umlaut');
  });

  test('case 26: assets are named with forward slashes', () => {
    const assets = apk.names.filter((name) => name.startsWith('assets')).sort();
    expect(assets).toEqual(['assets/a/b.txt', 'assets/b.txt', 'assets/tune.ogg', 'assets/ü.txt']);
    expect(apk.names.filter((name) => name.includes('\\'))).toEqual([]);
  });
});

describe('one APK for each ABI', () => {
  const ABIS = ['armeabi-v7a', 'arm64-v8a', 'x86', 'x86_64'] as const;
  const splitApp = (settings: string, abis: readonly (typeof ABIS)[number][] = ['armeabi-v7a', 'x86']) =>
    app(
      `ANDROID_JNI_LIB_DIRS += ['jni']\nANDROID_ABIS += ['${abis.join("', '")}']\n${settings}`,
      Object.fromEntries(ABIS.map((abi) => [`jni/${abi}/liba.so`, elfLibrary(abi)])),
    );
  const codes = ({ apks }: BuildReport) => Object.fromEntries(apks.map(({ abi, versionCode }) => [abi, versionCode]));

  test('each has its own libraries, and its own code from the build id', async () => {
    const tree = testTree(splitApp("ANDROID_VERSION_CODE = 'v1'", ABIS));
    Object.assign(tree.env, { MOZ_BUILD_DATE: '20150825141628', TZ: 'America/Los_Angeles' });
    const report = await tree.build();
    const expected = { 'armeabi-v7a': 2015367793, 'arm64-v8a': 2015367795, x86: 2015367797, x86_64: 2015367799 };
    expect(codes(report)).toEqual(expected);
    for (const abi of ABIS) {
      const apk = await readBuilt(report, `app-${abi}`);
      expect(nativeLibraries(apk)).toEqual([`lib/${abi}/liba.so`]);
      expect(apk.manifest.attributes.versionCode).toBe(String(expected[abi]));
      expect(apk.signature.verified).toBe(true);
    }
  });

  test("a number can take the ABI's digit, and --abi picks the APKs to build", async () => {
    const tree = testTree(splitApp('ANDROID_VERSION_CODE = 42\nANDROID_ABI_VERSION_CODES = True'));
    expect(codes(await tree.build('--abi', 'x86'))).toEqual({ x86: 425 });
    expect(dist(tree, 'apk')).toEqual(['app-x86.apk']);

    const report = await tree.build('--abi', 'armeabi-v7a');
    expect((await readBuilt(report, 'app-armeabi-v7a')).manifest.attributes.versionCode).toBe('421');
    expect(dist(tree, 'apk')).toEqual(['app-armeabi-v7a.apk', 'app-x86.apk']);
  });

  test('case 22: one plain number for two ABIs gets a warning that names both remedies', async () => {
    const report = await testTree(splitApp('ANDROID_VERSION_CODE = 42')).build();
    expect(codes(report)).toEqual({ 'armeabi-v7a': 42, x86: 42 });
    expect(warnings(report)).toMatchInlineSnapshot(`
      "
      app/moz.build:6:24: warning: the armeabi-v7a and x86 APKs of app share version code 42, but stores need a distinct code for each
        6 | ANDROID_VERSION_CODE = 42
          |                        ^^
        hint: set ANDROID_VERSION_CODE = 'v1', or give it a number and set ANDROID_ABI_VERSION_CODES = True
      "
    `);
  });

  test('case 22: a code over 2,100,000,000 is refused', async () => {
    const tree = testTree(splitApp('ANDROID_VERSION_CODE = 210000000\nANDROID_ABI_VERSION_CODES = True'));
    expect(await failure(tree)).toMatchInlineSnapshot(`
      "
      app/moz.build:6:24: error: version code 2100000001 is above 2100000000, the greatest that Google Play takes
        6 | ANDROID_VERSION_CODE = 210000000
          |                        ^^^^^^^^^
        hint: each ABI gets 10 × the number + a digit, so keep the number below 210000000
      "
    `);
  });

  test("a library for another machine than its folder's is refused", async () => {
    const tree = testTree(app("ANDROID_JNI_LIB_DIRS += ['jni']", { 'jni/x86/liba.so': elfLibrary('armeabi-v7a') }));
    expect(await failure(tree)).toMatchInlineSnapshot(`
      "
      app/jni/x86/liba.so: error: this library is built for armeabi-v7a, but lies in the folder for x86
        hint: move it to armeabi-v7a/, or build it for x86
      "
    `);
  });
});
