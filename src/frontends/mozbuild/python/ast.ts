import type { Failure, Span } from '../../../support/diagnostic.js';

/** An argument of a call: `x`, `*x`, `**x`, or `name=x`, which is `named`. */
export type Argument =
  | { readonly kind: 'plain' | '*' | '**'; readonly value: Expression }
  | { readonly kind: 'named'; readonly name: string; readonly value: Expression };

export interface Parameter {
  readonly kind: 'plain' | '*' | '**';
  readonly name: string;
  readonly defaultValue?: Expression;
}

export type Clause =
  | { readonly kind: 'for'; readonly target: Expression; readonly source: Expression }
  | { readonly kind: 'if'; readonly condition: Expression };

/** An entry of a dict literal. One with no key is `**value`. */
export interface Pair {
  readonly key?: Expression;
  readonly value: Expression;
}

export interface FormatField {
  readonly value: Expression;
  readonly conversion: string;
  readonly spec: string;
}

export type Collection = 'list' | 'tuple' | 'set';

export type Expression = { readonly span: Span } & (
  | { readonly kind: 'constant'; readonly value: null | boolean | number | string }
  | { readonly kind: 'f-string'; readonly parts: readonly (string | FormatField)[] }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'collection'; readonly type: Collection; readonly items: readonly Expression[] }
  | { readonly kind: 'dict'; readonly pairs: readonly Pair[] }
  | {
      readonly kind: 'comprehension';
      readonly type: Collection | 'dict';
      /** For a dict, a tuple of the key and the value. */
      readonly element: Expression;
      readonly clauses: readonly Clause[];
    }
  | { readonly kind: 'attribute'; readonly object: Expression; readonly name: string }
  | { readonly kind: 'index'; readonly object: Expression; readonly index: Expression }
  | { readonly kind: 'slice'; readonly object: Expression; readonly bounds: readonly (Expression | undefined)[] }
  | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Argument[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
  | {
      readonly kind: 'comparison';
      readonly first: Expression;
      readonly rest: readonly { readonly operator: string; readonly operand: Expression }[];
    }
  | { readonly kind: 'conditional'; readonly condition: Expression; readonly yes: Expression; readonly no: Expression }
  | {
      readonly kind: 'function';
      readonly name: string;
      readonly parameters: readonly Parameter[];
      readonly body: Suite;
    }
);

export type Statement = { readonly span: Span } & (
  | { readonly kind: 'expression' | 'return'; readonly value: Expression }
  | { readonly kind: 'assign'; readonly targets: readonly Expression[]; readonly value: Expression }
  | { readonly kind: 'update'; readonly target: Expression; readonly operator: string; readonly value: Expression }
  | { readonly kind: 'delete'; readonly targets: readonly Expression[] }
  | { readonly kind: 'assert'; readonly condition: Expression; readonly message: Expression | undefined }
  | {
      readonly kind: 'if';
      readonly branches: readonly { readonly condition: Expression; readonly body: Suite }[];
      readonly otherwise: Suite;
    }
  | {
      readonly kind: 'for';
      readonly target: Expression;
      readonly source: Expression;
      readonly body: Suite;
      readonly otherwise: Suite;
    }
  | { readonly kind: 'while'; readonly condition: Expression; readonly body: Suite; readonly otherwise: Suite }
  | { readonly kind: 'with'; readonly manager: Expression; readonly body: Suite }
  | { readonly kind: 'pass' | 'break' | 'continue' }
  /** Code that could not be parsed, and that fails only if it is reached. */
  | { readonly kind: 'refused'; readonly failure: Failure }
);

export type Suite = readonly Statement[];
