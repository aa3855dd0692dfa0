import { Cursor } from './cursor.js';
import type { Token } from './tokens.js';
import {
  type Access,
  type Argument,
  nameOf,
  type Node,
  type Parameter,
  type Place,
  type Syntax,
  syntaxError,
} from './tree.js';

const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const ACCESS = new Map<string, Access>([
  ['.', 'plain'],
  ['.@', 'plain'],
  ['?.', 'safe'],
  ['*.', 'spread'],
]);
const ASSIGNMENT = /^([-+*/%&|^]|<<)?=$/;
/** Operators that carry an expression on when they start a line. */
const CONTINUING = new Set(['&&', '||', '?:', 'as']);
const PREFIXES = ['!', '!!', '-', '+', '~', '*'];

/** The grammar that Groovy and Kotlin share. Each language supplies its declarations, literals and operators. */
export abstract class Parser extends Cursor {
  /** Whether we are inside round or square brackets, where a line break does not end a statement. */
  protected bracketed = false;

  /** Returns how tightly the binary operator `text` binds, or undefined if it is not one. */
  protected abstract precedence(text: string, token: Token): number | undefined;
  protected abstract declaration(): Node | undefined;
  protected abstract expressionStatement(): Node;
  /** Parses a literal or a construct that only this language has, if one comes next. */
  protected abstract ownPrimary(): Node | undefined;
  protected abstract ownPostfix(target: Node): Node | undefined;
  protected abstract argument(): Argument;
  /** Parses a lambda's parameters and its `->`. The caller has checked that the arrow is there. */
  protected abstract lambdaParameters(): Parameter[];
  protected abstract forLoop(from: Place): Node;
  protected abstract parserOf(tokens: readonly Token[]): Parser;

  script(): Node[] {
    const body = this.statements(() => this.peek().kind === 'end' || this.is('}'));
    if (this.peek().kind !== 'end') syntaxError("this '}' closes nothing", this.peek());
    return body;
  }

  protected statements(isDone: () => boolean): Node[] {
    const body: Node[] = [];
    for (;;) {
      while (this.accept(';'));
      if (isDone() || this.peek().kind === 'end') return body;
      body.push(this.statement());
      if (!this.endsStatement() && !this.is('}', -1) && !isDone()) this.unexpected('the end of the statement');
    }
  }

  protected endsStatement(): boolean {
    return this.peek().startsLine || this.peek().kind === 'end' || this.is(';') || this.is('}');
  }

  protected statement(): Node {
    return this.nested(() => {
      this.skipAnnotations();
      const from = this.peek();
      if ((this.is('import') || this.is('package')) && this.isName(1)) {
        do this.next();
        while (!this.endsStatement());
        return this.node(from, { kind: 'block', body: [] });
      }
      if (this.accept('for')) return this.forLoop(from);
      if (this.accept('while')) return this.node(from, { kind: 'while', test: this.condition(), body: this.body() });
      if (this.accept('do')) {
        const body = this.body();
        this.expect('while');
        return this.node(from, { kind: 'while', test: this.condition(), body, bodyFirst: true });
      }
      return this.declaration() ?? this.expressionStatement();
    });
  }

  protected skipAnnotations(): void {
    while (this.accept('@')) {
      do this.name();
      while (!this.peek().spaced && (this.accept('.') || this.accept(':')));
      if (this.is('(') && !this.peek().spaced) this.skipBrackets();
    }
  }

  protected within<T>(bracketed: boolean, parse: () => T): T {
    const before = this.bracketed;
    this.bracketed = bracketed;
    const result = this.nested(parse);
    this.bracketed = before;
    return result;
  }

  /** Parses the statements after an opening brace, and the closing brace. */
  protected restOfBlock(opening: Place): Node[] {
    const body = this.within(false, () => this.statements(() => this.is('}')));
    if (!this.accept('}')) syntaxError("this '{' is never closed", opening);
    return body;
  }

  protected block(): Node {
    const from = this.peek();
    this.expect('{');
    return this.node(from, { kind: 'block', body: this.restOfBlock(from) });
  }

  protected body(): Node {
    return this.is('{') ? this.block() : this.statement();
  }

  protected condition(): Node {
    this.expect('(');
    const test = this.within(true, () => this.expression());
    this.expect(')');
    return test;
  }

  protected expression(): Node {
    const target = this.operation();
    const { kind, text } = this.peek();
    if (kind !== 'symbol' || !ASSIGNMENT.test(text)) return target;
    this.next();
    const value = this.nested(() => this.assignedValue());
    return this.node(target, { kind: 'assign', operator: text.slice(0, -1), target, value });
  }

  protected assignedValue(): Node {
    return this.expression();
  }

  protected operation(): Node {
    return this.binary(0);
  }

