import { Failure } from '../support/diagnostic.js';

/** Thrown when something outside droidpkg killed a tool, as the system does when memory runs short. */
export class Killed extends Failure {}

/** Tries once more if the tool was killed. That is safe, since nothing reads a task's outputs until it has ended. */
export async function onceMoreIfKilled<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (thrown) {
    if (thrown instanceof Killed) return work();
    throw thrown;
  }
}
