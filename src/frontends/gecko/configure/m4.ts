import { fail, type Span } from '../../../support/diagnostic.js';

/** A macro that is written in TypeScript. Its result is scanned again for macros. */
export type Macro = (args: readonly string[]) => string;

export interface M4Request {
  /** Returns a macro that we provide. No file can redefine such a macro. */
  readonly provided: (name: string) => Macro | undefined;
  /** Reads a file that `include` names, or returns undefined if there is none. */
  readonly read: (name: string) => { readonly file: string; readonly text: string } | undefined;
}

export interface Expansion {
  readonly text: string;
  /** Returns the line that the text at an offset was written on, even if a macro moved it. */
  readonly spanAt: (offset: number) => Span;
}

interface Input {
  readonly text: string;
  at: number;
}

/**
 * Each line of a file is prefixed with a private-use character, a mark, that identifies it. Marks travel through
 * expansion and are taken out at the end, which maps the output back to its lines.
 */
const FIRST_MARK = 0xf0000;
const MARKS = /[\u{f0000}-\u{10ffff}]/gu;
const SPACES_AND_MARKS = /[\s\u{f0000}-\u{10ffff}]*/uy;
const WORD = /[A-Za-z_]\w*/y;
const PLAIN_RUN = /[^A-Za-z_#(),[<]+/y;
const MAX_EXPANSIONS = 200_000;
const MAX_CHARACTERS = 50_000_000;
const MAX_DEPTH = 200;

/** Removes the line marks from a text, to give the argument that the real m4 would see. */
export function unmarked(text = ''): string {
  return text.replace(MARKS, '');
}

/**
 * An m4 interpreter, for as much of the language as configure scripts for autoconf 2.13 use. Quotes start as `[` and
 * `]`.
 */
export class M4 {
  /** The stack of definitions for each macro that the files have defined. The last is in force. */
  private readonly definitions = new Map<string, string[]>();
  private readonly inputs: Input[] = [];
  private readonly lines: Span[] = [];
  private readonly builtins = new Map(Object.entries(this.makeBuiltins()));
  private quotes = { open: '[', close: ']' };
  private readonly spent = { expansions: 0, characters: 0 };
  private depth = 0;

  constructor(private readonly request: M4Request) {}

  /** Expands `source`. `origin` is the place given to text that comes from no included file. */
  expand(source: string, origin: Span): Expansion {
    this.inputs.push({ text: this.mark(origin) + source, at: 0 });
    const pieces: string[] = [];
    for (let piece; (piece = this.next()) !== undefined;) pieces.push(piece.text);
    const marked = pieces.join('');
    const starts = Array.from(marked.matchAll(MARKS), ({ 0: mark, index }, nth) => ({
      offset: index - nth * mark.length,
      span: this.lines[(mark.codePointAt(0) ?? 0) - FIRST_MARK] ?? origin,
    }));
    const spanAt = (offset: number): Span => {
      let [low, high] = [0, starts.length];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if ((starts[middle]?.offset ?? 0) <= offset) low = middle;
        else high = middle;
      }
      return starts[low]?.span ?? origin;
    };
    return { text: unmarked(marked), spanAt };
  }

  private mark(span: Span): string {
    const code = FIRST_MARK + this.lines.push(span) - 1;
    return code <= 0x10ffff ? String.fromCodePoint(code) : this.refuse('includes too many lines');
  }

  private refuse(why: string): never {
    return fail(`the configure script ${why}`, {
      span: { file: this.lines[0]?.file ?? '' },
      hint: 'look for a macro or a file that uses itself without end',
    });
  }

  private current(): Input | undefined {
    for (let input; (input = this.inputs.at(-1)); this.inputs.pop()) if (input.at < input.text.length) return input;
    return undefined;
  }

  private take(pattern: RegExp): string {
    const input = this.current();
    if (!input) return '';
    pattern.lastIndex = input.at;
    const text = pattern.exec(input.text)?.[0] ?? '';
    input.at += text.length;
    return text;
  }

  /**
   * Takes the rest of the line. A comment that starts inside a macro's expansion runs on into the text after that
   * macro.
   */
  private takeLine(): string {
    const text = this.take(/[^\n]*\n?/y);
    return text.endsWith('\n') || !this.current() ? text : text + this.takeLine();
  }

  /** Returns the next piece of output. Only a piece that is unquoted punctuation can end an argument. */
  private next(): { text: string; isPunctuation?: boolean } | undefined {
    for (let input; (input = this.current());) {
      const { open } = this.quotes;
      if (open && input.text.startsWith(open, input.at)) return { text: this.takeQuoted(input) };
      if (input.text[input.at] === '#') return { text: this.takeLine() };
      const word = this.take(WORD);
      if (!word) {
        const run = open === '[' || open.startsWith('<') ? this.take(PLAIN_RUN) : '';
        return run ? { text: run } : { text: input.text.charAt(input.at++), isPunctuation: true };
      }
      if (!this.call(word)) return { text: word };
    }
    return undefined;
  }

  private takeQuoted(input: Input): string {
    const { open, close } = this.quotes;
    const { text } = input;
    const start = input.at + open.length;
    for (let [at, depth] = [start, 1]; at < text.length;) {
      if (text.startsWith(close, at)) {
        if (--depth === 0) {
          input.at = at + close.length;
          return text.slice(start, at);
        }
        at += close.length;
      } else if (text.startsWith(open, at)) {
        depth++;
        at += open.length;
      } else at++;
    }
    const mark = Array.from(text.slice(0, start).matchAll(MARKS)).at(-1)?.[0].codePointAt(0) ?? FIRST_MARK;
    return fail(`this ${open} is never closed`, {
      span: this.lines[mark - FIRST_MARK],
      hint: `add the missing ${close}`,
    });
  }

  /** Puts a macro's expansion in front of the input. Returns false if `name` is not a macro here. */
  private call(name: string): boolean {
    if (name === 'dnl') {
      this.takeLine();
      return true;
    }
    const body = this.definitions.get(name)?.at(-1);
    const macro = this.request.provided(name) ?? (body === undefined ? undefined : substitution(name, body));
    const builtin = this.builtins.get(name);
    if (!macro && !builtin) return false;
    const hasArguments = this.take(/\(/y) !== '';
    // Words such as `define` and `index` are only macros when arguments follow.
    if (!macro && !hasArguments) return false;
    const text = (macro ?? builtin)?.(hasArguments ? this.takeArguments() : []) ?? '';
    this.spent.characters += text.length;
    if (++this.spent.expansions > MAX_EXPANSIONS || this.spent.characters > MAX_CHARACTERS) this.refuse('never ends');
    this.inputs.push({ text, at: 0 });
    return true;
  }

  private takeArguments(): string[] {
    if (++this.depth > MAX_DEPTH) this.refuse('nests its macros too deeply');
    const args: string[] = [];
    const start = (): string => this.take(SPACES_AND_MARKS).match(MARKS)?.at(-1) ?? '';
    let argument = start();
    for (let parentheses = 0, piece; (piece = this.next());) {
      const sign = piece.isPunctuation ? piece.text : '';
      if (sign === ')' && parentheses-- === 0) break;
      if (sign === '(') parentheses++;
      if (sign === ',' && parentheses === 0) {
        args.push(argument);
        argument = start();
      } else argument += piece.text;
    }
    this.depth--;
    return [...args, argument];
  }

  private quote(text: string): string {
    return this.quotes.open + text + this.quotes.close;
  }

  private makeBuiltins(): Record<string, Macro> {
    const stackOf = (name: string | undefined): string[] => this.definitions.get(unmarked(name)) ?? [];
    const restack = (name: string | undefined, stack: string[]): string => {
      this.definitions.set(unmarked(name), stack);
      return '';
    };
    const ifelse: Macro = ([left, right, same = '', ...rest]) => {
      if (unmarked(left) === unmarked(right)) return same;
      return rest.length > 2 ? ifelse(rest) : (rest[0] ?? '');
    };
    const include: Macro = ([name]) => {
      const found = this.request.read(unmarked(name));
      const lines = found?.text.match(/[^\n]*\n|[^\n]+/g) ?? [];
      return lines.map((line, index) => this.mark({ file: found?.file ?? '', line: index + 1 }) + line).join('');
    };
    return {
      builtin: ([name, ...args]) =>
        (unmarked(name) === 'include' ? include : this.builtins.get(unmarked(name)))?.(args) ?? '',
      sinclude: include,
      define: ([name, body = '']) => restack(name, [...stackOf(name).slice(0, -1), body]),
      pushdef: ([name, body = '']) => restack(name, [...stackOf(name), body]),
      popdef: ([name]) => restack(name, stackOf(name).slice(0, -1)),
      undefine: ([name]) => restack(name, []),
      defn: ([name]) => this.quote(stackOf(name).at(-1) ?? ''),
      ifdef: ([name, yes = '', no = '']) => (stackOf(name).length > 0 ? yes : no),
      ifelse,
      changequote: ([open, close]) => {
        this.quotes = { open: unmarked(open), close: unmarked(close) || "'" };
        return '';
      },
      translit: ([text, from, to]) => transliterate(unmarked(text), unmarked(from), unmarked(to)),
      patsubst: ([text, pattern, replacement]) => {
        // m4 writes groups and alternatives with a backslash, and JavaScript without.
        const source = unmarked(pattern).replace(/\\?[(|)]/g, (sign) =>
          sign.length > 1 ? sign.slice(1) : `\\${sign}`,
        );
        return unmarked(text).replace(new RegExp(source, 'g'), (...groups: string[]) =>
          unmarked(replacement).replace(/\\([\d&])/g, (_, which: string) => groups[Number(which) || 0] ?? ''),
        );
      },
      divert: () => '',
      undivert: () => '',
      errprint: () => '',
    };
  }
}

function substitution(name: string, body: string): Macro {
  return (args) =>
    body.replace(/\$(\d+|[#*@])/g, (_, which: string) => {
      if (which === '#') return String(args.length);
      if (which === '*' || which === '@') return args.map((each) => (which === '@' ? `[${each}]` : each)).join();
      return [name, ...args][Number(which)] ?? '';
    });
}

/** Maps characters as m4's `translit` and the shell's `tr` do. A character with no counterpart in `to` is dropped. */
export function transliterate(text: string, from: string, to: string): string {
  const spelledOut = (set: string): string =>
    set.replace(/(.)-(.)/gs, (_, first: string, last: string) => {
      const [start, end] = [first.charCodeAt(0), last.charCodeAt(0)];
      return String.fromCharCode(...Array.from({ length: end - start + 1 }, (_, step) => start + step));
    });
  const [source, target] = [spelledOut(from), spelledOut(to)];
  return text.replace(/./gs, (character) =>
    source.includes(character) ? target.charAt(source.indexOf(character)) : character,
  );
}