  /** Returns the next operator, and how many tokens spell it. */
  private operator(): [string, number] {
    const joined = (text: string): boolean => this.is(text, 1) && !this.peek(1).spaced;
    if (this.is('>') && (joined('>') || joined('='))) return [`>${this.peek(1).text}`, 2];
    if (this.is('!') && ['in', 'is', 'instanceof'].some(joined)) return [`!${this.peek(1).text}`, 2];
    return [this.peek().text, 1];
  }

  protected binary(loosest: number): Node {
    for (let left = this.unary(); ;) {
      const token = this.peek();
      const [operator, length] = this.operator();
      const level = token.kind === 'name' || token.kind === 'symbol' ? this.precedence(operator, token) : undefined;
      if (level === undefined || level < loosest) return left;
      if (token.startsLine && !this.bracketed && !CONTINUING.has(operator)) return left;
      this.index += length;
      if (operator === 'as') {
        const safe = this.accept('?');
        left = this.node(left, { kind: 'cast', value: left, type: this.type(), safe });
      } else if (/^!?(is|instanceof)$/.test(operator)) {
        const operand: Node = this.node(left, { kind: 'is', value: left, type: this.type() });
        left = operator.startsWith('!') ? this.node(left, { kind: 'unary', operator: '!', operand }) : operand;
      } else {
        left = this.node(left, { kind: 'binary', operator, left, right: this.binary(level + 1) });
      }
    }
  }

  protected unary(): Node {
    const from = this.peek();
    if (this.accept('++') || this.accept('--')) {
      const target = this.nested(() => this.unary());
      return this.increment(from, target, from.text);
    }
    if (!PREFIXES.some((prefix) => this.accept(prefix))) return this.postfix(this.primary());
    // Groovy's `**` binds more tightly than a sign.
    const power = /^[-+]$/.test(from.text) ? this.precedence('**', from) : undefined;
    const operand = this.nested(() => (power === undefined ? this.unary() : this.binary(power)));
    return this.node(from, { kind: 'unary', operator: from.text, operand });
  }

  private increment(from: Place, target: Node, operator: string): Node {
    const value = this.node(from, { kind: 'literal', value: 1 });
    return this.node(from, { kind: 'assign', operator: operator.charAt(0), target, value, isStep: true });
  }

  protected postfix(start: Node): Node {
    for (let target = start; ;) {
      const longer = this.ownPostfix(target) ?? this.sharedPostfix(target);
      if (!longer) return target;
      target = longer;
    }
  }

  private sharedPostfix(target: Node): Node | undefined {
    const token = this.peek();
    const access = token.kind === 'symbol' ? ACCESS.get(token.text) : undefined;
    if (access) {
      this.next();
      const name = this.peek().kind === 'string' ? this.primary() : this.nameAsText();
      return this.node(target, { kind: 'member', target, name, access });
    }
    if (this.isOnLine('(') || this.startsClosureOf(target)) return this.call(target, []);
    if (this.isOnLine('[')) {
      this.next();
      const items = this.within(true, () => this.separated(']', () => this.expression()));
      const index = (items.length === 1 ? items[0] : undefined) ?? this.node(token, { kind: 'opaque' });
      return this.node(target, { kind: 'index', target, index });
    }
    if (this.isOnLine('++') || this.isOnLine('--')) {
      // `i++` is `(i += 1) - 1`.
      const left = this.increment(target, target, this.next().text);
      const right = this.node(token, { kind: 'literal', value: token.text === '++' ? 1 : -1 });
      return this.node(target, { kind: 'binary', operator: '-', left, right });
    }
    return undefined;
  }

  protected nameAsText(): Node {
    return this.node(this.peek(), { kind: 'literal', value: this.name() });
  }

