import { fail, Failure, type Span } from '../../support/diagnostic.js';

const MAX_STEPS = 2_000_000;
const MAX_DEPTH = 400;
const MAX_NOTES = 3;
/** Copying is far cheaper than evaluating, but must count, or doubling a string would fill the memory. */
const COPIES_PER_STEP = 8;

// Evaluation is synchronous, so one meter serves every file that a process reads.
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

/** Call it before making or scanning that many characters or items. */
export function spendOnSize(size: number): void {
  spend(size / COPIES_PER_STEP);
}

/** Runs one level of anything recursive. */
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

/** Runs one level of the code at `span`, where its errors are placed unless they know better. */
export function at<T>(span: Span, step: () => T): T {
  try {
    return nested(step);
  } catch (thrown) {
    if (!(thrown instanceof Failure) || thrown.diagnostics.every((each) => each.span)) throw thrown;
    throw new Failure(thrown.diagnostics.map((each) => ({ ...each, span: each.span ?? span })));
  }
}

/** Adds to errors how the code that failed was reached, with each place of a recursion once. */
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
