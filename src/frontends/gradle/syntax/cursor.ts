import { required } from '../../../support/collections.js';
import type { Token } from './tokens.js';
import { MAX_NESTING, type Node, type Place, type Syntax, syntaxError } from './tree.js';

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** A position in a list of tokens, and the moves that any recursive-descent parser makes. */
export class Cursor {
  protected index = 0;

  constructor(
    private readonly tokens: readonly Token[],
    protected depth = 0,
  ) {}

  protected peek(ahead = 0): Token {
    return required(this.tokens[this.index + ahead] ?? this.tokens.at(-1), 'the last token');
  }

  protected next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.index++;
    return token;
  }

  /** Whether a token is this symbol or keyword. */
  protected is(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && (token.kind === 'symbol' || token.kind === 'name');
  }

  protected isName(ahead = 0): boolean {
    return this.peek(ahead).kind === 'name' || this.peek(ahead).kind === 'quoted';
  }

  protected isOnLine(text: string): boolean {
    return this.is(text) && !this.peek().startsLine;
  }

  protected accept(text: string): boolean {
    const found = this.is(text);
    if (found) this.index++;
    return found;
  }

  protected expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`);
  }

  protected name(): string {
    return this.isName() ? this.next().text : this.unexpected('a name');
  }

  protected unexpected(wanted: string): never {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the end' : token.kind === 'string' ? 'a string' : `'${token.text}'`;
    return syntaxError(`expected ${wanted}, but found ${found}`, token);
  }

  /** Makes a node that spans from `from` to the last token taken. */
  protected node(from: Place, syntax: Syntax): Node {
    const end = Math.max(from.end, this.tokens[this.index - 1]?.end ?? 0);
    return { ...syntax, source: from.source, start: from.start, end };
  }

  protected nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) syntaxError('this is nested too deeply', this.peek());
    const result = parse();
    this.depth--;
    return result;
  }

  /** Runs `scan`, and backtracks to the current token if it returns false. */
  protected attempt(scan: () => boolean): boolean {
    const { index } = this;
    const taken = scan();
    if (!taken) this.index = index;
    return taken;
  }

  /** Passes over an opening bracket and everything up to its partner. */
  protected skipBrackets(): void {
    const open: Token[] = [];
    do {
      const token = this.next();
      const last = open.at(-1) ?? token;
      if (token.kind === 'end') syntaxError(`this '${last.text}' is never closed`, last);
      if (token.kind !== 'symbol') continue;
      if (token.text in CLOSERS) open.push(token);
      else if (token.text === CLOSERS[last.text]) open.pop();
    } while (open.length > 0);
  }

  /** Parses items separated by commas, up to and including `closer`. A trailing comma is allowed. */
  protected separated<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (!this.is(closer) && !this.accept(',')) this.unexpected(`',' or '${closer}'`);
    }
    return items;
  }
}
