import { unique } from '../../../support/collections.js';
import { codeAt, type Place } from '../syntax/tree.js';

/**
 * A value that a script computes with. Where a result may also be `undefined`, that means "no such member", which
 * differs from a member whose value is null.
 */
export type Value = null | boolean | number | string | Value[] | Dictionary | Unknown | ObjectValue;

export type Dictionary = Map<Value, Value>;

/**
 * The expression that made a value unknown. The user can supply its value in droidpkg.toml, keyed by its source text.
 */
export interface Cause {
  readonly place: Place;
  /** The words that follow the expression in an error message, such as "is not defined". */
  readonly reason: string;
}

export const NEEDS_RUNNING = 'is known only by running code';

/**
 * A value that only running Gradle could give. Whatever is computed from it is unknown too, and it stops the build only
 * if it reaches the APK.
 */
export class Unknown {
  constructor(
    readonly causes: readonly Cause[],
    readonly traits: {
      /**
       * Set if the value comes from something that cannot change the APK, or that is already reported as a whole. A use
       * of its members is not reported.
       */
      readonly inert?: boolean;
      /**
       * Called if a statement discards the value. Such a statement was there for a side effect, which we have not
       * performed.
       */
      readonly effect?: (statement: Place) => void;
    } = {},
  ) {}

  static at(place: Place, reason = NEEDS_RUNNING, traits?: Unknown['traits']): Unknown {
    return new Unknown([{ place, reason }], traits);
  }

  static merge(unknowns: readonly Unknown[]): Unknown | undefined {
    return unknowns.length > 0 ? new Unknown(unique(unknowns.flatMap((unknown) => unknown.causes))) : undefined;
  }

  /**
   * Widens a cause from `a` to the whole chain `a.b().c` at `place`, since the chain's result is what a user can
   * supply.
   */
  extendedTo(place: Place): Unknown {
    const starts = (cause: Cause): boolean => cause.place.source === place.source && cause.place.start === place.start;
    const causes = this.causes.map((cause) =>
      starts(cause) && cause.reason === NEEDS_RUNNING ? { ...cause, place } : cause,
    );
    return new Unknown(causes, this.traits);
  }
}

/**
 * Thrown by code that cannot go on without a value. `Run.step` catches it, and the enclosing expression evaluates to
 * `unknown`.
 */
export class NotKnown extends Error {
  constructor(readonly unknown: Unknown) {
    super('a value is not known');
  }
}

/** An exception inside a script, which the script may catch. */
export class Thrown extends Error {
  constructor(
    message: string,
    readonly place: Place,
  ) {
    super(message);
  }
}

/**
 * What conversions and comparisons need from an object of Gradle's or of the JDK's. Extend `Host` rather than this class: it
 * adds the members that scripts use.
 */
export abstract class ObjectValue {
  /** Returns the object's elements, if it is a collection. */
  items?(): Value[];
  text?(): string;
  /** Returns what the object counts as in a Groovy condition. Without this method it counts as true. */
  isTrue?(): boolean;
  /** Returns the object's current value, if it is a provider. */
  plain?(): Value;
  /** Whether code that is handed this object could change the build through it. */
  readonly configurable: boolean = false;
}

/** Finds a table's entry for `name` under any of the spellings of a bean property: `name`, `getName` or `isName`. */
export function memberOf<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  const capital = capitalize(name);
  const spellings = [name, bareName(name, /^(get|is)(?=[A-Z])/), `get${capital}`, `is${capital}`];
  const found = spellings.find((spelling) => Object.hasOwn(table, spelling));
  return found === undefined ? undefined : table[found];
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function decapitalize(text: string): string {
  return text.charAt(0).toLowerCase() + text.slice(1);
}

/** Strips an accessor's prefix, so that `getVersionName` becomes `versionName`. */
export function bareName(name: string, prefix: RegExp): string {
  return prefix.test(name) ? decapitalize(name.replace(prefix, '')) : name;
}

/** Unwraps a provider to its current value. Any other value is returned as it is. */
export function plain(value: Value): Value {
  return value instanceof ObjectValue && value.plain ? plain(value.plain()) : value;
}

