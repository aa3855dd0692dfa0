import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { writeAtomically } from '../../src/support/files.js';
import { fileNames, manages, needs, published, request, workspace } from '../rig/libraries.js';
import { repositoryServer } from '../rig/repository-server.js';
import { REPO } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

vi.mock('../../src/support/files.js', { spy: true });

const LOCK = 'droidpkg.lock';
/** Users have such files. It must open for ever, so never write it again. */
const FORMAT_1 = readFileSync(join(REPO, 'fixtures/maven/format-1.lock'), 'utf8').replaceAll('\r', '');

const LIBRARIES = {
  'g:bom:1': { pom: '<packaging>pom</packaging>' + manages('g:core:2'), files: [] },
  'g:ui:1': {
    pom: '<packaging>aar</packaging>' + needs('g:core:1', 'g:log:1 <scope>runtime</scope>', 'g:noise:1', 'h:x:1'),
    files: ['.aar'],
  },
  'g:core:2': '',
  'g:core:3': '',
  'g:log:5': '',
  'g:check:1': needs('g:core:3'),
};
const REQUESTS = [
  request(
    [
      { id: 'g:ui:[1,2)', exclusions: ['g:noise'] },
      { id: 'g:bom:1', platform: true },
    ],
    { exclusions: ['h:*'] },
  ),
  request(['g:check:1'], { name: 'app tests', consistentWith: 'app' }),
];
const overrides = { 'g:log': '5', 'g:unrelated': '1' };

test('the lock file is sorted, and holds coordinates and digests but no addresses', async () => {
  const { tree, resolveAll } = workspace(LIBRARIES);
  await resolveAll(REQUESTS.toReversed(), { overrides });
  expect(tree.read(LOCK)).toBe(FORMAT_1);
});

test.each(['\n', '\r\n'])('a lock file of format 1 with %j opens, and then no metadata is needed', async (newline) => {
  const { tree, resolveAll } = workspace();
  const server = await repositoryServer(published(LIBRARIES));
  tree.write({ [LOCK]: FORMAT_1.replaceAll('\n', newline) });
  const options = { overrides, repositories: [server.url], mode: 'locked' as const };
  const graphs = await resolveAll(REQUESTS, options);
  expect(fileNames(graphs.get('app'))).toEqual(['core-2.jar', 'log-5.jar', 'ui-1.aar']);
  expect(fileNames(graphs.get('app tests'))).toEqual(['check-1.jar', 'core-2.jar']);
  expect(graphs.get('app')?.get('g:ui')).toMatchObject({
    dependencies: ['g:core', 'g:log'],
    apiDependencies: ['g:core'],
  });
  expect(server.requests.map((path) => path.slice(-3)).sort()).toEqual(['aar', 'jar', 'jar', 'jar']);

  await server.stop();
  expect(await resolveAll(REQUESTS, options)).toEqual(graphs);
});

test('it is written only when it changes, and a build sees the same with it as without', async () => {
  const { tree, resolveAll } = workspace(LIBRARIES);
  const resolved = await resolveAll(REQUESTS, { overrides });
  const { ino } = statSync(tree.path(LOCK));
  const reordered = REQUESTS.map((each) => ({ ...each, roots: each.roots.toReversed() }));
  const locked = await resolveAll(reordered, { overrides: { 'g:log': '5' } });
  expect([...(locked.get('app') ?? [])]).toEqual([...(resolved.get('app') ?? [])]);
  await resolveAll(REQUESTS, { overrides, mode: 'update' });
  expect(statSync(tree.path(LOCK)).ino).toBe(ino);
});

test('with no Maven dependencies there is no lock file', async () => {
  const { tree, files } = workspace();
  for (const mode of ['auto', 'locked', 'update'] as const) expect(await files([], { mode })).toEqual([]);
  expect(existsSync(tree.path(LOCK))).toBe(false);
});

test('a range stays where it was locked until an update, whatever else changes', async () => {
  const { publish, files } = workspace({ 'g:a:1.0': '', 'g:b:1': '' });
  expect(await files(['g:a:1.+'])).toEqual(['a-1.0.jar']);
  publish({ 'g:a:1.1': '' });
  expect(await files(['g:a:1.+', 'g:b:1'])).toEqual(['a-1.0.jar', 'b-1.jar']);
  expect(await files(['g:a:1.+', 'g:b:1'], { mode: 'update' })).toEqual(['a-1.1.jar', 'b-1.jar']);
});

test("other graphs' entries go only when the requests are complete", async () => {
  const { tree, resolveAll } = workspace({ 'g:a:1': '', 'g:b:1': '' });
  await resolveAll([request(['g:b:1'], { name: 'other' })]);
  await resolveAll([request(['g:a:1'])], { complete: false });
  expect(tree.read(LOCK)).toContain('b-1.jar');
  await resolveAll([request(['g:a:1'])]);
  expect(tree.read(LOCK)).not.toContain('g:b');
});

