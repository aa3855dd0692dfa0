import { existsSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { runBuild } from '../../src/engine/build.js';
import { TaskGraph } from '../../src/engine/graph.js';
import { LocalCache } from '../../src/engine/local-cache.js';
import type { Task } from '../../src/engine/task.js';
import { TaskList } from '../../src/plan/task-list.js';
import { fail } from '../../src/support/diagnostic.js';
import { withLock } from '../../src/support/lock.js';
import { tempTree, type Tree } from '../rig/tree.js';

/** Builds one task, whose output is what `make` gives on each of its runs. */
async function buildOne(tree: Tree, inputs: Task['inputs'], make: (run: number) => string) {
  const [objdir, log] = [tree.path('obj'), () => {}];
  let runs = 0;
  const out = tree.path('obj/out');
  const task: Task = {
    name: 'copy:a',
    inputs,
    outputs: [out],
    isFinal: true,
    async run({ output }) {
      // A file system's clock may tick only every few milliseconds.
      await sleep(25);
      writeFileSync(output(out), make(++runs));
    },
  };
  const { errors } = await runBuild({
    ...{ root: tree.root, objdir, graph: new TaskGraph([task], objdir), targets: [task], jobs: 1, log },
    ...{ cache: new LocalCache(tree.path('cache'), log), explain: false, deliverAll: false, scope: '' },
    isStale: () => false,
  });
  return {
    runs,
    errors: errors.map(({ message }) => message),
    text: existsSync(out) ? tree.read('obj/out') : undefined,
  };
}

describe('a source that changes while a task reads it, and is restored before the task ends', () => {
  const SOURCE = 'src/main/a.txt';
  const overwrite = (tree: Tree) => {
    writeFileSync(tree.path(SOURCE), 'other');
    return () => writeFileSync(tree.path(SOURCE), 'right');
  };
  const swap = (path: string, other: string) => (tree: Tree) => {
    renameSync(tree.path(path), tree.path('aside'));
    renameSync(tree.path(other), tree.path(path));
    return () => {
      renameSync(tree.path(path), tree.path(other));
      renameSync(tree.path('aside'), tree.path(path));
    };
  };

  describe.each([SOURCE, 'src/main'])('with the input %s', (input) => {
    test.each([
      ['written', overwrite],
      ['swapped', swap(SOURCE, 'stash/main/a.txt')],
      ['in a folder that is swapped', swap('src', 'stash')],
    ])('%s: the task runs again', async (_, disturb) => {
      const tree = tempTree({ [SOURCE]: 'right', 'stash/main/a.txt': 'other' });
      const built = await buildOne(tree, { files: [tree.path(input)] }, (run) => {
        const restore = run === 1 ? disturb(tree) : undefined;
        const text = tree.read(SOURCE);
        restore?.();
        return text;
      });
      expect(built).toEqual({ runs: 2, errors: [], text: 'right' });
    });
  });

  test('an error in the other text is not reported', async () => {
    const tree = tempTree({ [SOURCE]: 'right' });
    const built = await buildOne(tree, { files: [tree.path(SOURCE)] }, (run) => {
      if (run > 1) return tree.read(SOURCE);
      overwrite(tree)();
      return fail('a mistake');
    });
    expect(built).toEqual({ runs: 2, errors: [], text: 'right' });
  });

  test("an editor's file beside it runs nothing again", async () => {
    const tree = tempTree({ [SOURCE]: 'right' });
    const built = await buildOne(tree, { files: [tree.path(SOURCE)] }, () => {
      tree.write({ 'src/main/.a.txt.swp': '' });
      return 'made';
    });
    expect(built.runs).toBe(1);
  });
});

test('a task that writes something new into its own input each time ends, and is not cached', async () => {
  const tree = tempTree();
  const inputs = { files: [tree.path('log')], rewritten: [tree.path('log')] };
  const make = (run: number) => {
    tree.write({ 'log/last.txt': String(run) });
    return 'made';
  };
  expect(await buildOne(tree, inputs, make)).toEqual({ runs: 2, errors: [], text: 'made' });
  expect(existsSync(tree.path('cache'))).toBe(false);
});

test('two tasks with one name and the same outputs are one, and must have the same inputs', () => {
  const task = (debug: boolean): Task => ({
    name: 'dex:a',
    inputs: { values: { debug } },
    outputs: ['/o/a'],
    run() {},
  });
  const tasks = new TaskList();
  expect(tasks.add(task(true))).toBe(tasks.add(task(true)));
  expect(() => tasks.add(task(false))).toThrow('dex:a is planned twice');
});

describe('a lock', () => {
  const LONG_AGO = new Date(Date.now() - 90_000);

  test('stays with a holder that exists, however long that has been silent', async () => {
    const lock = tempTree().path('lock');
    const events: string[] = [];
    let second: Promise<unknown> | undefined;
    await withLock(lock, async () => {
      utimesSync(lock, LONG_AGO, LONG_AGO);
      await new Promise((waits) => (second = withLock(lock, async () => waits(events.push('second')), waits)));
      events.push('first');
    });
    await second;
    expect(events).toEqual(['first', 'second']);
  });

  test.runIf(process.platform === 'linux')('is taken from a process whose number another has now', async () => {
    const lock = tempTree().path('lock');
    const name = await withLock(lock, async () => readFileSync(lock, 'utf8'));
    writeFileSync(lock, name.replace(/\d+$/, '1'));
    expect(await withLock(lock, async () => readFileSync(lock, 'utf8'))).toBe(name);
  });

  test('is taken from a silent holder on another machine, and in the form of the last release', async () => {
    const lock = tempTree({ lock: '1@elsewhere' }).path('lock');
    utimesSync(lock, LONG_AGO, LONG_AGO);
    expect(await withLock(lock, async () => 'taken')).toBe('taken');
  });

  test('that another has taken meanwhile is left to it', async () => {
    const lock = tempTree().path('lock');
    await withLock(lock, async () => writeFileSync(lock, '1@elsewhere'));
    expect(readFileSync(lock, 'utf8')).toBe('1@elsewhere');
  });
});
