import { type FSWatcher, readdirSync, realpathSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stateFolder } from '../engine/state.js';
import { errorCode, fail } from '../support/diagnostic.js';
import { isFolder, isJunk } from '../support/files.js';
import { isInside } from '../support/paths.js';

/** A build waits until nothing has changed for this long, since an editor's save or a checkout writes many times. */
const QUIET_MS = 50;

/** Only these systems have native recursive watches. On others, Node watches each file and cannot skip the objdir. */
const WATCHES_TREES = process.platform === 'darwin' || process.platform === 'win32';

/** Tells whether changes to a file are ignored. Logs are, because one may be this command's own output. */
function isIgnoredName(name: string): boolean {
  return (isJunk(name) && name !== '.mozconfig') || name === 'node_modules' || name.endsWith('.log');
}

/** Reports when sources below a root are changed, added or removed. Changes in any objdir are ignored. */
export class TreeWatcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly touched = new Set<string>();
  private wake: (() => void) | undefined;
  private events = 0;

  constructor(private readonly root: string) {}

  start(): void {
    this.add(this.root, []);
  }

  /** Watches a folder outside the root too. */
  include(folder: string): void {
    if (!isInside(this.root, folder)) this.add(folder, []);
  }

  /** Waits for changes and returns their paths, including any since the last call. Returns none if it is aborted. */
  async changes(signal: AbortSignal): Promise<string[]> {
    const wake = (): void => this.wake?.();
    signal.addEventListener('abort', wake);
    let changed: string[] = [];
    while (changed.length === 0 && !signal.aborted) {
      if (this.touched.size === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      for (let seen = -1; seen !== this.events;) {
        seen = this.events;
        await sleep(QUIET_MS);
      }
      changed = [...this.touched].filter((path) => !this.ignores(path));
      this.touched.clear();
      if (!WATCHES_TREES) for (const path of changed) this.refresh(path);
    }
    signal.removeEventListener('abort', wake);
    return signal.aborted ? [] : changed;
  }

  close(): void {
    for (const watcher of this.watchers.values()) watcher.close();
  }

  private ignores(path: string): boolean {
    if (path === this.root || !isInside(this.root, path)) return false;
    return isIgnoredName(basename(path)) || isFolder(stateFolder(path)) || this.ignores(dirname(path));
  }

  /** Watches a changed path afresh, because its folder may have been replaced by another of the same name. */
  private refresh(path: string): void {
    if (this.watchers.has(path)) {
      for (const [folder, watcher] of this.watchers) {
        if (!isInside(path, folder)) continue;
        watcher.close();
        this.watchers.delete(folder);
      }
    }
    if (isFolder(path)) this.add(path, []);
  }

  /**
   * Watches a folder and its subfolders. `above` holds the real paths of its ancestors, to stop at a cycle of links.
   */
  private add(folder: string, above: readonly string[]): void {
    try {
      const real = realpathSync.native(folder);
      if (this.watchers.has(folder) || above.some((other) => isInside(real, other))) return;
      const watcher = watch(folder, { recursive: WATCHES_TREES }, (_event, name) =>
        this.recordChange(join(folder, name ?? '')),
      );
      this.watchers.set(
        folder,
        watcher.on('error', () => this.recordChange(folder)),
      );
      if (WATCHES_TREES) return;
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (entry.isFile() || isIgnoredName(entry.name) || !isFolder(path) || isFolder(stateFolder(path))) continue;
        this.add(path, [...above, real]);
      }
    } catch (thrown) {
      const code = errorCode(thrown);
      if (code === 'ENOSPC' || code === 'EMFILE') {
        fail(`the system cannot watch all the folders of ${this.root}`, {
          hint: 'raise the sysctls fs.inotify.max_user_watches and fs.inotify.max_user_instances',
        });
      }
      // System errors are ignored: a folder that is already gone, or that cannot be read, holds nothing to build.
      if (!code) throw thrown;
    }
  }

  private recordChange(path: string): void {
    if (this.ignores(path)) return;
    this.events++;
    this.touched.add(path);
    this.wake?.();
  }
}
