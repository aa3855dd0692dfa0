import { expect, test } from 'vitest';
import { aapt2 } from '../rig/aapt2.js';
import { standInAdb } from '../rig/adb.js';
import { antLibrary, antProject, buildXml, references } from '../rig/ant.js';
import { elfLibrary } from '../rig/elf.js';
import { ANDROID, keystore, manifest, strings, under } from '../rig/makers.js';
import { zip } from '../rig/zip.js';
import { javaClass, readBuilt, testTree, warnings } from './apps.js';

const latin1 = (text: string) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1');
const source = (name: string, members = '') => under('src', javaClass(name, members));
const values = (body: string) => `<resources>${body}</resources>`;

/** APIs that later levels removed, and an interface to which they added abstract methods. */
const OLD_API = `@android.annotation.TargetApi(9) void old(android.app.Notification n, Main outer) {
    n.setLatestEventInfo(this, android.provider.Browser.BookmarkColumns.URL, "" + android.util.FloatMath.sin(1), null);
    new org.apache.http.impl.client.DefaultHttpClient();
    outer.new Player() {};
  }
  class Player implements android.widget.MediaController.MediaPlayerControl {
    public void start() {} public void pause() {} public void seekTo(int to) {}
    public int getDuration() { return 0; } public int getCurrentPosition() { return 0; }
    public int getBufferPercentage() { return 0; } public boolean isPlaying() { return false; }
    public boolean canPause() { return false; } public boolean canSeekBackward() { return false; }
    public boolean canSeekForward() { return false; }
  }`;

const MAIN = `package org.example.app;
public class Main extends android.app.Activity {
  public static final String WORD = "café", PERMISSION = Manifest.permission.READ;
  int pick(int id) { switch (id) { case R.id.go: return org.example.ui.Ui.label(); default: return 0; } }
  int[] ids = { R.raw.jquery, R.string.note, R.styleable.Dial_a, R.styleable.Dial_b };
  static <T> T any() { return null; }
  String overloaded() { return String.valueOf(any()); }
  ${OLD_API}
}`;

