import { parse } from 'dot-properties';
import { unique } from '../../../support/collections.js';
import type { Call } from './call.js';
import { FileValue } from './files.js';
import { countOf, type Methods, spelled } from './text-methods.js';
import {
  allKnown,
  areEqual,
  type Dictionary,
  flatten,
  isPair,
  isTrue,
  known,
  NotKnown,
  pairOf,
  toItems,
  Unknown,
  type Value,
} from './values.js';

type ListMethod = Methods<Value[]>[string];
type MapMethod = Methods<Dictionary>[string];

export function includes(items: readonly Value[], wanted: Value): boolean {
  return items.some((item) => areEqual(item, wanted));
}

/** Returns a collection's elements, or any other value as a list of one. */
export function itemsOrSelf(value: Value): Value[] {
  return toItems(value) ?? [value];
}

const SETS = new WeakSet<Value[]>();

const HASHED = new WeakSet<Value[] | Dictionary>();

/** Marks a collection whose order follows Java's hash codes, and so is not the order that we keep it in. */
export function hashed<T extends Value>(collection: T): T {
  if (Array.isArray(collection) || collection instanceof Map) HASHED.add(collection);
  return collection;
}

export function isHashed(value: Value): boolean {
  return (Array.isArray(value) || value instanceof Map) && HASHED.has(value);
}

export function isSet(items: Value[]): boolean {
  return SETS.has(items);
}

/** Removes repeats. Lists and pairs are compared by their contents. */
export function distinct(items: readonly Value[]): Value[] {
  const lists: Value[] = [];
  return unique(items).filter((item) => !Array.isArray(item) || (!includes(lists, item) && lists.push(item) > 0));
}

/** Makes a set, which is represented as a list that is marked to refuse repeats. */
export function asSet(items: readonly Value[]): Value[] {
  const set = distinct(items);
  SETS.add(set);
  return set;
}

/** Returns `items` as a set if `model` is a set, and otherwise as a list. */
export function sameKindAs(model: Value[], items: Value[]): Value[] {
  return SETS.has(model) ? asSet(items) : items;
}

/** Replaces the contents of a list or a map in place. */
export function replaceContents(collection: Value[] | Dictionary, contents: Value, { run, place }: Call): void {
  run.mutate(collection, () => {
    if (Array.isArray(collection) && Array.isArray(contents)) return collection.splice(0, Infinity, ...contents);
    if (!(collection instanceof Map && known(contents) instanceof Map)) throw new NotKnown(Unknown.at(place));
    collection.clear();
    return itemsOrSelf(contents).map((entry) => collection.set(...asEntry(entry)));
  });
}

/** With no closure, Groovy's `find`, `any` and `every` test the element itself. */
function passes(item: Value, call: Call): boolean {
  if (call.args.length > 0) return isTrue(call.apply(item));
  return call.isKotlin || !/^(find|any|every)$/.test(call.name) || isTrue(item);
}

/** Handles a missing element: methods such as `firstOrNull` return null for it, and the others throw. */
function present(item: Value | undefined, call: Call): Value {
  const mayLack = /OrNull$|^find$/.test(call.name) || (call.name === 'getAt' && !call.isKotlin);
  return item === undefined && !mayLack ? call.raise('there is no such element') : (item ?? null);
}

/** Wraps a method that changes its collection, so that the change goes through `Run.mutate`. */
function mutating<Self extends Value>(change: (self: Self, call: Call) => unknown): (self: Self, call: Call) => Value {
  return (self, call) => {
    call.run.mutate(self, () => change(self, call));
    // Only `<<` has a known result. The results of the others are seldom used, and differ between lists, sets and maps.
    return call.name === 'leftShift' ? self : Unknown.at(call.place);
  };
}

function append(self: Value[], items: readonly Value[]): void {
  self.push(...(SETS.has(self) ? unique(items).filter((item) => !self.includes(item)) : items));
}

function keepOnly(self: Value[], keeps: (item: Value) => boolean): void {
  self.splice(0, self.length, ...self.filter(keeps));
}

function each(self: Value[], call: Call): Value | undefined {
  for (const item of [...self]) call.closure?.perform([item]);
  return call.closure && self;
}

function toDictionary(pairs: readonly Value[]): Dictionary {
  return new Map(pairs.flatMap((pair) => (pair instanceof Map ? [...pair] : [asEntry(pair)])));
}

function asEntry(pair: Value): [Value, Value] {
  const [key = null, value = null] = itemsOrSelf(pair);
  return [known(key), value];
}

export function mapOf(call: Call): Dictionary {
  return toDictionary(call.values);
}

