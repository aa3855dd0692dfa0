// Limits the steps and the depth of an evaluation, so that a runaway build file ends in an error instead of a hang.

import { fail, Failure, type Span } from '../../support/diagnostic.js';

const MAX_STEPS = 2_000_000;
const MAX_DEPTH = 400;
const MAX_NOTES = 3;
/**
 * Copying is far cheaper than evaluating, but it must cost something, or a loop that doubles a string would fill the
 * memory.
 */
const COPIES_PER_STEP = 8;

// Evaluation is synchronous, so these counters can serve every file that the process reads.
let stepsLeft = Infinity;
let depth = 0;

/** Gives one build file, with all that it includes, its own allowance of steps. */
export function withLimits<T>(evaluate: () => T): T {
  const outer = stepsLeft;
  stepsLeft = MAX_STEPS;
  try {
    return evaluate();
  } finally {
    stepsLeft = outer;
  }
}

export function spend(steps = 1): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) {
    fail('evaluation takes too many steps', { hint: 'look for a loop that never ends, or a value that keeps growing' });
  }
}

/** Charges for `size` characters or items. Call it before making or scanning them. */
export function spendOnSize(size: number): void {
  spend(size / COPIES_PER_STEP);
}

/** Runs one level of a recursion, within the limit on depth. */
export function nested<T>(step: () => T): T {
  spend();
  if (depth >= MAX_DEPTH) {
    fail('evaluation is nested too deeply', { hint: 'look for something that calls or includes itself without end' });
  }
  depth++;
  try {
    return step();
  } finally {
    depth--;
  }
}

/** Runs the code at `span` as one level of recursion. Errors that have no place of their own are given that span. */
export function at<T>(span: Span, step: () => T): T {
  try {
    return nested(step);
  } catch (thrown) {
    if (!(thrown instanceof Failure) || thrown.diagnostics.every((each) => each.span)) throw thrown;
    throw new Failure(thrown.diagnostics.map((each) => ({ ...each, span: each.span ?? span })));
  }
}

/** Adds a note to errors that says how the failing code was reached. A line that a recursion repeats is noted once. */
export function reachedFrom<T>(message: string, span: Span, step: () => T): T {
  try {
    return step();
  } catch (thrown) {
    if (!(thrown instanceof Failure)) throw thrown;
    throw new Failure(
      thrown.diagnostics.map((each) => {
        const { notes = [] } = each;
        const isShown = [each, ...notes].some(
          (known) => known.span?.file === span.file && known.span.line === span.line,
        );
        return !each.span || isShown || notes.length >= MAX_NOTES
          ? each
          : { ...each, notes: [...notes, { message, span }] };
      }),
    );
  }
}