/** Returns the value, or throws `NotKnown` if it is unknown. */
export function known(value: Value): Exclude<Value, Unknown> {
  if (value instanceof Unknown) throw new NotKnown(value);
  return value;
}

/** Throws `NotKnown` if any value is unknown, with the causes of all of them, so that the user sees them together. */
export function allKnown(values: readonly Value[]): void {
  const unknown = Unknown.merge(values.filter((value) => value instanceof Unknown));
  if (unknown) throw new NotKnown(unknown);
}

/** Applies Groovy's rules of truth. They serve for Kotlin too, whose conditions are always booleans. */
export function isTrue(value: Value): boolean {
  const knownValue = known(value);
  if (Array.isArray(knownValue)) return knownValue.length > 0;
  if (knownValue instanceof ObjectValue && knownValue.isTrue) return knownValue.isTrue();
  // The DSL's containers are collections, so an empty one is false.
  if (knownValue instanceof ObjectValue && knownValue.configurable && knownValue.items)
    return knownValue.items().length > 0;
  return knownValue instanceof Map ? knownValue.size > 0 : Boolean(knownValue);
}

const PAIRS = new WeakMap<Value[], 'pair' | 'entry'>();

/** Makes Kotlin's `Pair`, or an entry of a map. Both are represented as a list of two elements. */
export function pairOf(first: Value, second: Value, kind: 'pair' | 'entry' = 'pair'): Value[] {
  const pair = [first, second];
  PAIRS.set(pair, kind);
  return pair;
}

export function isPair(value: Value): boolean {
  return Array.isArray(value) && PAIRS.has(value);
}

export function toText(value: Value, place: Place): string {
  const knownValue = known(value);
  if (Array.isArray(knownValue)) {
    const [kind, texts] = [PAIRS.get(knownValue), knownValue.map((item) => toText(item, place))];
    if (kind === 'entry') return texts.join('=');
    return kind === 'pair' ? `(${texts.join(', ')})` : `[${texts.join(', ')}]`;
  }
  if (!(knownValue instanceof Map || knownValue instanceof ObjectValue)) return String(knownValue);
  if (knownValue instanceof ObjectValue && knownValue.text) return knownValue.text();
  if (plain(knownValue) !== knownValue) return toText(plain(knownValue), place);
  throw new NotKnown(Unknown.at(place));
}

export function toNumber(value: Value, place: Place): number {
  if (Array.isArray(value)) throw new NotKnown(Unknown.at(place));
  const text = toText(value, place).trim();
  if (!/^[-+]?\d+(\.\d+)?$/.test(text)) throw new Thrown(`${codeAt(place)} needs a number, not '${text}'`, place);
  return Number(text);
}

/** Returns the elements of a collection or the entries of a map, and undefined for any other value. */
export function toItems(value: Value): Value[] | undefined {
  const knownValue = known(plain(value));
  if (knownValue instanceof Map) return [...knownValue].map(([key, item]) => pairOf(key, item, 'entry'));
  return Array.isArray(knownValue) ? knownValue : knownValue instanceof ObjectValue ? knownValue.items?.() : undefined;
}

/** Flattens nested lists, since Gradle takes `f([a, b])` and `f(a, b)` alike. */
export function flatten(values: readonly Value[]): Value[] {
  return values.map(plain).flatMap((value) => (Array.isArray(value) ? flatten(value) : [value]));
}

export function areEqual(a: Value, b: Value): boolean {
  allKnown([a, b]);
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => areEqual(item, b[index] ?? null));
  }
  if (a instanceof Map && b instanceof Map) {
    return a.size === b.size && [...a].every(([key, item]) => b.has(key) && areEqual(item, b.get(key) ?? null));
  }
  return (
    a === b || (a instanceof ObjectValue && b instanceof ObjectValue && a.text !== undefined && a.text() === b.text?.())
  );
}

/**
 * Discards a statement's value. If the value stands for code that we did not run, the missed side effect is reported.
 */
export function discard(value: Value, statement: Place): void {
  if (value instanceof Unknown) value.traits.effect?.(statement);
}
