import { describe, expect, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { gradleTree } from '../rig/gradle.js';
import { findJdk } from '../rig/java.js';
import { under } from '../rig/makers.js';
import type { BuildReport, Files } from '../rig/tree.js';
import { app, builtApk, javaClass, readBuilt, testTree, warnings } from './apps.js';

const JAVA_8 =
  'android { defaultConfig.minSdk = 24; compileOptions { sourceCompatibility = 1.8; targetCompatibility = 1.8 } }\n';
const KEY_SET = 'Object keys = new java.util.concurrent.ConcurrentHashMap<String, String>().keySet();';

const sources = (members: string, name = 'org.example.A') => under('app/src/main/java', javaClass(name, members));

/** The strings of an APK's code, among them the name of each type that it refers to. */
const dexText = (report: BuildReport, name: string) =>
  unzip(builtApk(report, name).path, 'classes.dex').toString('latin1');

/** The lines of a source that have errors. */
const linesWithErrors = (printed: string) =>
  [...new Set(printed.match(/(?<=\.(java|kt):)\d+(?=:\d+: error)/g))].map(Number).sort((a, b) => a - b);

const PUBLIC = `${KEY_SET}
  java.util.List<String> list = java.util.List.of("a");
  boolean blank = " ".isBlank();
  String first = list.getFirst();
  java.nio.Buffer flipped = java.nio.ByteBuffer.allocate(1).flip();
  int length = new StringBuilder().append(1).length();
  java.io.Serializable later = (Runnable & java.io.Serializable) () -> {};
  Object mixed = java.util.Arrays.asList("a", 1);
  static final int FLAGS = android.content.Intent.FLAG_ACTIVITY_NEW_TASK | java.util.zip.ZipFile.CENHDR;
  @android.annotation.SuppressLint("x") @android.webkit.JavascriptInterface
  public android.widget.TextView find(android.app.Activity host) { return host.findViewById(android.R.id.text1); }
  void close(android.nfc.tech.IsoDep tag) throws java.io.IOException { tag.close(); }
  int mode(int mode) { switch (mode) { case android.view.View.GONE: return 1; default: return 0; } }
  static class Gallery extends android.widget.RelativeLayout {
    Gallery() { super(null); }
    @Override protected boolean checkLayoutParams(android.view.ViewGroup.LayoutParams given) { return given instanceof LayoutParams; }
  }
  static class Source extends java.util.AbstractList<String> {
    public String get(int at) { return "" + modCount; }
    public int size() { return 0; }
  }
  static class Key extends android.os.Binder implements android.os.IInterface { public android.os.IBinder asBinder() { return this; } }`;

describe.each([
  ['the usual JDK', process.env.JAVA_HOME, false],
  ['the newest JDK', findJdk(21), !findJdk(21)],
])('under %s', (_, home, missing) => {
  test.skipIf(missing)("Java 8 sees all of Android's public API, and binds to it", async () => {
    const tree = gradleTree(JAVA_8, sources(PUBLIC)).shareCache();
    tree.env.JAVA_HOME = home;
    const report = await tree.build();
    expect(warnings(report).trim()).toBe('');
    expect(dexText(report, 'app-debug')).not.toMatch(/KeySetView|Constable/);
    expect((await readBuilt(report, 'app-debug')).classes['org.example.A']!.statics['FLAGS']).toBe(0x10000000 | 46);
  });
});

test.skipIf(!findJdk(21))('javac has what it needs for records and patterns, which the platform may lack', async () => {
  const members = `sealed interface Shape permits Box, Dot {}
  record Box(int side) implements Shape {}
  enum Dot implements Shape { ONE }
  int sideOf(Shape shape) { return switch (shape) { case Box(int side) -> side; case Dot.ONE -> 0; }; }`;
  const tree = gradleTree(
    'android.compileOptions { sourceCompatibility = 21; targetCompatibility = 21 }',
    sources(members),
  );
  tree.env.JAVA_HOME = findJdk(21);
  expect((await readBuilt(await tree.shareCache().build(), 'app-debug')).invokeCustom).toEqual([]);
});

test('what only the JDK has, what is hidden and what came at a later level do not compile', async () => {
  const refused = [
    'java.awt.Color a;',
    'java.net.http.HttpClient b;',
    'android.os.SystemProperties c;',
    'int d = android.os.UserHandle.myUserId();',
    'Object e = String.class.getModule();',
    'Object f = android.os.Build.VERSION_CODES_FULL.class;',
    'javax.naming.Name g;',
    'int h = android.content.Intent.FLAG_RECEIVER_INCLUDE_BACKGROUND;',
  ];
  const files = Object.assign({}, sources(`void all() {\n${refused.join('\n')}\n}`));
  const printed = await gradleTree(
    'android.compileOptions { sourceCompatibility = 17; targetCompatibility = 17 }',
    files,
  )
    .shareCache()
    .buildError();
  expect(linesWithErrors(printed)).toEqual(refused.map((_, index) => index + 5));
  expect(printed).toContain("it is not in Android's public API at level 35");
});

test('a level with no android-all has its own API and no more, and an error says what stands in', async () => {
  const members = `void old(android.webkit.WebSettings web) { web.setAppCacheEnabled(true); }
  @Deprecated @SuppressWarnings("all") class Old extends android.test.InstrumentationTestCase { { assertTrue(true); } } int at20 = android.os.Build.VERSION_CODES.KITKAT_WATCH;
  int at21 = android.os.Build.VERSION_CODES.LOLLIPOP;`;
  const printed = await gradleTree(`${JAVA_8}android.compileSdk = 20`, sources(members)).shareCache().buildError();
  expect(linesWithErrors(printed)).toEqual([6]);
  expect(printed).not.toContain('warning');
  expect(printed).toContain('platform 20 is not installed, so one made from android-all of API 21 stands in for it');
});

test('a java-library compiles against the JDK, and not against Android', async () => {
  const model = (members: string): Files => under('model/src/main/java', javaClass('model.Model', members));
  const tree = gradleTree("dependencies { implementation project(':model') }", {
    'settings.gradle': "include ':app', ':model'",
    'model/build.gradle':
      "plugins { id 'java-library' }\njava { sourceCompatibility = 1.8; targetCompatibility = 1.8 }",
    ...model('java.net.http.HttpClient client;\n  android.os.Bundle bundle;'),
  }).shareCache();
  expect(linesWithErrors(await tree.buildError())).toEqual([5]);
});

test('in a moz.build tree, only the files that need more than the public API get it, with a warning', async () => {
  const hidden = (members: string) => under('src', javaClass('org.example.app.Hidden', `${KEY_SET} ${members}`));
  const tree = testTree(
    app('ANDROID_MIN_SDK = 24', {
      ...hidden('String name = android.os.SystemProperties.get("name");'),
      ...under(
        'src',
        javaClass('org.example.app.Desktop', 'Object of(java.nio.ByteBuffer bytes) { return bytes.flip().get(); }'),
      ),
      ...under('src', javaClass('org.example.app.Plain', `${KEY_SET} Desktop desktop; Hidden hidden;`)),
    }),
  );
  const report = await tree.build();
  expect(warnings(report).match(/^.*warning.*/gm)).toEqual([
    expect.stringMatching(/Hidden.java:4:\d+: warning: this uses Android's hidden APIs/),
    expect.stringMatching(/Desktop.java:4:\d+: warning: this uses the JDK's classes/),
  ]);
  expect(dexText(report, 'app')).not.toContain('KeySetView');

  tree.write(under('app', hidden('Missing missing; android.os.SystemProperties properties;')));
  expect((await tree.buildError()).match(/symbol: .*/g)).toEqual(['symbol: class Missing']);
});
