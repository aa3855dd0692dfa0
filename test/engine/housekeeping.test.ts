import { existsSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chromeTrace, criticalPath } from '../../src/api/profile.js';
import { describeCriticalPath } from '../../src/cli/profile-text.js';
import type { TaskReport } from '../../src/engine/build.js';
import { measureCache, pruneCache } from '../../src/engine/cache-size.js';
import { LocalCache } from '../../src/engine/local-cache.js';
import { digestOf } from '../../src/support/digest.js';
import { JAR_TREE, javaClass } from '../rig/small-trees.js';
import { readFolder, tempTree } from '../rig/tree.js';

const BLOCK = 4096;
const DAY = 86_400;

/** A cache whose entries each take `1 + blocks` blocks, and were last used some days ago. */
function smallCache(limit: number) {
  const tree = tempTree();
  const folder = tree.env.DROIDPKG_CACHE_DIR!;
  const pathOf = (kind: string, digest: string) => join(folder, 'v1', kind, digest.slice(0, 2), digest);
  const age = (path: string, days: number) => utimesSync(path, 0, Date.now() / 1000 - days * DAY);
  const contentOf = (name: string, blocks: number) => name.padEnd(blocks * BLOCK);
  const open = () => new LocalCache(folder, () => expect.unreachable(), limit);
  const hasBlob = (name: string, blocks = 9) => existsSync(pathOf('cas', digestOf(contentOf(name, blocks))));
  return {
    tree,
    folder,
    open,
    hasBlob,
    async build(name: string, days: number, blocks = 9) {
      const [cache, content] = [open(), contentOf(name, blocks)];
      tree.write({ output: content });
      const blob = { digest: digestOf(content), size: content.length };
      const result = { files: { output: blob }, folders: [], warnings: [] };
      await cache.put({
        keys: [digestOf(name)],
        result,
        paths: new Map([[blob.digest, tree.path('output')]]),
        shared: true,
      });
      cache.holdToSize();
      for (const path of [pathOf('ac', digestOf(name)), pathOf('cas', blob.digest)].filter(existsSync)) age(path, days);
    },
    /** Gives the path of the file. Its folder gets the same age. */
    plant(name: string, days: number, blocks = 1) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, Buffer.alloc(blocks * BLOCK));
      for (const aged of [path, dirname(path)]) age(aged, days);
      return path;
    },
  };
}

describe('the local cache', () => {
  test('drops what was used longest ago, and keeps the files of a result that was only looked up', async () => {
    const cache = smallCache(45 * BLOCK);
    for (const [index, name] of ['a', 'b', 'c', 'd'].entries()) await cache.build(name, 10 - index);
    expect(measureCache(cache.folder)).toEqual({ bytes: 40 * BLOCK, results: 4, files: 4 });
    await cache.open().get(digestOf('a'));
    await cache.build('e', 0);
    expect(['a', 'b', 'c', 'd', 'e'].filter((name) => cache.hasBlob(name))).toEqual(['a', 'd', 'e']);
    expect(measureCache(cache.folder)).toEqual({ bytes: 30 * BLOCK, results: 3, files: 3 });
  });

  test('is not looked through while it is below its size', async () => {
    const cache = smallCache(100 * BLOCK);
    await cache.build('a', 0);
    const leftover = cache.plant('v1/cas/00/.blob.x.tmp', 2);
    await cache.build('b', 0);
    expect(existsSync(leftover)).toBe(true);
  });

  test('does not store a file that would crowd out the rest', async () => {
    const cache = smallCache(40 * BLOCK);
    await cache.build('fits', 0, 10);
    await cache.build('huge', 0, 11);
    expect([cache.hasBlob('fits', 10), cache.hasBlob('huge', 11)]).toEqual([true, false]);
  });

  test('counts unpacked binaries', async () => {
    const cache = smallCache(45 * BLOCK);
    await cache.build('a', 1);
    const unpacked = cache.plant(`gecko-binaries/${digestOf('old')}/libxul.so`, 5, 30);
    await cache.build('b', 0);
    expect([existsSync(dirname(unpacked)), cache.hasBlob('a'), cache.hasBlob('b')]).toEqual([false, true, true]);
  });

  test('prunes leftovers and older layouts, but not what a running build uses or what is not its own', () => {
    const { plant, folder } = smallCache(0);
    const gone = [
      plant('v1/cas/00/.a.x.tmp', 2),
      plant('gecko-binaries/.a.x.tmp/omni.ja', 2),
      plant(`v0/cas/00/${digestOf('')}`, 2),
    ];
    const kept = [
      plant('v1/cas/00/.b.x.tmp', 0),
      plant(`gecko-binaries/${digestOf('')}/omni.ja`, 0),
      plant('notes.txt', 9),
      plant('v1/cas/00/notes.txt', 9),
    ];
    pruneCache(folder, 0);
    expect([...gone, ...kept].filter(existsSync)).toEqual(kept);
  });

  test('cache info and cache prune say what there is and what went', async () => {
    const { tree, folder, build } = smallCache(1e9);
    for (const [days, name] of ['a', 'b'].entries()) await build(name, days);
    Object.assign(tree.env, { DROIDPKG_CACHE_SIZE: '2G', DROIDPKG_DOWNLOAD_DIR: tree.path('downloads') });
    expect((await tree.droidpkg('cache', 'info')).stdout).toBe(
      `task results: ${folder}\n  82 kB of at most 2.0 GB: 2 results, 2 files\ndownloads: ${tree.path('downloads')}\n  0 kB\n`,
    );
    expect((await tree.droidpkg('cache', 'prune')).stdout).toBe('freed 0 kB; the cache holds 82 kB\n');
    expect((await tree.droidpkg('cache', 'prune', '--to', '40KiB')).stdout).toBe(
      'freed 41 kB; the cache holds 41 kB\n',
    );
    expect(await tree.droidpkg('cache', 'prune', '--to', 'half')).toMatchObject({
      exitCode: 1,
      stderr: "error: --to must be a size, not 'half'\n  hint: write it as 500MB or 20GB\n",
    });
  });
});

