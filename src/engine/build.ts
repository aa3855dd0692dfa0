// Runs a graph of tasks. For each task it uses the objdir's last result, or else a cached one, or else runs the task.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getOrCreate, required } from '../support/collections.js';
import { type Diagnostic, diagnosticsOf, fail } from '../support/diagnostic.js';
import { remove } from '../support/files.js';
import type { Log, Outcome } from '../support/log.js';
import { isInside, relativePosix } from '../support/paths.js';
import type { Cache, TaskResult } from './cache.js';
import type { TaskGraph } from './graph.js';
import { IncrementalRun, PreviousLost } from './incremental.js';
import { InputDigests, type Snapshot } from './inputs.js';
import { explain, type TaskKey, keyOf, removeRecord, saveRecord } from './key.js';
import { Outputs } from './outputs.js';
import { fromPortable, pathOf, type Places, toPortable } from './places.js';
import { Slots } from './slots.js';
import { State, type TaskRecord } from './state.js';
import type { Task, TaskContext } from './task.js';

export interface BuildRequest extends Places {
  readonly graph: TaskGraph;
  /** The tasks to build. All the tasks that they need are built too. */
  readonly targets: readonly Task[];
  readonly cache: Cache;
  readonly jobs: number;
  readonly log: Log;
  /** Whether to say why each task runs. */
  readonly explain: boolean;
  /** Whether to put the outputs of every task on disk, and not only those of the final tasks. */
  readonly deliverAll: boolean;
  /**
   * Decides whether to remove the outputs of a task that was once built here and is no longer in the graph. `origin` is
   * the build file that declared that task.
   */
  readonly isStale: (origin: string | undefined) => boolean;
  /**
   * Names the kind of build, such as the variant. Several scopes share an objdir, and none removes the outputs of
   * another.
   */
  readonly scope: string;
  readonly signal?: AbortSignal;
}

export interface TaskReport {
  readonly name: string;
  readonly outcome: Outcome;
  /** `start` and `end` are in milliseconds, from `performance.now()`. */
  readonly start: number;
  readonly end: number;
  readonly needs: readonly string[];
}

export interface BuildReport {
  /** The tasks in the order in which they ended. A task that waited for a failed one is not among them. */
  readonly tasks: readonly TaskReport[];
  readonly errors: readonly Diagnostic[];
}

/** Stops a task because another has failed or the build was cancelled. It adds no error to the report. */
class Abandoned extends Error {}

const ATTEMPTS = 3;

/** Brings the targets up to date. The caller holds the objdir's lock. */
export function runBuild(request: BuildRequest): Promise<BuildReport> {
  return new Build(request).run();
}

class Build {
  private readonly state: State;
  private readonly inputs: InputDigests;
  private readonly outputs: Outputs;
  private readonly slots: Slots;
  private readonly results = new Map<Task, TaskResult>();
  private readonly reruns = new Map<Task, Promise<void>>();
  private readonly reports = new Map<Task, TaskReport>();
  private readonly errors = new Map<Task, readonly Diagnostic[]>();

  constructor(private readonly request: BuildRequest) {
    this.state = State.load(request.objdir);
    this.inputs = new InputDigests(request.graph, this.results, this.state.digests, request);
    this.outputs = new Outputs(request, this.state.digests, request.cache);
    this.slots = new Slots(request.jobs);
  }

  async run(): Promise<BuildReport> {
    const { graph, targets, log } = this.request;
    const tasks = graph.inOrder(targets);
    log({ action: 'build-start', tasks: tasks.length });
    this.removeStaleOutputs();
    const done = new Map<Task, Promise<void>>();
    for (const task of tasks) {
      const needed = graph.needs(task).map((other) => required(done.get(other), other.name));
      done.set(
        task,
        Promise.all(needed).then(() => this.guarded(task, () => this.bringUpToDate(task))),
      );
    }
    await Promise.allSettled(done.values());
    this.outputs.removeTemporaries();
    this.state.save();
    this.request.signal?.throwIfAborted();
    log({ action: 'build-finish', ok: this.errors.size === 0 });
    // A tool that cannot run fails every task that needs it with the same error, so equal errors are shown once.
    const errors = new Map(
      tasks.flatMap((task) => this.errors.get(task) ?? []).map((each) => [JSON.stringify(each), each]),
    );
    return { tasks: [...this.reports.values()], errors: [...errors.values()] };
  }

