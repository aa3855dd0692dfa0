import { once } from '../../../support/collections.js';
import { fail, type Span } from '../../../support/diagnostic.js';

/** A logical line of a makefile, with its continuation lines joined. */
export interface Line {
  /** The text with its comment. */
  readonly raw: string;
  /** The text without its comment and its leading white space. */
  readonly text: string;
  readonly span: Span;
  /** Guesses where a word of the value was written, by its file name. It falls back on the whole line. */
  readonly locate: (word: string) => Span;
}

/**
 * Splits a makefile into logical lines. Text that `$(eval)` made has no lines of its own, so all of it is placed at
 * `origin`.
 */
export function splitLines(source: string, file: string, origin?: Span): Line[] {
  const lines: Line[] = [];
  let physical: string[] = [];
  const all = source.split('\n');
  for (const [index, text] of all.entries()) {
    physical.push(text);
    if (trailingBackslashes(text) % 2 === 1 && index < all.length - 1) continue;
    lines.push(join(physical, origin ?? { file, line: index + 2 - physical.length }, !origin));
    physical = [];
  }
  return lines;
}

function trailingBackslashes(text: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === '\\') count++;
  return count;
}

function join(physical: readonly string[], span: Span, isWritten: boolean): Line {
  const raw = physical
    .map((text, index) => (index < physical.length - 1 ? text.slice(0, -1).trimEnd() : text))
    .map((text, index) => (index > 0 ? text.trimStart() : text))
    .join(' ');
  const fileNameOf = (word: string): string => word.slice(word.lastIndexOf('/') + 1);
  const places = once(() => {
    const spans = physical.flatMap((text, offset) =>
      Array.from(text.matchAll(/[^\s\\]+/g), ({ 0: word, index }): [string, Span] => [
        fileNameOf(word),
        { file: span.file, line: (span.line ?? 1) + offset, column: index + 1, length: word.length },
      ]),
    );
    return new Map(isWritten ? spans : []);
  });
  return { raw, text: withoutComment(raw).trimStart(), span, locate: (word) => places().get(fileNameOf(word)) ?? span };
}

/** Cuts off a comment. Backslashes before a `#` quote each other in pairs, and an odd one quotes the `#`. */
export function withoutComment(text: string): string {
  const [first = '', ...rest] = text.split('#');
  let kept = '';
  let part = first;
  for (const next of rest) {
    const count = trailingBackslashes(part);
    kept += part.slice(0, part.length - Math.ceil(count / 2));
    if (count % 2 === 0) return kept;
    kept += '#';
    part = next;
  }
  return kept + part;
}

/** The offset of the bracket that closes the one at `open`. */
export function closingBracket(text: string, open: number): number {
  const opener = text.charAt(open);
  const closer = opener === '(' ? ')' : '}';
  for (let depth = 0, index = open; index < text.length; index++) {
    if (text[index] === opener) depth++;
    else if (text[index] === closer && --depth === 0) return index;
  }
  return fail(`a '${opener}' is never closed`, { hint: `add the missing '${closer}'` });
}

/** The offset of the first of `characters` outside brackets, or -1. */
export function findOutsideBrackets(text: string, characters: string): number {
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (characters.includes(character)) return index;
    if (character === '(' || (character === '{' && text[index - 1] === '$')) index = closingBracket(text, index);
  }
  return -1;
}
