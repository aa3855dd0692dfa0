import { getOrCreate } from '../../../support/collections.js';
import { fail, Failure } from '../../../support/diagnostic.js';
import { count } from '../../../support/text.js';
import { at, nested, spend, spendOnSize } from '../limits.js';
import { mapWords, patsubst, TEXT_FUNCTIONS } from './functions.js';
import { closingBracket, findOutsideBrackets, type Line } from './lines.js';
import { reveal } from './words.js';

/** The text that one assignment gave a variable. Each `+=` adds another piece. */
export interface Piece {
  readonly text: string;
  /** The assignment's line. It is absent for a value that droidpkg supplied, which is not expanded. */
  readonly line?: Line;
  /** For `:=`, the time of the assignment on the expander's clock. The text sees variables as they were then. */
  readonly moment?: number;
  expanded?: string;
}

interface Definition {
  readonly moment: number;
  readonly isImmediate: boolean;
  readonly pieces: readonly Piece[];
}

interface Context {
  readonly moment: number;
  /** The arguments of `call` and the variable of `foreach`. */
  readonly locals: ReadonlyMap<string, string>;
  /** The variables that are being expanded, so that one which refers to itself is noticed. */
  readonly active: readonly string[];
}

/** The functions of make that depend on or act on more than their one argument, such as `wildcard`. */
export type Effects = Readonly<Record<string, (argument: string) => string>>;

/** The values of variables that come from outside the makefile. */
export interface ExternalVariables {
  /** Values that stand in for a variable that is empty, or that only a command could give. */
  readonly fallbacks: ReadonlyMap<string, () => string>;
  /** Returns the value that the user set for a variable. It replaces an assignment that would run a command. */
  readonly setting: (name: string) => string | undefined;
  /** Returns the value of a variable that nothing has assigned, which may come from the environment. */
  readonly unassigned: (name: string) => string;
  readonly isInherited: (name: string) => boolean;
}

/**
 * The variables of a makefile. Nothing is expanded until it is asked for, not even what `:=` assigns: each variable
 * keeps its history instead. So a `$(shell)` does no harm in a value that the build never needs.
 */
export class Expander {
  private readonly history = new Map<string, Definition[]>();
  private clock = 0;

  constructor(
    private readonly effects: Effects,
    private readonly external: ExternalVariables,
  ) {}

  supply(name: string, text: string): void {
    this.record(name, true, [{ text }]);
  }

