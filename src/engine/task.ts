import type { Diagnostic, Span } from '../support/diagnostic.js';

export type Json = string | number | boolean | null | undefined | readonly Json[] | { readonly [key: string]: Json };

/** One step of a build. Its outputs must depend on nothing but its inputs. */
export interface Task {
  /** `stage:subject`, unique in the build. */
  readonly name: string;
  /** Where an error with no place of its own points. */
  readonly origin?: Span;
  readonly inputs: {
    /** Files and folders, in an order that counts. One that is, holds or lies in a task's output waits for that task. */
    readonly files?: readonly string[];
    /** Outputs that it also reads, but of which `files` already says all that matters: classes beside their ABI. */
    readonly orderOnly?: readonly string[];
    /** Those of `files` that its tool may also write, such as the folder in which Room keeps its schemas. */
    readonly rewritten?: readonly string[];
    /** The rest: options, tool digests. No absolute paths and no secrets. */
    readonly values?: Readonly<Record<string, Json>>;
  };
  /** Its input folders are listed whole, with the files that editors and version control leave about. */
  readonly includesJunk?: boolean;
  /** Sources that it checks. Every other task that reads one of them waits for it. */
  readonly validates?: readonly string[];
  /** Files and folders in the objdir. The task must write every one. */
  readonly outputs: readonly string[];
  /** Its outputs are for the user. Those of other tasks are taken from a cache only when a running task reads them. */
  readonly isFinal?: boolean;
  /** Roughly how many seconds it takes. The longest chain of tasks starts first. */
  readonly cost?: number;
  /** `local` is never uploaded. `none` stays out of every cache: what is secret, or quicker to make than to fetch. */
  readonly cache?: 'local' | 'none';
  /** It is slow and seldom finds a mistake, so once another task has failed it is not started. */
  readonly skipAfterFailure?: boolean;
  /** It can start from an earlier result. It gets only the inputs that it asks for with `need`. */
  readonly incremental?: boolean;
  run(context: TaskContext): void | Promise<void>;
}

export interface TaskContext {
  /** Where to write an output, or a path inside one. It is moved into place if the task succeeds. */
  readonly output: (path: string) => string;
  /** An empty folder, removed when the task ends. */
  readonly scratch: () => string;
  /** Warnings are kept with the result, and shown again when it comes from a cache. */
  readonly warn: (diagnostic: Diagnostic) => void;
  /** Says how much of its work an incremental task did, as in "1 of 40 files". */
  readonly report: (summary: string) => void;
  /** The digest of an input file. */
  readonly digest: (path: string) => string;
  /** The files of an input folder, sorted, as relative paths with their digests. */
  readonly list: (folder: string) => ReadonlyMap<string, string>;
  /** The files that these inputs are or hold, as whole paths. */
  readonly files: (paths: readonly string[]) => string[];
  /** Makes sure that these inputs of an incremental task are on disk. */
  readonly need: (paths: readonly string[]) => Promise<void>;
  /** An earlier result of an incremental task with the same values, from this objdir or from a cache. */
  readonly previous: PreviousResult | undefined;
}

/** It may come from any other state of the inputs, so a task records in its outputs what it made them from. */
export interface PreviousResult {
  /** Puts those of its files that are or lie in these paths in their usual places, to be read. */
  readonly restore: (paths: readonly string[]) => Promise<void>;
  /** Makes one of its files an output of this run too, without touching it. */
  readonly keep: (path: string) => void;
}
