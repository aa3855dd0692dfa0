import { fail, type Span } from '../../../support/diagnostic.js';
import type { Collection } from './ast.js';
import { nested, spendOnSize } from '../limits.js';

/**
 * All that a moz.build file can hold. Attributes are looked up in tables and hooks, never on these objects themselves,
 * so nothing of JavaScript's is in reach.
 *
 * Operations on values fail with no span. The interpreter adds that of the code being run.
 */
export type Value = null | boolean | number | string | Sequence | Dict | Callable | Opaque;

/** A value with the place where it was written, so that a later error can point at one item of a long list. */
export interface Item<T = Value> {
  readonly value: T;
  readonly origin: Span;
}

/**
 * The hooks that give a value behaviour of its own. `attribute` returns undefined for a name that the value does not
 * have.
 */
export interface Hooks {
  readonly attribute?: (name: string) => Value | undefined;
  readonly setAttribute?: (name: string, item: Item) => void;
  /** Handles `value['key']`. */
  readonly lookUp?: (key: string) => Value;
  /** Whether the value counts as true. Without this, its size decides. */
  readonly truth?: boolean;
}

export interface Sequence extends Hooks {
  readonly type: Collection;
  items: Item[];
  /** Present on a typed list. It checks each batch of new items, and returns the items to store. */
  readonly admit?: (batch: readonly Item[]) => readonly Item[];
}

export interface DictEntry extends Item {
  readonly key: Value;
}

export interface Dict extends Hooks {
  readonly type: 'dict';
  /** The entries, keyed by `hashOf(key)`. */
  readonly entries: Map<string, DictEntry>;
  /** Present on a typed dict. It checks each new entry. */
  readonly check?: (entry: DictEntry) => void;
}

/** The names that a file does not define itself: upper-case variables, and the functions of the build system. */
export interface Host {
  readonly read: (name: string) => Value | undefined;
  /**
   * Sets the name and returns true, if it is one of the host's. `updates` is true for `+=` and its like, and false for
   * `=`.
   */
  readonly write: (name: string, item: Item, updates: boolean) => boolean;
  readonly names: () => Iterable<string>;
}

export interface Call {
  readonly positional: readonly Item[];
  readonly named: ReadonlyMap<string, Item>;
  readonly span: Span;
  /** The caller's host, so that a template sets the variables of the folder that uses it. */
  readonly host: Host;
}

export interface Callable extends Hooks {
  readonly type: 'function';
  readonly name: string;
  readonly call: (call: Call) => Value;
}

export interface Opaque extends Hooks {
  readonly type: 'object';
  readonly name: string;
  /** Present on an object that `with` accepts. It returns the host for the block. */
  readonly enter?: () => Host;
}

export function isSequence(value: Value | undefined): value is Sequence {
  return typeof value === 'object' && value !== null && 'items' in value;
}

export function isDict(value: Value | undefined): value is Dict {
  return typeof value === 'object' && value?.type === 'dict';
}

export function hooksOf(value: Value): Hooks {
  return typeof value === 'object' && value !== null ? value : {};
}

export function sequence(type: Collection, items: readonly Item[]): Sequence {
  spendOnSize(items.length);
  if (type !== 'set') return { type, items: [...items] };
  return { type, items: [...new Map(items.map((item) => [hashOf(item.value), item])).values()] };
}

export function sequenceOf(type: Collection, values: readonly Value[], origin: Span): Sequence {
  return sequence(
    type,
    values.map((value) => ({ value, origin })),
  );
}

export function dict(entries: Iterable<DictEntry> = []): Dict {
  const made: Dict = { type: 'dict', entries: new Map() };
  for (const entry of entries) store(made, entry);
  return made;
}

export function store(target: Dict, entry: DictEntry): void {
  target.check?.(entry);
  target.entries.set(hashOf(entry.key), entry);
}

/** Puts `batch` in place of `replaced` items at `index`. By default it appends. */
export function insert(target: Sequence, batch: readonly Item[], index = target.items.length, replaced = 0): void {
  spendOnSize(batch.length + target.items.length - index);
  const added = [...(target.admit?.(batch) ?? batch), ...target.items.splice(index).slice(replaced)];
  for (const item of added) target.items.push(item);
}

