import { mkdirSync, rmdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sortedBy } from '../support/collections.js';
import { digestOfFile } from '../support/digest.js';
import { isFile, listFiles, remove, replace, statIfPresent } from '../support/files.js';
import { isInside, relativePosix } from '../support/paths.js';
import type { Blob, Cache, TaskResult } from './cache.js';
import type { FileDigests } from './file-digests.js';
import { pathOf, type Places } from './places.js';
import { stateFolder } from './state.js';
import type { Task } from './task.js';

const nothing = (): boolean => false;

/** Returns the files of a result that are at this path or below it, by their paths relative to the objdir. */
export function filesAt(result: TaskResult, path: string, { objdir }: Places): [string, Blob][] {
  const name = relativePosix(objdir, path);
  const blob = result.files[name];
  if (blob) return [[name, blob]];
  return Object.entries(result.files).filter(([file]) => name === '' || file.startsWith(`${name}/`));
}

/**
 * Puts tasks' outputs in the objdir, and removes them. A file appears whole or not at all, and one that has not changed
 * is not touched.
 */
export class Outputs {
  private readonly temporary: string;
  private made = 0;
  private readonly restoring = new Map<string, Promise<boolean>>();

  constructor(
    private readonly places: Places,
    private readonly digests: FileDigests,
    private readonly cache: Cache,
  ) {
    this.temporary = join(stateFolder(places.objdir), 'tmp');
    this.removeTemporaries();
  }

  /** Returns an unused path on the objdir's file system, from which a file can be renamed into place. */
  temporaryPath(): string {
    if (this.made === 0) mkdirSync(this.temporary, { recursive: true });
    return join(this.temporary, String(this.made++));
  }

  removeTemporaries(): void {
    remove(this.temporary);
  }

  /** Hashes what a task wrote into `staging`, which mirrors the objdir, and adds the files that it `kept`. */
  collect(task: Task, staging: string, kept: TaskResult['files']): Omit<TaskResult, 'warnings'> {
    const files = { ...kept };
    const folders: string[] = [];
    const add = (name: string): void => {
      const path = join(staging, name);
      files[name] = { digest: digestOfFile(path), size: statSync(path).size };
    };
    for (const output of task.outputs) {
      const name = relativePosix(this.places.objdir, output);
      const stats = statIfPresent(join(staging, name));
      if (stats?.isFile()) add(name);
      else if (stats || Object.keys(kept).some((file) => file.startsWith(`${name}/`))) {
        folders.push(name);
        for (const file of listFiles(join(staging, name), nothing)) add(`${name}/${file}`);
      } else if (!kept[name]) throw new Error(`${task.name} did not write ${name}`);
    }
    return { files: Object.fromEntries(sortedBy(Object.entries(files), ([name]) => name)), folders };
  }

  /** Returns the path in `staging` of each new file of a result, by digest. */
  staged({ files }: TaskResult, staging: string): Map<string, string> {
    const paths = Object.entries(files).map(([name, { digest }]) => [digest, join(staging, name)] as const);
    return new Map(paths.filter(([, path]) => isFile(path)));
  }

  /** Moves what is in `staging` into place. */
  install(result: TaskResult, staging: string): void {
    this.tidy(result);
    for (const [name, { digest }] of Object.entries(result.files)) {
      const [from, to] = [join(staging, name), pathOf(name, this.places)];
      if (!isFile(from) || this.digests.digest(to) === digest) continue;
      replace(from, to);
      this.digests.set(to, digest);
    }
  }

  /** Puts the files of a result that are at `path` or below it on disk. Returns false if the cache has lost one. */
  async restore(result: TaskResult, path: string): Promise<boolean> {
    this.tidy(result, path);
    const files = filesAt(result, path, this.places);
    return (await Promise.all(files.map(([name, blob]) => this.restoreFile(name, blob)))).every(Boolean);
  }

  private restoreFile(name: string, blob: Blob): Promise<boolean> {
    const path = pathOf(name, this.places);
    if (this.digests.digest(path) === blob.digest) return Promise.resolve(true);
    const id = `${blob.digest} ${name}`;
    const restoring = this.restoring.get(id) ?? this.fetch(blob, path).finally(() => this.restoring.delete(id));
    this.restoring.set(id, restoring);
    return restoring;
  }

  private async fetch(blob: Blob, path: string): Promise<boolean> {
    const aside = this.temporaryPath();
    if (!(await this.cache.restore(blob, aside))) return false;
    replace(aside, path);
    this.digests.set(path, blob.digest);
    return true;
  }

  /** Creates those folders of a result that lie in `within`, and removes from them every file that the result lacks. */
  private tidy({ files, folders }: TaskResult, within = this.places.objdir): void {
    for (const name of folders) {
      const folder = pathOf(name, this.places);
      if (!isInside(within, folder)) continue;
      if (isFile(folder)) remove(folder);
      mkdirSync(folder, { recursive: true });
      for (const file of listFiles(folder, nothing)) if (!files[`${name}/${file}`]) this.discard(join(folder, file));
    }
  }

  /** Removes the outputs of an old result for which `isStale` is true, and the folders that this leaves empty. */
  discardAll({ files, folders }: TaskResult, isStale: (path: string) => boolean): void {
    for (const path of [...Object.keys(files), ...folders].map((name) => pathOf(name, this.places)).filter(isStale)) {
      this.discard(path);
      try {
        for (let above = dirname(path); above !== this.places.objdir; above = dirname(above)) rmdirSync(above);
      } catch {
        // The folder is not empty, so it and those above it stay.
      }
    }
  }

  private discard(path: string): void {
    remove(path);
    this.digests.forget(path);
  }
}
