// What a stage tells the engine about one step of a build, and what the engine gives that step when it runs.
import type { Diagnostic, Span } from '../support/diagnostic.js';

export type Json = string | number | boolean | null | undefined | readonly Json[] | { readonly [key: string]: Json };

/** One step of a build. Its outputs must depend on nothing but its inputs. */
export interface Task {
  /** `stage:subject`, unique in the build. It identifies the task, and no code may take it apart to decide anything. */
  readonly name: string;
  /** The place in a build file that a diagnostic points at when it has no place of its own. */
  readonly origin?: Span;
  readonly inputs: {
    /**
     * Files and folders. Their order and contents are part of the task's key. If another task writes one of them, or
     * anything inside or around one, this task waits for it.
     */
    readonly files?: readonly string[];
    /**
     * Outputs of other tasks that this one waits for and may read, but that are not part of its key, as in ninja. This
     * is sound only if `files` covers all that matters about them, as the signatures of classes do for a compiler.
     */
    readonly orderOnly?: readonly string[];
    /** Those of `files` that the task's tool may also write, such as the folder in which Room keeps its schemas. */
    readonly rewritten?: readonly string[];
    /** All other inputs, such as options and the digests of tools. They must hold no absolute path and no secret. */
    readonly values?: Readonly<Record<string, Json>>;
  };
  /** Whether its input folders include the files of editors and version control, which are otherwise left out. */
  readonly includesJunk?: boolean;
  /** The source files that this task checks. Every other task that reads one of them waits for the check. */
  readonly validates?: readonly string[];
  /** Files and folders in the objdir. The task must write every one. */
  readonly outputs: readonly string[];
  /**
   * Whether its outputs are for the user, and so must be on disk after the build. The outputs of other tasks are
   * restored from a cache only when a running task reads them.
   */
  readonly isFinal?: boolean;
  /** Roughly how many seconds it takes. The longest chain of tasks starts first. */
  readonly cost?: number;
  /**
   * `local` keeps its result out of the team's cache. `none` keeps it out of every cache, which suits a result that is
   * secret, or quicker to make than to fetch.
   */
  readonly cache?: 'local' | 'none';
  /** Whether it is skipped once another task has failed. That suits a slow task that seldom finds a mistake. */
  readonly skipAfterFailure?: boolean;
  /**
   * Whether it can start from an earlier result, which it gets from `TaskContext.resume`. Such a task seldom reads all
   * its inputs, so the engine restores only those that it asks for with `TaskContext.need`.
   */
  readonly incremental?: boolean;
  run(context: TaskContext): void | Promise<void>;
}

export interface TaskContext {
  /** Returns where to write an output, or a path inside one. The engine moves it into place if the task succeeds. */
  readonly output: (path: string) => string;
  /** Returns a new, empty folder, which is removed when the task ends. */
  readonly scratch: () => string;
  /** Warnings are kept with the result, and shown again when it comes from a cache. */
  readonly warn: (diagnostic: Diagnostic) => void;
  /** Says how much of its work an incremental task did, as in "1 of 40 files". */
  readonly report: (summary: string) => void;
  /** Returns the digest of an input file. */
  readonly digest: (path: string) => string;
  /** Returns the files of an input folder, sorted, as relative paths with their digests. */
  readonly list: (folder: string) => ReadonlyMap<string, string>;
  /** Returns the absolute paths of these inputs, with each folder replaced by the files in it. */
  readonly files: (paths: readonly string[]) => string[];
  /** Makes sure that these inputs of an incremental task are on disk. */
  readonly need: (paths: readonly string[]) => Promise<void>;
  /**
   * Records what this run is made from, and returns an earlier result to start from, or undefined if the task must do
   * all its work. The earlier result has the same `values` and `outputs`, and comes from this objdir or from a cache.
   * A task with very many units may spread them over several indexes, and call this for each that it writes anew.
   */
  readonly resume: (request: ResumeRequest) => Promise<PreviousResult | undefined>;
}

/** The inputs of an incremental task, divided into units that it can process one by one. */
export interface ResumeRequest {
  /** The file in which the engine records `units` and `common`. It must be an output of the task, or lie in one. */
  readonly index: string;
  /** The name and the digest of each unit, such as a source file. A name must be the same in every checkout. */
  readonly units: Iterable<readonly [name: string, digest: string]>;
  /** A digest of the inputs that every unit depends on. If it has changed, the whole run gets no earlier result. */
  readonly common?: string;
  /** Files of the earlier result that the task is sure to read. They are restored along with the index. */
  readonly restore?: readonly string[];
}

/** The content of an index file. */
export interface IncrementalIndex {
  readonly common: string | undefined;
  readonly units: readonly (readonly [name: string, digest: string])[];
}

/** An earlier result of an incremental task. It may come from any other state of the inputs, such as another branch. */
export interface PreviousResult {
  /** Whether the earlier result was made from this unit as it is now. */
  readonly isUnchanged: (unit: string) => boolean;
  /** Puts these files and folders of the earlier result at their usual paths in the objdir, for the task to read. */
  readonly restore: (paths: readonly string[]) => Promise<void>;
  /** Makes a file of the earlier result an output of this run too, without restoring or reading it. */
  readonly keep: (path: string) => void;
}
