import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Settings } from '../../config/settings.js';
import { fail, type Span, warning } from '../../../support/diagnostic.js';
import { isFile } from '../../../support/files.js';
import type { Log } from '../../../support/log.js';
import { isInside, relativePosix } from '../../../support/paths.js';
import { readText } from '../../../support/text.js';
import { at, reachedFrom, spend, withLimits } from '../limits.js';
import { objdirOf } from '../places.js';
import type { Item } from '../python/values.js';
import { errorIfUnknown, requireKnown } from '../unknown-keys.js';
import { type Effects, Expander } from './expander.js';
import { mapWords } from './functions.js';
import { type Line, splitLines, withoutComment } from './lines.js';
import { type ReaderHooks, readLines } from './reader.js';
import { type Command, type MatchedRule, MakeRules } from './rules.js';
import { wildcard, type WildcardPlaces } from './wildcard.js';
import { protect, protectPath, reveal, shellWordsOf, wordsOf } from './words.js';

export interface MakefileRequest {
  readonly folder: string;
  readonly settings: Settings;
  readonly log: Log;
  /**
   * The variables that the folder's moz.build gives make, as lists of words. They appear once config.mk or rules.mk is
   * included.
   */
  readonly backend: Readonly<Record<string, readonly string[]>>;
  /** Values that stand in for a variable that is empty or needs a command. They are computed only if they are used. */
  readonly fallbacks: ReadonlyMap<string, () => string>;
  readonly outputs: WildcardPlaces['outputs'];
  /** If false, the folder is treated as having no Makefile.in. */
  readonly isRead: boolean;
}

/** The makefiles of Mozilla's build system. droidpkg takes their place, so they are never read. */
const SYSTEM_FILES = /^config\/(config|rules|android-common|autoconf|baseconfig|makefiles\/.*)\.mk$/;
const FILE_STEPS = 500;

/**
 * The variables and rules of a folder's Makefile.in. Without such a file, it holds only CONFIG and the standard paths.
 */
export class Makefile {
  /** The makefiles that were read. */
  readonly files: string[] = [];
  private hasBackend = false;
  private readonly file: string;
  private readonly cwd: string;
  private readonly expander: Expander;
  private readonly rules: MakeRules;
  /** The line that is being run for its effects. */
  private statement: Line | undefined;

