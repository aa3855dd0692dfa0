import { getOrCreate } from '../../support/collections.js';
import { closestMatch, fail, type Span } from '../../support/diagnostic.js';
import { FOREIGN_VARIABLES } from './foreign-variables.js';
import {
  describe,
  type DictEntry,
  extend,
  isDict,
  isSequence,
  isTruthy,
  type Item,
  type Value,
} from './python/values.js';
import { isRecord } from './records.js';
import { emptyValue, isOfType, isTree, merge, type PathItem, type PathResolver, toPathItem } from './typed-values.js';
import { FILES_VARIABLES, type VariableName, VARIABLES, type VariableType } from './variable-table.js';

export const BUILD_VARIABLES: ReadonlyMap<string, VariableType> = new Map(
  [...Object.entries(VARIABLES), ...FOREIGN_VARIABLES].map(([name, { type }]) => [name, type]),
);

const EXAMPLES: Readonly<Record<VariableType, string>> = {
  string: "= 'text'",
  path: "= 'a/path'",
  integer: '= 21',
  'integer or string': '= 1',
  bool: '= True',
  list: "+= ['a', 'b']",
  'sorted list': "+= ['a', 'b']",
  paths: "+= ['a', 'b']",
  tree: "+= ['a', 'b']",
  tuple: "= ('a', 'b')",
  tuples: "+= [('a', 'b')]",
  dict: "= {'key': 'value'}",
  'dict or bool': '= True',
  record: ".field += ['a']",
};

interface Slot {
  item: Item;
  /**
   * Where this file assigned the variable. It is absent if the variable was only read, changed in place or inherited.
   */
  assignment?: Span;
  /** Whether the value came from a parent folder's `export`. Such a value may be replaced with `=`. */
  inherited?: boolean;
}

/** The upper-case variables of one moz.build file, template call or `with Files` block. */
export class Variables {
  private readonly slots = new Map<string, Slot>();

  constructor(
    readonly types: ReadonlyMap<string, VariableType>,
    private readonly file: string,
    private readonly resolvePath: PathResolver,
  ) {}

  read(name: string): Value {
    return this.slot(name).item.value;
  }

  write(name: string, item: Item, updates: boolean): void {
    const slot = this.slot(name);
    const type = this.typeOf(name);
    const current = slot.item.value;
    if (typeof current !== 'object' || item.value !== current) {
      if (!isOfType(type, item.value)) refuseType(name, type, item);
      if (!updates && !slot.inherited && (slot.assignment || holdsAnything(current))) {
        fail(`${name} is already set`, {
          notes: slot.assignment && [{ message: 'it was set here', span: slot.assignment }],
          hint: isSequence(current) ? 'add to it with +=' : 'set it once; choose its value with if and else',
        });
      }
      slot.item = this.convert(type, item);
      slot.inherited = false;
    }
    slot.assignment ??= item.origin;
  }

  /** Merges in the variables that a template set: lists and dicts grow, and other values are assigned. */
  absorb(other: Variables): void {
    for (const name of other.names()) {
      const { item } = other.slot(name);
      const own = this.slot(name);
      const target = own.item.value;
      if ((isSequence(target) && target.type === 'list') || (isDict(target) && isDict(item.value))) {
        merge(target, item);
        own.assignment ??= other.slot(name).assignment;
      } else if (this.typeOf(name) !== 'record') this.write(name, item, false);
    }
  }

  /** Starts a variable with a copy of its value in a parent folder. */
  inherit(name: string, parent: Variables): void {
    const slot = this.slot(name);
    const { item } = parent.slot(name);
    const copy = slot.item.value;
    const isContainer = (isSequence(copy) || isDict(copy)) && typeof item.value === 'object';
    if (isContainer) merge(copy, item);
    slot.item = isContainer ? { ...item, value: copy } : item;
    slot.inherited = true;
  }

  /** Lists the variables that have a value. */
  names(): string[] {
    return [...this.slots.keys()].filter((name) => this.find(name));
  }

  /** Returns where this file set a variable, or undefined if it is unset or inherited. */
  ownOrigin(name: string): Span | undefined {
    const slot = this.slots.get(name);
    return slot?.inherited ? undefined : (slot?.assignment ?? this.items(name)[0]?.origin);
  }

