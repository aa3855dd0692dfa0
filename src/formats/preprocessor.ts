import { dirname, resolve } from 'node:path';
import { getOrCreate } from '../support/collections.js';
import {
  closestMatch,
  type Diagnostic,
  error,
  fail,
  failOnErrors,
  Failure,
  type Note,
  type Span,
  warning,
} from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { relativePosix } from '../support/paths.js';
import { readText } from '../support/text.js';
import { Conditions } from './preprocessor-conditions.js';
import { evaluateExpression, type ExpressionValue } from './preprocessor-expression.js';
import type { Defines } from './preprocessor-flags.js';
import { unknownKeyError } from './unknown-key.js';

export { type Defines, parsePreprocessorFlags, type PreprocessorFlags } from './preprocessor-flags.js';

/** A file's path, or text that stands for the file at that path. */
export type PreprocessorInput = string | { readonly file: string; readonly text: string };

export interface PreprocessRequest {
  /** The inputs are read in turn into one output. Each sees what the earlier ones defined. */
  readonly inputs: readonly PreprocessorInput[];
  readonly defines?: Defines;
  /** The text that starts a directive. Default: `#`. If it is empty, no line is a directive. */
  readonly marker?: string;
  /** The filters that are on from the first line, as if by `#filter`. */
  readonly filters?: readonly string[];
  /**
   * Inputs, and the paths in `//@line` and `FILE`, are relative to this folder, so that every checkout gives the same
   * text.
   */
  readonly root: string;
  /** Where the inputs and filters were named. */
  readonly origin?: Span;
  /** What `#define NAME` with no value gives the name. Default: `1`. */
  readonly bareDefine?: string;
  /** Names whose value could not be worked out, each with the reason. Any use of one is an error. */
  readonly unknown?: Readonly<Record<string, Note>>;
  /** Returns the text of an included file that is not on disk yet, or undefined to have it read from the disk. */
  readonly generated?: (file: string, origin: Span) => string | undefined;
}

export interface Preprocessed {
  readonly text: string;
  /** Where each line of `text` came from. */
  readonly lines: readonly Span[];
  /** Every file that was read. */
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Filters apply in this order, whatever the order in which they were turned on. */
const FILTERS = ['attemptSubstitution', 'emptyLines', 'slashslash', 'spaces', 'substitution'] as const;
const CONDITIONALS = ['if', 'ifdef', 'ifndef', 'elif', 'elifdef', 'elifndef', 'else', 'endif'] as const;
const COMMANDS = [
  'define',
  'undef',
  'expand',
  'literal',
  'filter',
  'unfilter',
  'include',
  'includesubst',
  'error',
] as const;

/** Matches the files of languages in which `//@line` is a comment. */
const TAKES_LINE_MARKERS = /\.(js|jsm|java)(\.in)?$/;

const MAX_INCLUDE_DEPTH = 100;
const MAX_LINES = 1_000_000;
const MAX_CHARACTERS = 100_000_000;

interface Directive {
  readonly argument: string;
  /** The marker and the directive's name. */
  readonly span: Span;
  readonly argumentSpan: Span;
}

/** Mozilla's line-based preprocessor. Throws a Failure that lists the mistakes in the input. */
export function preprocess(request: PreprocessRequest): Preprocessed {
  return new Preprocessor(request).run();
}

function isOneOf<T extends string>(names: readonly T[], name: string): name is T {
  return (names as readonly string[]).includes(name);
}

class Preprocessor {
  private readonly marker: string;
  private readonly conditions: Conditions;
  private readonly variables = new Map<string, ExpressionValue>();
  private readonly filters = new Set<string>();
  private readonly texts = new Map<string, string>();
  /** Keyed by message and place, since a fragment may be included many times. */
  private readonly diagnostics = new Map<string, Diagnostic>();
  private readonly output: string[] = [];
  private readonly lines: Span[] = [];
  private readonly spent = { lines: 0, characters: 0 };
  /** The files being read, the outermost first. */
  private readonly open: string[] = [];
  /** The FILE and LINE that a reader of the output would take the last line to have. */
  private last: { file: ExpressionValue; line: bigint } = { file: '', line: 0n };
  private undefinedUses = 0;