test('a test APK follows when its app, built alone, changes or drops a library', async () => {
  const { resolveAll } = workspace({ 'g:a:1': '', 'g:a:2': '', 'g:a:3': '', 'g:b:1': '', 'g:t:1': needs('g:a:3') });
  const testWith = async (root: string) => {
    await resolveAll([request([root])], { complete: false });
    const graphs = await resolveAll([request([root]), request(['g:t:1'], { name: 'test', consistentWith: 'app' })]);
    return graphs.get('test')?.get('g:a')?.version;
  };
  expect([await testWith('g:a:1'), await testWith('g:a:2'), await testWith('g:b:1')]).toEqual(['1', '2', '3']);
});

test('--locked says what is out of date, and writes nothing', async () => {
  const { tree, resolve, error } = workspace({ 'g:a:1': '' });
  const hint = "  hint: run 'droidpkg deps', and commit the file\n";
  expect(await error(['g:a:1'], { mode: 'locked' })).toBe(
    `error: droidpkg.lock does not exist, and --locked forbids writing it\n${hint}`,
  );
  await resolve(['g:a:1']);
  const before = tree.read(LOCK);
  expect(await error(['g:a:2'], { mode: 'locked', overrides: { 'g:a': '3' } }))
    .toBe(`error: droidpkg.lock is out of date, and --locked forbids changing it
  app: g:a:2 was added
  app: the override g:a:3 was added
  app: g:a:1 was removed
${hint}`);
  expect(tree.read(LOCK)).toBe(before);
});

test('a changed digest is an error in every mode, until its line is deleted', async () => {
  const { tree, resolve, error } = workspace({ 'g:a:1': '' });
  const sha256 = async () => (await resolve(['g:a:1'])).get('g:a')?.files[0]?.sha256;
  const pinned = await sha256();
  tree.write({ 'm2/g/a/1/a-1.jar': await zip({ other: '' }) });
  const errors = [];
  for (const mode of ['auto', 'locked', 'update'] as const) errors.push(await error(['g:a:1'], { mode }));
  tree.write({ [LOCK]: tree.read(LOCK).replace(/^"g:a:1\/.*\n/m, '') });
  const expected = `moz.build:1: error: g:a:1 does not have its pinned SHA-256
  droidpkg.lock has SHA-256 ${pinned}
  looked for g/a/1/a-1.jar in
    m2: has other content (SHA-256 ${await sha256()})
  hint: a published file must never change: check the repository, and any mirror or proxy before it; to accept the new file, delete its line from droidpkg.lock
`;
  expect(errors).toEqual([expected, expected, expected]);
});

test('an update accepts a snapshot that was installed again', async () => {
  const { tree, resolve } = workspace({ 'g:a:1-SNAPSHOT': '' });
  const before = await resolve(['g:a:1-SNAPSHOT']);
  tree.write({ 'm2/g/a/1-SNAPSHOT/a-1-SNAPSHOT.jar': await zip({ other: '' }) });
  expect(await resolve(['g:a:1-SNAPSHOT'], { mode: 'update' })).not.toEqual(before);
});

test('in a read-only tree the libraries resolve, with a warning', async () => {
  const { tree, files, events } = workspace({ 'g:a:1': '' });
  await files(['g:a:1'], { lockFile: tree.path('warm.lock') });
  // Permissions would not stop a test that runs as root.
  vi.mocked(writeAtomically).mockImplementationOnce(() => {
    throw Object.assign(new Error('read-only file system'), { code: 'EROFS' });
  });
  expect(await files(['g:a:1'])).toEqual(['a-1.jar']);
  const message = `${tree.path(LOCK)} cannot be written, so every build will resolve its libraries again`;
  expect(events.at(-1)).toMatchObject({ diagnostic: { severity: 'warning', message } });
});

test.each([
  ['format = 2\n', '1:1: error: the lock file has format 2, and this droidpkg reads format 1'],
  ['format = 1\n<<<<<<< HEAD\n', '2:1: error: the lock file has an unresolved merge conflict'],
  ['format = 1\n[graphs', '2:2: error: the lock file is damaged: '],
  [
    'format = 1\n[sha256]\n"g:a:1/a-1.jar" = "abc"',
    '3:2: error: the lock file is damaged: g:a:1/a-1.jar must be 64 hexadecimal digits',
  ],
  ['format = 1\ngraphs = 3', '2:1: error: the lock file is damaged: graphs must be a table'],
  ['', ' error: the lock file is damaged: format must be 1'],
])('a lock file that holds %j is refused and left alone', async (text, message) => {
  const { tree, error } = workspace({ 'g:a:1': '' });
  tree.write({ [LOCK]: text });
  expect(await error(['g:a:1'])).toContain(`droidpkg.lock:${message}`);
  expect(tree.read(LOCK)).toBe(text);
});
