import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runBuild } from '../../src/engine/build.js';
import { TaskGraph } from '../../src/engine/graph.js';
import { LocalCache } from '../../src/engine/local-cache.js';
import type { Task } from '../../src/engine/task.js';
import { tempTree, type Tree } from '../rig/tree.js';

const SOURCES = { 'src/a': 'a', 'src/b': 'b', prefix: '1' };

/** Copies each file of src/ to out/ with a prefix before it, and returns the files that it had to copy. */
async function build(tree: Tree): Promise<string[]> {
  const [objdir, log] = [tree.path('obj'), () => {}];
  const [src, prefix, out, index] = [tree.path('src'), tree.path('prefix'), join(objdir, 'out'), join(objdir, 'index')];
  const copied: string[] = [];
  const task: Task = {
    name: 'copy:src',
    inputs: { files: [src, prefix] },
    outputs: [out, index],
    isFinal: true,
    incremental: true,
    async run({ resume, list, digest, output }) {
      const previous = await resume({ index, units: list(src), common: digest(prefix) });
      for (const name of list(src).keys()) {
        if (previous?.isUnchanged(name)) previous.keep(join(out, name));
        else {
          copied.push(name);
          writeFileSync(output(join(out, name)), tree.read('prefix') + readFileSync(join(src, name), 'utf8'));
        }
      }
    },
  };
  const { errors } = await runBuild({
    ...{ root: tree.root, objdir, graph: new TaskGraph([task], objdir), targets: [task], jobs: 1, log },
    ...{ cache: new LocalCache(tree.path('cache'), log), explain: false, deliverAll: false, scope: '' },
    isStale: () => false,
  });
  expect(errors).toEqual([]);
  return copied;
}

test.each([
  ['in the same objdir', [], ['b', 'c']],
  ['in a new objdir, from the cache', ['obj'], ['b', 'c']],
  ['from scratch, if its index is nowhere to be had', ['obj/index', 'cache'], ['a', 'b', 'c']],
])('after an edit, an incremental task resumes %s', async (_, removed, copied) => {
  const tree = tempTree(SOURCES);
  expect(await build(tree)).toEqual(['a', 'b']);
  tree.write({ 'src/b': 'edited', 'src/c': 'new' });
  for (const path of removed) rmSync(tree.path(path), { recursive: true });
  expect(await build(tree)).toEqual(copied);
  expect(['a', 'b', 'c'].map((name) => tree.read(`obj/out/${name}`))).toEqual(['1a', '1edited', '1new']);
});

test('a change in what all units depend on leaves no earlier result', async () => {
  const tree = tempTree(SOURCES);
  await build(tree);
  tree.write({ prefix: '2' });
  expect(await build(tree)).toEqual(['a', 'b']);
  expect(tree.read('obj/out/a')).toBe('2a');
});
