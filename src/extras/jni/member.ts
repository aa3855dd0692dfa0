/**
 * A Java member that is marked `@WrapForJNI`. Types are written as in ProGuard's rules, such as `int` or `a.B$C[]`. A
 * type that could not be resolved starts with `?`.
 */
export interface JniMember {
  readonly owner: string;
  readonly kind: 'constructor' | 'method' | 'field';
  readonly name: string;
  /** The C++ name that the annotation asks for, or the empty string. */
  readonly stubName: string;
  readonly modifiers: readonly string[];
  /** The field's type, or the method's return type. */
  readonly type: string;
  readonly parameters: readonly string[];
  /** The source file's portable path, which is the same in every checkout. */
  readonly file: string;
  readonly line: number;
}

const PRIMITIVES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    void: 'V',
    boolean: 'Z',
    byte: 'B',
    char: 'C',
    short: 'S',
    int: 'I',
    long: 'J',
    float: 'F',
    double: 'D',
  }),
);

export function isPrimitive(type: string): boolean {
  return PRIMITIVES.has(type);
}

function descriptorOfType(type: string): string {
  if (type.endsWith('[]')) return `[${descriptorOfType(type.slice(0, -2))}`;
  return PRIMITIVES.get(type) ?? `L${type.replaceAll('.', '/')};`;
}

export function descriptorOf({ kind, type, parameters }: JniMember): string {
  return (kind === 'field' ? '' : `(${parameters.map(descriptorOfType).join('')})`) + descriptorOfType(type);
}

/** Returns a ProGuard rule that keeps a member and the classes in its signature, since JNI looks them up by name. */
export function keepRuleOf({ owner, kind, name, type, parameters }: JniMember): string {
  const spell = (each: string): string => (each.startsWith('?') ? '***' : each);
  const list = kind === 'field' ? '' : `(${parameters.map(spell).join(', ')})`;
  const result = kind === 'constructor' ? '' : `${spell(type)} `;
  return `-keep,includedescriptorclasses class ${owner} { ${result}${name}${list}; }\n`;
}
