import { fail } from '../../../support/diagnostic.js';
import type { Collection } from './ast.js';
import { spend, spendOnSize } from '../limits.js';
import { sortItems, sortKey, update } from './methods.js';
import { binary, checkedInteger } from './operators.js';
import { bind, native } from './signature.js';
import {
  asInteger,
  type Callable,
  dict,
  isTruthy,
  type Item,
  iterate,
  repr,
  sequence,
  sequenceOf,
  sizeOf,
  str,
  type Value,
  wrongType,
} from './values.js';

function converter(type: Collection): Callable {
  return native(type, ['iterable?'], ([source]) => sequence(type, source ? iterate(source) : []));
}

function extreme(name: 'min' | 'max'): Callable {
  return {
    type: 'function',
    name,
    call: (call) => {
      const [key] = bind(name, ['key?'], { positional: [], named: call.named });
      const items = call.positional.length === 1 ? call.positional.flatMap(iterate) : call.positional;
      const [first] = sortItems(items, sortKey(key, call), { value: name === 'max', origin: call.span });
      return (first ?? fail(`${name}() of nothing`, { hint: 'test for an empty list with if' })).value;
    },
  };
}

function toInteger(item: Item, base: number): number {
  if (typeof item.value !== 'string') return asInteger(item);
  spendOnSize(item.value.length);
  const text = base === 16 ? item.value.trim().replace(/^([-+]?)0x/i, '$1') : item.value.trim();
  const digits = Array.from(text.replace(/^[-+]/, ''));
  if (digits.length === 0 || digits.some((digit) => Number.isNaN(parseInt(digit, base)))) {
    fail(`${repr(item.value)} is not an integer`, { span: item.origin, hint: 'test it first with .isdigit()' });
  }
  return checkedInteger(parseInt(text, base));
}

/**
 * The default key of `sorted`. It ignores case, unlike Python's, so that the result can be added to a sorted moz.build
 * list.
 */
function foldCase({ value }: Item): Value {
  if (typeof value !== 'string') return value;
  spendOnSize(value.length);
  return value.toLowerCase();
}

const FUNCTIONS: readonly Callable[] = [
  native('abs', ['x'], ([number]) => Math.abs(asInteger(number))),
  native('all', ['iterable'], ([items]) => iterate(items).every((item) => isTruthy(item.value))),
  native('any', ['iterable'], ([items]) => iterate(items).some((item) => isTruthy(item.value))),
  native('bool', ['x'], ([item]) => isTruthy(item.value)),
  { type: 'function', name: 'dict', call: (call) => update(dict(), call) },
  native('enumerate', ['iterable', 'start?'], ([items, start], { span }) => {
    const first = start ? asInteger(start) : 0;
    const pairs = iterate(items).map((item, at) => sequence('tuple', [{ value: first + at, origin: span }, item]));
    spend(pairs.length);
    return sequenceOf('list', pairs, span);
  }),
  native('int', ['x', 'base?'], ([item, base]) => toInteger(item, base ? asInteger(base) : 10)),
  native('len', ['x'], ([item]) => sizeOf(item.value) ?? wrongType('a string, a list or a dict', item)),
  converter('list'),
  extreme('max'),
  extreme('min'),
  native('range', ['start', 'stop?', 'step?'], ([first, second, third], { span }) => {
    const [start, stop] = second ? [asInteger(first), asInteger(second)] : [0, asInteger(first)];
    const step = third ? asInteger(third) : 1;
    if (step === 0) fail('the step of a range cannot be 0', { hint: 'leave it out to count by 1' });
    const length = Math.max(0, Math.ceil((stop - start) / step));
    spend(length);
    const items = Array.from({ length }, (_, nth) => ({ value: start + nth * step, origin: span }));
    return sequence('list', items);
  }),
  native('repr', ['x'], ([item]) => repr(item.value)),
  native('reversed', ['sequence'], ([items]) => sequence('list', iterate(items).reverse())),
  converter('set'),
  native('sorted', ['iterable', 'key?', 'reverse?'], ([items, key, reverse], call) =>
    sequence('list', sortItems(iterate(items), key ? sortKey(key, call) : foldCase, reverse)),
  ),
  native('str', ['x'], ([item]) => str(item.value)),
  native('sum', ['iterable', 'start?'], ([items, start]) =>
    iterate(items).reduce<Value>((total, item) => binary('+', total, item), start?.value ?? 0),
  ),
  converter('tuple'),
  {
    type: 'function',
    name: 'zip',
    call: ({ positional, span }) => {
      const columns = positional.map(iterate);
      const length = columns.reduce((least, column) => Math.min(least, column.length), columns[0]?.length ?? 0);
      spend(length);
      const rowAt = (row: number): Item[] => columns.flatMap((column) => column[row] ?? []);
      const rows = Array.from({ length }, (_, row) => sequence('tuple', rowAt(row)));
      return sequenceOf('list', rows, span);
    },
  },
];

export const BUILTINS: ReadonlyMap<string, Callable> = new Map(FUNCTIONS.map((each) => [each.name, each]));