async function workspace() {
  const jar = await zip({ 'data/table.bin': 'x', 'META-INF/services/a.B': 'a.C', 'data/package.html': '' });
  return testTree({
    ...under(
      'app',
      antProject('org.example.app', references('../ui', '../twin'), {
        'build.xml': buildXml(),
        'ant.properties': 'java.encoding=ISO-8859-1\nversion.name=1 & 2\naapt.resource.filter=de',
        'AndroidManifest.xml': latin1(
          `<?xml version="1.0" encoding="ISO-8859-1"?>\n${manifest(
            `<permission android:name="org.example.app.READ"/>
          <application android:label="Café"><activity android:name="Main" android:label="@+string/label">
            <intent-filter><action android:name=""/></intent-filter><meta-data android:name="key" android:value="\\ 012"/>
          </activity></application>`,
            'package="org.example.app" android:versionCode="@integer/code"',
          )}`,
        ),
        'src/org/example/app/Main.java': latin1(MAIN),
        ...{ 'src/org/example/app/words.txt': 'w', 'src/_private/a.txt': '', 'gen/org/example/app/R.java': 'stale' },
        ...source('org.example.app.Newer', 'Runnable needsJava8 = () -> {};'),
        'res/values/strings.xml': strings({ label: 'app' }),
        'res/values-de/strings.xml': strings({ german: 'nur hier' }),
        'res/values-fr/strings.xml': strings({ label: 'appli' }),
        'res/values/old.xml': values(`<item type="id" name="go">false</item>
          <style name="Look"><item name="@android:attr/textSize">9sp</item></style><style name="Sub" parent="style/Look"/>`),
        'res/values/notes.txt': values(`<string name="note">a\\r\\'\\&amp;b\\%</string><integer name="code">7</integer>
          <declare-styleable name="Dial"><attr name="a" format="color"/></declare-styleable>
          <declare-styleable name="Dial"><attr name="b" format="color"/><attr name="a"/></declare-styleable>
          <plurals name="days"><item quantity="other">app days</item></plurals>`),
        'res/raw/jquery.min.js': '',
        'res/layout/main.xml': `<TextView ${ANDROID} android:id="@+android:id/text1" android:text="@+string/label"/>`,
        ...{ 'assets/kept.orig': '', 'assets/_dropped/a': '', 'libs/data.jar': jar },
      }),
    ),
    ...antLibrary('ui', `${references('../base')}android.package.excludes=**/*.psd`, {
      'AndroidManifest.xml': manifest(
        `<uses-permission android:name="android.permission.INTERNET"/>
        <application android:icon="@android:drawable/star_on"><activity android:name=".Ui"/></application>`,
        'package="org.example.ui"',
      ),
      'src/org/example/ui/Ui.java': `package org.example.ui;
        public class Ui extends android.app.Activity {
          public static int label() { return BuildConfig.DEBUG ? R.string.label : R.string.base; }
        }`,
      'res/values/all.xml': values(`<string name="label">ui</string><string name="shared">ui</string>
        <style name="Look"><item name="android:textColor">#fff</item></style>
        <plurals name="days"><item quantity="one">ui day</item><item quantity="other">ui days</item></plurals>`),
      ...{ 'src/ui.txt': '', 'src/art/logo.psd': '', 'assets/ui.txt': '' },
      ...{ 'libs/data.jar': jar, 'libs/x86/libui.so': elfLibrary('x86') },
    }),
    ...antLibrary('base', '', { 'res/values/strings.xml': strings({ shared: 'base', base: 'base' }) }),
    ...under(
      'twin',
      antProject(
        'org.example.app',
        'android.library=true',
        source('org.example.app.Twin', 'boolean b = BuildConfig.DEBUG;'),
      ),
    ),
    ...under(
      'app/tests',
      antProject('org.example.tests', 'tested.project.dir=..', {
        'AndroidManifest.xml': manifest(
          `<instrumentation android:name="android.test.InstrumentationTestRunner" android:targetPackage="org.example.app"/>
          <application><uses-library android:name="android.test.runner"/></application>`,
          'package="org.example.tests"',
        ),
        ...source(
          'org.example.tests.MainTest',
          'android.test.AndroidTestCase base; org.example.app.Main main; int id = org.example.ui.Ui.label();',
        ),
      }),
    ),
  });
}

test('an Ant project is built with its libraries and its tests as the SDK built it', async () => {
  const tree = await workspace();
  const run = await tree.run(['build', '--json'], { cwd: tree.path('app/tests') });
  expect(run.exitCode, run.stderr).toBe(0);
  const report = { ...JSON.parse(run.stdout), stderr: run.stderr };
  expect(warnings(report)).toBe('\n');

  const apk = await readBuilt(report, 'Notes-debug');
  expect(apk.signature.verified).toBe(true);
  expect(apk.manifest.attributes).toMatchObject({ versionCode: '7', versionName: '1 & 2' });
  expect(apk.manifest.children.map(({ name }) => name)).toEqual(['permission', 'application']);
  expect(apk.elements('application')).toEqual([{ label: 'Café', debuggable: 'true' }]);
  expect(apk.elements('activity')).toHaveLength(1);
  expect(apk.names.filter((name) => !/^META-INF\/(CERT|MANIFEST)/.test(name)).sort()).toEqual([
    ...['AndroidManifest.xml', 'assets/kept.orig', 'classes.dex', 'data/table.bin', 'lib/x86/libui.so'],
    ...['org/example/app/words.txt', 'res/layout/main.xml', 'res/raw/jquery.min.js', 'resources.arsc', 'ui.txt'],
  ]);
  expect(apk.resources['string/label']?.values).toEqual({ '': 'app' });
  expect(apk.resources['string/shared']?.values).toEqual({ '': 'ui' });
  expect(apk.resources['string/german']?.values).toEqual({ de: 'nur hier' });
  expect(apk.resources['string/note']?.values).toEqual({ '': "a'b" });
  const table = await aapt2('dump', 'resources', apk.path);
  expect(table).toMatch(/style\/Look\n.*size=2/);
  expect(table).toMatch(/plurals\/days\n.*size=2\s+one="ui day"\s+other="app days"/);
  expect(apk.elements('action')).toEqual([{ name: '' }]);
  expect(apk.elements('meta-data')).toEqual([{ name: 'key', value: '012' }]);
  expect(apk.classes['org.example.ui.R$string']?.statics['label']).toBe(apk.resources['string/label']?.id);
  expect(apk.classes['org.example.app.Main']?.statics).toMatchObject({
    WORD: 'café',
    PERMISSION: 'org.example.app.READ',
  });
  expect(apk.classes['org.example.app.BuildConfig']?.statics).toEqual({ DEBUG: true });
  // At level 8, Main would call String.valueOf(char[]), and the dex file would name that type.
  expect(apk.text('classes.dex').includes('\x02[C\0')).toBe(false);

  const tests = await readBuilt(report, 'tests-debug');
  expect(tests.classNames.filter((name) => !name.startsWith('org.example.tests.'))).toEqual([]);

  const calls = standInAdb(tree, [
    { serial: 'phone', sdk: 19, abis: ['x86'], tests: { 'org.example.tests.MainTest': { testA: 'pass' } } },
  ]);
  const tested = await tree.run(['test'], { cwd: tree.path('app/tests') });
  expect([tested.exitCode, tested.stdout], tested.stderr).toEqual([0, expect.stringContaining('1 passed')]);
  expect(
    calls()
      .join()
      .match(/[\w-]+\.apk/g),
  ).toEqual(['Notes-debug.apk', 'tests-debug.apk']);
});