  get(name: VariableName): Item | undefined {
    return this.find(name);
  }

  text(name: VariableName): Item<string> | undefined {
    return this.find(name) as Item<string> | undefined;
  }

  integer(name: VariableName): Item<number> | undefined {
    return this.find(name) as Item<number> | undefined;
  }

  flag(name: VariableName): boolean {
    return this.find(name)?.value === true;
  }

  path(name: VariableName): PathItem | undefined {
    return this.find(name) as PathItem | undefined;
  }

  list(name: VariableName | `${string}_MANIFESTS`): Item<string>[] {
    return this.items(name) as Item<string>[];
  }

  strings(name: VariableName): string[] {
    return this.list(name).map((item) => item.value);
  }

  /** Returns a list of paths without its empty strings, which CONFIG gives for a part that is absent. */
  paths(name: VariableName): PathItem[] {
    return this.list(name).filter((item) => item.value) as PathItem[];
  }

  entries(name: VariableName): (DictEntry & { readonly key: string })[] {
    const value = this.find(name)?.value;
    return isDict(value) ? ([...value.entries.values()] as (DictEntry & { key: string })[]) : [];
  }

  /** Returns FINAL_TARGET, relative to the objdir. Unless it is set, it follows from XPI_NAME and DIST_SUBDIR. */
  finalTarget(): string {
    const [given, xpi, subdir] = (['FINAL_TARGET', 'XPI_NAME', 'DIST_SUBDIR'] as const).map(
      (name) => this.text(name)?.value,
    );
    return given || [xpi ? `dist/xpi-stage/${xpi}` : 'dist/bin', subdir].filter(Boolean).join('/');
  }

  private items(name: string): Item[] {
    const value = this.find(name)?.value;
    return isSequence(value) ? value.items : [];
  }

  private find(name: string): Item | undefined {
    const slot = this.slots.get(name);
    return slot && (slot.assignment || slot.inherited || holdsAnything(slot.item.value)) ? slot.item : undefined;
  }

  private slot(name: string): Slot {
    return getOrCreate(this.slots, name, () => ({
      item: { value: emptyValue(this.typeOf(name), this.resolvePath), origin: { file: this.file } },
    }));
  }

  private typeOf(name: string): VariableType {
    const type = this.types.get(name);
    if (type) return type;
    if (FILES_VARIABLES.has(name)) {
      fail(`${name} describes files`, { hint: "set it in a block that starts with Files('pattern'):" });
    }
    if (BUILD_VARIABLES.has(name)) fail(`${name} does not describe files`, { hint: "set it outside the 'with' block" });
    const nearest = closestMatch(name, this.types.keys());
    return fail(`unknown variable ${name}`, {
      hint: nearest ? `did you mean ${nearest}?` : 'use a lower-case name for a variable of your own',
    });
  }

  /**
   * Converts an assigned value to the variable's type. A list or a dict is copied into one that checks what is added to
   * it.
   */
  private convert(type: VariableType, item: Item): Item {
    if (type === 'path') return toPathItem(item, this.resolvePath);
    if (typeof item.value !== 'object' || type === 'tuple') return item;
    const value = emptyValue(type, this.resolvePath);
    if (isSequence(value)) extend(value, item);
    else if (isDict(value)) merge(value, item);
    return { value, origin: item.origin };
  }
}

function holdsAnything(value: Value): boolean {
  if (isTree(value) && value.children.size > 0) return true;
  if (isRecord(value)) return value.fields.size > 0;
  return typeof value === 'object' && isTruthy(value);
}

function refuseType(name: string, type: VariableType, { value, origin }: Item): never {
  const example = `write ${name}${type === 'record' ? '' : ' '}${EXAMPLES[type]}`;
  const conversion = type === 'integer' && typeof value === 'string' ? 'drop the quotes, or use int()' : example;
  return fail(`${name} cannot be ${describe(value)}`, {
    span: origin,
    hint: value === null ? 'a CONFIG key that is not set gives None; test it with if' : conversion,
  });
}
