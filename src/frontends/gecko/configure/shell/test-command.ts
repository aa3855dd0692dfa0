import { and, ifKnown, isUnknown, not, or, type Text, type Truth } from '../unknown.js';

/** Answers `-e`, `-f` or `-d`. */
export type FileTest = (operator: string, path: string) => Truth;

/** Compares two operands. A numeric comparison returns undefined if they are not numbers. */
type Comparison = (left: string, right: string) => boolean | undefined;

function numeric(holds: (difference: number) => boolean): Comparison {
  return (left, right) =>
    [left, right].every((text) => /^\s*[+-]?\d+\s*$/.test(text)) ? holds(Number(left) - Number(right)) : undefined;
}

const COMPARISONS = new Map<Text | undefined, Comparison>([
  ['=', (left, right) => left === right],
  ['==', (left, right) => left === right],
  ['!=', (left, right) => left !== right],
  ['-eq', numeric((difference) => difference === 0)],
  ['-ne', numeric((difference) => difference !== 0)],
  ['-lt', numeric((difference) => difference < 0)],
  ['-le', numeric((difference) => difference <= 0)],
  ['-gt', numeric((difference) => difference > 0)],
  ['-ge', numeric((difference) => difference >= 0)],
]);

function isSet(text: Text = ''): Truth {
  return ifKnown([text], ([known]) => known !== '');
}

/** Implements the shell's `test`. A malformed test, as when an unquoted variable is empty, fails as a whole. */
export function test(args: readonly Text[], testFile: FileTest): Truth {
  const reader = new TestReader(args, testFile);
  const truth = reader.whole();
  // An unknown word may really be no word or several, so a test that has one cannot be called malformed.
  return reader.isMalformed() ? ifKnown(args, () => false) : truth;
}

/**
 * Parses and evaluates the arguments of `test`. From the loosest to the tightest, the operators are `-o`, `-a` and `!`.
 */
class TestReader {
  private at = 0;
  private hasFault = false;

  constructor(
    private readonly args: readonly Text[],
    private readonly testFile: FileTest,
  ) {}

  isMalformed(): boolean {
    return this.hasFault || this.at !== this.args.length;
  }

  /**
   * Evaluates all the remaining words. POSIX decides what up to four words mean by their number, whatever they look
   * like.
   */
  whole(): Truth {
    const words = this.args.slice(this.at);
    const [first, second, third] = words;
    if (words.length === 3 && (second === '-a' || second === '-o')) {
      this.at += 3;
      return (second === '-a' ? and : or)(isSet(first), isSet(third));
    }
    const isComparison = words.length === 3 && COMPARISONS.has(second);
    if (words.length > 1 && words.length < 5 && !isComparison && this.accept('!')) return not(this.whole());
    if (words.length > 3) return this.either();
    return words.length === 0 ? false : this.primary();
  }

  private accept(word: string): boolean {
    const isNext = this.args[this.at] === word;
    if (isNext) this.at++;
    return isNext;
  }

  private either(): Truth {
    let truth = this.both();
    while (this.accept('-o')) truth = or(truth, this.both());
    return truth;
  }

  private both(): Truth {
    let truth = this.term();
    while (this.accept('-a')) truth = and(truth, this.term());
    return truth;
  }

  private term(): Truth {
    if (this.accept('!')) return not(this.term());
    if (!this.accept('(')) return this.primary();
    const truth = this.either();
    this.hasFault ||= !this.accept(')');
    return truth;
  }

  private primary(): Truth {
    const [first = '', second, third] = this.args.slice(this.at, this.at + 3);
    const compare = COMPARISONS.get(second);
    if (compare && third !== undefined) {
      this.at += 3;
      const holds = ifKnown([first, third], ([left = '', right = '']) => compare(left, right));
      this.hasFault ||= holds === undefined;
      return holds ?? false;
    }
    if (second === undefined || isUnknown(first) || !/^-[a-zA-Z]$/.test(first)) {
      this.at++;
      return isSet(first);
    }
    this.at += 2;
    if (first === '-n' || first === '-z') return first === '-n' ? isSet(second) : not(isSet(second));
    return ifKnown([second], ([path = '']) => this.testFile(first, path));
  }
}
