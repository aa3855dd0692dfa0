import type { ParameterExpansionPart, ParsedScript, Word, WordPart } from 'unbash';
import { ifKnown, isUnknown, type Text, type Unknown } from '../unknown.js';

/** What expanding a word needs from the shell. */
export interface WordContext {
  readonly get: (name: string) => Text | undefined;
  readonly set: (name: string, value: Text) => void;
  /** Returns what the commands of `$(...)` print. */
  readonly outputOf: (script: ParsedScript) => Text;
  /** Makes the value of something that droidpkg does not evaluate. */
  readonly unknown: (what: string) => Unknown;
}

interface Piece {
  readonly text: Text;
  /** `expanded` is the unquoted result of an expansion, which the shell splits at white space. */
  readonly kind: 'literal' | 'expanded' | 'glob';
}

/** Expands a word as an assignment does: it is neither split nor matched against files. */
export function textOf(word: Word, context: WordContext): Text {
  return joined(piecesOf(word, context));
}

/** Expands a word into the arguments of a command. A word with an unknown part counts as one argument. */
export function fieldsOf(word: Word, context: WordContext): Text[] {
  const pieces = piecesOf(word, context);
  const unknown = pieces.map(({ text }) => text).find(isUnknown);
  if (unknown) return [unknown];
  if (pieces.some(({ kind }) => kind === 'glob')) return [context.unknown(`the files that ${word.text} matches`)];
  const fields: (string | undefined)[] = [undefined];
  const append = (text: string): number => fields.push((fields.pop() ?? '') + text);
  for (const { text, kind } of pieces as (Piece & { text: string })[]) {
    if (kind === 'literal') append(text);
    else {
      for (const [index, part] of text.split(/[ \t\n]+/).entries()) {
        if (index > 0) fields.push(undefined);
        if (part) append(part);
      }
    }
  }
  return fields.filter((field) => field !== undefined);
}

/** Expands a word into a pattern of `case`. */
export function patternOf(word: Word, context: WordContext): RegExp | Unknown {
  const pieces = piecesOf(word, context);
  return ifKnown(
    pieces.map(({ text }) => text),
    (texts) => {
      const sources = texts.map((text, index) =>
        pieces[index]?.kind === 'literal' ? escaped(text) : globSource(text),
      );
      return new RegExp(`^${sources.join('')}$`, 's');
    },
  );
}

function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}

function globSource(glob: string): string {
  return glob.replace(/\[([!^]?)([\w .-]+)\]|./gs, (sign, negation?: string, set?: string) => {
    if (set) return `[${negation ? '^' : ''}${set}]`;
    return sign === '*' ? '.*' : sign === '?' ? '.' : escaped(sign);
  });
}

function joined(pieces: readonly Piece[]): Text {
  return ifKnown(
    pieces.map(({ text }) => text),
    (texts) => texts.join(''),
  );
}

function piecesOf(word: Word, context: WordContext): Piece[] {
  if (word.text.startsWith('~')) return [{ text: context.unknown('the home folder'), kind: 'literal' }];
  return word.parts?.map((part) => pieceOf(part, context)) ?? [{ text: word.value, kind: 'literal' }];
}

function pieceOf(part: WordPart, context: WordContext): Piece {
  switch (part.type) {
    case 'Literal':
    case 'SingleQuoted':
      return { text: part.value, kind: 'literal' };
    case 'DoubleQuoted':
      return { text: joined(part.parts.map((inner) => pieceOf(inner, context))), kind: 'literal' };
    case 'Glob':
      return {
        text: /^([*?]|\[[!^]?[\w .-]+\])$/.test(part.text) ? part.text : context.unknown(part.text),
        kind: 'glob',
      };
    case 'SimpleExpansion':
      return { text: context.get(part.text.slice(1)) ?? '', kind: 'expanded' };
    case 'ParameterExpansion':
      return { text: parameter(part, context), kind: 'expanded' };
    case 'CommandExpansion': {
      const output = part.script ? context.outputOf(part.script) : '';
      return { text: isUnknown(output) ? output : output.replace(/\n+$/, ''), kind: 'expanded' };
    }
    default:
      return { text: context.unknown(part.text), kind: 'expanded' };
  }
}

function parameter(part: ParameterExpansionPart, context: WordContext): Text {
  const { parameter: name, operation } = part;
  if (part.prefix ?? part.index) return context.unknown(part.text);
  const value = context.get(name);
  if (!operation || isUnknown(value)) return value ?? '';
  if (operation.type === 'Remove') {
    const pattern = patternOf(operation.operand, context);
    return isUnknown(pattern) ? pattern : withoutAffix(value ?? '', pattern, operation.operator);
  }
  if (operation.type !== 'Default' || operation.operator.endsWith('?')) return context.unknown(part.text);
  const { operator, operand } = operation;
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
  if (operator.endsWith('+')) return isSet ? textOf(operand, context) : '';
  if (isSet) return value ?? '';
  const fallback = textOf(operand, context);
  if (operator.endsWith('=')) context.set(name, fallback);
  return fallback;
}

/** `#` takes off the shortest prefix and `%` the shortest suffix. Doubled, they take the longest. */
function withoutAffix(value: string, pattern: RegExp, operator: string): string {
  const lengths = Array.from({ length: value.length + 1 }, (_, length) => length);
  for (const length of operator.length > 1 ? lengths.reverse() : lengths) {
    const cut = operator.startsWith('#') ? length : value.length - length;
    const [head, tail] = [value.slice(0, cut), value.slice(cut)];
    if (pattern.test(operator.startsWith('#') ? head : tail)) return operator.startsWith('#') ? tail : head;
  }
  return value;
}
