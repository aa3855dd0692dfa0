import { groupBy } from '../../support/collections.js';
import { isPrimitive, type JniMember } from './member.js';

/** Words that Java allows as names, and that C++ reserves or its compilers define. */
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

/** In JNI's modified UTF-8, which encodes each half of a surrogate pair by itself. */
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
  /** C++ types. */
  readonly parameters: readonly string[];
}

/**
 * Names that C++ can tell apart. Overloads that differ only in Java get the names of their parameters' classes, and
 * whatever still collides, with them or with a name in `taken`, gets a number.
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
