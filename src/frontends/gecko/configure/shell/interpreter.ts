import {
  type AndOr,
  type Case,
  type Command,
  type For,
  forEachChild,
  parse,
  type PipelineNode,
  type Statement,
  type SyntaxNode,
} from 'unbash';
import { fail, type Span } from '../../../../support/diagnostic.js';
import type { Expansion } from '../m4.js';
import { and, ifKnown, isUnknown, not, or, type Text, type Truth, Unknown } from '../unknown.js';
import { FILTERS } from './filters.js';
import { type FileTest, test } from './test-command.js';
import type { Changes, ShellVariables } from './variables.js';
import { fieldsOf, patternOf, textOf, type WordContext } from './words.js';

export type ShellCommand = (args: readonly Text[], shell: Shell) => Promise<void> | void;

export interface ShellHost {
  /** Commands beyond the shell's own, by name. */
  readonly commands: ReadonlyMap<string, ShellCommand>;
  readonly testFile: (operator: string, path: string) => boolean | undefined;
  /** Reads a file. Returns undefined if it is missing, or if it differs from one machine to the next. */
  readonly readFile: (path: string) => string | undefined;
  /** Reports where the real shell would stop, and code that may assign variables which we cannot see. */
  readonly warn: (message: string, span: Span) => void;
}

/** Thrown to end a branch of an unknown condition. One instance serves, since its stack is never shown. */
const EXIT = new Error('exit');
/** Commands that change no variable, and that we take to succeed. */
const SUCCEEDING = new Set([':', 'true', 'echo', 'printf', 'trap']);
const MAX_STEPS = 500_000;

/**
 * Follows a shell script without running any program, so that nothing is compiled and nothing is written. What a
 * program would have told is unknown, and so is each variable that differs between the branches of an unknown condition.
 */
export class Shell {
  /** The line that is being run. */
  span: Span = { file: '' };
  /** The text of each `if` condition that holds here, the innermost last. */
  readonly conditions: string[] = [];
  /** Counts the things that a real shell could have evaluated, and this one did not. */
  private unevaluated = 0;
  /** Set while `tryScript` runs, which silences warnings. */
  private isTrying = false;
  private script: Expansion = { text: '', spanAt: () => this.span };
  private status: Truth = true;
  /** How many unknown conditions enclose the current command. */
  private unknownConditions = 0;
  private steps = 0;
  private readonly functions = new Map<string, SyntaxNode>();
  private readonly context: WordContext = {
    get: (name) => this.valueOf(name),
    set: (name, value) => this.variables.set(name, value),
    outputOf: ({ commands }) => this.outputOfAll(commands),
    unknown: (what) => this.unknown(what),
  };

  constructor(
    readonly variables: ShellVariables,
    private readonly host: ShellHost,
  ) {}

  /**
   * Runs a script, and returns the place of its first syntax error, if any. The code after that is run as far as it
   * parses.
   */
  async runScript(script: Expansion): Promise<Span | undefined> {
    const outer = this.script;
    const { commands, errors } = parse(script.text);
    this.script = script;
    try {
      await this.runAll(commands);
    } finally {
      this.script = outer;
    }
    return errors?.[0] && script.spanAt(errors[0].pos);
  }

  /** Runs a script only if all of it can be followed. Otherwise it changes nothing, and returns false. */
  async tryScript(script: Expansion): Promise<boolean> {
    const { unevaluated, isTrying } = this;
    this.isTrying = true;
    try {
      const changes = await this.variables.changesOf(async () => {
        if (await this.runScript(script)) this.unevaluated++;
      });
      if (this.unevaluated === unevaluated) for (const [name, value] of changes) this.variables.set(name, value);
      return this.unevaluated === unevaluated;
    } finally {
      this.isTrying = isTrying;
    }
  }

  /**
   * Handles a point where the real script would stop. Under an unknown condition, that rules the branch out. Otherwise
   * it is a warning.
   */
  stop(message: Text): void {
    if (this.unknownConditions > 0) throw EXIT;
    this.warnOfDifference(
      `the tree's own configure would stop here${isUnknown(message) || !message ? '' : `: ${message}`}`,
    );
  }

  /**
   * Warns that the real script would do something else here, unless an unknown condition means that it may never get
   * here.
   */
  warnOfDifference(message: string): void {
    this.unevaluated++;
    if (this.unknownConditions === 0 && !this.isTrying) this.host.warn(message, this.span);
  }

  unknown(what: string): Unknown {
    this.unevaluated++;
    return new Unknown(`it depends on ${what}`, this.span);
  }

  private valueOf(name: string): Text | undefined {
    if (name === '?') return this.status === true ? '0' : this.status || this.unknown('the status of a command');
    const value = this.variables.get(name);
    // Autoconf keeps the results of its own checks in variables named `ac_`.
    return value ?? (/^([^A-Za-z_]|ac_|RANDOM$|PWD$)/.test(name) ? this.unknown(`$${name}`) : undefined);
  }

  private async runAll(statements: readonly Statement[]): Promise<Truth> {
    if (statements.length === 0) this.status = true;
    for (const { command } of statements) this.status = await this.run(command);
    return this.status;
  }

