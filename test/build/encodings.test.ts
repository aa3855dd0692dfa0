import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ENCODINGS } from '../rig/encodings.js';
import { ANDROID, jar, strings } from '../rig/makers.js';
import { tempTree, Tree, type Files } from '../rig/tree.js';
import { zip } from '../rig/zip.js';
import { activity, app, failure, javaClass, MAIN, testTree, warnings } from './apps.js';

const TEXTS = {
  ...app("ANDROID_ASSETS_DIRS += ['assets']\nANDROID_VERSION_NAME = 'é'", {
    'Makefile.in': 'ANDROID_EXTRA_JARS = \\\n\t$(srcdir)/a.jar\n',
    'res/values/strings.xml': `<?xml version="1.0" encoding="utf-8"?>\n${strings({ app_name: 'Café\n ☕' })}`,
    'res/layout/main.xml': `<TextView ${ANDROID}\n  android:text="Grüße" />\n`,
    [MAIN]: activity('String text = """\n    naïve\n    ☕""";\n  lib.A a = new lib.A();'),
  }),
  'droidpkg.toml': "[config]\nNAME = 'é'\n",
  '.mozconfig': 'ac_add_options --with-android-min-sdk=23\n',
} as Record<string, string>;

const reference = new Tree(TEXTS).shareCache();
let binaries: Files;
let right: Buffer;

beforeAll(async () => {
  binaries = { 'app/a.jar': await jar(javaClass('lib.A')), 'app/assets/ü.txt': 'as it is\r\n' };
  reference.write(binaries);
  right = readFileSync((await reference.build()).apks[0].path);
});
afterAll(() => reference.remove());

function checkout(files: Files, name?: string) {
  return tempTree({ ...files, ...binaries }, name).shareCache();
}

async function expectSameApk(tree: Tree, ...args: string[]) {
  expect(readFileSync((await tree.build(...args)).apks[0].path).equals(right)).toBe(true);
}

test.each([
  ...ENCODINGS,
  ['no final newline', (text: string) => Buffer.from(text.trimEnd())] as (typeof ENCODINGS)[number],
])('every text saved with %s gives the same APK', (_, save) =>
  expectSameApk(checkout(Object.fromEntries(Object.entries(TEXTS).map(([path, text]) => [path, save(text)])))),
);

test('the junk of editors and file managers changes nothing', async () => {
  const junk = [
    '.DS_Store',
    'Thumbs.db',
    'desktop.ini',
    '._Main.java',
    'Main.java~',
    '#Main.java#',
    '.main.xml.swp',
    'main.xml.orig',
  ];
  const folders = ['res/layout', 'res', 'src/org/example/app', 'assets'];
  const files = folders.flatMap((folder) => junk.map((name) => [`app/${folder}/${name}`, 'not { valid']));
  await expectSameApk(checkout({ ...TEXTS, ...Object.fromEntries(files) }));
});

test('a read-only tree with links, under a path with spaces, accents, @ and $, builds in the C locale', async () => {
  const tree = checkout(TEXTS, '@my $HOME á b');
  Object.assign(tree.env, { LC_ALL: 'C', DROIDPKG_CACHE_DIR: join(tree.base, 'cache é') });
  for (const name of ['src', 'res/layout', 'a.jar']) {
    const elsewhere = join(tree.base, name.replace('/', '-'));
    renameSync(tree.path('app', name), elsewhere);
    symlinkSync(elsewhere, tree.path('app', name));
  }
  const everything = () =>
    readdirSync(tree.root, { recursive: true, encoding: 'utf8' }).map(
      (name) => `${name} ${statSync(tree.path(name)).mtimeMs}`,
    );
  const before = everything();
  execFileSync('chmod', ['-R', 'a-w', tree.root]);
  await expectSameApk(tree, '--objdir', join(tree.base, '@obj $x ü')).finally(() =>
    execFileSync('chmod', ['-R', 'u+w', tree.root]),
  );
  // Root may write anywhere, so look whether it did.
  expect(everything()).toEqual(before);
});

test('a jar in Zip64 with backslashes in its names is read like any other', async () => {
  const classFile = execFileSync('unzip', ['-p', reference.path('app/a.jar'), 'lib/A.class']);
  const archive = await zip({ 'lib/A.class': classFile }, { forceZip64Format: true });
  const tree = checkout(TEXTS);
  tree.write({
    'app/a.jar': Buffer.from(archive.toString('latin1').replaceAll('lib/A.class', 'lib\\A.class'), 'latin1'),
  });
  await expectSameApk(tree);
});

test.each([MAIN, 'res/values/strings.xml', 'AndroidManifest.xml'])(
  '%s in a legacy encoding is refused, and the cause named',
  async (name) => {
    const text = TEXTS[`app/${name}`].replace('☕', '') + (name.endsWith('.xml') ? '<!-- é -->' : '');
    const printed = await failure(checkout({ ...TEXTS, [`app/${name}`]: Buffer.from(text, 'latin1') }));
    expect(printed).toMatch(new RegExp(`^\napp/${name}:\\d+: error: this file is neither UTF-8 nor UTF-16`));
    expect(printed).toContain('hint: save it as UTF-8');
  },
);

test('names that differ only in case are caught', async () => {
  const tree = testTree(
    app("ANDROID_ASSETS_DIRS += ['assets']", {
      'assets/a.txt': 'a',
      'assets/A.txt': 'b',
      'src/a/Ab.java': 'package a; class Ab {}',
      'src/a/AB.java': 'package a; class AB {}',
    }),
  );
  const printed = warnings(await tree.build());
  expect(printed).toContain('app/assets/A.txt and app/assets/a.txt differ only in case');
  expect(printed).toContain('app/src/a/AB.java and app/src/a/Ab.java differ only in case');
});
