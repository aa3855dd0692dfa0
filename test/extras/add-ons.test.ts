import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDtd } from '../../src/formats/dtd.js';
import { parseDumbmake } from '../../src/formats/dumbmake.js';
import { parseJarManifest } from '../../src/formats/jar-manifest.js';
import { matchesPattern } from '../../src/formats/path-pattern.js';
import { Failure } from '../../src/support/diagnostic.js';
import { outsideTool, readApk, unzip, zipEntries } from '../rig/apk.js';
import { APP, MANIFEST, readTree } from '../rig/mozbuild.js';
import { readFolder, REPO, tempTree } from '../rig/tree.js';

async function contents(xpi: string) {
  return Object.fromEntries(Object.keys(await zipEntries(xpi)).map((name) => [name, unzip(xpi, name).toString()]));
}

test("the example's add-on holds its own class and none of its host's", { tags: 'jvm' }, async (context) => {
  const tree = tempTree(readFolder(join(REPO, 'examples/browser'), /^obj-/)).shareCache();
  const { apks } = await tree.build('mobile/android/reader');
  expect(apks).toEqual([]);
  const xpi = tree.path('obj-android/dist/xpi/reader.xpi');
  expect(unzip(xpi, 'install.rdf').toString()).toContain('<em:id>reader@org.example.browser</em:id>');
  const extracted = await tree.droidpkg('dex', 'extract', xpi, '-o', 'reader.dex');
  expect(extracted.exitCode, extracted.stderr).toBe(0);
  const dump = String(await outsideTool(context, 'dexdump', tree.path('reader.dex')));
  expect(dump.match(/(?<=Class descriptor +: ).*/g)).toEqual(["'Lorg/example/browser/reader/Reader;'"]);
});

test('jar.mn installs, preprocesses and registers chrome, and English fills the gaps of a locale', async () => {
  const tree = tempTree({
    'moz.build': `XPI_NAME = 'bird'
export('XPI_NAME')
DIRS += ['locales']
DEFINES['COLOR'] = 'red'
JAR_MANIFESTS += ['jar.mn']
FINAL_TARGET_FILES += ['chrome.manifest']`,
    'chrome.manifest': 'resource bird ./\n',
    'jar.mn': `bird.jar:
% content bird %content/
  content/main.js
* content/skin.css  (/skin/a.css)
  content/icons     (icons/**/*.svg)
#ifdef NEVER
  content/never.js
#endif
[extra] more.jar:
% content more %`,
    'main.js': '#main',
    'skin/a.css': '%expand #id { color: __COLOR__ }\n',
    'icons/big/a.svg': 'a',
    'icons/b.png': '',
    'locales/moz.build': "JAR_MANIFESTS += ['jar.mn']\nUSE_EXTENSION_MANIFEST = True",
    'locales/jar.mn': `#filter substitution
@AB_CD@.jar:
% locale bird @AB_CD@ %locale/
  locale/ (%*)`,
    'locales/en-US/a.dtd': '<!ENTITY one "One">\n<!ENTITY two "Two">',
    'locales/en-US/b.properties': 'one=One\ntwo=Two…',
    'locales/en-US/c.txt': 'English',
    'l10n/de/a.dtd': '<!ENTITY one "Eins">',
    'l10n/de/b.properties': 'one=Eins',
    'l10n/fr/a.dtd': '',
  });
  await tree.build('--with-l10n-base=l10n', '--with-locales=de');
  expect(await contents(tree.path('obj-android/dist/xpi/bird.xpi'))).toMatchInlineSnapshot(`
    {
      "chrome.manifest": "resource bird ./
    locale bird de chrome/de/locale/
    locale bird en-US chrome/en-US/locale/
    manifest chrome/bird.manifest
    ",
      "chrome/bird.manifest": "content bird bird/content/
    ",
      "chrome/bird/content/icons/big/a.svg": "a",
      "chrome/bird/content/main.js": "#main",
      "chrome/bird/content/skin.css": "#id { color: red }
    ",
      "chrome/de/locale/a.dtd": "<!ENTITY one "Eins">
    <!ENTITY two "Two">
    ",
      "chrome/de/locale/b.properties": "one=Eins
    two = Two…
    ",
      "chrome/de/locale/c.txt": "English",
      "chrome/en-US/locale/a.dtd": "<!ENTITY one "One">
    <!ENTITY two "Two">",
      "chrome/en-US/locale/b.properties": "one=One
    two=Two…",
      "chrome/en-US/locale/c.txt": "English",
      "extra/chrome.manifest": "manifest more.manifest
    ",
      "extra/more.manifest": "content more more/
    ",
    }
  `);
});

