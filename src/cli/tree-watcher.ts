import { type FSWatcher, readdirSync, realpathSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stateFolder } from '../engine/state.js';
import { errorCode, fail } from '../support/diagnostic.js';
import { isFolder, isLitter } from '../support/files.js';
import { isInside } from '../support/paths.js';

/** An editor saves in several steps, and a checkout writes many files: a build waits for a pause this long. */
const QUIET_MS = 50;

/** Elsewhere Node imitates a recursive watch with one for each file, and cannot be told to leave the objdir out. */
const WATCHES_TREES = process.platform === 'darwin' || process.platform === 'win32';

/** A log is left out because it may be that of this very command. */
function isNoSource(name: string): boolean {
  return (isLitter(name) && name !== '.mozconfig') || name === 'node_modules' || name.endsWith('.log');
}

/** Tells when sources below a root have changed, come or gone. What happens in any objdir does not count. */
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

  /** Waits for changes, and gives their paths. Those since the last call count. It gives none when aborted. */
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
    return isNoSource(basename(path)) || isFolder(stateFolder(path)) || this.ignores(dirname(path));
  }

  /** A folder of the same name may be another folder now. */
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

  /** `above` has the real paths of the folders that led here, so that a link in a circle is not followed. */
  private add(folder: string, above: readonly string[]): void {
    try {
      const real = realpathSync.native(folder);
      if (this.watchers.has(folder) || above.some((other) => isInside(real, other))) return;
      const watcher = watch(folder, { recursive: WATCHES_TREES }, (_event, name) =>
        this.hear(join(folder, name ?? '')),
      );
      this.watchers.set(
        folder,
        watcher.on('error', () => this.hear(folder)),
      );
      if (WATCHES_TREES) return;
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (entry.isFile() || isNoSource(entry.name) || !isFolder(path) || isFolder(stateFolder(path))) continue;
        this.add(path, [...above, real]);
      }
    } catch (thrown) {
      const code = errorCode(thrown);
      if (code === 'ENOSPC' || code === 'EMFILE') {
        fail(`the system cannot watch all the folders of ${this.root}`, {
          hint: 'raise the sysctls fs.inotify.max_user_watches and fs.inotify.max_user_instances',
        });
      }
      // A folder that is gone already, or that cannot be read, holds nothing to build.
      if (!code) throw thrown;
    }
  }

  private hear(path: string): void {
    if (this.ignores(path)) return;
    this.events++;
    this.touched.add(path);
    this.wake?.();
  }
}
