import { groupBy } from '../../support/collections.js';
import { isPrimitive, type JniMember } from './member.js';

/** Java allows these words as names, but C++ reserves them or its compilers define them as macros. */
const RESERVED = new Set(
  `alignas alignof and and_eq asm auto bitand bitor bool compl concept constexpr decltype delete errno explicit export
  extern friend inline linux mutable namespace noexcept not not_eq nullptr operator or or_eq register requires signed sizeof
  struct template typedef typeid typename union unix unsigned using virtual xor xor_eq`.split(/\s+/),
);

const OBJECT_TYPES: ReadonlyMap<string, string> = new Map([
  ['java.lang.String', 'jstring'],
  ['java.lang.Class', 'jclass'],
  ['java.lang.Throwable', 'jthrowable'],
]);

export function identifier(name: string): string {
  const plain = name.replace(/\W|^\d/g, (character) => `_${character.charCodeAt(0).toString(16)}`);
  return RESERVED.has(plain) ? `${plain}_` : plain;
}

export function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function cppType(type: string): string {
  if (type.endsWith('[]')) return isPrimitive(type.slice(0, -2)) ? `j${type.slice(0, -2)}Array` : 'jobjectArray';
  if (isPrimitive(type)) return type === 'void' ? type : `j${type}`;
  return OBJECT_TYPES.get(type) ?? 'jobject';
}

/** Returns a C++ string literal in JNI's modified UTF-8, which encodes each half of a surrogate pair separately. */
export function literal(text: string): string {
  const escaped = text.replace(/[^ -~]/g, (unit) => {
    const code = unit.charCodeAt(0);
    const tail = 0x80 | (code & 0x3f);
    const bytes = code < 0x800 ? [0xc0 | (code >> 6), tail] : [0xe0 | (code >> 12), 0x80 | ((code >> 6) & 0x3f), tail];
    return bytes.map((byte) => `\\${byte.toString(8)}`).join('');
  });
  return `"${escaped}"`;
}

export interface Signature {
  readonly member: JniMember;
  readonly name: string;
  /** The parameters' C++ types. */
  readonly parameters: readonly string[];
}

/**
 * Renames functions so that C++ can tell them apart. Java overloads that have the same C++ signature get their
 * parameters' class names as a suffix. A name that still collides, or that is in `taken`, gets a number.
 */
export function withDistinctNames<T extends Signature>(functions: readonly T[], taken: readonly string[]): T[] {
  const keyOf = ({ name, parameters }: Signature): string => `${name}(${parameters.join()})`;
  const groups = groupBy(functions, keyOf);
  const seen = new Set<string>();
  return functions.map((each) => {
    const classes = each.member.parameters.map((type) => type.replace(/.*[.$]/, '').replaceAll('[]', 'Array'));
    const base = identifier(groups.get(keyOf(each))?.length === 1 ? each.name : [each.name, ...classes].join('_'));
    let name = base;
    for (let n = 2; taken.includes(name) || seen.has(keyOf({ ...each, name })); n++) name = `${base}_${n}`;
    seen.add(keyOf({ ...each, name }));
    return { ...each, name };
  });
}