  constructor(private readonly request: PreprocessRequest) {
    this.marker = request.marker ?? '#';
    this.conditions = new Conditions(this.marker, (diagnostic) => this.report(diagnostic));
    for (const [name, value] of Object.entries(request.defines ?? {})) {
      if (value === false) continue;
      const text = value === true ? '1' : String(value);
      this.variables.set(name, /^\d+$/.test(text) ? BigInt(text) : text);
    }
  }

  run(): Preprocessed {
    const { inputs, filters = [], root, origin } = this.request;
    try {
      for (const name of this.filterNames(filters.join(' '), origin)) this.filters.add(name);
      for (const input of inputs) {
        const file = resolve(root, typeof input === 'string' ? input : input.file);
        this.readLines(file, typeof input === 'string' ? this.textOf(file, origin) : input.text);
      }
      this.conditions.finish();
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      for (const diagnostic of thrown.diagnostics) this.report(diagnostic);
    }
    const warnings = [...this.diagnostics.values()];
    failOnErrors(warnings);
    return { text: this.output.join(''), lines: this.lines, files: [...this.texts.keys()], warnings };
  }

  private report(diagnostic: Diagnostic): void {
    this.diagnostics.set(JSON.stringify([diagnostic.message, diagnostic.span]), diagnostic);
  }

  private textOf(file: string, origin: Span | undefined): string {
    return getOrCreate(this.texts, file, () => readText(file, origin));
  }

  /** FILE and LINE are ordinary variables: a file that defines them changes its `//@line` markers. */
  private position(): { file: ExpressionValue; line: bigint } {
    const line = this.variables.get('LINE');
    return { file: this.variables.get('FILE') ?? '', line: typeof line === 'bigint' ? line : 0n };
  }

  private readLines(file: string, text: string): void {
    const outer = this.position();
    const outerFolder = this.variables.get('DIRECTORY') ?? '';
    this.last = outer;
    this.variables.set('FILE', relativePosix(this.request.root, file)).set('LINE', 0n).set('DIRECTORY', dirname(file));
    this.open.push(file);
    for (const [index, line] of (text.match(/[^\n]*\n|[^\n]+/g) ?? []).entries()) {
      const span = { file, line: index + 1 };
      this.spend(1, line.length, span);
      this.variables.set('LINE', this.position().line + 1n);
      if (this.marker && line.startsWith(this.marker)) this.readMarkedLine(line, span);
      else if (this.conditions.active) this.write(line, { ...span, column: 1 });
    }
    this.open.pop();
    this.variables.set('FILE', outer.file).set('LINE', outer.line).set('DIRECTORY', outerFolder);
  }

  /**
   * Counts work against the limits. They are needed because includes and definitions can double the text at every step.
   */
  private spend(lines: number, characters: number, span: Span): void {
    this.spent.lines += lines;
    this.spent.characters += characters;
    if (this.spent.lines <= MAX_LINES && this.spent.characters <= MAX_CHARACTERS) return;
    fail(`the input expands to more than ${MAX_LINES} lines or ${MAX_CHARACTERS} characters`, {
      span: { file: span.file, line: span.line },
      hint: 'look for files or definitions that repeat each other',
    });
  }