  private async run(node: PipelineNode | AndOr): Promise<Truth> {
    this.span = this.script.spanAt(node.pos);
    if (++this.steps > MAX_STEPS)
      fail('the configure script never ends', { span: this.span, hint: 'look at this loop' });
    switch (node.type) {
      case 'Command':
        return this.runCommand(node);
      case 'AndOr':
        return this.runAndOr(node);
      case 'Pipeline': {
        const [only, second] = node.commands;
        const status = only && !second ? await this.run(only) : this.unknown('the status of this pipeline');
        return node.prefixes.filter(({ type }) => type === 'Negation').length % 2 === 1 ? not(status) : status;
      }
      case 'If':
        return this.runIf([node, ...node.elif], node.else?.commands ?? []);
      case 'Case':
        return this.runCase(node);
      case 'For':
        return this.runFor(node);
      case 'BraceGroup':
        return this.runAll(node.body.commands);
      case 'Redirected':
        return this.run(node.command);
      case 'Function':
        this.functions.set(node.name.value, node.body);
        return true;
      case 'Subshell':
        return this.unknown('the status of this subshell');
      default:
        return this.markUnknown(node, this.unknown('this code, which droidpkg does not run'));
    }
  }

  /** Runs each branch of an unknown condition from the same state, and keeps the variables that they agree on. */
  private async runBranches(cause: Unknown, branches: readonly (() => Promise<unknown>)[]): Promise<Unknown> {
    const survivors: Changes[] = [];
    const depth = this.conditions.length;
    this.unknownConditions++;
    for (const branch of branches) {
      try {
        survivors.push(await this.variables.changesOf(branch));
      } catch (thrown) {
        if (thrown !== EXIT) throw thrown;
        this.conditions.length = depth;
      }
    }
    this.unknownConditions--;
    if (survivors.length === 0) this.stop('');
    this.variables.merge(survivors, cause);
    return cause;
  }

  /** Handles code that we do not follow, by making every variable that it may assign unknown. */
  private markUnknown(node: SyntaxNode, cause: Unknown): Unknown {
    if (node.type === 'Assignment') this.variables.set(node.name, cause);
    else if (node.type === 'For') this.variables.set(node.name.value, cause);
    else if (node.type === 'ParameterExpansion' && node.text.includes('=')) this.variables.set(node.parameter, cause);
    else if (node.type === 'Command') {
      const name = node.name?.value ?? '';
      const words = node.args.map(({ text }) => text.replaceAll('"', ''));
      if (name === 'read' || name === 'unset') for (const word of words) this.variables.set(word, cause);
      else if (this.host.commands.has(name)) this.variables.set(`${name} ${words[0] ?? ''}`, cause);
      const setsUnnamed = name === 'eval' ? words.join().includes('=') : name === '.' || name === 'source';
      if (setsUnnamed)
        this.warnOfDifference(`droidpkg does not follow the ${name} in this code, so it misses the keys that it sets`);
      this.markFunctionUnknown(name, cause);
    }
    forEachChild(node, (child) => this.markUnknown(child, cause));
    return cause;
  }

  private markFunctionUnknown(name: string, cause: Unknown): void {
    const body = this.functions.get(name);
    if (!body) return;
    // The function is removed meanwhile, so that one which calls itself does not recurse for ever.
    this.functions.delete(name);
    this.markUnknown(body, cause);
    this.functions.set(name, body);
  }

  private async runAndOr({ commands, operators }: AndOr): Promise<Truth> {
    let status: Truth = true;
    for (const [index, command] of commands.entries()) {
      const combine = operators[index - 1] === '||' ? or : and;
      const goesOn: Truth = combine === or ? not(status) : status;
      if (index > 0) this.status = combine === and;
      if (goesOn === true) status = await this.run(command);
      else if (goesOn !== false) {
        const before: Truth = status;
        const runIt = async (): Promise<Truth> => (status = combine(before, await this.run(command)));
        await this.runBranches(goesOn, [runIt, () => Promise.resolve()]);
      }
    }
    return status;
  }

  private async runIf(
    [first, ...rest]: readonly Pick<Extract<PipelineNode, { type: 'If' }>, 'clause' | 'then'>[],
    otherwise: readonly Statement[],
  ): Promise<Truth> {
    if (!first) return this.runAll(otherwise);
    const holds = await this.runAll(first.clause.commands);
    const runThen = async (): Promise<Truth> => {
      this.conditions.push(this.script.text.slice(first.clause.pos, first.clause.end));
      const status = await this.runAll(first.then.commands);
      this.conditions.pop();
      return status;
    };
    const runElse = (): Promise<Truth> => this.runIf(rest, otherwise);
    if (isUnknown(holds)) return this.runBranches(holds, [runThen, runElse]);
    return holds ? runThen() : runElse();
  }