/** Implements a list's `+=` and `extend`. */
export function extend(target: Sequence, { value, origin }: Item): void {
  if (target.admit && !isSequence(value)) {
    const hint = typeof value === 'string' ? `write [${repr(value)}]` : 'put the items in square brackets';
    fail(`only a list can be added to this list, not ${describe(value)}`, { span: origin, hint });
  }
  insert(target, iterate({ value, origin }));
}

export function iterate({ value, origin }: Item): Item[] {
  if (typeof value === 'string') {
    spendOnSize(value.length * 8);
    return Array.from(value, (character) => ({ value: character, origin }));
  }
  spendOnSize(sizeOf(value) ?? fail(`cannot loop over ${describe(value)}`, { span: origin, hint: 'give a list' }));
  if (isDict(value)) return Array.from(value.entries.values(), (entry) => ({ value: entry.key, origin: entry.origin }));
  return isSequence(value) ? [...value.items] : [];
}

export function sizeOf(value: Value): number | undefined {
  if (typeof value === 'string') return value.length;
  if (isSequence(value)) return value.items.length;
  return isDict(value) ? value.entries.size : undefined;
}

export function isTruthy(value: Value): boolean {
  return hooksOf(value).truth ?? Boolean(sizeOf(value) ?? value);
}

/** True and False count as 1 and 0. */
export function isNumeric(value: Value): value is number | boolean {
  return typeof value === 'number' || typeof value === 'boolean';
}

export function hashOf(value: Value): string {
  if (isNumeric(value)) return String(Number(value));
  if (value === null || typeof value === 'string') return repr(value);
  if (value.type === 'tuple') return nested(() => `(${value.items.map((item) => hashOf(item.value)).join()})`);
  return fail(`${describe(value)} cannot be a key`, { hint: 'use a string, an integer or a tuple' });
}

export function equals(a: Value, b: Value): boolean {
  if (isNumeric(a) && isNumeric(b)) return Number(a) === Number(b);
  spendOnSize(typeof a === 'string' ? a.length : 1);
  if (a === b) return true;
  const same = (x: Item, y: Item | undefined): boolean => y !== undefined && nested(() => equals(x.value, y.value));
  if (sizeOf(a) !== sizeOf(b)) return false;
  if (isDict(a) && isDict(b)) return [...a.entries].every(([key, entry]) => same(entry, b.entries.get(key)));
  if (!isSequence(a) || !isSequence(b) || a.type !== b.type) return false;
  return a.items.every((x, i) => (a.type === 'set' ? b.items.some((y) => same(x, y)) : same(x, b.items[i])));
}

/** Describes a value's type for a message, as in "a string" or "None". */
export function describe(value: Value): string {
  if (value === null || typeof value === 'boolean') return repr(value);
  if (typeof value !== 'object') return typeof value === 'number' ? 'an integer' : 'a string';
  return value.type === 'object' ? value.name : `a ${value.type}`;
}

export function str(value: Value): string {
  return typeof value === 'string' ? value : repr(value);
}

export function repr(value: Value): string {
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') {
    spendOnSize(value.length);
    const inner = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"');
    return value.includes("'") && !value.includes('"') ? `"${inner}"` : `'${inner.replaceAll("'", "\\'")}'`;
  }
  if (value.type === 'function' || value.type === 'object') return `<${value.name}>`;
  const show = (each: Value): string => nested(() => repr(each));
  if (value.type === 'dict') {
    return `{${Array.from(value.entries.values(), (entry) => `${show(entry.key)}: ${show(entry.value)}`).join(', ')}}`;
  }
  const inner = value.items.map((item) => show(item.value)).join(', ');
  if (value.type === 'tuple') return `(${inner}${value.items.length === 1 ? ',' : ''})`;
  return value.type === 'list' ? `[${inner}]` : `{${inner}}`;
}

export function wrongType(expected: string, { value, origin }: Item): never {
  const hint = value === null ? 'a CONFIG key that is not set gives None; test it with if' : undefined;
  return fail(`expected ${expected}, not ${describe(value)}`, { span: origin, hint });
}

export function asString(item: Item): string {
  return typeof item.value === 'string' ? item.value : wrongType('a string', item);
}

export function asInteger(item: Item): number {
  return isNumeric(item.value) ? Number(item.value) : wrongType('an integer', item);
}
