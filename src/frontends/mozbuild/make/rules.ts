import { resolve } from 'node:path';
import { fail, Failure, type Span } from '../../../support/diagnostic.js';
import { toPosix } from '../../../support/paths.js';
import { at } from '../limits.js';
import { type Expander, unlessFailing } from './expander.js';
import { stemOf } from './functions.js';
import { findOutsideBrackets, type Line } from './lines.js';
import { reveal, shellCommandsOf, wordsOf } from './words.js';

/** A rule whose targets include the file that was asked about. */
export interface MatchedRule {
  readonly line: Line;
  /** The prerequisites as they are written, with the stem in place of `%`. */
  readonly prerequisites: readonly string[];
  readonly recipe: readonly Line[];
}

/** A command that a recipe would have the shell run. */
export interface Command {
  readonly words: readonly string[];
  readonly span: Span;
}

interface Rule {
  readonly line: Line;
  readonly header: () => string;
  readonly recipe: Line[];
}

/** A target-specific assignment, which holds only while make builds those targets. */
interface TargetSpecificAssignment {
  readonly line: Line;
  readonly targets: () => string;
  readonly name: string;
  readonly operator: string;
  readonly text: string;
}

/**
 * The rules of a makefile. No recipe is run, but droidpkg reads some to learn the options that a tree gives to its
 * tools.
 */
export class MakeRules {
  private readonly all: Rule[] = [];
  private readonly targetSpecific: TargetSpecificAssignment[] = [];

  constructor(
    private readonly expander: Expander,
    private readonly cwd: string,
  ) {}

  add(line: Line): void {
    const colon = findOutsideBrackets(line.text, ':');
    const [, name, operator = '', text = ''] = /^:+\s*([\w-]+)\s*([:+?]*=)(.*)/s.exec(line.text.slice(colon)) ?? [];
    if (name)
      this.targetSpecific.push({ line, targets: this.expander.later(line.text.slice(0, colon)), name, operator, text });
    const end = findOutsideBrackets(line.text, ';');
    const inline = end < 0 ? '' : line.text.slice(end + 1).trim();
    const header = this.expander.later(end < 0 ? line.text : line.text.slice(0, end));
    if (!name) this.all.push({ line, header, recipe: inline ? [{ ...line, text: inline }] : [] });
  }

  /** Adds a line to the last rule's recipe. Any `#` is kept, since make passes it on to the shell. */
  addToRecipe(line: Line): void {
    this.all.at(-1)?.recipe.push({ ...line, text: line.raw.trim() });
  }

  recipeLines(): Line[] {
    return this.all.flatMap(({ recipe }) => recipe);
  }

  /**
   * Finds the rules whose target or target pattern matches `path`. A rule that cannot be expanded is assumed not to
   * match.
   */
  find(path: string): MatchedRule[] {
    return this.all.flatMap(({ line, header, recipe }) => {
      // A static pattern rule has its pattern between its targets and its prerequisites.
      const [targets = '', ...rest] = unlessFailing(header).split(/::?/);
      const stem = this.stemIn(targets, path) === undefined ? undefined : this.stemIn(rest.at(-2) ?? targets, path);
      if (stem === undefined) return [];
      const prerequisites = wordsOf(rest.at(-1) ?? '').map((word) => reveal(word).replace('%', () => stem));
      return { line, prerequisites, recipe };
    });
  }

  /** Returns the text that target-specific assignments add to a variable while make builds `path`. */
  additions(name: string, path: string): Pick<Line, 'text' | 'span'>[] {
    return this.targetSpecific
      .filter((each) => each.name === name && this.stemIn(unlessFailing(each.targets), path) !== undefined)
      .map(({ line: { span }, operator, text }) =>
        operator === '+='
          ? { text, span }
          : fail(`droidpkg cannot give ${name} another value for one target`, { span, hint: 'add to it with +=' }),
      );
  }

  /**
   * Expands the commands of all recipes. A line that cannot be expanded is left out, unless `needed` matches its text.
   */
  commands(given: ReadonlyMap<string, string>, needed: RegExp): Command[] {
    return this.all.flatMap(({ header, recipe }) => {
      const parts = recipe.length > 0 ? unlessFailing(header).split(/::?/) : [];
      const [[target = ''], inputs] = [wordsOf(parts[0] ?? ''), wordsOf(parts.at(-1) ?? '')];
      const locals = new Map([...given, ['@', target], ['<', inputs[0] ?? ''], ['^', inputs.join(' ')]]);
      return recipe.flatMap(({ text, span }) => {
        try {
          return at(span, () => shellCommandsOf(this.expander.expand(text, locals))).map((words) => ({ words, span }));
        } catch (thrown) {
          if (thrown instanceof Failure && !needed.test(text)) return [];
          throw thrown;
        }
      });
    });
  }

  private stemIn(patterns: string, path: string): string | undefined {
    return wordsOf(patterns)
      .map((pattern) => stemOf(toPosix(resolve(this.cwd, reveal(pattern))), toPosix(path)))
      .find((stem) => stem !== undefined);
  }
}