  constructor(private readonly request: MakefileRequest) {
    const { folder, settings } = request;
    this.file = join(folder, 'Makefile.in');
    this.cwd = objdirOf(settings, folder);
    const prologue = prologueOf(settings, folder);
    this.expander = new Expander(this.effects(), {
      fallbacks: request.fallbacks,
      setting: (name) => (settings.given.keys.includes(name) ? prologue.get(name) : undefined),
      unassigned: (name) => this.unassigned(name),
      isInherited: (name) => this.inherited(name) !== undefined,
    });
    this.rules = new MakeRules(this.expander, this.cwd);
    for (const [name, value] of prologue) this.expander.supply(name, value);
    // Mozilla's rules define `py_action` to run a Python module. This stand-in keeps the module's name and arguments
    // visible.
    this.expander.assign('py_action', '=', '$(1) $(2)', {
      raw: '',
      text: '',
      span: this.fallbackSpan(),
      locate: () => this.fallbackSpan(),
    });
    if (!request.isRead || !isFile(this.file)) return;

    const text = this.readText(this.file).replace(/@(\w+)@/g, (whole, key: string) => {
      const value = prologue.get(key);
      if (value !== undefined) return protect(value, /[$#\n]/g);
      return errorIfUnknown(settings, key) ? `$(${key})` : whole;
    });
    withLimits(() => {
      this.read(splitLines(text, this.file));
      this.loadBackend();
    });
  }

  /**
   * Returns the value of a variable that nothing assigned. In the text given to `$(eval)`, an unknown CONFIG key stays
   * as it is written rather than failing, since most such text is recipes.
   */
  private unassigned(name: string): string {
    const { settings } = this.request;
    if (this.statement && errorIfUnknown(settings, name)) return `$(${name})`;
    requireKnown(settings, name);
    return this.inherited(name) ?? '';
  }

  /**
   * Reads an environment variable, but only in a Gecko tree, which was written for the real make. Other trees must
   * build the same in any environment.
   */
  private inherited(name: string): string | undefined {
    const { configured, env } = this.request.settings;
    return configured && Object.hasOwn(env, name) ? env[name] : undefined;
  }

  private readText(file: string): string {
    this.files.push(file);
    return readText(file);
  }

  /** Splits a variable's value into words. `separator` splits them as white space does, such as `:` in a class path. */
  words(name: string, separator = ' '): Item<string>[] {
    return withLimits(() => this.expander.valueOf(name)).flatMap(({ text, line }) =>
      wordsOf(text.replaceAll(separator, ' ')).map((word) => ({
        value: reveal(word),
        origin: line?.locate(word) ?? this.fallbackSpan(),
      })),
    );
  }

  /**
   * Splits a variable into a command's arguments. Mozilla's rules pass it through `$(eval)`, which unquotes `\#` once
   * more.
   */
  flags(name: string): Item<string[]> {
    return withLimits(() => {
      const pieces = this.expander.valueOf(name);
      const origin = pieces.at(-1)?.line?.span ?? this.fallbackSpan();
      const text = pieces.map((piece) => piece.text.replace(/\\+#/g, (quoted) => withoutComment(quoted))).join(' ');
      return { value: at(origin, () => shellWordsOf(text)), origin };
    });
  }

  recipeLines(): Line[] {
    return this.rules.recipeLines();
  }

  rulesFor(path: string): MatchedRule[] {
    return withLimits(() => this.rules.find(path));
  }

  /** Returns the flags that target-specific assignments add to a variable while make builds `path`. */
  flagsFor(name: string, path: string): Item<string[]>[] {
    return withLimits(() => this.rules.additions(name, path)).map((line) => ({
      value: this.command(line),
      origin: line.span,
    }));
  }

  /**
   * Expands the commands of all recipes, with `given` as the variables that the build system would set. A line that
   * cannot be expanded is left out, unless `needed` matches it.
   */
  commands(given: Readonly<Record<string, readonly string[]>>, needed: RegExp): Command[] {
    const locals = Object.entries(given).map(([name, words]) => [name, words.map(protectPath).join(' ')] as const);
    return withLimits(() => this.rules.commands(new Map(locals), needed));
  }

  /** Returns the words that the shell would get for a line of a recipe. `$@` and `$<` stay as they are. */
  command({ text, span }: Pick<Line, 'text' | 'span'>): string[] {
    return withLimits(() => at(span, () => shellWordsOf(this.expander.expand(text.replace(/\$[@<]/g, '$$$&')))));
  }

  /** Returns the place to blame for a value that no line of a makefile wrote. */
  private fallbackSpan(): Span {
    return { file: join(this.request.folder, 'moz.build') };
  }

  private read(lines: readonly Line[]): void {
    const hooks: ReaderHooks = {
      include: (word, isOptional, span) => this.include(resolve(this.cwd, reveal(word)), isOptional, span),
      rule: (line) => this.rules.add(line),
      recipe: (line) => this.rules.addToRecipe(line),
      statement: (line) => {
        const outer = this.statement;
        this.statement = line;
        const left = this.expander.expand(line.text);
        this.statement = outer;
        return left;
      },
    };
    readLines(lines, this.expander, hooks);
  }

  private include(file: string, isOptional: boolean, span: Span): void {
    spend(FILE_STEPS);
    const { root, objdir } = this.request.settings;
    const name = relativePosix(isInside(objdir, file) ? objdir : root, file);
    if (SYSTEM_FILES.test(name)) {
      if (name === 'config/config.mk' || name === 'config/rules.mk') this.loadBackend();
      return;
    }
    // What the objdir holds depends on earlier builds, so a file there is looked for in the sources.
    const source = join(root, name);
    if (!isInside(root, source)) {
      fail(`${file} is outside the tree`, { hint: "only the tree's own files can be included" });
    }
    if (isFile(source)) {
      reachedFrom('included from here', span, () => this.read(splitLines(this.readText(source), source)));
    } else if (!isOptional) fail(`${source} does not exist`, { hint: 'write -include for a file that may be missing' });
  }

  /** Loads what config.mk would: the values from moz.build, and then each defs.mk from the root down. */
  private loadBackend(): void {
    if (this.hasBackend) return;
    this.hasBackend = true;
    const { backend, folder, settings } = this.request;
    for (const [name, words] of Object.entries(backend)) this.expander.supply(name, words.map(protectPath).join(' '));
    const folders = [folder];
    for (let each = folder; each !== settings.root;) folders.unshift((each = dirname(each)));
    const files = folders.map((each) => join(each, 'defs.mk')).filter(isFile);
    for (const file of files) this.read(splitLines(this.readText(file), file));
  }

  private effects(): Effects {
    const { settings, outputs, log } = this.request;
    const places = { cwd: this.cwd, objdir: settings.objdir, outputs };
    const absolute = (text: string): string => mapWords(text, (word) => protectPath(resolve(this.cwd, reveal(word))));
    const matching = (text: string): string => mapWords(text, (pattern) => wildcard(pattern, places).join(' '));
    return {
      abspath: absolute,
      realpath: (text) => matching(absolute(text)),
      wildcard: matching,
      info: () => '',
      warning: (text) => {
        spend(FILE_STEPS);
        const span = this.statement?.span ?? { file: this.file };
        log({ action: 'diagnostic', diagnostic: warning(reveal(text), { span }) });
        return '';
      },
      eval: (text) => {
        const { span } =
          this.statement ?? fail('$(eval) works only on a line of its own', { hint: 'take it out of the assignment' });
        const { statement } = this;
        this.statement = undefined;
        this.read(splitLines(text, span.file, span));
        this.statement = statement;
        return '';
      },
    };
  }
}

/** Returns the values that every Makefile.in starts with, both as variables and as `@KEY@` substitutions. */
function prologueOf(settings: Settings, folder: string): Map<string, string> {
  const { root, objdir, config } = settings;
  const depth = relativePosix(folder, root) || '.';
  const paths = {
    DEPTH: depth,
    DIST: `${depth}/dist`,
    FINAL_TARGET: `${depth}/dist/bin`,
    CURDIR: objdirOf(settings, folder),
    topobjdir: objdir,
    topsrcdir: root,
    top_srcdir: root,
    MOZILLA_DIR: root,
    srcdir: folder,
    VPATH: folder,
    relativesrcdir: relativePosix(root, folder) || '.',
  };
  return new Map([
    ...Object.entries(config).map(([key, value]) => [key, isAbsolute(value) ? protectPath(value) : value] as const),
    ...Object.entries(paths).map(([key, path]) => [key, protectPath(path)] as const),
  ]);
}
