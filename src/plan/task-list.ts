import { isDeepStrictEqual } from 'node:util';
import type { Task } from '../engine/task.js';

/** The tasks of a build, as the stages hand them in. */
export class TaskList {
  private readonly byIdentity = new Map<string, Task>();
  private readonly uses = new Map<string, number>();

  get all(): Task[] {
    return [...this.byIdentity.values()];
  }

  /**
   * Two modules may plan the same task, with one name and the same outputs. They share it, so their inputs must be
   * equal. A task that shares only its name with another gets a number.
   */
  readonly add = (task: Task): Task => {
    const identity = [task.name, ...task.outputs].join('\n');
    const earlier = this.byIdentity.get(identity);
    if (earlier) {
      if (!isDeepStrictEqual(earlier.inputs, task.inputs)) {
        throw new Error(`${task.name} is planned twice, with the same outputs and different inputs`);
      }
      return earlier;
    }
    const use = (this.uses.get(task.name) ?? 0) + 1;
    this.uses.set(task.name, use);
    const named = use === 1 ? task : { ...task, name: `${task.name}#${use}` };
    this.byIdentity.set(identity, named);
    return named;
  };
}
