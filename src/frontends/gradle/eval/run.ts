import { fail } from '../../../support/diagnostic.js';
import type { RecordedInputs } from '../../config/inputs.js';
import { codeAt, type Place, spanOf } from '../syntax/tree.js';
import { NotKnown, Thrown, Unknown, type Value } from './values.js';

/** Something in a script that stops the build if it bears on the variant. */
export type ScriptProblem =
  /** `purpose` completes "it decides ...". */
  | { readonly kind: 'unknown'; readonly unknown: Unknown; readonly purpose: string; readonly place: Place }
  /** droidpkg.toml may declare it harmless by its `name`. */
  | {
      readonly kind: 'refused';
      readonly name: string;
      readonly message: string;
      readonly place: Place;
      readonly advice?: string;
    }
  | { readonly kind: 'mistake'; readonly message: string; readonly place: Place; readonly hint: string };

/** `return`, `break` or `continue` on its way out. */
export class Jump extends Error {
  constructor(
    /** `exit` leaves a function through any lambdas between, as Kotlin's plain `return` does. */
    readonly kind: 'return' | 'exit' | 'break' | 'continue',
    readonly value: Value = null,
    /** That of Kotlin's `return@label`. */
    readonly label?: string,
  ) {
    super(kind);
  }
}

const MAX_STEPS = 2_000_000;
const MAX_DEPTH = 200;
const MAX_LENGTH = 1_000_000;

export function exceeded(what: string, place: Place): never {
  return fail(`this build script ${what}`, { span: spanOf(place), hint: 'look for a loop or a recursion with no end' });
}

/** The state of one evaluation of a project's scripts. */
export class Run {
  /** Where problems go that belong to no block: those of the project being evaluated. */
  problems: ScriptProblem[] = [];
  /** What was passed over as unable to change the APK. */
  readonly skipped: { readonly what: string; readonly place: Place }[] = [];
  /** A jump or an exception that may or may not have happened: the rest of the function or the `try` is in doubt. */
  escape: { readonly unknown: Unknown; readonly cause: Jump | Thrown } | undefined;
  /** How many `try` blocks are open. */
  guards = 0;
  /** A value that the innermost `try` got from code which we do not run, and which may have thrown instead. */
  risk: Unknown | undefined;
  /** Whether the code is in a block that has no bearing on the APK, where calls of foreign code are expected. */
  isIdle = false;
  /** What such blocks were given as passwords. */
  readonly secrets: string[] = [];
  private branch: Unknown | undefined;
  private readonly spoiled = new WeakMap<object, Unknown>();
  private steps = 0;
  private depth = 0;

  constructor(
    readonly inputs: RecordedInputs,
    /** Where relative paths start. */
    readonly root: string,
    /** The value that droidpkg.toml gives for a piece of code. */
    readonly supplied: (place: Place) => Value | undefined,
  ) {}

  /** What decides whether Gradle would get here at all. While it is set, whatever is written becomes unknown. */
  get doubt(): Unknown | undefined {
    return this.branch ?? this.escape?.unknown;
  }

  /** Runs code that Gradle may or may not run, to learn what it would touch. */
  underUnknownCondition(unknown: Unknown, code: () => Value): Value {
    const before = this.branch;
    this.branch = new Unknown(unknown.causes);
    try {
      return code();
    } catch (thrown) {
      if (!(thrown instanceof Jump || thrown instanceof Thrown)) throw thrown;
      // Where nothing catches the exception, Gradle would stop, and there would be no APK to differ from.
      if (thrown instanceof Jump || this.guards > 0) this.escape = { unknown: this.branch, cause: thrown };
      return null;
    } finally {
      this.branch = before;
    }
  }

  /** From now on, nothing is known of what this list or map holds. */
  spoil(value: Value, unknown: Unknown): void {
    if (Array.isArray(value) || value instanceof Map) this.spoiled.set(value, new Unknown(unknown.causes));
  }

  /** Makes a change to a list or a map. */
  mutate(collection: Value, change: () => unknown): void {
    try {
      if (this.doubt) this.spoil(collection, this.doubt);
      else change();
    } catch (thrown) {
      if (!(thrown instanceof NotKnown)) throw thrown;
      this.spoil(collection, thrown.unknown);
    }
  }

  current(value: Value): Value {
    return (typeof value === 'object' && value && this.spoiled.get(value)) || value;
  }

  /** Evaluates one node within the limits. */
  step(place: Place, evaluate: () => Value): Value {
    if (++this.steps > MAX_STEPS) exceeded(`takes more than ${MAX_STEPS} steps`, place);
    if (this.depth >= MAX_DEPTH) exceeded('nests its calls too deeply', place);
    this.depth++;
    try {
      const value = evaluate();
      const isLong = (typeof value === 'string' || Array.isArray(value)) && value.length > MAX_LENGTH;
      return isLong ? exceeded('makes a value that is too large', place) : this.current(value);
    } catch (thrown) {
      if (thrown instanceof NotKnown) return thrown.unknown;
      throw thrown;
    } finally {
      this.depth--;
    }
  }

  /** Notes that a construct is passed over, and gives what stands for it. */
  skip(what: string, place: Place): Unknown {
    this.skipped.push({ what, place });
    return Unknown.at(place, undefined, { inert: true });
  }

  /** Reports code that acts on the world outside the script. */
  refuseEffect(does: string, place: Place): void {
    const name = /^[^({]*/.exec(codeAt(place))?.[0].trim() || codeAt(place);
    this.problems.push({ kind: 'refused', name, message: `${name} ${does}, which may change the APK`, place });
  }

  /** Reports a statement whose code we do not run. */
  refuseCode(statement: Place): void {
    if (!this.isIdle) this.refuseEffect('runs code', statement);
  }

  /** The result of code that we do not run. */
  foreign(place: Place): Unknown {
    return Unknown.at(place, undefined, { effect: (statement) => this.refuseCode(statement) });
  }
}
