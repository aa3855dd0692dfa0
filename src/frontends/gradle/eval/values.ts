import { unique } from '../../../support/collections.js';
import { codeAt, type Place } from '../syntax/tree.js';

/** What a script computes with. Wherever a result may be `undefined`, that means "no such member", and not null. */
export type Value = null | boolean | number | string | Value[] | Dictionary | Unknown | ObjectValue;

export type Dictionary = Map<Value, Value>;

/** An expression whose value we do not have. droidpkg.toml can supply it under its code. */
export interface Cause {
  readonly place: Place;
  /** Completes "EXPRESSION ...", as in "is not defined". */
  readonly reason: string;
}

export const NEEDS_RUNNING = 'is known only by running code';

/** A value that only Gradle could give. It flows through everything, and matters only where it reaches the APK. */
export class Unknown {
  constructor(
    readonly causes: readonly Cause[],
    readonly traits: {
      /** It belongs to something that cannot change the APK, or that is reported whole: closures given to it are not run. */
      readonly inert?: boolean;
      /** Called if the script throws the value away, and so must have wanted what computing it does. */
      readonly effect?: (statement: Place) => void;
    } = {},
  ) {}

  static at(place: Place, reason = NEEDS_RUNNING, traits?: Unknown['traits']): Unknown {
    return new Unknown([{ place, reason }], traits);
  }

  static merge(unknowns: readonly Unknown[]): Unknown | undefined {
    return unknowns.length > 0 ? new Unknown(unique(unknowns.flatMap((unknown) => unknown.causes))) : undefined;
  }

  /** For `a.b().c`, which is better supplied whole than as `a`. */
  extendedTo(place: Place): Unknown {
    const starts = (cause: Cause): boolean => cause.place.source === place.source && cause.place.start === place.start;
    const causes = this.causes.map((cause) =>
      starts(cause) && cause.reason === NEEDS_RUNNING ? { ...cause, place } : cause,
    );
    return new Unknown(causes, this.traits);
  }
}

/** Thrown by code that cannot go on without a value. The call that it is part of then comes to `unknown`. */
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

/** The entry of a table for `name`, however it is spelt: `name`, `getName` or `isName`. */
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

export function bareName(name: string, prefix: RegExp): string {
  return prefix.test(name) ? decapitalize(name.replace(prefix, '')) : name;
}

export function plain(value: Value): Value {
  return value instanceof ObjectValue && value.plain ? plain(value.plain()) : value;
}

export function known(value: Value): Exclude<Value, Unknown> {
  if (value instanceof Unknown) throw new NotKnown(value);
  return value;
}

/** Throws `NotKnown` for every unknown among the values at once. */
export function allKnown(values: readonly Value[]): void {
  const unknown = Unknown.merge(values.filter((value) => value instanceof Unknown));
  if (unknown) throw new NotKnown(unknown);
}

/** Groovy's truth, of which Kotlin's is a part. */
export function isTrue(value: Value): boolean {
  const sure = known(value);
  if (Array.isArray(sure)) return sure.length > 0;
  if (sure instanceof ObjectValue && sure.isTrue) return sure.isTrue();
  // The containers of the DSL are collections.
  if (sure instanceof ObjectValue && sure.configurable && sure.items) return sure.items().length > 0;
  return sure instanceof Map ? sure.size > 0 : Boolean(sure);
}

const PAIRS = new WeakMap<Value[], 'pair' | 'entry'>();

/** Kotlin's `Pair`, or an entry of a map. Either is kept as a list of two. */
export function pairOf(first: Value, second: Value, kind: 'pair' | 'entry' = 'pair'): Value[] {
  const pair = [first, second];
  PAIRS.set(pair, kind);
  return pair;
}

export function isPair(value: Value): boolean {
  return Array.isArray(value) && PAIRS.has(value);
}

export function toText(value: Value, place: Place): string {
  const sure = known(value);
  if (Array.isArray(sure)) {
    const [kind, texts] = [PAIRS.get(sure), sure.map((item) => toText(item, place))];
    if (kind === 'entry') return texts.join('=');
    return kind === 'pair' ? `(${texts.join(', ')})` : `[${texts.join(', ')}]`;
  }
  if (!(sure instanceof Map || sure instanceof ObjectValue)) return String(sure);
  if (sure instanceof ObjectValue && sure.text) return sure.text();
  if (plain(sure) !== sure) return toText(plain(sure), place);
  throw new NotKnown(Unknown.at(place));
}

export function toNumber(value: Value, place: Place): number {
  if (Array.isArray(value)) throw new NotKnown(Unknown.at(place));
  const text = toText(value, place).trim();
  if (!/^[-+]?\d+(\.\d+)?$/.test(text)) throw new Thrown(`${codeAt(place)} needs a number, not '${text}'`, place);
  return Number(text);
}

/** The elements of a collection. Those of a map are pairs. */
export function toItems(value: Value): Value[] | undefined {
  const sure = known(plain(value));
  if (sure instanceof Map) return [...sure].map(([key, item]) => pairOf(key, item, 'entry'));
  return Array.isArray(sure) ? sure : sure instanceof ObjectValue ? sure.items?.() : undefined;
}

/** Nested lists as one, the way Gradle takes `a`, `[a, b]` and `a, b` alike. */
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

/** Throws a value away. If it stands for code that was not run, that code was there for its effect. */
export function discard(value: Value, statement: Place): void {
  if (value instanceof Unknown) value.traits.effect?.(statement);
}
