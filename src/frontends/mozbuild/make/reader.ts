import { fail, type Span } from '../../../support/diagnostic.js';
import { at, spendOnSize } from '../limits.js';
import { type Expander, splitArguments } from './expander.js';
import { findOutsideBrackets, type Line } from './lines.js';
import { wordsOf } from './words.js';

export interface ReaderHooks {
  readonly include: (word: string, isOptional: boolean, span: Span) => void;
  /** Called for the first line of a rule, and then for each line of its recipe. */
  readonly rule: (line: Line) => void;
  readonly recipe: (line: Line) => void;
  /** Runs a line that is nothing but an expansion, such as `$(eval ...)`, and returns the text that it expands to. */
  readonly statement: (line: Line) => string;
}

interface Conditional {
  readonly span: Span;
  isActive: boolean;
  /** Whether no further branch may be taken, because one has been or because the whole conditional is skipped. */
  isDecided: boolean;
}

const CONDITIONS = /^(ifn?def|ifn?eq)(?=[ \t("']|$)\s*(.*)$/s;
const MODIFIERS = /^((export|override|private)[ \t]+(?![ \t]|[:+?!]*=))+/;
/** Matches a directive, but not an assignment to a variable that has a directive's name. */
const DIRECTIVE = /^(else|endif|define|[-s]?include|export|unexport|vpath)(?:$|[ \t]+(?![ \t]|[:+?!]*=))(.*)$/s;

/** Carries out the assignments, conditionals and includes of a makefile, and hands on its rules. */
export function readLines(lines: readonly Line[], expander: Expander, hooks: ReaderHooks): void {
  const conditionals: Conditional[] = [];
  const pending = lines.values();
  let isInRule = false;

  const branch = (conditional: Conditional, text: string): void => {
    conditional.isActive = !conditional.isDecided && (!text || holds(text, expander));
    conditional.isDecided ||= conditional.isActive;
  };

  const read = (line: Line): void => {
    const isActive = conditionals.at(-1)?.isActive ?? true;
    const text = line.text.replace(MODIFIERS, (modifiers) => (/=|\bdefine\s/.test(line.text) ? '' : modifiers));
    const [, directive, rest = ''] = DIRECTIVE.exec(text) ?? [];
    if (isInRule && line.raw.startsWith('\t')) {
      if (isActive && text) hooks.recipe(line);
    } else if (CONDITIONS.test(text)) {
      const conditional = { span: line.span, isActive: false, isDecided: !isActive };
      conditionals.push(conditional);
      branch(conditional, text);
    } else if (directive === 'else' || directive === 'endif') {
      const open = conditionals.at(-1) ?? fail(`this ${directive} has no if`, { hint: 'remove it' });
      if (directive === 'else') branch(open, rest.trim());
      else conditionals.pop();
    } else if (directive === 'define') {
      const body = takeDefinition(pending);
      const [, name = '', operator = '='] = /^([^\s:+?=]*)\s*([:+?]*=)?/.exec(rest) ?? [];
      if (isActive) expander.assign(expander.expand(name), operator, body, line);
    } else if (isActive && directive?.endsWith('include')) {
      for (const word of wordsOf(expander.expand(rest))) hooks.include(word, directive !== 'include', line.span);
      isInRule = false;
    } else if (isActive && text && !directive) {
      isInRule = readStatement(text, line, expander, hooks);
      if (isInRule) hooks.rule(line);
    }
  };

  for (const line of pending) {
    at(line.span, () => {
      spendOnSize(line.raw.length);
      if (line.raw.includes('\0')) fail('this line holds a NUL character', { hint: 'remove it' });
      read(line);
    });
  }
  const open = conditionals.pop();
  if (open) fail('this conditional is never closed', { span: open.span, hint: 'end it with endif' });
}

/** Carries out an assignment or a bare expansion. Returns true if the line starts a rule instead. */
function readStatement(text: string, line: Line, expander: Expander, hooks: ReaderHooks): boolean {
  const separator = findOutsideBrackets(text, ':=');
  if (separator < 0) {
    const left = hooks.statement(line);
    if (left.trim() && !left.includes(':')) {
      fail('this is neither an assignment nor a rule', { hint: 'look for a missing \\ at the end of the line before' });
    }
    return left.includes(':');
  }
  const start = text[separator] === '=' && '+?!'.includes(text[separator - 1] ?? ' ') ? separator - 1 : separator;
  const [operator] = /^([+?!]|::?)?=/.exec(text.slice(start)) ?? [];
  if (!operator) return true;
  const name = expander.expand(text.slice(0, start)).trim();
  expander.assign(name, operator, text.slice(start + operator.length).trimStart(), line);
  return false;
}

function takeDefinition(pending: Iterator<Line, undefined>): string {
  const body: string[] = [];
  for (let depth = 1; ;) {
    const line = pending.next().value ?? fail('this define is never closed', { hint: 'end it with endef' });
    if (/^define\s/.test(line.text)) depth++;
    if (/^endef\s*$/.test(line.text) && --depth === 0) return body.join('\n');
    body.push(line.raw);
  }
}

function holds(condition: string, expander: Expander): boolean {
  const [, keyword = '', operands = ''] = CONDITIONS.exec(condition.trim()) ?? [];
  const isNegated = keyword.startsWith('ifn');
  if (keyword.endsWith('def')) return expander.isSet(expander.expand(operands).trim()) !== isNegated;
  const quoted = /^(?:"([^"]*)"|'([^']*)')\s+(?:"([^"]*)"|'([^']*)')$/.exec(operands);
  const [first, second] = /^\(.*\)$/s.test(operands) ? splitArguments(operands.slice(1, -1), 2) : [];
  const [left, right] = quoted
    ? [quoted[1] ?? quoted[2], quoted[3] ?? quoted[4]]
    : [first?.trimEnd(), second?.trimStart()];
  if (left === undefined || right === undefined)
    fail('malformed condition', { hint: 'write ifeq (a,b) or ifdef NAME' });
  return (expander.expand(left) === expander.expand(right)) !== isNegated;
}