test('a release is shrunk and signed as the properties say, and the manifests are merged if they ask for it', async () => {
  const tree = await workspace();
  tree.write({
    'app/local.properties': `manifestmerger.enabled=true
      proguard.config=\${sdk.dir}/tools/proguard/proguard-android.txt:rules.txt
      key.store=../release.p12\nkey.alias=release\nkey.store.password=secret`,
    'app/rules.txt': '',
    'app/res/drawable/photo.png': Buffer.from([0xff, 0xd8, 0xff, 0xe0]),
    'release.p12': await keystore({ password: 'secret' }),
  });
  const apk = await readBuilt(await tree.build('app', '--release'), 'Notes-release');
  expect(apk.signature.signers.map(({ subject }) => subject)).toEqual(['CN=release']);
  expect(apk.elements('application')).toEqual([{ label: 'Café' }]);
  expect(apk.elements('activity').map(({ name }) => name)).toEqual(['org.example.app.Main', 'org.example.ui.Ui']);
  expect(apk.elements('uses-permission')).toEqual([{ name: 'android.permission.INTERNET' }]);
  expect(apk.elements('uses-sdk')).toEqual([]);
  expect(apk.classNames).not.toContain('org.example.app.Twin');

  tree.write({ 'base/AndroidManifest.xml': manifest('<uses-sdk android:minSdkVersion="4"/>', 'package="a.base"') });
  expect(await tree.buildError('app', '--release')).toMatch(
    /error: main manifest has .*'1'[^]*base\/AndroidManifest.xml:2/,
  );
});

test('a level between two published ones has what it had, and an error says what stands in', async () => {
  const members = `void had(android.database.sqlite.SQLiteDatabase d, android.webkit.WebView w) { d.close(); w.getZoomControls(); }
  int later = android.os.Build.VERSION_CODES.JELLY_BEAN;`;
  const printed = await testTree(antProject('a.b', 'target=android-15', source('a.b.A', members))).buildError();
  expect(printed.match(/A.java:\d+(?=:\d+: error)/g)).toEqual(['A.java:5']);
  expect(printed).toContain(
    'platform 15 is not installed, so one made from the android.jar of API 16 stands in for it',
  );
});

test('dx builds for old devices, but not with a call that javac adds and they lack', async () => {
  const tree = testTree(antProject('a.b', '', source('a.b.A')));
  expect((await readBuilt(await tree.build('--dexer', 'dx'), 'tree-debug')).classNames).toContain('a.b.A');
  tree.write(source('a.b.A', 'class Inner {} Object of(A outer) { return outer.new Inner(); }'));
  expect(await tree.buildError('--dexer', 'dx')).toContain('it calls Objects.requireNonNull');
});
