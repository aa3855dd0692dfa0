import { compare, getOrCreate } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { nested, spendOnSize } from './limits.js';
import {
  asString,
  type Dict,
  dict,
  extend,
  isDict,
  isSequence,
  type Item,
  repr,
  type Sequence,
  store,
  type Value,
  wrongType,
} from './python/values.js';
import { record, type Struct } from './records.js';
import type { VariableType } from './variable-table.js';

/**
 * A path as it was written, with the absolute path that it meant there. It keeps that meaning in a file that includes
 * or inherits it.
 */
export interface PathItem extends Item<string> {
  readonly path: string;
}

/** A hierarchical list such as FINAL_TARGET_FILES, where each attribute is a subfolder with a list of its own. */
export interface Tree extends Sequence {
  readonly children: Map<string, Tree>;
}

/** Returns the absolute path that a text means in the file being run. */
export type PathResolver = (text: string) => string;

export function toPathItem(item: Item, resolvePath: PathResolver): PathItem {
  return { path: resolvePath(asString(item)), ...item, value: asString(item) };
}

/** Makes an empty value of a variable's type. */
export function emptyValue(type: VariableType, resolvePath: PathResolver): Value {
  switch (type) {
    case 'string':
    case 'path':
      return '';
    case 'integer':
    case 'integer or string':
      return 0;
    case 'bool':
      return false;
    case 'list':
      return stringList();
    case 'paths':
      return typedList((batch) => batch.map((item) => toPathItem(item, resolvePath)));
    case 'sorted list':
      return sortedList();
    case 'tree':
      return tree(resolvePath);
    case 'tuple':
      return { type: 'tuple', items: [] };
    case 'tuples':
      return typedList((batch) => batch);
    case 'dict':
    case 'dict or bool':
      return { ...dict(), check: ({ key, origin }) => asString({ value: key, origin }) };
    case 'record':
      return record('a record');
  }
}

export function isOfType(type: VariableType, value: Value): boolean {
  if (isSequence(value)) return value.type === 'list' ? /list$|s$|tree/.test(type) : type === value.type;
  if (isDict(value)) return type.startsWith('dict');
  if (typeof value === 'string') return type.endsWith('string') || type === 'path';
  if (typeof value === 'number') return type.startsWith('integer');
  return typeof value === 'boolean' && type.endsWith('bool');
}

function typedList(admit: NonNullable<Sequence['admit']>): Sequence {
  return { type: 'list', items: [], admit };
}

export function stringList(): Sequence {
  return typedList((batch) => batch.map((item) => ({ ...item, value: asString(item) })));
}

/**
 * Makes a list that must be added to in alphabetical order. Its items take flags, as in `SOURCES['a.cpp'].flags +=
 * [...]`.
 */
function sortedList(): Sequence {
  const flags = new Map<string, Struct>();
  const list = typedList(checkOrder);
  const lookUp = (name: string): Value => {
    spendOnSize(list.items.length);
    if (list.items.some((item) => item.value === name))
      return getOrCreate(flags, name, () => record(`the flags of ${name}`));
    return fail(`${repr(name)} is not in this list`, { hint: 'add it before setting its flags' });
  };
  return Object.assign(list, { lookUp, flags });
}

export function isFlagged(value: Value | undefined): value is Sequence & { readonly flags: Map<string, Struct> } {
  return isSequence(value) && 'flags' in value;
}

function checkOrder(batch: readonly Item[]): readonly Item[] {
  let previous = '';
  for (const item of batch) {
    const text = asString(item);
    spendOnSize(text.length);
    if (compare(previous.toLowerCase(), text.toLowerCase()) > 0) {
      fail(`${repr(text)} must come before ${repr(previous)}`, {
        span: item.origin,
        hint: 'this list is kept in alphabetical order, whatever the case; reorder it, or use sorted()',
      });
    }
    previous = text;
  }
  return batch;
}

function tree(resolvePath: PathResolver): Tree {
  const children = new Map<string, Tree>();
  const child = (name: string): Tree => getOrCreate(children, name, () => tree(resolvePath));
  return {
    ...typedList((batch) => checkOrder(batch).map((item) => toPathItem(item, resolvePath))),
    children,
    attribute: child,
    lookUp: child,
    setAttribute: (name, item) => {
      if (item.value === child(name)) return;
      if (child(name).items.length > 0) fail(`${name} is already set`, { hint: 'add to it with +=' });
      extend(child(name), item);
    },
  };
}

export function isTree(value: Value | undefined): value is Tree {
  return isSequence(value) && 'children' in value;
}

/**
 * Adds the contents of another container of the same type. A list's items are not checked again: each batch was checked
 * when it was added, and together they need not be in order.
 */
export function merge(target: Sequence | Dict, source: Item): void {
  const { value } = source;
  if (isDict(target)) {
    for (const entry of (isDict(value) ? value : wrongType('a dict', source)).entries.values()) store(target, entry);
    return;
  }
  const { items } = isSequence(value) ? value : wrongType('a list', source);
  spendOnSize(target.items.length + items.length);
  target.items = [...target.items, ...items];
  if (isFlagged(target) && isFlagged(value)) for (const [name, flags] of value.flags) target.flags.set(name, flags);
  for (const [name, child] of isTree(value) ? value.children : []) {
    const own = target.attribute?.(name);
    if (isTree(own)) nested(() => merge(own, { ...source, value: child }));
  }
}
