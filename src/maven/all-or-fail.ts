import { groupBy } from '../support/collections.js';
import { type Diagnostic, Failure } from '../support/diagnostic.js';

/** When a server is down every library fails alike, and a few say it as well as fifty. */
const MOST_ERRORS = 10;

/** As `Promise.all`, but it waits for every one, and fails with the errors of all that failed, each told once. */
export async function allOrFail<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  const errors: Diagnostic[] = [];
  const values: T[] = [];
  for (const result of await Promise.allSettled(promises)) {
    if (result.status === 'fulfilled') values.push(result.value);
    else if (result.reason instanceof Failure) errors.push(...result.reason.diagnostics);
    else throw result.reason;
  }
  if (errors.length === 0) return values;
  // Many libraries may need one missing parent or BOM. The first line names it, and the others say who asks.
  const alike = groupBy(errors, ({ message }) => message.split('\n', 1)[0]);
  throw new Failure([...alike.values()].flatMap(([first]) => first ?? []).slice(0, MOST_ERRORS));
}