export const LIST_METHODS: Methods<Value[]> = spelled<ListMethod>({
  'size length': (self) => self.length,
  isEmpty: (self) => self.length === 0,
  isNotEmpty: (self) => self.length > 0,
  contains: (self, call) => includes(self, call.value(0)),
  indexOf: (self, call) => self.findIndex((item) => areEqual(item, call.value(0))),
  'get getAt getOrNull': (self, call) => {
    if (call.args.length === 0) return self;
    return present(call.isKotlin ? self[call.number()] : self.at(call.number()), call);
  },
  'first firstOrNull find': (self, call) =>
    present(
      self.find((item) => passes(item, call)),
      call,
    ),
  'last lastOrNull': (self, call) =>
    present(
      self.findLast((item) => passes(item, call)),
      call,
    ),
  key: (self) => (isPair(self) ? self[0] : undefined),
  'value second': (self) => (isPair(self) ? self[1] : undefined),
  'each forEach onEach': each,
  'eachWithIndex forEachIndexed': (self, call) => {
    for (const [index, item] of [...self].entries())
      call.closure?.perform(call.isKotlin ? [index, item] : [item, index]);
    return self;
  },
  'collect map': (self, call) => self.map((item) => call.apply(item)),
  mapNotNull: (self, call) => self.map((item) => known(call.apply(item))).filter((item) => item !== null),
  'collectMany flatMap': (self, call) => self.flatMap((item) => itemsOrSelf(call.apply(item))),
  'collectEntries associate toMap': (self, call) =>
    toDictionary(self.map((item) => (call.closure ? call.apply(item) : item))),
  'findAll filter': (self, call) => self.filter((item) => (call.closure ? passes(item, call) : isTrue(item))),
  filterNot: (self, call) => self.filter((item) => !passes(item, call)),
  filterNotNull: (self) => self.filter((item) => known(item) !== null),
  any: (self, call) => self.some((item) => passes(item, call)),
  none: (self, call) => !self.some((item) => passes(item, call)),
  'every all': (self, call) => self.every((item) => passes(item, call)),
  take: (self, call) => self.slice(0, countOf(call)),
  drop: (self, call) => self.slice(countOf(call)),
  flatten: (self, call) => (call.isKotlin ? self.flatMap(itemsOrSelf) : flatten(self)),
  'toList toMutableList toTypedArray toArray asList asSequence clone': (self) => [...self],
  'toSet toMutableSet': asSet,
  distinct,
  'join joinToString': (self, call) => {
    if (call.values.length > 3) return undefined;
    const items = self.map((item) => (call.closure ? call.apply(item) : item));
    allKnown(items);
    const joined = items
      .map((item) => call.textOf(item))
      .join(call.optionText('separator', 0) ?? (call.isKotlin ? ', ' : ''));
    return (call.optionText('prefix', 1) ?? '') + joined + (call.optionText('postfix', 2) ?? '');
  },
  'add leftShift': mutating((self, call) => {
    if (call.args.length > 1) self.splice(call.number(), 0, call.value(1));
    else append(self, [call.value(0)]);
  }),
  addAll: mutating((self, call) => {
    if (call.args.length > 1 && typeof call.value(0) === 'number') throw new NotKnown(Unknown.at(call.place));
    append(
      self,
      call.args.flatMap((arg) => (arg instanceof Unknown ? [arg] : itemsOrSelf(arg))),
    );
  }),
  remove: mutating((self, call) => {
    if (typeof call.value(0) === 'number') throw new NotKnown(Unknown.at(call.place));
    const index = self.findIndex((item) => areEqual(item, call.value(0)));
    if (index >= 0) self.splice(index, 1);
  }),
  'removeAll removeIf': mutating((self, call) =>
    keepOnly(self, (item) => !(call.closure ? passes(item, call) : includes(flatten(call.args), item))),
  ),
  clear: mutating((self) => self.splice(0)),
});

const PROPERTIES = new WeakSet<Dictionary>();

export function newProperties(call: Call): Dictionary {
  const properties = hashed(mapOf(call));
  PROPERTIES.add(properties);
  return properties;
}

/** Reads a file as `Properties.load` does: a stream as Latin-1, and a reader as UTF-8. */
function load(self: Dictionary, call: Call): void {
  const source = known(call.value(0));
  if (!(source instanceof FileValue)) throw new NotKnown(Unknown.at(call.place));
  for (const [key, value] of readProperties(source.read(call))) self.set(key, value);
}

export function readProperties(text: string): Map<string, string> {
  return new Map(Object.entries(parse(text) as Record<string, string>));
}

function filtered(self: Dictionary, keeps: (key: Value, value: Value) => Value): Dictionary {
  return new Map([...self].filter(([key, value]) => isTrue(keeps(key, value))));
}

export const MAP_METHODS: Methods<Dictionary> = spelled<MapMethod>({
  'get getAt getProperty getOrDefault': (self, call) => {
    if (call.args.length === 0) return self;
    const key = known(call.value(0));
    if (self.has(key)) return self.get(key);
    // Groovy's `get` also stores the default.
    if (call.name === 'get' && call.args.length > 1) call.run.mutate(self, () => self.set(key, call.value(1)));
    return call.value(1);
  },
  getValue: (self, call) => present(self.get(known(call.value(0))), call),
  getOrElse: (self, call) => self.get(known(call.value(0))) ?? call.apply(),
  containsKey: (self, call) => self.has(known(call.value(0))),
  // `Properties.contains` searches the values, while a Kotlin map's `contains` searches the keys.
  contains: (self, call) =>
    PROPERTIES.has(self) ? includes([...self.values()], call.value(0)) : self.has(known(call.value(0))),
  // Groovy's `hasProperty` asks about the map object's own properties, not about its keys.
  hasProperty: (_, call) => (/^(class|empty|defaults)$/.test(call.text()) ? undefined : null),
  'keys keySet stringPropertyNames': (self) => asSet([...self.keys()]),
  values: (self) => [...self.values()],
  'entries entrySet': (self) => itemsOrSelf(self),
  'findAll filter': (self, call) => filtered(self, (key, value) => call.apply(pairOf(key, value, 'entry'))),
  filterKeys: (self, call) => filtered(self, (key) => call.apply(key)),
  'toMap toMutableMap clone': (self) => new Map(self),
  'put set putAt setProperty': mutating((self, call) => self.set(known(call.value(0)), call.value(1))),
  'putAll leftShift': mutating((self, call) => {
    for (const [key, value] of toDictionary([...call.values, new Map(call.named)])) self.set(key, value);
  }),
  remove: mutating((self, call) => self.delete(known(call.value(0)))),
  clear: mutating((self) => self.clear()),
  load: mutating(load),
  store: (_, call) => {
    call.run.refuseEffect('writes a file', call.place);
    return null;
  },
});
