import { dirname } from 'node:path';
import { getOrCreate, required, unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { isInside } from '../support/paths.js';
import type { Task } from './task.js';

const DEFAULT_COST = 0.05;

/** Knows which task waits for which. Tasks do not declare that: it follows from the paths that they read and write. */
export class TaskGraph {
  private readonly producers = new Map<string, Task>();
  /** For each folder above an output, the tasks that write below it. */
  private readonly below = new Map<string, Task[]>();
  private readonly dependencies = new Map<Task, Task[]>();
  private readonly ranks = new Map<Task, number>();

  constructor(
    readonly tasks: readonly Task[],
    private readonly objdir: string,
  ) {
    const names = new Set<string>();
    for (const task of tasks) {
      if (names.has(task.name)) throw new Error(`two tasks are named ${task.name}`);
      names.add(task.name);
      for (const output of task.outputs) this.addOutput(output, task);
    }
    const validators = new Map(tasks.flatMap((task) => (task.validates ?? []).map((path) => [path, task] as const)));
    for (const task of tasks) {
      const read = [...(task.inputs.files ?? []), ...(task.inputs.orderOnly ?? [])];
      const needed = read.flatMap((path) => validators.get(path) ?? this.producersOf(path));
      this.dependencies.set(
        task,
        unique(needed).filter((other) => other !== task),
      );
    }
    for (const task of this.inOrder().reverse()) {
      const rank = this.rank(task) + (task.cost ?? DEFAULT_COST);
      this.ranks.set(task, rank);
      for (const needed of this.needs(task)) this.ranks.set(needed, Math.max(this.rank(needed), rank));
    }
  }

  private addOutput(output: string, task: Task): void {
    if (!isInside(this.objdir, output)) throw new Error(`${task.name} writes outside the objdir: ${output}`);
    const other = this.producersOf(output).find((producer) => producer !== task);
    if (other) {
      fail(`${task.name} and ${other.name} would both write ${output}`, {
        span: task.origin,
        notes: [{ message: `${other.name} comes from here`, span: other.origin }],
        hint: 'give one of them another name',
      });
    }
    this.producers.set(output, task);
    for (let folder = dirname(output); folder.length > this.objdir.length; folder = dirname(folder)) {
      getOrCreate(this.below, folder, () => []).push(task);
    }
  }

  /** Returns the tasks that write this path, a folder around it, or something inside it. A source has none. */
  producersOf(path: string): readonly Task[] {
    if (!isInside(this.objdir, path)) return [];
    for (let above = path; above.length > this.objdir.length; above = dirname(above)) {
      const producer = this.producers.get(above);
      if (producer) return [producer];
    }
    return unique(this.below.get(path) ?? []);
  }

  needs(task: Task): readonly Task[] {
    return required(this.dependencies.get(task), task.name);
  }

  /** Returns the cost of the longest chain of tasks that starts with this one. */
  rank(task: Task): number {
    return this.ranks.get(task) ?? 0;
  }

  /** Returns the targets and all the tasks that they need, sorted so that each comes after those that it needs. */
  inOrder(targets: readonly Task[] = this.tasks): Task[] {
    const done = new Set<Task>();
    const path: Task[] = [];
    const visit = (task: Task): void => {
      if (done.has(task)) return;
      if (path.includes(task)) {
        const cycle = [...path.slice(path.indexOf(task)), task].map(({ name }) => name).join(' -> ');
        fail(`these steps need each other: ${cycle}`, { span: task.origin, hint: 'remove one of the dependencies' });
      }
      path.push(task);
      this.needs(task).forEach(visit);
      path.pop();
      done.add(task);
    };
    targets.forEach(visit);
    return [...done];
  }
}
