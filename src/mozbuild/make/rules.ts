import { resolve } from 'node:path';
import { Failure } from '../../support/diagnostic.js';
import { toPosix } from '../../support/paths.js';
import type { Expander } from './expander.js';
import { stemOf } from './functions.js';
import { findOutsideBrackets, type Line } from './lines.js';
import { reveal, wordsOf } from './words.js';

/** A rule that makes one particular file. */
export interface MatchedRule {
  readonly line: Line;
  /** As they are written, with the stem in place of `%`. */
  readonly prerequisites: readonly string[];
  readonly recipe: readonly Line[];
}

interface Rule {
  readonly line: Line;
  readonly header: () => string;
  readonly recipe: Line[];
}

/** The rules of a makefile. No recipe is run, but some say how a tree wants a step of droidpkg's own to be done. */
export class Rules {
  private readonly all: Rule[] = [];

  constructor(
    private readonly expander: Expander,
    private readonly cwd: string,
  ) {}

  add(line: Line): void {
    const end = findOutsideBrackets(line.text, ';');
    const inline = end < 0 ? '' : line.text.slice(end + 1).trim();
    const header = this.expander.later(end < 0 ? line.text : line.text.slice(0, end));
    this.all.push({ line, header, recipe: inline ? [{ ...line, text: inline }] : [] });
  }

  /** A `#` in a recipe is the shell's business. */
  addToRecipe(line: Line): void {
    this.all.at(-1)?.recipe.push({ ...line, text: line.raw.trim() });
  }

  recipeLines(): Line[] {
    return this.all.flatMap(({ recipe }) => recipe);
  }

  /** The first rule with a recipe whose target, or pattern of targets, is this file. */
  find(path: string): MatchedRule | undefined {
    const stemIn = (patterns: string): string | undefined =>
      wordsOf(patterns)
        .map((pattern) => stemOf(toPosix(resolve(this.cwd, reveal(pattern))), toPosix(path)))
        .find((stem) => stem !== undefined);
    for (const { line, header, recipe } of this.all) {
      // A static pattern rule has its pattern between its targets and its prerequisites.
      const [targets = '', ...rest] = recipe.length > 0 ? expanded(header).split(/::?/) : [];
      const stem = stemIn(targets) === undefined ? undefined : stemIn(rest.at(-2) ?? targets);
      if (stem === undefined) continue;
      const prerequisites = wordsOf(rest.at(-1) ?? '').map((word) => reveal(word).replace('%', () => stem));
      return { line, prerequisites, recipe };
    }
    return undefined;
  }
}

/** A rule that cannot be expanded is one of the many that make something else. If not, its target is reported as missing. */
function expanded(header: () => string): string {
  try {
    return header();
  } catch (thrown) {
    if (thrown instanceof Failure) return '';
    throw thrown;
  }
}