  /** A line that starts with the marker is a directive if a lower-case word follows at once, and else a comment. */
  private readMarkedLine(line: string, place: Span): void {
    const [, name, argument = ''] = /^([a-z]+)(?:[ \t\f\v]([^\n]*))?\n?$/.exec(line.slice(this.marker.length)) ?? [];
    if (name === undefined) return;
    const length = this.marker.length + name.length;
    const directive = {
      argument,
      span: { ...place, column: 1, length },
      argumentSpan: { ...place, column: length + 2, length: argument.length },
    };
    if (isOneOf(CONDITIONALS, name)) this.runConditional(name, directive);
    else if (!isOneOf(COMMANDS, name)) {
      const nearest = closestMatch(name, [...CONDITIONALS, ...COMMANDS]);
      fail(`unknown directive ${this.marker}${name}`, {
        span: directive.span,
        hint: nearest ? `did you mean ${this.marker}${nearest}?` : `for a comment, put a space after ${this.marker}`,
      });
    } else if (this.conditions.active) this.runCommand(name, directive);
  }

  private runConditional(name: (typeof CONDITIONALS)[number], directive: Directive): void {
    const holds = (): boolean => {
      for (const word of directive.argument.match(/\w+/g) ?? []) this.checkKnown(word, directive.argumentSpan);
      if (name.endsWith('def')) return this.isDefined(directive) !== name.endsWith('ndef');
      const value = evaluateExpression(directive.argument, this.variables, directive.argumentSpan);
      return typeof value === 'bigint' && value !== 0n;
    };
    if (name === 'endif') this.conditions.close(directive.span);
    else if (name.startsWith('if')) this.conditions.open(directive.span, holds);
    else this.conditions.branch(name, directive.span, name === 'else' ? undefined : holds);
  }

  private isDefined({ argument, argumentSpan: span }: Directive): boolean {
    const hint = `give one name and nothing after it, or use ${this.marker}if with defined(NAME)`;
    if (!/^\w/.test(argument)) fail('a name must follow this directive, after one space', { span, hint });
    const defined = this.variables.has(argument);
    if (!defined && /\W/.test(argument)) {
      this.report(warning(`'${argument}' is not a name, so it counts as undefined`, { span, hint }));
    }
    return defined;
  }

  private runCommand(name: (typeof COMMANDS)[number], directive: Directive): void {
    const { argument, argumentSpan: span } = directive;
    switch (name) {
      case 'define': {
        this.define(directive);
        return;
      }
      case 'undef':
        if (!/^\w+$/.test(argument)) fail(`${this.marker}undef takes one name`, { span });
        this.variables.delete(argument);
        return;
      case 'expand': {
        const expanded = argument.replace(/__(\w+)__/g, (_, variable: string) => this.expand(variable, span) ?? '');
        this.write(`${expanded}\n`, span);
        return;
      }
      case 'literal': {
        this.write(`${argument}\n`, span);
        return;
      }
      case 'filter':
        for (const filter of this.filterNames(argument, span)) this.filters.add(filter);
        return;
      case 'unfilter':
        for (const filter of this.filterNames(argument, span)) this.filters.delete(filter);
        return;
      case 'include': {
        this.include(() => this.applyFilters(argument, span), span);
        return;
      }
      case 'includesubst': {
        this.include(() => this.applyFilters(this.substitute(argument, span, true), span), span);
        return;
      }
      case 'error':
        fail(argument || `${this.marker}error was reached`, { span: directive.span });
    }
  }

  private define({ argument, argumentSpan: span }: Directive): void {
    const [, name, written] = /^(\w+)(?:\s(.*))?/s.exec(argument) ?? [];
    if (!name) fail(`${this.marker}define takes a name, then perhaps a value`, { span });
    const value = written
      ? this.applyFilters(written, { ...span, column: (span.column ?? 1) + name.length + 1 })
      : (this.request.bareDefine ?? '1');
    this.variables.set(name, /^\s*[+-]?\d+\s*$/.test(value) ? BigInt(value) : value);
  }

