import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeApp } from '../../bench/workload.js';
import { checkWithSdkTools } from '../rig/apk.js';
import { elfLibrary } from '../rig/elf.js';
import { keystore } from '../rig/makers.js';
import { launch, type Screen } from '../rig/robolectric.js';
import { readFolder, REPO, type BuildReport } from '../rig/tree.js';
import { builtApk, dist, readBuilt, suiteTree, warnings } from './apps.js';

const example = (name: string) => readFolder(join(REPO, 'examples', name), /^obj-android\//);
const view = ({ views }: Screen, id: string) => views.find((candidate) => candidate.id === id);

describe('examples/browser', () => {
  const tree = suiteTree();
  let report: BuildReport;

  beforeAll(async () => {
    tree.write(example('browser'));
    tree.env.MOZ_BUILD_DATE = '20150825141628';
    report = await tree.build('mobile/android', '--keep-intermediates');
  });

  test('gives an APK for ARM, one for x86 and one of tests, with no warning', () => {
    expect(dist(tree, 'apk')).toEqual(['browser-armeabi-v7a.apk', 'browser-tests.apk', 'browser-x86.apk']);
    expect(builtApk(report, 'browser-armeabi-v7a').versionCode).toBe(2015367793);
    expect(builtApk(report, 'browser-x86').versionCode).toBe(2015367797);
    expect(warnings(report).trim()).toBe('');
  });

  test('the build locks its static AAR', () => {
    expect(tree.read('droidpkg.lock')).toContain(
      '"com.android.support:support-v4:23.2.1/support-v4-23.2.1.aar" = "81ce890f26d35c75ad17d0f998a7e3230330c3b41e0b629566bc744bee89e448"',
    );
  });

  test('apksigner, zipalign and dexdump accept each', async (context) => {
    for (const { path } of report.apks) expect(await checkWithSdkTools(context, path)).toContain('Verifies');
  });

  test('the app holds its jar and both jars of the AAR, and the tests hold none of it', async () => {
    const [apk, tests] = await Promise.all([readBuilt(report, 'browser-x86'), readBuilt(report, 'browser-tests')]);
    expect(apk.elements('application')).toMatchObject([{ label: 'Browser' }]);
    expect(apk.classNames).toEqual(
      expect.arrayContaining([
        'org.example.browser.address.Addresses',
        'android.support.v4.widget.SwipeRefreshLayout',
        'android.support.v4.view.ViewCompatLollipop',
      ]),
    );
    expect(apk.dangling).toEqual([]);
    expect(tests.classNames.filter((name) => !name.startsWith('org.example.browser.tests.'))).toEqual([]);
    expect(tests.elements('instrumentation')).toMatchObject([{ targetPackage: 'org.example.browser' }]);
  });

  test('its activity starts on the home page', async () => {
    const screen = await launch(builtApk(report, 'browser-x86'), 'org.example.browser.BrowserActivity');
    expect(screen.title).toBe('Browser');
    expect(view(screen, 'page')?.url).toBe('file:///android_asset/home.html');
  });

  test('given native libraries, each APK holds those of its ABI', async () => {
    const folder = 'mobile/android/app';
    tree.write({
      [`${folder}/moz.build`]: `${tree.read(`${folder}/moz.build`)}ANDROID_JNI_LIB_DIRS += ['jni']\n`,
      [`${folder}/jni/armeabi-v7a/libengine.so`]: elfLibrary('armeabi-v7a'),
      [`${folder}/jni/x86/libengine.so`]: elfLibrary('x86'),
    });
    const rebuilt = await tree.build('mobile/android');
    const libraries = async (name: string) =>
      (await readBuilt(rebuilt, name)).names.filter((entry) => entry.endsWith('.so'));
    expect(await libraries('browser-armeabi-v7a')).toEqual(['lib/armeabi-v7a/libengine.so']);
    expect(await libraries('browser-x86')).toEqual(['lib/x86/libengine.so']);
    expect(await libraries('browser-tests')).toEqual([]);
  });
});

describe('examples/notes', () => {
  const tree = suiteTree();
  let report: BuildReport;

  beforeAll(async () => {
    tree.write(example('notes'));
    report = await tree.build('--keep-intermediates');
  });

  test('gives the app, its tests and the AAR of its library, with no warning', () => {
    expect([...dist(tree, 'apk'), ...dist(tree, 'aar')]).toEqual(['notes-tests.apk', 'notes.apk', 'store.aar']);
    expect(warnings(report).trim()).toBe('');
  });

  test('the test APK holds androidx.test, and none of the libraries that the app has', async () => {
    const [apk, tests] = await Promise.all([readBuilt(report, 'notes'), readBuilt(report, 'notes-tests')]);
    expect(apk.dangling).toEqual([]);
    expect(tests.classNames).toContain('androidx.test.runner.AndroidJUnitRunner');
    // D8 defines this annotation in every APK that has a lambda.
    const shared = tests.classNames.filter((name) => name in apk.classes);
    expect(shared).toEqual(['com.android.tools.r8.annotations.LambdaMethod']);
  });

  test("its activity shows the library's first note", async () => {
    const screen = await launch(builtApk(report, 'notes'), 'org.example.notes.NotesActivity');
    expect(view(screen, 'note_text')?.text).toBe('Welcome! Swipe a note aside to delete it.');
  });
});

describe('the small benchmark app', () => {
  const tree = suiteTree();
  beforeAll(() => writeApp(tree.root, { classes: 20 }));

  test('starts, and shows its Material button', async () => {
    const report = await tree.build('--keep-intermediates');
    const { dangling, duplicates, invokeCustom } = await readBuilt(report, 'bench');
    expect({ dangling, duplicates, invokeCustom }).toEqual({ dangling: [], duplicates: [], invokeCustom: [] });
    expect(view(await launch(builtApk(report, 'bench'), 'org.example.bench.Main'), 'button_0')).toEqual({
      id: 'button_0',
      type: 'com.google.android.material.button.MaterialButton',
      text: 'Title 0 edit-0',
    });
  });

  test('its shrunk release verifies, and has no dangling reference', async () => {
    tree.write({
      'app/moz.build': `${tree.read('app/moz.build')}ANDROID_PROGUARD_FILES += ['rules.pro']\nANDROID_SHRINK_RESOURCES = True\n`,
      'app/rules.pro': '',
      'keys.p12': await keystore({ password: 'secret' }),
    });
    tree.env.DROIDPKG_KEYSTORE_PASSWORD = 'secret';
    const apk = await readBuilt(await tree.build('--release', '--keystore', 'keys.p12'), 'bench');
    expect({ verified: apk.signature.verified, dangling: apk.dangling }).toEqual({ verified: true, dangling: [] });
    expect(Object.keys(apk.resources).filter((name) => name.startsWith('string/title_'))).toEqual([
      'string/title_0',
      'string/title_1',
    ]);
  });
});