  private removeStaleOutputs(): void {
    const { graph, isStale } = this.request;
    const planned = new Set(graph.tasks.map(({ name }) => name));
    for (const [name, { origin, scope, result }] of this.state.records) {
      if (planned.has(name) || scope !== this.request.scope || !isStale(origin)) continue;
      this.discard(result);
      this.state.set(name, undefined);
      removeRecord(name, this.request);
    }
  }

  private discard(result: TaskResult): void {
    this.outputs.discardAll(result, (path) => this.request.graph.producersOf(path).length === 0);
  }

  /** Keeps a task's errors for the report, and stops the tasks that wait for it. */
  private async guarded(task: Task, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (thrown) {
      if (!(thrown instanceof Abandoned)) {
        this.errors.set(
          task,
          diagnosticsOf(thrown).map((found) => ({ ...found, span: found.span ?? task.origin })),
        );
        this.finish(task, 'failed');
      }
      throw new Abandoned();
    }
  }

  private keyOf(task: Task): TaskKey {
    return keyOf(task, (path) => this.inputs.contentOf(task, path), this.request);
  }

  private async bringUpToDate(task: Task): Promise<void> {
    const start = performance.now();
    const key = this.keyOf(task);
    const record = this.state.records.get(task.name);
    if (record?.key === key.key && (await this.deliver(task, record.result))) {
      this.results.set(task, record.result);
      this.finish(task, 'up-to-date', start);
      return;
    }
    const cached = task.cache === 'none' ? undefined : await this.request.cache.get(key.key);
    if (cached && this.belongsTo(task, cached) && (await this.deliver(task, cached))) {
      this.accept(task, key, cached);
      this.finish(task, 'cached', start);
      return;
    }
    const previous = task.incremental && record?.key !== key.key ? await this.previousOf(task, key, record) : undefined;
    await this.slots.run(this.request.graph.rank(task), () => this.execute(task, previous));
  }

  /**
   * Checks that a cached result holds exactly this task's outputs, since a cache is not trusted to say where files go.
   */
  private belongsTo(task: Task, { files, folders }: TaskResult): boolean {
    const paths = [...Object.keys(files), ...folders].map((name) => pathOf(name, this.request));
    return (
      paths.every((path) => task.outputs.some((output) => isInside(output, path))) &&
      task.outputs.every((output) => paths.includes(output))
    );
  }

  /** Puts a result's files on disk if the user wants them. Returns false if the cache has lost one of them. */
  private async deliver(task: Task, result: TaskResult): Promise<boolean> {
    return !(task.isFinal === true || this.request.deliverAll) || this.outputs.restore(result, this.request.objdir);
  }

  /** Finds an earlier result for an incremental task to start from: the objdir's own, or else the cache's latest. */
  private async previousOf(task: Task, key: TaskKey, record: TaskRecord | undefined): Promise<TaskResult | undefined> {
    if (record?.restoreKey === key.restoreKey) return record.result;
    const cached = await this.request.cache.get(key.restoreKey);
    return cached && this.belongsTo(task, cached) ? cached : undefined;
  }

  /** Puts inputs on disk. If neither the objdir nor the cache has one, the task that wrote it runs again. */
  private async provide(paths: readonly string[]): Promise<void> {
    const wanted = paths.flatMap((path) => this.request.graph.producersOf(path).map((task) => ({ task, path })));
    await Promise.all(
      wanted.map(async ({ task, path }) => {
        if (await this.outputs.restore(required(this.results.get(task), task.name), path)) return;
        // The rerun takes no job slot of its own: it uses that of the task which waits for it.
        await getOrCreate(this.reruns, task, () => this.guarded(task, () => this.execute(task, undefined)));
      }),
    );
  }