  assign(name: string, operator: string, text: string, line: Line): void {
    const previous = this.definition(name, this.clock);
    if (operator === '?=' && (previous ?? this.external.isInherited(name))) return;
    const setting = operator === '!=' || /\$[({]shell\s/.test(text) ? this.external.setting(name) : undefined;
    if (setting !== undefined) {
      this.supply(name, setting);
      return;
    }
    const base = operator === '+=' ? previous : undefined;
    const isImmediate = base ? base.isImmediate : operator.startsWith(':') || operator === '!=';
    const piece = { text: operator === '!=' ? '$(shell )' : text, line, moment: isImmediate ? this.clock : undefined };
    spendOnSize(base?.pieces.length ?? 0);
    this.record(name, isImmediate, [...(base?.pieces ?? []), piece]);
  }

  /** Answers `ifdef`: whether the variable's text is not empty. For `:=`, that is the expanded text. */
  isSet(name: string): boolean {
    const definition = this.definition(name, this.clock);
    if (this.external.fallbacks.has(name)) return true;
    if (!definition) return this.external.unassigned(name) !== '';
    return definition.isImmediate ? this.expand(`$(${name})`) !== '' : definition.pieces.some(({ text }) => text);
  }

  expand(text: string, locals: Context['locals'] = new Map()): string {
    return this.expandIn(text, { ...this.now(), locals });
  }

  /** Returns a function that expands `text` with the variables as they are now. */
  later(text: string): () => string {
    const context = this.now();
    return () => this.expandIn(text, context);
  }

  /** Expands a variable's present value, keeping apart what each assignment contributed. */
  valueOf(name: string): { readonly text: string; readonly line: Line | undefined }[] {
    const context = { ...this.now(), active: [name] };
    const pieces = this.definition(name, this.clock)?.pieces ?? [];
    return pieces.map((piece) => ({ text: this.expandPiece(piece, context), line: piece.line }));
  }

  private now(): Context {
    return { moment: this.clock, locals: new Map(), active: [] };
  }

  private record(name: string, isImmediate: boolean, pieces: readonly Piece[]): void {
    getOrCreate(this.history, name, () => []).push({ moment: ++this.clock, isImmediate, pieces });
  }

  private definition(name: string, moment: number): Definition | undefined {
    return this.history.get(name)?.findLast((definition) => definition.moment <= moment);
  }

  private expandPiece(piece: Piece, context: Context): string {
    const { text, line, moment } = piece;
    if (!line) return text;
    if (moment === undefined) return at(line.span, () => this.expandIn(text, context));
    return (piece.expanded ??= at(line.span, () => this.expandIn(text, { ...this.now(), moment })));
  }

  private variable(name: string, context: Context): string {
    const [local, fallback] = [context.locals.get(name), this.external.fallbacks.get(name)];
    if (local !== undefined) return local;
    if (!fallback) return this.assigned(name, context);
    return (this.history.has(name) && unlessFailing(() => this.assigned(name, context))) || fallback();
  }

  private assigned(name: string, context: Context): string {
    const definition = this.definition(name, context.moment);
    if (!definition) return this.external.unassigned(name);
    if (context.active.includes(name) && !definition.isImmediate) {
      fail(`${name} refers to itself`, { hint: 'add to it with +=, or assign it with :=' });
    }
    const inner = { ...context, active: [...context.active, name] };
    const texts = definition.pieces.map((piece) => this.expandPiece(piece, inner));
    spendOnSize(texts.reduce((size, text) => size + text.length, 0));
    return texts.filter(Boolean).join(' ');
  }

  private expandIn(text: string, context: Context): string {
    let result = '';
    let from = 0;
    for (let dollar; (dollar = text.indexOf('$', from)) >= 0;) {
      const next = text.charAt(dollar + 1);
      const end = next === '(' || next === '{' ? closingBracket(text, dollar + 1) : dollar + 1;
      const reference = end > dollar + 1 ? text.slice(dollar + 2, end) : next;
      const value = next === '$' ? '$' : nested(() => this.reference(reference, context));
      spendOnSize(value.length);
      result += text.slice(from, dollar) + value;
      from = end + 1;
    }
    spendOnSize(text.length);
    return result + text.slice(from);
  }

  /** Expands the text between the brackets of `$(...)`: a function call, a variable or a substitution reference. */
  private reference(text: string, context: Context): string {
    const [head, name] = /^([a-z-]+)[ \t]+/.exec(text) ?? [];
    if (head && name) return this.callFunction(name, text.slice(head.length), context);
    const expanded = this.expandIn(text, context);
    const [colon, equals] = [expanded.indexOf(':'), expanded.lastIndexOf('=')];
    if (colon < 0 || equals < colon) return this.variable(expanded, context);
    const [pattern, replacement] = [expanded.slice(colon + 1, equals), expanded.slice(equals + 1)];
    const implied = pattern.includes('%') ? '' : '%';
    return patsubst(implied + pattern, implied + replacement, this.variable(expanded.slice(0, colon), context));
  }

  private callFunction(name: string, text: string, context: Context): string {
    const expand = (argument = '', locals = context.locals): string => this.expandIn(argument, { ...context, locals });
    const pure = TEXT_FUNCTIONS.get(name);
    if (pure) {
      const args = splitArguments(text, pure.length);
      if (args.length < pure.length) {
        fail(`$(${name}) takes ${count(pure.length, 'argument')}`, { hint: 'separate them with commas' });
      }
      return pure(...args.map((argument) => expand(argument)));
    }
    switch (name) {
      case 'if': {
        const [condition, yes, no] = splitArguments(text, 3);
        return expand(expand(condition).trim() ? yes : no);
      }
      case 'or':
      case 'and': {
        let value = '';
        for (const argument of splitArguments(text)) {
          value = expand(argument).trim();
          if (Boolean(value) === (name === 'or')) break;
        }
        return value;
      }
      case 'foreach': {
        const [variable, list, body] = splitArguments(text, 3);
        const key = expand(variable).trim();
        return mapWords(expand(list), (word) => {
          spend();
          return expand(body, new Map([...context.locals, [key, word]]));
        });
      }
      case 'call': {
        const args = splitArguments(text).map((argument) => expand(argument));
        const locals = new Map([...context.locals].filter(([key]) => !/^\d+$/.test(key)));
        for (const [index, value] of args.entries()) locals.set(String(index), value);
        return this.variable(args[0]?.trim() ?? '', { ...context, locals, active: [] });
      }
      case 'error':
        return fail(reveal(expand(text)));
      default: {
        const effect = Object.hasOwn(this.effects, name) ? this.effects[name] : undefined;
        if (effect) return effect(expand(text));
        return fail(`the build needs this value, but droidpkg does not run $(${name})`, {
          hint:
            name === 'shell' ? 'write the value out, or set it under [config] in droidpkg.toml' : 'write the value out',
        });
      }
    }
  }
}

/** Runs an expansion, and returns an empty string if droidpkg cannot do it. */
export function unlessFailing(expand: () => string): string {
  try {
    return expand();
  } catch (thrown) {
    if (thrown instanceof Failure) return '';
    throw thrown;
  }
}

/** Splits a function's arguments at commas, into `most` at the most. The last argument keeps any further commas. */
export function splitArguments(text: string, most = Infinity): string[] {
  const args: string[] = [];
  let rest = text;
  for (let comma; args.length < most - 1 && (comma = findOutsideBrackets(rest, ',')) >= 0;) {
    args.push(rest.slice(0, comma));
    rest = rest.slice(comma + 1);
  }
  return [...args, rest];
}