test('edits grow neither the objdir nor a full cache, and --profile records them', { tags: 'jvm' }, async () => {
  const tree = tempTree(JAR_TREE);
  tree.env.DROIDPKG_CACHE_SIZE = '48kB';
  const counts = [];
  for (const text of ['one', 'two', 'three']) {
    tree.write({ 'src/A.java': javaClass('A', text) });
    const { stderr, tasks } = await tree.build('-q', '--profile', 'out/trace.json');
    expect(stderr).toMatch(/^critical path \(\d+\.\d\d s\):\n +\d+\.\d\d s {2}read and plan\n.* s {2}javac:lib\n/s);
    const events: { name: string; cat: string }[] = JSON.parse(tree.read('out/trace.json')).traceEvents;
    expect(events.flatMap(({ name, cat }) => (cat === 'ran' ? name : [])).sort()).toEqual(tasks.ran.sort());
    expect(measureCache(tree.env.DROIDPKG_CACHE_DIR!).bytes).toBeLessThanOrEqual(48_000);
    counts.push(Object.keys(readFolder(tree.path('obj-android'))).length);
  }
  expect(new Set(counts).size).toBe(1);
});

describe('a profile', () => {
  const task = (name: string, start: number, end: number, ...needs: string[]): TaskReport => ({
    name,
    start,
    end,
    needs,
    outcome: 'ran',
  });
  const timeline = [
    task('link', 1100, 1300),
    task('javac', 1300, 2300, 'link'),
    task('libs', 1100, 2000),
    task('apk', 2500, 2600, 'libs', 'javac'),
  ];

  test('follows what each task waited for longest', () => {
    expect(criticalPath([])).toEqual([]);
    expect(describeCriticalPath(timeline, 1000)).toBe(
      [
        'critical path (1.60 s):',
        '    0.10 s  read and plan',
        '    0.20 s  link',
        '    1.00 s  javac',
        '    0.20 s  (checking inputs and caches)',
        '    0.10 s  apk\n',
      ].join('\n'),
    );
  });

  test('goes through a task that only held the job slot', () => {
    const inTurn = [task('a', 0, 1000), task('b', 1000, 3000), task('c', 3000, 3500, 'a')];
    expect(describeCriticalPath(inTurn, 0).split('\n').slice(2, -1)).toEqual([
      '    2.00 s  b (the next waits only for its job slot)',
      '    0.50 s  c',
    ]);
  });

  test('puts tasks that overlap in different rows, in microseconds', () => {
    expect(chromeTrace(timeline, 1000)).toMatchObject({
      traceEvents: [
        { ph: 'M' },
        { name: 'read and plan', tid: 0, ts: 0, dur: 100_000 },
        { name: 'link', ph: 'X', tid: 0, ts: 100_000, dur: 200_000 },
        { name: 'libs', tid: 1, args: { critical: false } },
        { name: 'javac', tid: 0, args: { critical: true } },
        { name: 'apk', tid: 0 },
      ],
    });
  });
});
