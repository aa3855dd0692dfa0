/** A member that is marked for JNI. Types are as in ProGuard's rules: `int`, `a.B$C[]`. One that is unknown starts with `?`. */
export interface JniMember {
  readonly owner: string;
  readonly kind: 'constructor' | 'method' | 'field';
  readonly name: string;
  /** The name that its annotation asks for in C++, or the empty string. */
  readonly stubName: string;
  readonly modifiers: readonly string[];
  /** Of the field, or of the method's result. */
  readonly type: string;
  readonly parameters: readonly string[];
  /** The same in every checkout. */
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

/** Keeps each member, and the names of its class and of the classes in its signature, which JNI looks it up by. */
export function keepRuleOf({ owner, kind, name, type, parameters }: JniMember): string {
  const spell = (each: string): string => (each.startsWith('?') ? '***' : each);
  const list = kind === 'field' ? '' : `(${parameters.map(spell).join(', ')})`;
  const result = kind === 'constructor' ? '' : `${spell(type)} `;
  return `-keep,includedescriptorclasses class ${owner} { ${result}${name}${list}; }\n`;
}
