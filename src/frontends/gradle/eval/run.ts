import { fail } from '../../../support/diagnostic.js';
import type { RecordedInputs } from '../../config/inputs.js';
import { codeAt, type Place, spanOf } from '../syntax/tree.js';
import { NotKnown, Thrown, Unknown, type Value } from './values.js';

/** Something in a script that stops the build if it affects the variant being built. */
export type ScriptProblem =
  /** A value is needed and not known. `purpose` completes the sentence "it decides ..." in the message. */
  | { readonly kind: 'unknown'; readonly unknown: Unknown; readonly purpose: string; readonly place: Place }
  /** The script does something that we do not follow. droidpkg.toml may declare it harmless by its `name`. */
  | {
      readonly kind: 'refused';
      readonly name: string;
      readonly message: string;
      readonly place: Place;
      readonly advice?: string;
    }
  | { readonly kind: 'mistake'; readonly message: string; readonly place: Place; readonly hint: string };

/** A `return`, `break` or `continue`, thrown so that it unwinds to its function or loop. */
export class Jump extends Error {
  constructor(
    /** `exit` leaves a function through any lambdas between, as Kotlin's plain `return` does. */
    readonly kind: 'return' | 'exit' | 'break' | 'continue',
    readonly value: Value = null,
    /** The label of Kotlin's `return@label`. */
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
  /** The list that takes problems found outside any DSL block. It belongs to the project being evaluated. */
  problems: ScriptProblem[] = [];
  /** The constructs that were skipped because they cannot change the APK. */
  readonly skipped: { readonly what: string; readonly place: Place }[] = [];
  /**
   * A jump or an exception that was reached under an unknown condition. Gradle may never run the rest of the function
   * or the `try`, so that runs under the same condition.
   */
  possibleJump: { readonly unknown: Unknown; readonly cause: Jump | Thrown } | undefined;
  /** How many `try` blocks are open. */
  guards = 0;
  /**
   * The first unknown value that the innermost `try` stored. The code behind it, which we did not run, may have thrown.
   */
  possibleThrow: Unknown | undefined;
  /**
   * Whether we are in a block that cannot change the APK. Code that we do not run is expected there, and is not
   * reported.
   */
  isIdle = false;
  /** The passwords and tokens that scripts set in blocks that cannot change the APK. */
  readonly secrets: string[] = [];
  private unknownCondition: Unknown | undefined;
  private readonly unknownContents = new WeakMap<object, Unknown>();
  private steps = 0;
  private depth = 0;

  constructor(
    readonly inputs: RecordedInputs,
    /** The folder that relative paths start from. */
    readonly root: string,
    /** Returns the value that droidpkg.toml supplies for the code at a place, if it has one. */
    readonly supplied: (place: Place) => Value | undefined,
  ) {}

  /**
   * The unknown condition that decides whether Gradle would reach the current code. While there is one, whatever the
   * code writes becomes unknown.
   */
  get doubt(): Unknown | undefined {
    return this.unknownCondition ?? this.possibleJump?.unknown;
  }

  /** Runs code that Gradle may or may not run, to learn what it would touch. */
  underUnknownCondition(unknown: Unknown, code: () => Value): Value {
    const before = this.unknownCondition;
    this.unknownCondition = new Unknown(unknown.causes);
    try {
      return code();
    } catch (thrown) {
      if (!(thrown instanceof Jump || thrown instanceof Thrown)) throw thrown;
      // Where nothing catches the exception, Gradle would stop, and there would be no APK to differ from.
      if (thrown instanceof Jump || this.guards > 0)
        this.possibleJump = { unknown: this.unknownCondition, cause: thrown };
      return null;
    } finally {
      this.unknownCondition = before;
    }
  }

  /** Marks the contents of a list or a map as unknown from now on. Other values are left alone. */
  markUnknown(value: Value, unknown: Unknown): void {
    if (Array.isArray(value) || value instanceof Map) this.unknownContents.set(value, new Unknown(unknown.causes));
  }

  /**
   * Changes a list or a map. Under an unknown condition, or if the change needs an unknown value, its contents become
   * unknown instead.
   */
  mutate(collection: Value, change: () => unknown): void {
    try {
      if (this.doubt) this.markUnknown(collection, this.doubt);
      else change();
    } catch (thrown) {
      if (!(thrown instanceof NotKnown)) throw thrown;
      this.markUnknown(collection, thrown.unknown);
    }
  }

  /** Returns the value, or an `Unknown` if it is a list or a map whose contents have since become unknown. */
  current(value: Value): Value {
    return (typeof value === 'object' && value && this.unknownContents.get(value)) || value;
  }

  /** Evaluates one node, and stops the build if the script passes the limits on steps, depth or size. */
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

  /** Records that a construct is skipped because it cannot change the APK, and returns a stand-in for its result. */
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

  /** Returns a stand-in for the result of code that we do not run. A statement that discards it is reported. */
  foreign(place: Place): Unknown {
    return Unknown.at(place, undefined, { effect: (statement) => this.refuseCode(statement) });
  }
}
