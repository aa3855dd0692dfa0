import { Failure, type Note, type Span } from '../../../support/diagnostic.js';

/** Stands for a value that only the tree's real configure could find, such as the answer of a compiler. */
export class Unknown implements Note {
  constructor(
    readonly message: string,
    readonly span: Span,
  ) {}
}

export type Text = string | Unknown;
export type Truth = boolean | Unknown;

export function isUnknown(value: unknown): value is Unknown {
  return value instanceof Unknown;
}

/** Applies `use` to the texts if all of them are known. */
export function ifKnown<T>(texts: readonly Text[], use: (known: string[]) => T): T | Unknown {
  return texts.find(isUnknown) ?? use(texts as string[]);
}

export function not(truth: Truth): Truth {
  return isUnknown(truth) ? truth : !truth;
}

/** Three-valued `and`: one false operand decides, even if the other is unknown. */
export function and(left: Truth, right: Truth): Truth {
  if (left === false || right === false) return false;
  return left === true ? right : left;
}

export function or(left: Truth, right: Truth): Truth {
  return not(and(not(left), not(right)));
}

/** Runs `step`, and turns a failure into an `Unknown` that points at the code which failed. */
export function attempt<T>(step: () => T): T | Unknown {
  try {
    return step();
  } catch (thrown) {
    if (!(thrown instanceof Failure)) throw thrown;
    const { message = '', span = { file: '' } } = thrown.diagnostics[0] ?? {};
    return new Unknown(
      message.startsWith('it depends') ? message : 'it depends on this code, which droidpkg cannot run',
      span,
    );
  }
}