test('an add-on can carry an APK, which a change in a library that it holds reaches', { tags: 'jvm' }, async () => {
  const tree = tempTree({
    'droidpkg.toml': '',
    'moz.build': "DIRS += ['addon', 'app', 'lib']",
    'app/moz.build': `${APP}JAVA_SOURCE_DIRS += ['.']`,
    'app/AndroidManifest.xml': MANIFEST,
    'app/Api.java': 'package app; public interface Api {}',
    'lib/moz.build': "add_java_jar('lib').sources += ['Lib.java']",
    'lib/Lib.java': 'package lib; public class Lib {}',
    'addon/moz.build': `XPI_NAME = 'addon'
XPI_HOST = '../app'
XPI_CODE = 'java/code.apk'
ANDROID_APK_NAME = 'code'
ANDROID_APK_PACKAGE = 'org.example.code'
ANDROID_DEPENDENCIES += ['../lib']
JAVA_SOURCE_DIRS += ['.']`,
    'addon/AndroidManifest.xml': MANIFEST,
    'addon/Code.java': 'package code; class Code extends lib.Lib implements app.Api {}',
  }).shareCache();
  await tree.build('lib');
  tree.write({ 'inner.apk': unzip(tree.path('obj-android/dist/xpi/addon.xpi'), 'java/code.apk') });
  const { classNames, signature } = await readApk(tree.path('inner.apk'));
  expect(classNames.filter((name) => !name.endsWith('.R')).sort()).toEqual(['code.Code', 'lib.Lib']);
  expect(signature.verified).toBe(true);
});

test('mistakes in add-ons are reported at their lines', async () => {
  const { output } = await readTree({
    'moz.build': "DIRS += ['a', 'b', 'c']",
    'a/moz.build': "XPI_NAME = 'a'\nJAR_MANIFESTS += ['bad.mn', 'jar.mn']",
    'a/bad.mn': 'a.jar:\n# a comment\nx.js',
    'a/jar.mn': 'a.jar:\n  gone.js\n  ../../../up.js (jar.mn)',
    'b/moz.build': "XPI_CODE = 'classes.dex'",
    'c/moz.build': "XPI_NAME = 'c'\nXPI_HOST = '../a'",
  });
  expect(output).toMatchInlineSnapshot(`
    "b/moz.build:1:12: error: this folder builds no add-on to put code in
      1 | XPI_CODE = 'classes.dex'
        |            ^^^^^^^^^^^^^
      hint: set XPI_NAME
    c/moz.build:2:12: error: a builds no app
      2 | XPI_HOST = '../a'
        |            ^^^^^^
      hint: an API that is a library or a jar belongs in ANDROID_COMPILE_ONLY_DEPENDENCIES
    a/bad.mn:3: error: this line is no section, registration or file
      3 | x.js
      hint: write 'name.jar:', '% registration', or with a space or * before it 'destination (source)'
    a/jar.mn:2: error: there is no gone.js in a
      2 |   gone.js
      hint: a source starts at the moz.build's folder, with / at the root, and with % at its en-US folder
    a/jar.mn:3: error: obj-android/dist/xpi-stage/up.js is outside obj-android/dist/xpi-stage/a
      3 |   ../../../up.js (jar.mn)
      hint: give a destination without ..
    "
  `);
});

test.each([
  ['*.js', 'a.js', true],
  ['*.js', 'b/a.js', false],
  ['b/*', 'b/c/a.js', true],
  ['b/**/a*a', 'b/aa', true],
  ['b/**/a*a', 'b/c/a', false],
  ['*a'.repeat(40) + 'b', 'a'.repeat(200), false],
])('the pattern %s and the path %s: %s', (pattern, path, matches) => {
  expect(matchesPattern(pattern, path)).toBe(matches);
});

test('no text crashes the parsers of jar.mn, DTDs and dumbmake, and every error has a line', () => {
  const words = ['a.jar:', '[b]', '\n', ' ', '%', '*', '+', '(', ')', 'x', '<!ENTITY a ', '"', "'", '>', '<!--', '-->'];
  const texts = fc.array(fc.constantFrom(...words), { maxLength: 30 }).map((parts) => parts.join(''));
  const property = fc.property(fc.oneof(texts, fc.string()), (text) => {
    const lines = text.split('\n').map((_, index) => ({ file: 'f', line: index + 1 }));
    for (const parse of [
      () => parseJarManifest(text, lines),
      () => parseDtd(text, 'f'),
      () => parseDumbmake(text, 'f'),
    ]) {
      try {
        parse();
      } catch (thrown) {
        if (!(thrown instanceof Failure)) throw thrown;
        expect(thrown.diagnostics.every(({ span }) => span?.line)).toBe(true);
      }
    }
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