  /** Runs a task, and runs it again if a source changed meanwhile or the earlier result turned out to be lost. */
  private async execute(task: Task, previous: TaskResult | undefined): Promise<void> {
    const { log, signal } = this.request;
    if (signal?.aborted === true || (task.skipAfterFailure && this.errors.size > 0)) throw new Abandoned();
    const start = performance.now();
    for (let attempt = 1; ; attempt++) {
      if (!task.incremental) await this.provide([...(task.inputs.files ?? []), ...(task.inputs.orderOnly ?? [])]);
      const key = this.keyOf(task);
      const seen = this.inputs.snapshot(task);
      const reason = this.request.explain ? explain(task, key, this.request) : undefined;
      if (attempt === 1) log({ action: 'task-start', task: task.name, reason });
      const staging = this.outputs.temporaryPath();
      try {
        const { result, summary } = await this.runIn(staging, task, previous);
        // A result that was made while a source was being edited matches no key, so it must not be stored.
        const changed = this.inputs.changedSince(task, seen);
        // A tool that writes something new into its own input each time would never settle. Its result is not cached.
        const neverSettles = attempt > 1 && changed.every((path) => task.inputs.rewritten?.includes(path));
        if (changed.length === 0 || neverSettles) {
          if (changed.length === 0) await this.store(task, key, result, staging);
          this.outputs.install(result, join(staging, 'out'));
          this.accept(task, key, result);
          if (await this.deliver(task, result)) {
            this.finish(task, 'ran', start, summary);
            return;
          }
          previous = undefined;
        }
      } catch (thrown) {
        if (thrown instanceof PreviousLost) previous = undefined;
        else if (attempt === ATTEMPTS || !this.mayComeFromEdit(thrown, task, seen)) throw thrown;
      } finally {
        remove(staging);
      }
      if (attempt === ATTEMPTS)
        fail(`the inputs of ${task.name} keep changing`, { hint: 'build again when they are saved' });
    }
  }

  /** Whether a source changed while the task ran. If so, the error may be gone by now, and the task is tried again. */
  private mayComeFromEdit(thrown: unknown, task: Task, seen: Snapshot): boolean {
    if (thrown instanceof Abandoned || this.request.signal?.aborted === true) return false;
    return this.inputs.changedSince(task, seen).some((path) => !task.inputs.rewritten?.includes(path));
  }

  /** Calls the task's own code, which writes its outputs below `staging`. */
  private async runIn(
    staging: string,
    task: Task,
    previous: TaskResult | undefined,
  ): Promise<{ result: TaskResult; summary: string | undefined }> {
    const { objdir } = this.request;
    const warnings: Diagnostic[] = [];
    const incremental = new IncrementalRun(previous, this.outputs, objdir);
    let scratches = 0;
    let summary: string | undefined;
    const context: TaskContext = {
      output(path) {
        const staged = join(staging, 'out', relativePosix(objdir, path));
        mkdirSync(dirname(staged), { recursive: true });
        return staged;
      },
      scratch() {
        const folder = join(staging, String(scratches++));
        mkdirSync(folder, { recursive: true });
        return folder;
      },
      warn: (diagnostic) => warnings.push({ ...diagnostic, span: diagnostic.span ?? task.origin }),
      report: (text) => (summary = text),
      digest: (path) => this.inputs.contentOf(task, path).get('') ?? fail(`${path} does not exist`),
      list: (folder) => this.inputs.contentOf(task, folder),
      files: (paths) =>
        paths.flatMap((path) => [...this.inputs.contentOf(task, path).keys()].map((name) => join(path, name))),
      need: (paths) => this.provide(paths),
      resume: (request) => incremental.resume(request, context.output(request.index)),
    };
    await task.run(context);
    const written = this.outputs.collect(task, join(staging, 'out'), incremental.kept);
    return { result: { ...written, warnings: toPortable(warnings, this.request) }, summary };
  }

  private async store(task: Task, { key, restoreKey }: TaskKey, result: TaskResult, staging: string): Promise<void> {
    if (task.cache === 'none') return;
    const paths = this.outputs.staged(result, join(staging, 'out'));
    const keys = task.incremental ? [key, restoreKey] : [key];
    await this.request.cache.put({ keys, result, paths, shared: task.cache !== 'local' });
  }

  /** Makes a result the task's current one in this objdir, and shows its warnings. */
  private accept(task: Task, key: TaskKey, result: TaskResult): void {
    const before = this.state.records.get(task.name);
    if (before && before.restoreKey !== key.restoreKey) this.discard(before.result);
    this.results.set(task, result);
    this.state.set(task.name, {
      key: key.key,
      restoreKey: key.restoreKey,
      origin: task.origin?.file,
      scope: this.request.scope,
      result,
    });
    saveRecord(task, key, this.request);
    for (const diagnostic of fromPortable(result.warnings, this.request)) {
      this.request.log({ action: 'diagnostic', diagnostic, task: task.name });
    }
  }

  private finish(task: Task, outcome: Outcome, start = performance.now(), summary?: string): void {
    const end = performance.now();
    const needs = this.request.graph.needs(task).map(({ name }) => name);
    this.reports.set(task, { name: task.name, outcome, start, end, needs });
    this.request.log({ action: 'task-finish', task: task.name, outcome, seconds: (end - start) / 1000, summary });
  }
}
