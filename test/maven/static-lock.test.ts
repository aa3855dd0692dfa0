import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cycloneDx, dependencies, explainLibrary } from '../../src/api/deps.js';
import { configure } from '../../src/api/configure.js';
import { formatExplanations, formatTrees } from '../../src/cli/deps-text.js';
import { formatLock, readLock } from '../../src/maven/lock-file.js';
import { reportStatics } from '../../src/maven/static-report.js';
import { renderedFailure } from '../rig/libraries.js';
import { under } from '../rig/makers.js';
import { aarRepository, archive, listingTree } from '../rig/tree-libraries.js';
import { REPO, tempTree } from '../rig/tree.js';

const LOCK = 'droidpkg.lock';
const fixture = (name: string) => readFileSync(join(REPO, 'fixtures/maven', name), 'utf8').replaceAll('\r', '');
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

const LINES = ['s:ui:3.0.1', 's:tabs:3.0.1', 's:router:3.0.1 CAST', 'p:push:8.1 PUSH'];
const SERVED = ['s:ui:3.2', 's:tabs:5.0', 's:motion:3.2', 'p:push:8.1'];

async function geckoLike() {
  const made = listingTree(LINES, await aarRepository(SERVED, { 's:ui:3.2': { needs: ['s:motion:3.2'] } }));
  made.settings('[overrides]\n"s:tabs" = "5.0"');
  return made;
}

/** A moz.build tree with one static AAR from a repository, and one from a path. */
async function project() {
  const tree = tempTree({
    ...under('m2', await aarRepository(['k:ui:1', 'k:ui:2'])),
    'libs/picker-1.2.aar': await archive(),
    'droidpkg.toml': '[aars.ui]\nsource = "k:ui:1"\n[aars.picker]\nsource = "libs/picker-1.2.aar"\n',
    'moz.build': '',
    'part/moz.build': '',
  });
  Object.assign(tree.env, { DROIDPKG_REPOSITORIES: tree.path('m2'), DROIDPKG_DOWNLOAD_DIR: tree.path('downloads') });
  const where = { cwd: tree.root, env: tree.env };
  const deps = (options: Parameters<typeof dependencies>[0] = {}) => dependencies({ ...where, ...options });
  const error = (options: Parameters<typeof dependencies>[0] = {}) => renderedFailure(deps(options), tree.root);
  return { tree, where, deps, error };
}

test('the lock file holds what was used, what was stated and what was given up', async () => {
  const { tree, run } = await geckoLike();
  await run();
  const withoutDigests = (text: string) => text.replace(/\b[0-9a-f]{64}\b/g, '');
  expect(withoutDigests(tree.read(LOCK))).toBe(withoutDigests(fixture('format-1-aars.lock')));
  expect(tree.read(LOCK)).toContain(`"s:ui:3.2/ui-3.2.aar" = "${sha256(await archive())}"`);
});

test.each(['format-1.lock', 'format-1-aars.lock'])('%s opens whole', (name) => {
  expect(formatLock(readLock(tempTree({ [LOCK]: fixture(name) }).path(LOCK)))).toBe(fixture(name));
});

test('a damaged entry is shown in its place', async () => {
  const { tree, error } = await geckoLike();
  tree.write({ [LOCK]: 'format = 1\n[aars]\n"ui" = { source = "s:ui" }\n' });
  expect(await error()).toMatch(/^droidpkg.lock:3:20: error: .* s:ui must be a coordinate with a version/);
});

test('the choices stay until an update, and no configuration changes them', async () => {
  const { tree, run, publish } = await geckoLike();
  const { sources } = await run();
  const lock = tree.read(LOCK);
  publish(await aarRepository(['s:ui:3.0.1', 's:router:3.0.1']));
  for (const set of [['PUSH='], ['CAST='], ['CAST=', 'PUSH='], []]) {
    await run({ set });
    await run({ set, mode: 'locked' });
    expect(tree.read(LOCK)).toBe(lock);
  }
  expect((await run()).sources).toEqual(sources);

  const updated = await run({ mode: 'update', set: ['PUSH='] });
  expect(updated.sources).toEqual(['s:ui:3.0.1', 's:tabs:5.0', 's:router:3.0.1']);
  expect(tree.read(LOCK)).not.toMatch(/motion|features-off|3\.2/);
  expect((await run({ mode: 'locked' })).config).toMatchObject({ CAST: '1', PUSH: '1' });
});

test('a feature that was given up is looked for again when the user asks for it', async () => {
  const { run, error, publish } = await geckoLike();
  await run();
  publish(await aarRepository(['s:router:3.2']));
  expect(await error({ set: ['CAST=1'], mode: 'locked' })).toMatchInlineSnapshot(`
    "error: droidpkg.lock is out of date, and --locked forbids changing it
      router: s:router:3.2 in place of s:router:3.0.1 was added
      CAST: the lack of s:router:3.0.1 was removed
      hint: run 'droidpkg deps', and commit the file
    "
  `);
  await run({ set: ['CAST=1'] });
  expect((await run({ mode: 'locked' })).sources).toContain('s:router:3.2');
});

test("an update drops the library of a feature that is off, if its group's version changes", async () => {
  const { tree, run, publish } = await geckoLike();
  publish(await aarRepository(['s:router:3.2']));
  await run();
  publish(await aarRepository(['s:ui:3.0.1']));
  await run({ mode: 'update', set: ['CAST='] });
  expect(tree.read(LOCK)).not.toContain('router');
});

