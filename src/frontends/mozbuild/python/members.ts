import { closestMatch, fail } from '../../../support/diagnostic.js';
import { spendOnSize } from '../limits.js';
import { methodsOf } from './methods.js';
import {
  asInteger,
  describe,
  hashOf,
  hooksOf,
  insert,
  isDict,
  isSequence,
  type Item,
  iterate,
  repr,
  type Sequence,
  sequence,
  store,
  type Value,
} from './values.js';

/** The start, stop and step of a slice. */
export type Bounds = readonly (Item | undefined)[];

export function getAttribute(object: Value, name: string): Value {
  const own = hooksOf(object).attribute?.(name);
  if (own !== undefined) return own;
  const methods = methodsOf(object);
  const method = methods.find((each) => each.name === name);
  if (method) return method;
  const names = methods.map((each) => each.name);
  const nearest = closestMatch(name, names);
  const listing = names.length > 0 ? `it has ${names.join(', ')}` : undefined;
  const unset = object === null ? 'a CONFIG key that is not set gives None; test it with if' : undefined;
  return fail(`${describe(object)} has no attribute '${name}'`, {
    hint: nearest ? `did you mean ${nearest}?` : (listing ?? unset),
  });
}

export function setAttribute(object: Value, name: string, item: Item): void {
  const set = hooksOf(object).setAttribute;
  if (!set) fail(`cannot set an attribute of ${describe(object)}`, { hint: 'keep values of your own in a dict' });
  set(name, item);
}

export function getItem(object: Value, index: Item): Value {
  const { lookUp } = hooksOf(object);
  if (lookUp && typeof index.value === 'string') return lookUp(index.value);
  if (typeof object === 'string') return object.charAt(position(index, object.length));
  if (isSequence(object)) return object.items[position(index, object.items.length)]?.value ?? null;
  if (!isDict(object)) return cannotIndex(object);
  return (object.entries.get(hashOf(index.value)) ?? missingKey(index)).value;
}

export function setItem(object: Value, index: Item, item: Item): void {
  if (isDict(object)) store(object, { ...item, key: index.value });
  else if (typeof index.value === 'string' && hooksOf(object).setAttribute) setAttribute(object, index.value, item);
  else {
    const list = changeable(object);
    insert(list, [item], position(index, list.items.length), 1);
  }
}

export function deleteItem(object: Value, index: Item): void {
  if (!isDict(object)) insert(changeable(object), [], position(index, changeable(object).items.length), 1);
  else if (!object.entries.delete(hashOf(index.value))) missingKey(index);
}

export function getSlice(object: Value, bounds: Bounds): Value {
  if (typeof object !== 'string' && !isSequence(object)) return cannotIndex(object);
  const { start, stop, step } = resolveBounds(bounds, (typeof object === 'string' ? object : object.items).length);
  const length = Math.max(0, Math.ceil((stop - start) / step));
  spendOnSize(length);
  const indexes = Array.from({ length }, (_, nth) => start + nth * step);
  if (typeof object === 'string') return indexes.map((index) => object.charAt(index)).join('');
  const items = indexes.flatMap((index) => object.items[index] ?? []);
  return sequence(object.type, items);
}

/** Replaces a slice of a list. With no replacement, it deletes the slice. */
export function setSlice(object: Value, bounds: Bounds, replacement?: Item): void {
  const list = changeable(object);
  const { start, stop, step } = resolveBounds(bounds, list.items.length);
  if (step !== 1) fail('cannot change a slice that has a step', { hint: 'build a new list with a comprehension' });
  insert(list, replacement ? iterate(replacement) : [], start, Math.max(0, stop - start));
}

function resolveBounds(bounds: Bounds, length: number): { start: number; stop: number; step: number } {
  const [start, stop, step = 1] = bounds.map((bound) => (bound && bound.value !== null ? asInteger(bound) : undefined));
  if (step === 0) fail('the step of a slice cannot be 0', { hint: 'leave it out to take every item' });
  const [lowest, highest] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound: number): number => Math.min(highest, Math.max(lowest, bound < 0 ? bound + length : bound));
  return {
    start: start === undefined ? (step > 0 ? lowest : highest) : clamp(start),
    stop: stop === undefined ? (step > 0 ? highest : lowest) : clamp(stop),
    step,
  };
}

function position(index: Item, length: number): number {
  const wanted = asInteger(index);
  if (wanted >= -length && wanted < length) return wanted < 0 ? wanted + length : wanted;
  return fail(`index ${wanted} is out of range`, { hint: `the length is ${length}` });
}

function changeable(object: Value): Sequence {
  if (isSequence(object) && object.type === 'list') return object;
  return fail(`cannot change ${describe(object)}`, { hint: 'keep the new value in a variable of your own' });
}

function cannotIndex(object: Value): never {
  return fail(`cannot index ${describe(object)}`, { hint: 'look for a missing comma or operator before the bracket' });
}

function missingKey(key: Item): never {
  return fail(`there is no key ${repr(key.value)}`, { hint: 'use .get(key, default) where a key may be missing' });
}
