import { fail, type Span, spanAt } from '../../../support/diagnostic.js';

export type Language = 'groovy' | 'kotlin';

export interface Source {
  readonly file: string;
  readonly text: string;
  readonly language: Language;
}

/** A range of offsets in a script. */
export interface Place {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

export function spanOf({ source, start, end }: Place): Span {
  return spanAt(source.file, source.text, start, end - start);
}

/** Returns the source text at a place, joined into one line. */
export function codeAt({ source, start, end }: Place): string {
  return source.text
    .slice(start, end)
    .replace(/\s*\n\s*(?=\??\.)/g, '')
    .replace(/\s+/g, ' ');
}

export function syntaxError(message: string, place: Place): never {
  const language = place.source.language === 'groovy' ? 'Groovy' : 'Kotlin';
  return fail(message, {
    span: spanOf(place),
    hint: `if Gradle accepts this ${language}, write it more plainly, and please report it`,
  });
}

/** How deep brackets, blocks and strings may nest. */
export const MAX_NESTING = 150;

export interface Argument {
  readonly name?: string;
  readonly value: Node;
}

export interface Parameter {
  /** There are several names where the parameter destructures a pair or an entry of a map. */
  readonly names: readonly string[];
  /** The type's simple name. In Kotlin a nullable type ends in `?`, and a function type with a receiver in `.()`. */
  readonly type?: string;
  readonly defaultValue?: Node;
  readonly variadic?: boolean;
}

export interface Case {
  /** The conditions of the case, which may refer to `SUBJECT`. The default case has none. */
  readonly tests: readonly Node[];
  readonly body: Node;
}

/** The variable that holds what a `when` or a `switch` looks at. No script can spell it. */
export const SUBJECT = '<subject>';

/** The name of the function that a Kotlin property's `get()` becomes. No script can spell it. */
export const getterName = (property: string): string => `<get ${property}>`;

/** What Groovy and Kotlin scripts are both parsed into. Statements are expressions, as they mostly are in both. */
export type Syntax =
  | { readonly kind: 'literal'; readonly value: string | number | boolean | null }
  | { readonly kind: 'character'; readonly text: string }
  /** A number with a fraction, as it is written. */
  | { readonly kind: 'decimal'; readonly text: string }
  | { readonly kind: 'template'; readonly parts: readonly Node[] }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'map'; readonly entries: readonly (readonly [Node, Node])[] }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'member'; readonly target: Node; readonly name: Node; readonly access: Access }
  | { readonly kind: 'index'; readonly target: Node; readonly index: Node }
  | {
      readonly kind: 'call';
      readonly callee: Node;
      readonly args: readonly Argument[];
      /** The simple names of its type arguments. */
      readonly types: readonly string[];
    }
  | {
      readonly kind: 'lambda';
      readonly parameters: readonly Parameter[] | undefined;
      readonly body: Node;
      /** The name of the function that the lambda is passed to, which `return@name` refers to. */
      readonly label?: string;
    }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  /** `safe` is Kotlin's `as?`. */
  | { readonly kind: 'cast' | 'is'; readonly value: Node; readonly type: string; readonly safe?: boolean }
  /** `operator` is empty for a plain assignment, and `+` for `+=`. */
  | {
      readonly kind: 'assign';
      readonly operator: string;
      readonly target: Node;
      readonly value: Node;
      /** Set for `++` and `--`. */
      readonly isStep?: boolean;
    }
  | {
      readonly kind: 'variable';
      readonly names: readonly string[];
      readonly value: Node | undefined;
      /** Set for Kotlin's `by`, where `value` is the delegate. */
      readonly delegated?: boolean;
      readonly constant?: boolean;
      /** The declared type. Only Groovy's is kept, since Groovy converts a stored value to it. */
      readonly type?: string;
    }
  | {
      readonly kind: 'function';
      readonly name: string;
      readonly parameters: readonly Parameter[];
      readonly body: Node;
      /** The type in Kotlin's `fun Type.name()`. */
      readonly receiver?: string;
      /** The return type. Only Groovy's is kept, since Groovy converts the result to it. */
      readonly type?: string;
    }
  /** A Kotlin `object`. Classes are passed over. */
  | { readonly kind: 'object'; readonly name: string; readonly body: readonly Node[] }
  | { readonly kind: 'block'; readonly body: readonly Node[] }
  | { readonly kind: 'if'; readonly test: Node; readonly then: Node; readonly otherwise: Node | undefined }
  | {
      readonly kind: 'when';
      readonly subject: Node | undefined;
      readonly cases: readonly Case[];
      readonly fallsThrough: boolean;
    }
  | { readonly kind: 'for'; readonly names: readonly string[]; readonly items: Node; readonly body: Node }
  | {
      readonly kind: 'while';
      readonly test: Node;
      readonly body: Node;
      readonly step?: Node;
      readonly bodyFirst?: boolean;
    }
  | { readonly kind: 'try'; readonly body: Node; readonly handlers: readonly Node[]; readonly last: Node | undefined }
  | { readonly kind: 'return'; readonly value: Node | undefined; readonly label: string | undefined }
  | { readonly kind: 'throw'; readonly value: Node }
  | { readonly kind: 'break' | 'continue' }
  /** Code that is well formed, and that only a real compiler could give a meaning: `new int[2]`, say. */
  | { readonly kind: 'opaque' }
  /** Opaque code whose value can be called: a reference to a function, or an anonymous object. */
  | { readonly kind: 'callable' };

/** `a.b`, `a?.b` and Groovy's `a*.b`. */
export type Access = 'plain' | 'safe' | 'spread';

export type Node = Syntax & Place;

export type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

/** Returns the last name of `a` or `x.a`, and undefined for any other node. */
export function nameOf(node: Node): string | undefined {
  if (node.kind === 'name') return node.name;
  return node.kind === 'member' && node.name.kind === 'literal' ? String(node.name.value) : undefined;
}
