import { fail } from '../../../support/diagnostic.js';
import { formatWithBraces } from './format.js';
import { spendOnSize } from '../limits.js';
import { order } from './operators.js';
import { invoke, native } from './signature.js';
import {
  asInteger,
  asString,
  type Call,
  type Callable,
  type Dict,
  dict,
  type DictEntry,
  equals,
  extend,
  hashOf,
  insert,
  isDict,
  isSequence,
  isTruthy,
  type Item,
  iterate,
  repr,
  type Sequence,
  sequence,
  sequenceOf,
  store,
  str,
  type Value,
} from './values.js';

/** Lists every method of a value, bound to that value. */
export function methodsOf(value: Value): Callable[] {
  spendOnSize(typeof value === 'string' ? 80 + value.length : 80);
  if (typeof value === 'string') return stringMethods(value);
  if (isDict(value)) return dictMethods(value);
  if (!isSequence(value)) return [];
  if (value.type === 'set') return setMethods(value);
  return value.type === 'list' ? [...listMethods(value), ...tupleMethods(value)] : tupleMethods(value);
}

function stringMethods(text: string): Callable[] {
  const anyAffix = (affix: Item, test: (each: string) => boolean): boolean =>
    (isSequence(affix.value) ? iterate(affix) : [affix]).map(asString).some(test);
  const stripper = (name: string, left: boolean, right: boolean): Callable =>
    native(name, ['chars?'], ([chars]) => {
      const stripped = new Set(chars && chars.value !== null ? asString(chars) : ' \t\n\r\f\v');
      let [start, end] = [0, text.length];
      while (left && start < end && stripped.has(text.charAt(start))) start++;
      while (right && start < end && stripped.has(text.charAt(end - 1))) end--;
      return text.slice(start, end);
    });
  const splitter = (name: string, fromRight: boolean): Callable =>
    native(name, ['sep?', 'maxsplit?'], ([separator, limit], { span }) => {
      const by = separator && separator.value !== null ? asString(separator) : undefined;
      if (by === '') fail('cannot split at an empty string', { hint: 'list(text) gives the characters' });
      const most = limit && asInteger(limit) >= 0 ? asInteger(limit) : Infinity;
      const parts = fromRight
        ? split(mirror(text), by && mirror(by), most)
            .map(mirror)
            .reverse()
        : split(text, by, most);
      return sequenceOf('list', parts, span);
    });
  const partitioner = (name: string, fromRight: boolean): Callable =>
    native(name, ['sep'], ([separator], { span }) => {
      const by = asString(separator);
      const at = fromRight ? text.lastIndexOf(by) : text.indexOf(by);
      const whole = fromRight ? ['', '', text] : [text, '', ''];
      return sequenceOf('tuple', at < 0 ? whole : [text.slice(0, at), by, text.slice(at + by.length)], span);
    });
  const capitalize = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();

  return [
    native('capitalize', [], () => capitalize(text)),
    native('count', ['sub'], ([part]) => text.split(asString(part)).length - 1),
    native('endswith', ['suffix'], ([suffix]) => anyAffix(suffix, (each) => text.endsWith(each))),
    native('find', ['sub'], ([part]) => text.indexOf(asString(part))),
    { type: 'function', name: 'format', call: (call) => formatWithBraces(text, call) },
    native('index', ['sub'], ([part]) => found(text.indexOf(asString(part)), part)),
    native('isalnum', [], () => /^[\p{L}\p{N}]+$/u.test(text)),
    native('isalpha', [], () => /^\p{L}+$/u.test(text)),
    native('isdigit', [], () => /^\d+$/.test(text)),
    native('islower', [], () => text === text.toLowerCase() && text !== text.toUpperCase()),
    native('isupper', [], () => text === text.toUpperCase() && text !== text.toLowerCase()),
    native('join', ['iterable'], ([parts]) => join(iterate(parts).map(asString), text)),
    native('lower', [], () => text.toLowerCase()),
    stripper('lstrip', true, false),
    partitioner('partition', false),
    native('replace', ['old', 'new', 'count?'], ([old, replacement, limit]) => {
      const most = limit && asInteger(limit) >= 0 ? asInteger(limit) : Infinity;
      const parts = asString(old) ? split(text, asString(old), most) : ['', ...Array.from(text), ''];
      return join(parts, asString(replacement));
    }),
    native('rfind', ['sub'], ([part]) => text.lastIndexOf(asString(part))),
    partitioner('rpartition', true),
    splitter('rsplit', true),
    stripper('rstrip', false, true),
    splitter('split', false),
    native('splitlines', [], (_, { span }) =>
      sequenceOf('list', text ? text.replace(/\n$/, '').split('\n') : [], span),
    ),
    native('startswith', ['prefix'], ([prefix]) => anyAffix(prefix, (each) => text.startsWith(each))),
    stripper('strip', true, true),
    native('title', [], () => text.replace(/\p{L}+/gu, capitalize)),
    native('upper', [], () => text.toUpperCase()),
    native('zfill', ['width'], ([width]) => {
      spendOnSize(Math.abs(asInteger(width)));
      return text.padStart(asInteger(width), '0');
    }),
  ];
}

function mirror(text: string): string {
  return Array.from(text).reverse().join('');
}