  private async runCase(node: Case): Promise<Truth> {
    const word = textOf(node.word, this.context);
    if (node.items.some(({ terminator = ';;' }) => terminator !== ';;'))
      return this.markUnknown(node, this.unknown('this case'));
    const from = async (index: number): Promise<Truth> => {
      const item = node.items[index];
      if (!item) return true;
      const matches = item.pattern.reduce<Truth>((truth, each) => {
        if (each.text === '*') return true;
        const pattern = patternOf(each, this.context);
        return or(truth, isUnknown(pattern) ? pattern : ifKnown([word], ([text = '']) => pattern.test(text)));
      }, false);
      const [runItem, runRest] = [() => this.runAll(item.body.commands), () => from(index + 1)];
      if (isUnknown(matches)) return this.runBranches(matches, [runItem, runRest]);
      return matches ? runItem() : runRest();
    };
    return from(0);
  }

  private async runFor(node: For): Promise<Truth> {
    const words = node.wordlist?.flatMap((word) => fieldsOf(word, this.context)) ?? [this.unknown('$@')];
    const jumps = /\b(break|continue)\b/.test(this.script.text.slice(node.pos, node.end));
    const cause = words.find(isUnknown) ?? (jumps ? this.unknown('where this loop ends') : undefined);
    if (cause) return this.markUnknown(node, cause);
    for (const word of words) {
      this.variables.set(node.name.value, word);
      await this.runAll(node.body.commands);
    }
    return words.length === 0 || this.status;
  }

  private argumentsOf({ name, args }: Command): Text[] {
    return [...(name ? [name] : []), ...args].flatMap((word) =>
      word.type === 'Word' ? fieldsOf(word, this.context) : [],
    );
  }

  private async runCommand(node: Command): Promise<Truth> {
    let status: Truth = true;
    for (const word of node.name ? node.args : node.prefix) {
      if (word.type !== 'Assignment') continue;
      const isPlain = word.value.type === 'Word' && !word.append && !word.index;
      this.variables.set(word.name, isPlain ? textOf(word.value, this.context) : this.unknown(word.text));
      // An assignment has the status of its last command substitution.
      if (/`|\$\(/.test(word.text)) status = new Unknown('it depends on the status of this command', this.span);
    }
    const [name, ...args] = this.argumentsOf(node);
    if (name === undefined) return status;
    if (isUnknown(name)) return name;
    const own = this.host.commands.get(name === 'source' ? '.' : name);
    if (own) await own(args, this);
    else if (name === 'test' || name === '[') return test(name === '[' ? args.slice(0, -1) : args, this.testFile);
    else if (name === 'unset')
      for (const each of args) ifKnown([each], ([known = '']) => this.variables.set(known, undefined));
    else if (name === 'exit') this.stop('');
    else if (name === 'eval') return this.runEval(node, args);
    else if (name !== 'export' && name !== 'false' && !SUCCEEDING.has(name)) {
      return this.markUnknown(node, this.unknown(`the result of ${name}`));
    }
    return name !== 'false';
  }

  private async runEval(node: Command, args: readonly Text[]): Promise<Truth> {
    const { span } = this;
    const text = ifKnown(args, (known) => known.join(' '));
    if (!isUnknown(text)) {
      await this.runScript({ text, spanAt: () => span });
      return this.status;
    }
    if (/^"?(`|\$\()/.test(node.args[0]?.text ?? '')) {
      this.warnOfDifference('droidpkg does not run this command, so it misses the keys that the command sets');
    }
    return text;
  }

  private readonly testFile: FileTest = (operator, path) =>
    this.host.testFile(operator, path) ?? this.unknown(`the file ${path}`);

  private outputOfAll(statements: readonly Statement[]): Text {
    const outputs = statements.map(({ command }) => this.outputOf(command, this.unknownInput));
    return ifKnown(outputs, (known) => known.join(''));
  }

  private readonly unknownInput = (): Text => this.unknown('the standard input');

  /**
   * Returns what a command prints, for commands that change no variable. In `a || b`, a known output of `a` means that
   * it succeeded, unless it is grep.
   */
  private outputOf(node: PipelineNode | AndOr, input: () => Text): Text {
    if (node.type === 'Pipeline') {
      return node.commands.reduce((previous, command) => () => this.outputOf(command, previous), input)();
    }
    const [first] = node.type === 'AndOr' && node.operators.every((operator) => operator === '||') ? node.commands : [];
    if (first?.type === 'Command' && first.name?.value !== 'grep') return this.outputOf(first, input);
    const isPlain =
      node.type === 'Command' &&
      node.redirects.every(({ descriptor: fd }) => fd?.type === 'FileDescriptor' && fd.value === 2);
    if (!isPlain) return this.unknown('the output of this command');
    return ifKnown(this.argumentsOf(node), ([name = '', ...args]) => {
      let cause: Unknown | undefined;
      const output = FILTERS.get(name)?.(args, (files) => {
        const texts =
          files.length > 0
            ? files.map((file) => this.host.readFile(file) ?? this.unknown(`the file ${file}`))
            : [input()];
        cause = texts.find(isUnknown);
        return cause ? undefined : (texts as string[]).join('');
      });
      return output ?? cause ?? this.unknown(`the output of ${name}`);
    });
  }
}
