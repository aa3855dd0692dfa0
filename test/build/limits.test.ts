import { execFileSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { readApk } from '../rig/apk.js';
import { jdkTool } from '../rig/java.js';
import { ANDROID, aar } from '../rig/makers.js';
import { zip } from '../rig/zip.js';
import { app, APPLICATION, failure, testTree } from './apps.js';

/** With far less memory than the input asks for, so that a refusal which came late would be a crash. */
function cappedTree(...args: Parameters<typeof app>) {
  const tree = testTree(app(...args));
  Object.assign(tree.env, { NODE_OPTIONS: '--max-old-space-size=200', DROIDPKG_JAVA_OPTS: '-Xmx256m' });
  return tree;
}

/** An archive whose directory says that each entry with this ending has this size. */
function claiming(archive: Buffer, ending: string, size: number) {
  for (let at = 0; (at = archive.indexOf('PK\x01\x02', at + 1, 'latin1')) >= 0;) {
    if (archive.toString('utf8', at + 46, at + 46 + archive.readUInt16LE(at + 28)).endsWith(ending))
      archive.writeUInt32LE(size, at + 24);
  }
  return archive;
}

const BOMB = `<!DOCTYPE any [<!ENTITY e0 "0123456789">${Array.from({ length: 10 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`).join('')}]>`;

test('an AAR that would unpack to more than any disk should be asked for is refused', async () => {
  const library = claiming(await aar('lib', { 'assets/a.bin': 'a', 'assets/b.bin': 'b' }), '.bin', 3e9);
  expect(await failure(cappedTree("ANDROID_DEPENDENCIES += ['lib.aar']", { 'lib.aar': library }))).toContain(
    'error: app/lib.aar is refused: it would unpack to 6.0 GB, and the limit is 4.0 GB',
  );
});

test('a jar whose classes would not fit in memory is refused', async () => {
  const library = claiming(await zip({ 'a/A.class': 'a' }), '.class', 2e9);
  expect(await failure(cappedTree("ANDROID_DEPENDENCIES += ['lib.jar']", { 'lib.jar': library }))).toContain(
    'error: app/lib.jar is refused: its code and text would unpack to 2.0 GB, and the limit is 512.0 MB',
  );
});

test('an archive with millions of entries is refused before they are read', async () => {
  const library = await zip({ 'a.txt': 'a' }, { forceZip64Format: true });
  library.writeBigUInt64LE(5_000_000n, library.indexOf('PK\x06\x06', 0, 'latin1') + 32);
  expect(await failure(cappedTree("ANDROID_DEPENDENCIES += ['lib.jar']", { 'lib.jar': library }))).toContain(
    'error: app/lib.jar is refused: it has 5000000 entries, and the limit is 1000000',
  );
});

test.each([
  ['res/values/bomb.xml', `${BOMB}\n<resources><string name="bomb">&e10;</string></resources>`],
  ['AndroidManifest.xml', `${BOMB}\n<manifest ${ANDROID} android:versionName="&e10;">${APPLICATION}</manifest>`],
])('XML entities that expand without end are refused in %s', async (name, text) => {
  expect(await failure(cappedTree('', { [name]: text }))).toMatch(new RegExp(`^\napp/${name}\\S* error: .*entit`));
});

test('entities within the limit are expanded', async () => {
  const tree = cappedTree('', {
    'res/values/fine.xml': `${BOMB}\n<resources><string name="fine">&e2;</string></resources>`,
  });
  const { apks } = await tree.build();
  expect(execFileSync('unzip', ['-p', apks[0].path, 'resources.arsc']).includes('0123456789'.repeat(100))).toBe(true);
});

const many = (n: number, line: (i: number) => string) => Array.from({ length: n }, (_, i) => line(i)).join('');
const values = (body: string) => ({ 'res/values/many.xml': `<resources>${body}</resources>` });

test('more resources of one type than a class can hold are refused', async () => {
  const files = values(many(33_000, (i) => `<bool name="b${i}">true</bool>`));
  expect(await failure(testTree(app('', files)))).toContain(
    'error: org.example.app.R.bool has more fields than a class can hold, which is about 32,000',
  );
});

test('styleables that one method could not fill are built', async () => {
  const attributes = many(100, (i) => `<attr name="a${i}" />`);
  const files = values(
    many(100, (i) => `<attr name="a${i}" format="string" />`) +
      many(110, (i) => `<declare-styleable name="S${i}">${attributes}</declare-styleable>`),
  );
  const tree = testTree(app('', files));
  const { apks } = await tree.build('--keep-intermediates');
  tree.write({
    'Show.java': `class Show { public static void main(String[] a) {
      System.out.print(org.example.app.R.styleable.S109[org.example.app.R.styleable.S109_a42]); } }`,
  });
  const shown = execFileSync(jdkTool('java'), ['-cp', apks[0].classpath!.join(delimiter), tree.path('Show.java')]);
  const { classes } = await readApk(apks[0].path);
  expect(Number(shown)).toBe(classes['org.example.app.R$attr']!.statics.a42);
});