  /** A closure may stand on the line below the name that takes it. */
  private startsClosureOf(target: Node): boolean {
    if (!this.is('{')) return false;
    if (target.kind === 'name' || target.kind === 'member') return true;
    return (target.kind === 'template' || target.kind === 'literal') && /["']/.test(this.peek(-1).text);
  }

  protected call(callee: Node, types: readonly string[]): Node {
    const args = this.accept('(') ? this.within(true, () => this.separated(')', () => this.argument())) : [];
    while (this.is('{')) args.push({ value: this.lambda() });
    const label = nameOf(callee);
    const labelled = args.map((arg) =>
      arg.value.kind === 'lambda' ? { ...arg, value: { ...arg.value, label } } : arg,
    );
    return this.node(callee, { kind: 'call', callee, args: labelled, types });
  }

  private lambda(): Node {
    const from = this.next();
    const parameters = this.hasLambdaParameters() ? this.lambdaParameters() : undefined;
    const body = this.node(from, { kind: 'block', body: this.restOfBlock(from) });
    return this.node(from, { kind: 'lambda', parameters, body });
  }

  private hasLambdaParameters(): boolean {
    for (let ahead = 0; !this.is('->', ahead); ahead++) {
      const { kind, text } = this.peek(ahead);
      if (!this.isName(ahead) && !(kind === 'symbol' && /^([,.:<>?*()[\]]|\.\.\.)$/.test(text))) return false;
    }
    return true;
  }

  protected primary(): Node {
    const from = this.peek();
    if (from.kind === 'number') return this.node(this.next(), numberOf(from.text));
    if (from.kind === 'string') return this.string(this.next());
    if (this.is('{')) return this.lambda();
    const found = this.ownPrimary() ?? this.control();
    if (found) return found;
    if (this.is('(')) return this.node(from, this.condition());
    if (!this.isName()) this.unexpected('an expression');
    const constant = from.kind === 'name' ? CONSTANTS.get(from.text) : undefined;
    this.next();
    return this.node(
      from,
      constant === undefined ? { kind: 'name', name: from.text } : { kind: 'literal', value: constant },
    );
  }

  private string(token: Token): Node {
    const [first = '', ...rest] = token.parts ?? [];
    if (typeof first === 'string' && rest.length === 0) {
      const isCharacter = token.source.language === 'kotlin' && token.text.startsWith("'");
      return this.node(token, isCharacter ? { kind: 'character', text: first } : { kind: 'literal', value: first });
    }
    const parts = [first, ...rest].map((part): Node => {
      if (typeof part === 'string') return this.node(token, { kind: 'literal', value: part });
      const body = this.parserOf(part).script();
      return (body.length === 1 ? body[0] : undefined) ?? this.node(token, { kind: 'block', body });
    });
    return this.node(token, { kind: 'template', parts });
  }

  private control(): Node | undefined {
    const from = this.peek();
    if (this.accept('if')) {
      const [test, then] = [this.condition(), this.body()];
      const hasElse = this.attempt(() => {
        this.accept(';');
        return this.accept('else') && !this.is('->');
      });
      return this.node(from, { kind: 'if', test, then, otherwise: hasElse ? this.body() : undefined });
    }
    if (this.accept('try')) return this.tryBlock(from);
    if (this.accept('throw')) return this.node(from, { kind: 'throw', value: this.nested(() => this.expression()) });
    if (this.accept('break')) return this.node(from, { kind: 'break' });
    if (this.accept('continue')) return this.node(from, { kind: 'continue' });
    if (!this.accept('return')) return undefined;
    const label = this.isOnLine('@') && this.accept('@') ? this.name() : undefined;
    const bare = this.endsStatement() || this.is(')') || this.is('else');
    const value = bare ? undefined : this.nested(() => this.assignedValue());
    return this.node(from, { kind: 'return', value, label });
  }

  private tryBlock(from: Place): Node {
    const body = this.block();
    const handlers: Node[] = [];
    while (this.accept('catch')) {
      if (!this.is('(')) this.unexpected("'('");
      this.skipBrackets();
      handlers.push(this.block());
    }
    return this.node(from, { kind: 'try', body, handlers, last: this.accept('finally') ? this.block() : undefined });
  }

  /** Takes `<...>` if it can only be type arguments, and returns the simple name of each. */
  protected typeArguments(): string[] | undefined {
    const names = [''];
    const taken = this.attempt(() => {
      if (!this.accept('<')) return false;
      for (let depth = 1; depth > 0;) {
        const { kind, text } = this.next();
        if (kind === 'name' && depth === 1) names[names.length - 1] = text;
        else if (text === ',' && depth === 1) names.push('');
        else if (text === '<' || text === '>') depth += text === '<' ? 1 : -1;
        else if (kind !== 'name' && !(kind === 'symbol' && /^([,.:?*[\]]|->)$/.test(text))) return false;
      }
      return true;
    });
    return taken ? names : undefined;
  }

  /** Takes a type, and gives its simple name. */
  protected type(): string {
    let name = this.name();
    while (this.is('.') && this.isName(1) && this.accept('.')) name = this.name();
    this.typeArguments();
    while (this.is('[') && this.is(']', 1)) {
      this.index += 2;
      name = 'List';
    }
    return name;
  }
}

function numberOf(text: string): Syntax {
  const written = text.replaceAll('_', '');
  if (!/^0x/i.test(written) && /[.efd]/i.test(written)) return { kind: 'decimal', text: written };
  // In Groovy, a zero in front makes a number octal.
  const value = Number(written.replace(/[ulg]+$/i, '').replace(/^0(?=[0-7]+$)/, '0o'));
  return Number.isSafeInteger(value) ? { kind: 'literal', value } : { kind: 'opaque' };
}
