import { MAX_NESTING, type Place, type Source, syntaxError } from './tree.js';

export interface Token extends Place {
  /** A `quoted` name is Kotlin's, in backticks: it is never a keyword. */
  readonly kind: 'name' | 'quoted' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  /** Whether the token is the first on its line. */
  readonly startsLine: boolean;
  /** Whether white space or a comment separates the token from the one before. */
  readonly spaced: boolean;
  /** For a string: its pieces of literal text, and the tokens of each interpolated expression, in order. */
  readonly parts?: readonly (string | readonly Token[])[];
}

const NAME = { groovy: /[\p{L}_$][\p{L}\p{N}_$]*/uy, kotlin: /[\p{L}_][\p{L}\p{N}_]*/uy };
const NAME_IN_STRING = /[\p{L}_][\p{L}\p{N}_]*/uy;
const QUOTED_NAME = /`[^`\n]+`/y;
const NUMBER = /(0[xX][\da-fA-F_]+|0[bB][01_]+|\d[\d_]*(\.\d[\d_]*)?([eE][+-]?\d+)?)[uU]?[lLfFdDgG]?/y;
// `>` always stands alone, so that it can close type arguments. The parser joins `>>` and `>=`.
const SYMBOL = {
  groovy: /\.\.<|\.\.\.|==~|<=>|===|!==|<<=?|\*\*|\?[.:]|\*\.|\.[.&@]|->|=~|\+\+|--|&&|\|\||::|[-+*/%&|^=!<]=|\S/y,
  kotlin: /\.\.<|===|!==|\?[.:]|\.\.|->|!!|\+\+|--|&&|\|\||::|[-+*/%=!<]=|\S/y,
};
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f', s: ' ', '\n': '' };

/** Splits a script into tokens. The last has the kind `end`. */
export function tokenize(source: Source): Token[] {
  const { text, language } = source;
  const groovy = language === 'groovy';
  let at = text.startsWith('#!') ? lineEnd(0) : 0;

  function lineEnd(from: number): number {
    const end = text.indexOf('\n', from);
    return end < 0 ? text.length : end;
  }

  function stop(message: string, start: number, length: number): never {
    return syntaxError(message, { source, start, end: start + length });
  }

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    if (found) at += found.length;
    return found;
  }

  function skipComment(): void {
    const start = at;
    at += 2;
    for (let depth = 1; depth > 0;) {
      if (at >= text.length) stop('this comment never ends', start, 2);
      const change = text.startsWith('*/', at) ? -1 : !groovy && text.startsWith('/*', at) ? 1 : 0;
      depth += change;
      at += change ? 2 : 1;
    }
  }

  /** Skips white space and comments, and returns whether it passed the end of a line. */
  function skipSpace(): boolean {
    for (let newline = false; ;) {
      const char = text.charAt(at);
      if (char === '\n') newline = true;
      if (/\s/.test(char)) at++;
      else if (groovy && text.startsWith('\\\n', at)) at += 2;
      else if (text.startsWith('//', at)) at = lineEnd(at);
      else if (text.startsWith('/*', at)) skipComment();
      else return newline;
    }
  }

  function escape(quote: string): string {
    const char = text.charAt(at + 1);
    if (quote === '/' && char !== '/') return text.charAt(at++);
    const code = char === 'u' ? /^[\da-f]{4}/i.exec(text.slice(at + 2, at + 6))?.[0] : undefined;
    at += code ? 6 : 2;
    return code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[char] ?? char);
  }

  function token(kind: Token['kind'], start: number): Token {
    return { kind, text: text.slice(start, at), source, start, end: at, startsLine: false, spaced: false };
  }

  /** Reads the name after `$` in a string. In Groovy it may go on with `.property`. */
  function simpleInterpolation(): Token[] {
    const tokens: Token[] = [];
    for (let start = at; match(NAME_IN_STRING); start = at) {
      tokens.push(token('name', start));
      if (!groovy || !/^\.[\p{L}_]/u.test(text.slice(at, at + 2))) break;
      tokens.push(token('symbol', at++));
    }
    return [...tokens, token('end', at)];
  }

  function string(quote: string, depth: number): (string | Token[])[] {
    const start = at;
    const interpolates = !quote.startsWith("'");
    const raw = !groovy && quote.length === 3;
    const parts: (string | Token[])[] = [];
    let plain = '';
    at += quote.length;
    while (!text.startsWith(quote, at) || (raw && text[at + 3] === '"')) {
      const char = text.charAt(at);
      if (!char || (char === '\n' && (quote === '"' || quote === "'"))) stop('this string never ends', start, 1);
      if (char === '\\' && !raw) plain += escape(quote);
      else if (interpolates && char === '$' && /[{\p{L}_]/u.test(text.charAt(at + 1))) {
        const braced = text[++at] === '{';
        if (braced) at++;
        parts.push(plain, braced ? sequence(depth + 1) : simpleInterpolation());
        plain = '';
      } else plain += text.charAt(at++);
    }
    at += quote.length;
    return [...parts, plain];
  }

  /** A slash starts a Groovy string wherever it cannot divide. */
  function opensSlashyString(previous: Token | undefined): boolean {
    if (!groovy || text[at] !== '/') return false;
    return !previous || previous.text === 'return' || (previous.kind === 'symbol' && !/^[)\]}]$/.test(previous.text));
  }

  function next(previous: Token | undefined, depth: number): Token {
    const start = at;
    const char = text.charAt(at);
    if (char === '"' || char === "'" || opensSlashyString(previous)) {
      const parts = string(char !== '/' && text.startsWith(char.repeat(3), at) ? char.repeat(3) : char, depth);
      return { ...token('string', start), parts };
    }
    if (match(NAME[language])) return token('name', start);
    if (match(NUMBER)) return token('number', start);
    if (match(QUOTED_NAME)) return { ...token('quoted', start), text: text.slice(start + 1, at - 1) };
    match(SYMBOL[language]);
    return token('symbol', start);
  }

  /** Reads tokens up to the end of the script or, inside a string, up to the brace that closes `${`. */
  function sequence(depth: number): Token[] {
    const opening = at - 2;
    if (depth > MAX_NESTING) stop('this is nested too deeply', opening, 2);
    const tokens: Token[] = [];
    for (let braces = 0; ;) {
      const before = at;
      const startsLine = skipSpace();
      if (at >= text.length && depth > 0) stop("this '${' is never closed", opening, 2);
      if (at >= text.length || (depth > 0 && braces === 0 && text[at] === '}')) {
        tokens.push(token('end', at++));
        return tokens;
      }
      const spaced = at > before;
      const found = { ...next(tokens.at(-1), depth), startsLine, spaced };
      if (found.kind === 'symbol') braces += found.text === '{' ? 1 : found.text === '}' ? -1 : 0;
      tokens.push(found);
    }
  }

  return sequence(0);
}
