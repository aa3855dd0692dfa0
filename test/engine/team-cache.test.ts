import { existsSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { type CacheOptions, withCache } from '../../src/api/cache.js';
import { settingsOf } from '../../src/api/project.js';
import { decodeActionResult, encodeActionResult } from '../../src/engine/action-result.js';
import type { Cache, CacheEntry } from '../../src/engine/cache.js';
import { digestOf } from '../../src/support/digest.js';
import { nginxCache } from '../rig/nginx.js';
import { type Fault, repositoryServer } from '../rig/repository-server.js';
import { APP_TREE, JAR_TREE, javaClass } from '../rig/small-trees.js';
import { type Files, readFolder, tempTree, type Tree } from '../rig/tree.js';

/** On a busy machine a sound server may be slow. */
function patientTree(files?: Files) {
  const tree = tempTree(files);
  tree.env.DROIDPKG_REMOTE_CACHE_TIMEOUT = '300';
  return tree;
}

/** As much of the remote execution API as a server looks at, for a reader that droidpkg does not use. */
const ActionResult = protobuf
  .parse(
    `syntax = "proto3";
    message Digest { string hash = 1; int64 size_bytes = 2; }
    message OutputFile { string path = 1; Digest digest = 2; }
    message Metadata { string worker = 1; }
    message ActionResult { repeated OutputFile output_files = 2; bytes stdout_raw = 5; Metadata execution_metadata = 9; }`,
  )
  .root.lookupType('ActionResult');

function outputFiles(message: Uint8Array): { path: string; digest: { hash: string; sizeBytes: number } }[] {
  return ActionResult.toObject(ActionResult.decode(message), { longs: Number, defaults: true }).outputFiles;
}

/** Takes only a blob that has its digest, and a result whose blobs it has. Like bazel-remote, it rewrites results. */
async function validatingServer() {
  const server = await repositoryServer({});
  const store: Fault = (response, request) =>
    request.method === 'PUT' &&
    buffer(request).then((body) => {
      const path = request.url!.slice(1);
      const isResult = path.startsWith('ac/');
      const valid = isResult
        ? outputFiles(body).every(
            ({ path, digest }) => /^[^/]/.test(path) && server.files[`cas/${digest.hash}`]?.length === digest.sizeBytes,
          )
        : path === `cas/${digestOf(body)}`;
      const stamped = () =>
        ActionResult.encode({ ...ActionResult.decode(body), executionMetadata: { worker: 'w' } }).finish();
      if (valid) server.files[path] = isResult ? stamped() : body;
      response.writeHead(valid ? 200 : 400).end();
    });
  return Object.assign(server, { fault: store as Fault, store });
}

const KEY = digestOf('key');
const blobOf = (content: string) => ({ digest: digestOf(content), size: content.length });

/** What a task that wrote `files`, and kept `kept` from its earlier result, gives the cache. */
function entryOf(
  tree: Tree,
  key: string,
  files: Record<string, string>,
  kept: Record<string, string> = {},
): CacheEntry {
  tree.write(files);
  const all = Object.entries({ ...kept, ...files }).map(([name, content]) => [name, blobOf(content)]);
  const result = {
    files: Object.fromEntries(all),
    folders: ['out'],
    warnings: [{ severity: 'warning' as const, message: 'é' }],
  };
  const paths = new Map(Object.entries(files).map(([name, content]) => [digestOf(content), tree.path(name)]));
  return { keys: [key], result, paths, shared: true };
}

/** Uses the caches as one build does, and gives its warnings. */
async function session(
  tree: Tree,
  options: CacheOptions & { offline?: boolean },
  work: (cache: Cache) => Promise<unknown>,
) {
  const warnings: string[] = [];
  const settings = await settingsOf({ cwd: tree.root, env: tree.env });
  await withCache(
    settings,
    { ...options, log: (event) => event.action === 'diagnostic' && warnings.push(event.diagnostic.message) },
    work,
  );
  return warnings;
}

test(
  'through nginx, a fresh checkout builds from the cache, and compiles one file if one has changed',
  { tags: 'jvm' },
  async (context) => {
    const { url, folder } = await nginxCache(context, 'ci', 'p@ss');
    const checkout = (changes: Files = {}) => {
      const tree = patientTree({ ...APP_TREE, ...changes });
      Object.assign(tree.env, { DROIDPKG_REMOTE_CACHE: url, ANDROID_USER_HOME: ci.path('../android') });
      return tree;
    };
    const ci = patientTree(APP_TREE);
    Object.assign(ci.env, {
      ANDROID_USER_HOME: ci.path('../android'),
      DROIDPKG_REMOTE_CACHE_USERNAME: 'ci',
      DROIDPKG_REMOTE_CACHE_PASSWORD: 'p@ss',
    });
    const first = await ci.build('--remote-cache', url, '--remote-upload');
    expect(first.stderr).toMatch(/remote cache: stored \d+ results/);
    expect(first.stderr).not.toContain('warning');
    const apk = readFileSync(first.apks[0]!.path);
    const stored = readFolder(folder);
    expect(Object.keys(stored)).not.toContain(`cas/${digestOf(apk)}`);
    const results = Object.keys(stored).filter((name) => name.startsWith('ac/'));
    expect(results.length).toBeGreaterThan(3);
    for (const { digest } of results.flatMap((name) => outputFiles(stored[name] as Buffer))) {
      expect(digestOf(stored[`cas/${digest.hash}`]!)).toBe(digest.hash);
    }

    const same = await checkout().build();
    expect(same.tasks.ran).toEqual(['apk:app']);
    expect(readFileSync(same.apks[0]!.path).equals(apk)).toBe(true);

    const edit = { 'src/B.java': javaClass('B', 'second') };
    const changed = await checkout(edit).build();
    expect(changed.stderr).toMatch(/javac:app \(1 of \d files/);
    expect(Object.keys(readFolder(folder))).toEqual(Object.keys(stored));
    const clean = await checkout(edit).build('--remote-cache', '');
    expect(readFileSync(changed.apks[0]!.path).equals(readFileSync(clean.apks[0]!.path))).toBe(true);
  },
);

test('damaged blobs give one warning and a local build, and an upload replaces them', { tags: 'jvm' }, async () => {
  const server = await validatingServer();
  const build = (...args: string[]) => patientTree(JAR_TREE).build('-q', '--remote-cache', server.url, ...args);
  await build('--remote-upload');
  for (const [name, content] of Object.entries(server.files)) {
    if (name.startsWith('cas/')) server.files[name] = Buffer.alloc(content!.length, 'x');
  }
  const mending = await build('--remote-upload');
  expect(mending.stderr).toBe(
    `warning: the remote cache ${server.url} has damaged entries\n` +
      '  hint: their tasks run here; a build with --remote-upload replaces them\n',
  );
  expect(mending.tasks.ran).toContain('javac:lib');
  expect(await build()).toMatchObject({ stderr: '', tasks: { ran: [] } });
});

test('a dead server gives one warning, without its password, and a local build', { tags: 'jvm' }, async () => {
  const server = await repositoryServer({});
  await server.stop();
  const { stderr } = await patientTree(JAR_TREE).build(
    '-q',
    '--remote-upload',
    '--remote-cache',
    server.url.replace('//', '//me:secret@'),
  );
  expect(stderr).toBe(
    `warning: the remote cache ${server.url} cannot be used: the connection was refused\n  hint: the build goes on without it\n`,
  );
});

describe('uploads', () => {
  test('complete an entry from the local cache, and leave out what cannot be completed or is not shared', async () => {
    const [server, tree] = [await validatingServer(), patientTree()];
    const old = { 'out/old': 'from an earlier build', 'out/empty': '' };
    await session(tree, {}, (cache) => cache.put(entryOf(tree, digestOf('earlier'), old)));
    const large = 'large'.repeat(1e6);
    const entry = { ...entryOf(tree, KEY, { 'out/new': large }, old), keys: [KEY, digestOf('restore key')] };
    const warnings = await session(tree, { remoteCache: server.url, remoteUpload: true }, async (cache) => {
      await cache.put(entry);
      await cache.put(entryOf(tree, digestOf('incomplete'), {}, { 'out/lost': 'nowhere' }));
      await cache.put({ ...entryOf(tree, digestOf('private'), { 'out/apk': 'signed' }), shared: false });
    });
    expect(warnings).toEqual([]);
    const blobs = [large, ...Object.values(old)].map((content) => `cas/${digestOf(content)}`);
    expect(Object.keys(server.files).sort()).toEqual([...entry.keys.map((key) => `ac/${key}`), ...blobs].sort());

    const other = patientTree();
    for (const [options, name] of [
      [{ remoteCache: server.url }, 'fetched'],
      [{}, 'kept'],
    ] as const) {
      await session(other, options, async (cache) => {
        expect(await cache.get(KEY)).toEqual(entry.result);
        expect(await cache.restore(blobOf(large), other.path(name))).toBe(true);
        expect(digestOf(other.read(name))).toBe(digestOf(large));
      });
    }
  });

  test.each([
    [403, 'refuses uploads: HTTP 403 Forbidden'],
    [413, 'refuses a file: HTTP 413 Payload Too Large'],
  ])('that get %i give one warning, and reading goes on', async (status, problem) => {
    const tree = patientTree();
    const server = await repositoryServer({ [`cas/${digestOf('there')}`]: 'there' });
    let refused = 0;
    server.fault = (response, { method }) => method === 'PUT' && response.writeHead(status).end(() => refused++);
    const warnings = await session(tree, { remoteCache: server.url, remoteUpload: true }, async (cache) => {
      await cache.put(entryOf(tree, KEY, { 'out/a': 'a', 'out/b': 'b' }));
      await expect.poll(() => refused, { timeout: 60_000 }).toBeGreaterThan(0);
      expect(await cache.restore(blobOf('there'), tree.path('restored'))).toBe(true);
    });
    expect(warnings).toEqual([`the remote cache ${server.url} ${problem}`]);
  });

  test.each([400, 413])('go on after one file gets %i for its size', async (status) => {
    const tree = patientTree();
    const server = await repositoryServer({});
    const puts: string[] = [];
    server.fault = (response, { method, url = '' }) => {
      if (method === 'PUT') puts.push(url);
      return method === 'PUT' && response.writeHead(url.endsWith(digestOf('large')) ? status : 200).end();
    };
    const laterKey = digestOf('later');
    const warnings = await session(tree, { remoteCache: server.url, remoteUpload: true }, async (cache) => {
      await cache.put(entryOf(tree, KEY, { 'out/a': 'large' }));
      await expect.poll(() => puts.length, { timeout: 60_000 }).toBe(1);
      // An answer to this comes after the refusal.
      await cache.get(digestOf('absent'));
      await cache.put(entryOf(tree, laterKey, { 'out/b': 'small' }));
    });
    expect(puts.map((url) => url.slice(-64))).toEqual([digestOf('large'), digestOf('small'), laterKey]);
    expect(warnings).toEqual([expect.stringContaining(`refuses a file: HTTP ${status}`)]);
  });
});

describe('reading', () => {
  const drip: Fault = (response) => {
    const timer = setInterval(() => response.write('x'), 50);
    response.on('close', () => clearInterval(timer));
  };
  test.each<[string, Fault, string]>([
    ['is silent', () => true, 'cannot be used: no whole answer in 1 s'],
    ['drips', drip, 'cannot be used: no whole answer in 1 s'],
    ['fails', (response) => response.writeHead(500).end(), 'cannot be used: HTTP 500 Internal Server Error'],
    ['hangs up', (response) => response.destroy(), 'cannot be used: the connection was cut'],
    ['sends a web page', (response) => response.end('<html>'), 'has damaged entries'],
    ['sends too much', (response) => response.end(Buffer.alloc(1e6)), 'has damaged entries'],
  ])('from a server that %s gives one warning, and no file', async (_, fault, problem) => {
    const [server, tree] = [await repositoryServer({}, fault), patientTree()];
    if (problem.includes('1 s')) tree.env.DROIDPKG_REMOTE_CACHE_TIMEOUT = '1';
    const warnings = await session(tree, { remoteCache: server.url }, async (cache) => {
      const found = await Promise.all([cache.get(KEY), cache.restore(blobOf('x'.repeat(999)), tree.path('blob'))]);
      expect([...found, await cache.get(KEY)]).toEqual([undefined, false, undefined]);
    });
    expect(warnings).toEqual([`the remote cache ${server.url} ${problem}`]);
    expect(existsSync(tree.path('blob'))).toBe(false);
  });

  test('sends the token, tries a cut connection again, and does nothing offline', async () => {
    const tree = patientTree();
    tree.env.DROIDPKG_REMOTE_CACHE_TOKEN = 'token';
    const sent: unknown[] = [];
    const server = await repositoryServer({}, (response, { headers }, attempt) => {
      sent.push(headers.authorization);
      return attempt === 1 && response.destroy();
    });
    for (const offline of [true, false]) {
      expect(await session(tree, { remoteCache: server.url, offline }, (cache) => cache.get(KEY))).toEqual([]);
    }
    expect(sent).toEqual(['Bearer token', 'Bearer token']);
  });

  test('no cut, changed or misplaced message passes for another result', () => {
    const { result } = entryOf(patientTree(), KEY, { 'out/a': 'a', 'out/b': 'bb' });
    const message = encodeActionResult(KEY, result);
    expect(decodeActionResult(KEY, message)).toEqual(result);
    expect(decodeActionResult(digestOf('other'), message)).toBeUndefined();
    const place = fc.nat(message.length - 1);
    const damage = fc.property(place, fc.integer({ min: 1, max: 255 }), (at, bits) => {
      expect(decodeActionResult(KEY, message.slice(0, at))).toBeUndefined();
      expect(decodeActionResult(KEY, message.with(at, message[at]! ^ bits)) ?? result).toEqual(result);
    });
    fc.assert(damage, { seed: 1, numRuns: 2000 });
  });
});

test.each([
  [
    ['--remote-upload'],
    'error: there is no remote cache to upload to\n  hint: name one with --remote-cache or DROIDPKG_REMOTE_CACHE\n',
  ],
  [
    ['--remote-cache', 'grpc://me:secret@127.0.0.1'],
    "error: 'grpc://127.0.0.1' is not the address of a remote cache\n  hint: give an http or https URL\n",
  ],
])('%s is refused', async (args, error) => {
  expect(await patientTree(JAR_TREE).buildError(...args)).toBe(error);
});
