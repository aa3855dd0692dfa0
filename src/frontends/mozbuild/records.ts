import { getOrCreate } from '../../support/collections.js';
import { closestMatch, fail, type Span } from '../../support/diagnostic.js';
import {
  asString,
  isSequence,
  isTruthy,
  type Item,
  type Opaque,
  sequence,
  type Value,
  wrongType,
} from './python/values.js';

/** An object that accepts any field. A field that is read before it is set starts as an empty list. */
export interface Struct extends Opaque {
  readonly fields: Map<string, { readonly value: Value; readonly origin?: Span }>;
}

export function record(name: string): Struct {
  const fields: Struct['fields'] = new Map();
  const field = (key: string): Value => getOrCreate(fields, key, () => ({ value: sequence('list', []) })).value;
  return {
    type: 'object',
    name,
    fields,
    attribute: field,
    lookUp: field,
    setAttribute: (key, item) => fields.set(key, item),
  };
}

export function isRecord(value: Value | undefined): value is Struct {
  return typeof value === 'object' && value !== null && 'fields' in value;
}

export interface Fields<Name extends string> {
  text(name: Name): Item<string> | undefined;
  list(name: Name): Item<string>[];
  flag(name: Name): boolean;
}

/**
 * Gives typed access to a record, and refuses any field that is not in `names`. `origin` is where the record was
 * declared.
 */
export function fieldsOf<const Name extends string>(
  struct: Struct,
  names: readonly Name[],
  origin: Span,
): Fields<Name> {
  for (const [key, item] of struct.fields) {
    if ((names as readonly string[]).includes(key)) continue;
    const nearest = closestMatch(key, names);
    fail(`there is no field '${key}' in ${struct.name}`, {
      span: item.origin ?? origin,
      hint: nearest ? `did you mean ${nearest}?` : `there are ${names.join(', ')}`,
    });
  }
  const get = (name: Name): Item | undefined => {
    const item = struct.fields.get(name);
    return item && isTruthy(item.value) ? { origin, ...item } : undefined;
  };
  const text = (item: Item): Item<string> => ({ ...item, value: asString(item) });
  return {
    text: (name) => {
      const item = get(name);
      return item && text(item);
    },
    list: (name) => {
      const item = get(name);
      if (!item) return [];
      return isSequence(item.value) ? item.value.items.map(text) : wrongType('a list', item);
    },
    flag: (name) => get(name) !== undefined,
  };
}