/** Splits text at most `most` times. With no separator, it splits at runs of white space. */
function split(text: string, separator: string | undefined, most: number): string[] {
  if (separator === undefined) {
    const words = [...text.matchAll(/\S+/g)];
    const rest = words[most];
    return [...words.slice(0, most).map(([word]) => word), ...(rest ? [text.slice(rest.index)] : [])];
  }
  const parts = text.split(separator);
  return parts.length > most ? [...parts.slice(0, most), parts.slice(most).join(separator)] : parts;
}

function join(parts: readonly string[], separator: string): string {
  spendOnSize(parts.reduce((size, part) => size + part.length + separator.length, 0));
  return parts.join(separator);
}

function found(index: number, wanted: Item): number {
  return index >= 0 ? index : fail(`${repr(wanted.value)} is not there`, { hint: "test for it first with 'in'" });
}

function indexIn({ items }: Sequence, wanted: Item): number {
  return items.findIndex((item) => equals(item.value, wanted.value));
}

function tupleMethods(self: Sequence): Callable[] {
  return [
    native('count', ['value'], ([wanted]) => self.items.filter((item) => equals(item.value, wanted.value)).length),
    native('index', ['value'], ([wanted]) => found(indexIn(self, wanted), wanted)),
  ];
}

function listMethods(self: Sequence): Callable[] {
  return [
    native('append', ['item'], ([item]) => insert(self, [item])),
    native('extend', ['iterable'], ([items]) => extend(self, items)),
    native('insert', ['index', 'item'], ([index, item]) => {
      spendOnSize(self.items.length);
      insert(self, [item], self.items.slice(0, asInteger(index)).length);
    }),
    native('pop', ['index?'], ([index]) => {
      const at = index ? asInteger(index) : -1;
      if (!self.items.at(at)) fail(`index ${at} is out of range`, { hint: `the length is ${self.items.length}` });
      spendOnSize(index ? self.items.length : 0);
      return self.items.splice(at, 1)[0]?.value ?? null;
    }),
    native('remove', ['value'], ([wanted]) => insert(self, [], found(indexIn(self, wanted), wanted), 1)),
    native('reverse', [], () => {
      spendOnSize(self.items.length);
      self.items.reverse();
    }),
    native('sort', ['key?', 'reverse?'], ([key, reverse], call) => {
      self.items = sortItems([...self.items], sortKey(key, call), reverse);
    }),
  ];
}

function setMethods(self: Sequence): Callable[] {
  const add = (items: readonly Item[]): void => {
    self.items = sequence('set', [...self.items, ...items]).items;
  };
  return [
    native('add', ['item'], ([item]) => add([item])),
    native('discard', ['item'], ([unwanted]) => {
      self.items = self.items.filter((item) => !equals(item.value, unwanted.value));
    }),
    native('update', ['iterable'], ([items]) => add(iterate(items))),
  ];
}

function dictMethods(self: Dict): Callable[] {
  const entryAt = (key: Item): DictEntry | undefined => self.entries.get(hashOf(key.value));
  const view = (name: string, pick: (entry: DictEntry) => Value): Callable =>
    native(name, [], () => {
      const items = Array.from(self.entries.values(), (entry) => ({ value: pick(entry), origin: entry.origin }));
      return sequence('list', items);
    });
  const pairOf = ({ key, value, origin }: DictEntry): Value => sequenceOf('tuple', [key, value], origin);
  return [
    native('copy', [], () => dict(self.entries.values())),
    native('get', ['key', 'default?'], ([key, fallback]) => (entryAt(key) ?? fallback)?.value ?? null),
    view('items', pairOf),
    view('iteritems', pairOf),
    view('keys', (entry) => entry.key),
    native('pop', ['key', 'default?'], ([key, fallback]) => {
      const item = entryAt(key) ?? fallback ?? fail(`there is no key ${repr(key.value)}`, { hint: 'give a default' });
      self.entries.delete(hashOf(key.value));
      return item.value;
    }),
    native('setdefault', ['key', 'default'], ([key, fallback]) => {
      const entry = entryAt(key) ?? { ...fallback, key: key.value };
      store(self, entry);
      return entry.value;
    }),
    { type: 'function', name: 'update', call: (call) => (update(self, call), null) },
    view('values', (entry) => entry.value),
  ];
}

/** Adds what `dict(...)` and `.update(...)` take: dicts, lists of pairs, and named arguments. */
export function update(target: Dict, { positional, named }: Call): Dict {
  for (const source of positional) {
    const entries = isDict(source.value) ? [...source.value.entries.values()] : iterate(source).map(toEntry);
    for (const entry of entries) store(target, entry);
  }
  for (const [key, item] of named) store(target, { ...item, key });
  return target;
}

export function toEntry(pair: Item): DictEntry {
  const [key, item, extra] = iterate(pair);
  if (key && item && !extra) return { ...item, key: key.value };
  return fail(`${str(pair.value)} is not a pair`, { span: pair.origin, hint: 'write it as (key, value)' });
}

export function sortKey(key: Item | undefined, call: Call): (item: Item) => Value {
  return key && key.value !== null ? (item) => invoke(key, item, call) : (item) => item.value;
}

export function sortItems(items: readonly Item[], keyOf: (item: Item) => Value, reverse: Item | undefined): Item[] {
  const direction = reverse && isTruthy(reverse.value) ? -1 : 1;
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => direction * order(a.key, b.key))
    .map(({ item }) => item);
}