  private include(path: () => string, span: Span): void {
    const undefinedBefore = this.undefinedUses;
    const file = resolve(String(this.variables.get('DIRECTORY') ?? this.request.root), path());
    // An undefined name in the path has already been reported, so there is no file to look for.
    if (this.undefinedUses > undefinedBefore) return;
    const generated = this.request.generated?.(file, span);
    if (generated === undefined && !this.texts.has(file) && !isFile(file)) {
      fail(`cannot include ${file}: there is no such file`, { span, hint: 'the path starts at the including file' });
    }
    if (this.open.length >= MAX_INCLUDE_DEPTH) {
      const from = this.open.lastIndexOf(file);
      const cycle = from < 0 ? '' : `\n${[...this.open.slice(from), file].join(' -> ')}`;
      fail(`includes nest more than ${MAX_INCLUDE_DEPTH} deep${cycle}`, {
        span,
        hint: `remove the include, or guard it with ${this.marker}ifndef`,
      });
    }
    this.readLines(file, generated ?? this.textOf(file, span));
  }

  private filterNames(list: string, span: Span | undefined): string[] {
    const names = list.split(/\s+/).filter(Boolean);
    for (const name of names.filter((name) => !isOneOf(FILTERS, name))) {
      const nearest = closestMatch(name, FILTERS);
      const hint = nearest ? `did you mean ${nearest}?` : `the filters are ${FILTERS.join(', ')}`;
      this.report(warning(`unknown filter ${name} has no effect`, { span, hint }));
    }
    return names;
  }

  private applyFilters(text: string, span: Span): string {
    const on = (filter: (typeof FILTERS)[number]): boolean => this.filters.has(filter);
    let result = on('attemptSubstitution') ? this.substitute(text, span, false) : text;
    if (on('emptyLines') && result === '\n') result = '';
    if (on('slashslash')) result = result.replace(/\/\/(.*)/s, (_, comment: string) => (comment ? '\n' : ''));
    if (on('spaces')) result = result.replace(/ +/g, ' ').replace(/^ | $/g, '');
    return on('substitution') ? this.substitute(result, span, true) : result;
  }

  private checkKnown(name: string, span: Span): void {
    const { unknown = {} } = this.request;
    const reason = Object.hasOwn(unknown, name) ? unknown[name] : undefined;
    if (reason) throw new Failure([unknownKeyError(name, reason, span)]);
  }

  private expand(name: string, span: Span): string | undefined {
    this.checkKnown(name, span);
    const value = this.variables.get(name)?.toString();
    this.spend(0, value?.length ?? 0, span);
    return value;
  }

  /** Replaces each `@NAME@` in text that starts at `span`. */
  private substitute(text: string, span: Span, strict: boolean): string {
    return text.replace(/@(\w+)@/g, (reference, name: string, offset: number) => {
      const value = this.expand(name, span);
      if (value === undefined && strict) {
        this.reportUndefined(name, { ...span, column: (span.column ?? 1) + offset, length: reference.length });
      }
      return value ?? reference;
    });
  }

  private reportUndefined(name: string, span: Span): void {
    this.undefinedUses++;
    const nearest = closestMatch(name, this.variables.keys());
    const hint = nearest ? `did you mean ${nearest}?` : `define it in DEFINES, with -D or with ${this.marker}define`;
    this.report(error(`${name} is not defined`, { span, hint }));
  }

  private write(text: string, span: Span): void {
    const here = this.position();
    const jumps = here.line !== this.last.line + 1n || (this.last.file !== '' && this.last.file !== here.file);
    if (jumps && TAKES_LINE_MARKERS.test(span.file)) {
      this.emit(`//@line ${String(here.line)} "${String(here.file)}"\n`, span);
    }
    this.last = here;
    this.emit(this.applyFilters(text, span), span);
  }

  private emit(text: string, { file, line }: Span): void {
    if (text === '') return;
    // A file that ends with no newline leaves a line for the next one to finish, and a value may hold newlines.
    const continuesLine = this.output.at(-1)?.endsWith('\n') === false;
    const started = text.slice(0, -1).split('\n').length - (continuesLine ? 1 : 0);
    for (let index = 0; index < started; index++) this.lines.push({ file, line });
    this.output.push(text);
  }
}