test.each(['s/ui/3.2/ui-3.2.aar', 'p/push/8.1/push-8.1.aar'])(
  'the locked %s is never replaced or given up',
  async (path) => {
    const { run, error, publish } = await geckoLike();
    await run();
    publish({ ...(await aarRepository(['s:ui:3.3', 'p:push:8.2'])), [path]: null });
    expect(await error()).toMatch(/error: \S+ was not found[^]*run 'droidpkg deps --update' to choose again/);
  },
);

test('a change of the tree or of an override is followed', async () => {
  const { tree, run, publish, settings } = await geckoLike();
  await run();
  publish(await aarRepository(['s:tabs:3.2', 's:ui:4.0']));
  settings('');
  expect((await run()).sources).toContain('s:tabs:3.2');
  tree.write({ 'android.m4': 's:ui:4.0' });
  expect(await run()).toMatchObject({ sources: ['s:ui:4.0'], warnings: '' });
  expect(tree.read(LOCK)).not.toMatch(/tabs|motion/);
});

test('a table is locked by deps and not by configure, and verified by both', async () => {
  const { tree, where, deps, error } = await project();
  await configure(where);
  expect(existsSync(tree.path(LOCK))).toBe(false);
  await deps();
  const lock = tree.read(LOCK);
  expect(lock).toContain('[aars]\n"ui" = { source = "k:ui:1" }\n\n');

  // A file at a path is not pinned.
  tree.write({ 'libs/picker-1.2.aar': await archive('proguard.txt') });
  await deps({ locked: true });
  await deps({ dirs: ['part'] });
  expect(tree.read(LOCK)).toBe(lock);

  tree.write({ 'm2/k/ui/1/ui-1.aar': await archive('proguard.txt') });
  for (const message of [await error({ update: true }), await renderedFailure(configure(where), tree.root)])
    expect(message).toMatch(/k:ui:1@aar does not have its pinned SHA-256[^]*delete its line from droidpkg.lock/);
  tree.write({ [LOCK]: lock.replace(/^"k:ui.*\n/m, '') });
  expect(await error({ locked: true })).toContain('k:ui:1/ui-1.aar has no SHA-256');
  await deps();
  expect(tree.read(LOCK)).toContain(sha256(await archive('proguard.txt')));
});

test('--locked passes with a lock file from before static AARs were locked, or with none', async () => {
  const { tree, deps, error } = await project();
  await deps({ locked: true });
  expect(existsSync(tree.path(LOCK))).toBe(false);
  const old = fixture('format-1.lock');
  tree.write({ [LOCK]: old });
  await deps({ locked: true, dirs: ['part'] });
  expect(tree.read(LOCK)).toBe(old);

  await deps({ dirs: ['part'] });
  expect(tree.read(LOCK).replace(/\[aars\]\n.*\n\n|"k:ui:1\/.*\n/g, '')).toBe(old);
  tree.write({ 'droidpkg.toml': '[aars.ui]\nsource = "k:ui:2"' });
  expect(await error({ locked: true, dirs: ['part'] })).toMatchInlineSnapshot(`
    "error: droidpkg.lock is out of date, and --locked forbids changing it
      ui: k:ui:2 was added
      ui: k:ui:1 was removed
      hint: run 'droidpkg deps', and commit the file
    "
  `);
});

test('deps and the SBOM list static AARs, from repositories and from paths', async () => {
  const { tree, deps } = await project();
  tree.write({ 'droidpkg.toml': `${tree.read('droidpkg.toml')}[aars.next]\nsource = "k:ui:2"` });
  expect((await tree.droidpkg('deps')).stdout).toMatchInlineSnapshot(`
    "static AARs: 2 libraries
    ├── k:ui:1
    └── picker (libs/picker-1.2.aar)

    static AARs 2: 1 library
    └── k:ui:2
    "
  `);
  const hashes = [{ alg: 'SHA-256', content: sha256(await archive()) }];
  const { components, dependencies: edges } = cycloneDx('tree', (await deps()).graphs);
  expect(components).toMatchObject([
    { name: 'picker', version: '1.2', scope: 'required', hashes },
    { purl: 'pkg:maven/k/ui@1?type=aar', scope: 'required', hashes },
    { purl: 'pkg:maven/k/ui@2?type=aar', scope: 'required', hashes },
  ]);
  expect(edges.find(({ ref }) => ref === 'tree')?.dependsOn).toEqual(components.map((each) => each['bom-ref']));

  tree.write({ 'droidpkg.toml': '' });
  expect((await deps()).changes).toMatchObject([{ graph: 'static AARs', module: 'k:ui', to: null }]);
});

test('deps shows what stands in for what', async () => {
  const { tree, run } = await geckoLike();
  const graphs = reportStatics((await run()).statics.obtained, tree.root);
  expect(formatTrees(graphs) + formatExplanations(explainLibrary(graphs, 's:'))).toMatchInlineSnapshot(`
    "static AARs: 4 libraries
    ├── s:ui:3.0.1 -> 3.2
    │   └── s:motion:3.2
    ├── s:tabs:3.0.1 -> 5.0
    └── p:push:8.1
    s:ui:3.2 in static AARs: a stand-in, since not all of its group was served at the stated version
      3.0.1  static AARs

    s:tabs:5.0 in static AARs: set under [overrides] in droidpkg.toml
      3.0.1  static AARs

    s:motion:3.2 in static AARs: as asked for
      3.2  static AARs -> s:ui:3.2
    "
  `);
});
