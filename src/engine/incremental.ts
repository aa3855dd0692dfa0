// Lets an incremental task start from an earlier result. This is the engine's side of `TaskContext.resume`.
import { required } from '../support/collections.js';
import { readJson, writeJson } from '../support/json.js';
import { relativePosix } from '../support/paths.js';
import type { Blob, TaskResult } from './cache.js';
import type { Outputs } from './outputs.js';
import type { IncrementalIndex, PreviousResult, ResumeRequest } from './task.js';

/** Thrown when the cache has lost a file of the earlier result. The engine then runs the task from scratch. */
export class PreviousLost extends Error {}

/** The incremental state of one run of a task. */
export class IncrementalRun {
  /** The files of the earlier result that the new one takes over, by their paths in the objdir. */
  readonly kept: Record<string, Blob> = {};

  constructor(
    private previous: TaskResult | undefined,
    private readonly outputs: Outputs,
    private readonly objdir: string,
  ) {}

  /** Writes the new index to `stagedIndex`, and compares it with the index of the earlier result. */
  async resume(request: ResumeRequest, stagedIndex: string): Promise<PreviousResult | undefined> {
    const { index, common, restore = [] } = request;
    const units = new Map(request.units);
    writeJson(stagedIndex, { common, units: [...units] } satisfies IncrementalIndex);

    const { previous } = this;
    if (!previous) return undefined;
    await this.restore(previous, [index, ...restore]);
    const before = readJson<IncrementalIndex>(index);
    if (before.common !== common) {
      this.previous = undefined;
      return undefined;
    }
    const digestsBefore = new Map(before.units);
    return {
      isUnchanged: (unit) => digestsBefore.get(unit) === required(units.get(unit), unit),
      restore: (paths) => this.restore(previous, paths),
      keep: (path) => {
        const name = relativePosix(this.objdir, path);
        this.kept[name] = required(previous.files[name], name);
      },
    };
  }

  private async restore(previous: TaskResult, paths: readonly string[]): Promise<void> {
    const restored = await Promise.all(paths.map((path) => this.outputs.restore(previous, path)));
    if (restored.includes(false)) throw new PreviousLost();
  }
}
