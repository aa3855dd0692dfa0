import { groupBy } from '../support/collections.js';
import { type Diagnostic, Failure } from '../support/diagnostic.js';

/** When a server is down, every library fails in the same way, so only the first few errors are shown. */
const MAX_ERRORS = 10;

/**
 * Works like `Promise.all`, but waits for every promise and fails with the errors of all that failed, without
 * duplicates.
 */
export async function allOrFail<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  const errors: Diagnostic[] = [];
  const values: T[] = [];
  for (const result of await Promise.allSettled(promises)) {
    if (result.status === 'fulfilled') values.push(result.value);
    else if (result.reason instanceof Failure) errors.push(...result.reason.diagnostics);
    else throw result.reason;
  }
  if (errors.length === 0) return values;
  // Many libraries may need the same missing parent or BOM. Those errors share their first line, which names the file,
  // and differ only in the later lines that say who needs it.
  const byFirstLine = groupBy(errors, ({ message }) => message.split('\n', 1)[0]);
  throw new Failure([...byFirstLine.values()].flatMap(([first]) => first ?? []).slice(0, MAX_ERRORS));
}
