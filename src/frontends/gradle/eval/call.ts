import type { Node, Place } from '../syntax/tree.js';
import type { Run } from './run.js';
import { known, ObjectValue, plain, Thrown, toNumber, toText, type Value } from './values.js';

/** Our model of an object of Gradle's or of the JDK's, whose methods and properties a script can use. */
export abstract class Host extends ObjectValue {
  /** Calls a method or, with `call.isProperty`, reads a property. Returns undefined if the object has no such member. */
  abstract call(call: Call): Value | undefined;
  /** Sets a property, and returns whether the object has it. */
  set?(name: string, value: Value, call: Call): boolean;
  /** Handles a member that nothing in scope has, as Groovy's `methodMissing` does. */
  missing?(call: Call): Value;
  /** Returns the element that Groovy's `name { }` makes inside this container's block, whatever the name means outside. */
  element?(call: Call): Value | undefined;
  /** Returns whether the object has the type of this simple name, or undefined if we cannot tell. */
  isInstance?(type: string): boolean | undefined;
  /** Returns whether a setting of the object hides a script's own member of that name. With `alias`, older names count too. */
  hides?(name: string, alias: boolean): boolean;
}

/** A closure, a lambda or a function that the script declares. */
export abstract class Closure extends Host {
  abstract readonly statements: readonly Node[];
  /** How many parameters it declares. */
  abstract readonly arity: number;
  /** Calls the closure and returns its result. Names are looked up in `receiver` first, if there is one. */
  abstract invoke(args: readonly Value[], receiver?: Value): Value;
  /** Calls the closure for its side effects, and discards its result. */
  abstract perform(args: readonly Value[], receiver?: Value): void;

  /** Runs the closure as Gradle runs a block: `subject` is both its receiver and its argument. */
  configure(subject: Value): void {
    this.perform([subject], subject);
  }
}

export interface CallParts {
  readonly name: string;
  readonly place: Place;
  readonly args?: readonly Value[];
  readonly named?: ReadonlyMap<string, Value>;
  readonly types?: readonly string[];
  readonly isProperty?: boolean;
  /** Whether the first argument, or the left side of an operator, is written as a string with `$` in it. */
  readonly isInterpolated?: boolean;
}

/** One method call or property access, with its arguments evaluated. */
export class Call implements CallParts {
  readonly name: string;
  readonly place: Place;
  readonly args: readonly Value[];
  readonly named: ReadonlyMap<string, Value>;
  readonly types: readonly string[];
  readonly isProperty: boolean;
  readonly isInterpolated: boolean;
  /** The last argument, if it is a closure. */
  readonly closure: Closure | undefined;
  /** The arguments without the trailing closure. */
  readonly values: readonly Value[];

  constructor(
    readonly run: Run,
    parts: CallParts,
  ) {
    this.name = parts.name;
    this.place = parts.place;
    this.args = parts.args ?? [];
    this.named = parts.named ?? new Map();
    this.types = parts.types ?? [];
    this.isProperty = parts.isProperty ?? false;
    this.isInterpolated = parts.isInterpolated ?? false;
    const last = this.args.at(-1);
    this.closure = last instanceof Closure ? last : undefined;
    this.values = this.closure ? this.args.slice(0, -1) : this.args;
  }

  get isKotlin(): boolean {
    return this.place.source.language === 'kotlin';
  }

  /** Makes a call of another method, which errors will place at the same code. */
  as(name: string, args: readonly Value[] = []): Call {
    return new Call(this.run, { name, args, place: this.place });
  }

  property(name: string): Call {
    return new Call(this.run, { name, place: this.place, isProperty: true });
  }

  value(index: number): Value {
    return plain(this.args[index] ?? null);
  }

  text(index = 0): string {
    return this.textOf(this.value(index));
  }

  textOf(value: Value): string {
    return toText(value, this.place);
  }

  number(index = 0): number {
    return toNumber(this.value(index), this.place);
  }

  /** Returns an argument that is given by name, in a leading map, or at `index`. It is null if absent. */
  option(name: string, index?: number): Value {
    const first = this.values[0];
    if (first instanceof Map) return plain(first.get(name) ?? null);
    return plain(this.named.get(name) ?? (index === undefined ? null : (this.values[index] ?? null)));
  }

  optionText(name: string, index?: number): string | undefined {
    const value = this.option(name, index);
    return value === null ? undefined : this.textOf(value);
  }

  /** Calls the trailing closure with `args`, and returns its result. */
  apply(...args: Value[]): Value {
    known(this.args.at(-1) ?? null);
    return this.closure ? this.closure.invoke(args) : this.raise(`${this.name} needs a closure`);
  }

  /** Runs the trailing closure, if there is one, as a block on `subject`. */
  configure<T extends Value>(subject: T): T {
    this.closure?.configure(subject);
    return subject;
  }

  /**
   * Like `configure`, for a method that takes only a closure: an unknown argument must be that closure, so it throws
   * `NotKnown`.
   */
  configureBlock<T extends Value>(subject: T): T {
    known(this.args.at(-1) ?? null);
    return this.configure(subject);
  }

  /**
   * Returns a function that does `configureBlock` later, under the unknown condition that holds now, if there is one.
   */
  deferred(): (subject: Value) => Value {
    known(this.args.at(-1) ?? null);
    const { doubt } = this.run;
    return (subject) =>
      doubt ? this.run.underUnknownCondition(doubt, () => this.configure(subject)) : this.configure(subject);
  }

  raise(message: string): never {
    throw new Thrown(message, this.place);
  }
}
