// Finds the digests of a task's inputs, and notices a source that changes while the task runs.
import { lstatSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { getOrCreate, required, sortedBy } from '../support/collections.js';
import { listFiles, statIfPresent } from '../support/files.js';
import { isInside, relativePosix } from '../support/paths.js';
import type { TaskResult } from './cache.js';
import type { FileDigests } from './file-digests.js';
import type { TaskGraph } from './graph.js';
import type { Content } from './key.js';
import { filesAt } from './outputs.js';
import type { Places } from './places.js';
import type { Task } from './task.js';

/** A source file or folder, as it was when it was hashed. */
interface Source {
  readonly content: Content;
  /** The inode and the change time of each of its files. A write changes them even if it restores the old content. */
  readonly writes: readonly number[];
}

/** The state of a task's sources when it started. */
export interface Snapshot {
  readonly sources: ReadonlyMap<string, Source>;
  /** The metadata of each folder between the tree's root and a source, which shows whether one was moved. */
  readonly above: ReadonlyMap<string, Stats | undefined>;
}

function sameContent(a: Content, b: Content): boolean {
  if (a.size !== b.size) return false;
  for (const [name, digest] of a) if (b.get(name) !== digest) return false;
  return true;
}

function linkStats(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/**
 * Whether a folder or a link was moved or replaced, which does not change the times of the files behind it. A new entry
 * in a folder, such as an editor's swap file, sets the folder's ctime and mtime alike, and does not count.
 */
function wasMoved(before: Stats | undefined, now: Stats | undefined): boolean {
  if (!before || !now) return before !== now;
  if (before.ino !== now.ino) return true;
  return before.ctimeMs !== now.ctimeMs && (now.isSymbolicLink() || now.ctimeMs !== now.mtimeMs);
}

/**
 * Gives the digests of tasks' inputs. A source is hashed from the disk. The digest of another task's output comes from
 * that task's result, since the file itself may never be restored from the cache.
 */
export class InputDigests {
  private readonly withoutJunk = new Map<string, Source>();
  private readonly withJunk = new Map<string, Source>();

  constructor(
    private readonly graph: TaskGraph,
    private readonly results: ReadonlyMap<Task, TaskResult>,
    private readonly digests: FileDigests,
    private readonly places: Places,
  ) {}

  private sourcesOf({ includesJunk }: Task): Map<string, Source> {
    return includesJunk ? this.withJunk : this.withoutJunk;
  }

  /** Returns the files of one input of a task, with their digests. The map is empty if the input does not exist. */
  contentOf(reader: Task, path: string): Content {
    const producers = this.graph.producersOf(path);
    if (producers.length === 0) return getOrCreate(this.sourcesOf(reader), path, () => this.read(reader, path)).content;
    const start = relativePosix(this.places.objdir, path).length + 1;
    const files = producers.flatMap((task) => filesAt(required(this.results.get(task), task.name), path, this.places));
    return new Map(sortedBy(files, ([name]) => name).map(([name, { digest }]) => [name.slice(start), digest]));
  }

  private read({ includesJunk }: Task, path: string): Source {
    const content = new Map<string, string>();
    const writes: number[] = [];
    const add = (name: string, file: string, stats: Stats | undefined): void => {
      const digest = this.digests.digest(file, stats);
      if (!digest || !stats) return;
      content.set(name, digest);
      writes.push(stats.ino, stats.ctimeMs);
    };
    const stats = statIfPresent(path);
    if (stats?.isDirectory()) {
      const { objdir } = this.places;
      const holdsObjdir = isInside(path, objdir);
      for (const name of listFiles(path, includesJunk ? () => false : undefined)) {
        const file = join(path, name);
        if (!holdsObjdir || !isInside(objdir, file)) add(name, file, statIfPresent(file));
      }
    } else add('', path, stats);
    return { content, writes };
  }

  /** Records the state of a task's sources. Call it right after the task's key is made, which hashes them. */
  snapshot(task: Task): Snapshot {
    const { root, objdir } = this.places;
    const sources = new Map<string, Source>();
    const above = new Map<string, Stats | undefined>();
    for (const path of task.inputs.files ?? []) {
      const source = this.sourcesOf(task).get(path);
      if (!source) continue;
      sources.set(path, source);
      if (!isInside(root, path) || isInside(objdir, path) || task.inputs.rewritten?.includes(path)) continue;
      const start = source.content.has('') ? dirname(path) : path;
      for (let folder = start; folder.length > root.length && !above.has(folder); folder = dirname(folder)) {
        above.set(folder, linkStats(folder));
      }
    }
    return { sources, above };
  }

  /** Reads a task's sources again, and returns those that were written or moved since the snapshot. */
  changedSince(task: Task, { sources, above }: Snapshot): string[] {
    const changed = [...above].filter(([path, before]) => wasMoved(before, linkStats(path))).map(([path]) => path);
    for (const [path, before] of sources) {
      const now = this.read(task, path);
      const isUntouched =
        before.writes.every((number, at) => number === now.writes[at]) ||
        task.inputs.rewritten?.includes(path) === true;
      if (isUntouched && sameContent(before.content, now.content)) continue;
      this.sourcesOf(task).delete(path);
      changed.push(path);
    }
    return changed;
  }
}
