import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { statIfPresent, writeAtomically } from '../support/files.js';
import type { TaskResult } from './cache.js';
import { FileDigests, type Stamp } from './file-digests.js';

/** A state file of any other version is ignored, which costs one build from the cache. */
const VERSION = 1;

/** The last result of a task in this objdir. Its files may not be on disk: they are checked when they are needed. */
export interface TaskRecord {
  readonly key: string;
  /** It is the same for two runs that differ only in their input files. */
  readonly restoreKey: string;
  /** The build file that declared the task. */
  readonly origin: string | undefined;
  readonly scope: string;
  readonly result: TaskResult;
}

interface Stored {
  readonly version: number;
  readonly liveStamps: number;
  readonly stamps: readonly (readonly [string, Stamp])[];
  readonly records: readonly (readonly [string, TaskRecord])[];
}

export function stateFolder(objdir: string): string {
  return join(objdir, '.droidpkg');
}

function read(path: string): Stored | undefined {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8')) as Stored;
    return stored.version === VERSION ? stored : undefined;
  } catch {
    return undefined;
  }
}

function identity(path: string): string {
  const stats = statIfPresent(path);
  return stats ? `${path} ${stats.ino} ${stats.ctimeMs}` : '';
}

/** What an objdir remembers between builds. It only saves work: an older state, or none, gives the same outputs. */
export class State {
  /** The state that this process last saved. The daemon uses it again if the file has not changed since. */
  private static last: { identity: string; state: State } | undefined;

  readonly digests: FileDigests;
  readonly records: Map<string, TaskRecord>;
  private dirty = false;
  /**
   * How many stamps were left when those of deleted files were last dropped. They are dropped again when the number has
   * doubled.
   */
  private liveStamps: number;

  private constructor(private readonly path: string) {
    const stored = read(path);
    this.digests = new FileDigests(new Map(stored?.stamps));
    this.records = new Map(stored?.records);
    this.liveStamps = stored?.liveStamps ?? 0;
  }

  static load(objdir: string): State {
    const path = join(stateFolder(objdir), 'state.json');
    const { last } = State;
    return last?.identity && last.identity === identity(path) ? last.state : new State(path);
  }

  set(task: string, record: TaskRecord | undefined): void {
    if (record) this.records.set(task, record);
    else this.records.delete(task);
    this.dirty = true;
  }

  save(): void {
    if (this.dirty || this.digests.dirty) {
      const { stamps } = this.digests;
      if (stamps.size > 2 * this.liveStamps) {
        for (const path of stamps.keys()) if (!statIfPresent(path)) stamps.delete(path);
        this.liveStamps = stamps.size;
      }
      const stored: Stored = {
        version: VERSION,
        liveStamps: this.liveStamps,
        stamps: [...this.digests.stamps],
        records: [...this.records],
      };
      writeAtomically(this.path, JSON.stringify(stored));
      this.dirty = this.digests.dirty = false;
    }
    State.last = { identity: identity(this.path), state: this };
  }
}
