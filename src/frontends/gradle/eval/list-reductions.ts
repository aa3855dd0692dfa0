import { compare } from '../../../support/collections.js';
import type { Call } from './call.js';
import { distinct, includes, isHashed, isSet } from './collection-methods.js';
import { type Methods, spelled } from './text-methods.js';
import { allKnown, isPair, isTrue, type Value } from './values.js';

// The methods of lists that sort their elements or reduce them to one value.

/**
 * Returns the elements, mapped by the closure if there is one. Returns undefined for other arguments, such as a
 * comparator.
 */
function keysOf(items: Value[], call: Call): Value[] | undefined {
  if (call.values.length > 0 || (call.closure?.arity ?? 0) > 1) return undefined;
  const keys = call.closure ? items.map((item) => call.apply(item)) : items;
  allKnown(keys);
  return keys;
}

/** Sorts stably, in ascending order or, with a `direction` of -1, in descending order. */
function ordered(items: Value[], call: Call, direction = 1): Value[] | undefined {
  const keys = keysOf(items, call);
  let order: (a: number, b: number) => number;
  if (keys?.every((key) => typeof key === 'number')) order = (a, b) => (keys[a] ?? 0) - (keys[b] ?? 0);
  else if (keys?.every((key) => typeof key === 'string')) order = (a, b) => compare(keys[a] ?? '', keys[b] ?? '');
  else return undefined;
  return [...items.keys()].sort((a, b) => direction * order(a, b)).map((index) => items[index] ?? null);
}

/** Groovy's `sort` and `unique` change a list in place and return it. On a set, they return a new list. */
function inPlace(self: Value[], items: Value[] | undefined, call: Call): Value | undefined {
  // Pairs may be the entries of a map, which would have to stay a map.
  if (!items || self.some(isPair)) return undefined;
  if (isSet(self)) return items;
  call.run.mutate(self, () => self.splice(0, Infinity, ...items));
  return isHashed(self) && call.name === 'sort' ? items : self;
}

function extreme(self: Value[], call: Call): Value | undefined {
  if (self.length > 0) return ordered(self, call, call.name.startsWith('max') ? -1 : 1)?.[0];
  return call.isKotlin && !call.name.endsWith('OrNull') ? call.raise('there is no such element') : null;
}

function sum(self: Value[], call: Call): Value | undefined {
  const terms = keysOf(self, call);
  if (terms?.length === 0) return call.isKotlin ? 0 : null;
  if (terms?.every((term) => typeof term === 'string')) return isHashed(self) ? undefined : terms.join('');
  if (!terms?.every((term) => typeof term === 'number')) return undefined;
  const total = terms.reduce((a, b) => a + b);
  // A sum beyond 32 bits depends on whether the terms are Ints or Longs, which we do not track.
  return total === (total | 0) ? total : undefined;
}

function fold(self: Value[], call: Call): Value | undefined {
  const [start, ...rest] = [...call.values, ...self];
  // Groovy may hand the closure an entry of a map as two arguments.
  if (start === undefined || call.closure?.arity !== 2 || isHashed(self)) return undefined;
  return rest.reduce((result, item) => call.apply(result, item), start);
}

export const LIST_REDUCTIONS: Methods<Value[]> = spelled<Methods<Value[]>[string]>({
  'sorted toSorted sortedBy': (self, call) => (!call.isKotlin && self.some(isPair) ? undefined : ordered(self, call)),
  sort: (self, call) => inPlace(self, ordered(self, call), call),
  unique: (self, call) => (call.args.length > 0 || isSet(self) ? undefined : inPlace(self, distinct(self), call)),
  // Kotlin's `reverse` changes the list in place, which we do not model.
  'reverse reversed': (self, call) =>
    call.args.length > 0 || isHashed(self) || (call.isKotlin && call.name === 'reverse')
      ? undefined
      : self.toReversed(),
  'max min maxOrNull minOrNull': extreme,
  'sum sumOf': sum,
  'inject fold reduce': fold,
  count: (self, call) => {
    if (call.args.length === 0) return self.length;
    return self.filter((item) => (call.closure ? isTrue(call.apply(item)) : includes(call.args, item))).length;
  },
});
