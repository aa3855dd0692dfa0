// Runs one moz.build file, with the variables, functions and templates that Mozilla's sandbox gives it.

import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Settings } from '../config/settings.js';
import { getOrCreate } from '../../support/collections.js';
import { fail, Failure, type Span, warning } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { isInside, relativePosix, toPosix } from '../../support/paths.js';
import { readText } from '../../support/text.js';
import { addEclipseProject, type EclipseDeclaration } from './eclipse-project.js';
import { addJavaJar, type JarDeclaration } from './java-jar.js';
import { reachedFrom, spend, withLimits } from './limits.js';
import { objdirOf, resolvePrefixed } from './places.js';
import type { Suite } from './python/ast.js';
import { runBlock, type PythonScope } from './python/interpreter.js';
import { parsePython } from './python/parse.js';
import { native } from './python/signature.js';
import {
  asString,
  type Call,
  type Callable,
  type Host,
  type Item,
  type Opaque,
  str,
  type Value,
  wrongType,
} from './python/values.js';
import { errorIfUnknown } from './unknown-keys.js';
import { FILES_VARIABLES } from './variable-table.js';
import { BUILD_VARIABLES, Variables } from './variables.js';

/** The result of running one moz.build file. */
export interface BuildFile {
  readonly file: string;
  readonly folder: string;
  readonly variables: Variables;
  readonly jars: readonly JarDeclaration[];
  readonly filesBlocks: readonly FilesBlock[];
  readonly eclipseProjects: readonly EclipseDeclaration[];
  /** The moz.build itself, and the files that it includes. */
  readonly files: readonly string[];
  /** The names of the variables that the folders below inherit. */
  readonly exports: ReadonlySet<string>;
  /** The templates that the folders below inherit. */
  readonly templates: ReadonlyMap<string, Template>;
}

/** A block that starts with `with Files(...)`. */
export interface FilesBlock {
  readonly patterns: readonly string[];
  readonly variables: Variables;
  readonly origin: Span;
}

interface Template {
  readonly body: Callable;
  readonly origin: Span;
}

/** The extra steps that a call with an outside effect costs, so that a loop cannot flood the log or the disk. */
const OUTSIDE_CALL_STEPS = 500;
/** A file that has none of these words can neither build part of an APK nor lead to a file that does. */
const AFFECTS_APK =
  /^[^#\n]*\b(add_java_jar|ANDROID_(APK|LIBRARY)_NAME|(TEST_)?DIRS|XPI_NAME|OBJDIR_(PP_)?FILES|export ?\(|include ?\()/m;
const UPPER_CASE = /^[^a-z]*[A-Z][^a-z]*$/;

export function runBuildFile(file: string, parent: BuildFile | undefined, settings: Settings, log: Log): BuildFile {
  return withLimits(() => new Sandbox(file, settings, log).run(parent));
}

class Sandbox {
  private readonly folder: string;
  private readonly scope: PythonScope = { names: new Map() };
  private readonly jars: JarDeclaration[] = [];
  private readonly filesBlocks: FilesBlock[] = [];
  private readonly eclipseProjects: EclipseDeclaration[] = [];
  private readonly exports = new Set<string>();
  private readonly templates = new Map<string, Template>();
  private readonly parsed = new Map<string, Suite>();
  /** The files that are being included, the innermost last. */
  private readonly included: string[] = [];

  constructor(
    private readonly file: string,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {
    this.folder = dirname(file);
  }

  run(parent: BuildFile | undefined): BuildFile {
    const variables = this.newVariables();
    if (parent) {
      for (const [name, template] of parent.templates) this.templates.set(name, template);
      for (const name of parent.exports) {
        this.exports.add(name);
        variables.inherit(name, parent.variables);
      }
    }
    this.runFile(this.file, this.hostFor(variables));
    const { file, folder, jars, filesBlocks, eclipseProjects, exports, templates } = this;
    const files = [...this.parsed.keys()];
    return { file, folder, variables, jars, filesBlocks, eclipseProjects, files, exports, templates };
  }

  private runFile(file: string, host: Host): void {
    const block = getOrCreate(this.parsed, file, () => parsePython(readText(file), file));
    runBlock(block, { scope: this.scope, host });
  }

  /** Relative paths start at the file that is being run. */
  private currentFolder(): string {
    return dirname(this.included.at(-1) ?? this.file);
  }

  private resolvePath(text: string): string {
    return resolvePrefixed(this.settings, text, this.currentFolder(), this.folder);
  }

  private newVariables(types = BUILD_VARIABLES): Variables {
    return new Variables(types, this.file, (text) => this.resolvePath(text));
  }

  private hostFor(variables: Variables): Host {
    const { settings } = this;
    const functions = this.functions(variables);
    const fixed = new Map<string, () => Value>([
      ['CONFIG', () => configObject(settings.config, (key) => this.checkKnown(key))],
      ['TOPSRCDIR', () => toPosix(settings.root)],
      ['TOPOBJDIR', () => toPosix(settings.objdir)],
      ['SRCDIR', () => toPosix(this.currentFolder())],
      ['OBJDIR', () => toPosix(objdirOf(settings, this.folder))],
      ['RELATIVEDIR', () => relativePosix(settings.root, this.currentFolder())],
      ...functions.map((each) => [each.name, () => each] as const),
    ]);
    return {
      read: (name) => {
        const template = this.templates.get(name);
        if (template) return this.bindTemplate(template, variables);
        if (name === 'FINAL_TARGET' && variables.types.has(name)) return variables.finalTarget();
        return fixed.get(name)?.() ?? (UPPER_CASE.test(name) ? variables.read(name) : undefined);
      },
      write: (name, item, updates) => {
        if (this.templates.get(name)?.body === item.value) return true;
        if (fixed.has(name) || this.templates.has(name) || name === 'int' || name === 'sorted') {
          fail(`${name} is built in, and cannot be set`, { hint: 'choose another name' });
        }
        if (UPPER_CASE.test(name)) variables.write(name, item, updates);
        return UPPER_CASE.test(name);
      },
      names: () => [...fixed.keys(), ...this.templates.keys(), ...variables.types.keys()],
    };
  }

  /**
   * Fails on a CONFIG key that configure left unknown. In a file that has nothing to do with an APK, such as one for
   * C++, the key reads as None instead.
   */
  private checkKnown(key: string): void {
    const problem = errorIfUnknown(this.settings, key);
    if (problem && [...this.parsed.keys()].some((file) => AFFECTS_APK.test(readText(file))))
      throw new Failure([problem]);
  }

  private functions(variables: Variables): Callable[] {
    return [
      native('include', ['path'], ([path], call) => this.include(path, call)),
      native('export', ['name'], ([name]) => this.export(name, variables)),
      native('template', ['function'], ([body]) => this.addTemplate(body)),
      native('error', ['message'], ([message]) => fail(str(message.value))),
      native('warning', ['message'], ([message], { span }) => {
        spend(OUTSIDE_CALL_STEPS);
        this.log({ action: 'diagnostic', diagnostic: warning(str(message.value), { span }) });
      }),
      native('add_java_jar', ['name'], ([name]) => {
        spend(OUTSIDE_CALL_STEPS);
        return addJavaJar(this.jars, name);
      }),
      native('add_android_eclipse_project', ['name', 'manifest'], ([name, manifest]) =>
        addEclipseProject(this.eclipseProjects, name, manifest),
      ),
      native('add_android_eclipse_library_project', ['name'], ([name]) =>
        addEclipseProject(this.eclipseProjects, name),
      ),
      {
        type: 'function',
        name: 'Files',
        call: ({ positional, span }) => {
          const patterns = positional.map(asString);
          if (patterns.length === 0) fail('Files() needs a pattern', { hint: "write Files('**')" });
          spend(OUTSIDE_CALL_STEPS);
          const enter = (): Host => {
            const block = { patterns, variables: this.newVariables(FILES_VARIABLES), origin: span };
            this.filesBlocks.push(block);
            return this.hostFor(block.variables);
          };
          return { type: 'object', name: 'Files', enter };
        },
      },
    ];
  }

  private include(given: Item, { span, host }: Call): void {
    spend(OUTSIDE_CALL_STEPS);
    const { root } = this.settings;
    const file = this.resolvePath(asString(given));
    const refuse = (why: string, hint: string): never => fail(`${file} ${why}`, { span: given.origin, hint });
    const exists = isInside(root, file) && isFile(file);
    if (!isInside(root, file) || (exists && !isInside(realpathSync(root), realpathSync(file)))) {
      refuse('is outside the tree', "only the tree's own files can be included");
    }
    if (!exists) refuse('does not exist', 'a path starts at the file that names it, or with / at the root');
    if ([this.file, ...this.included].includes(file))
      refuse('includes itself', 'move what is shared into another file');
    this.included.push(file);
    reachedFrom('included from here', span, () => this.runFile(file, host));
    this.included.pop();
  }

  private export(given: Item, variables: Variables): void {
    const name = asString(given);
    const span = given.origin;
    if (this.exports.has(name))
      fail(`${name} is already exported`, { span, hint: 'once is enough for all folders below' });
    variables.read(name);
    if (!variables.names().includes(name)) fail(`${name} has no value to export`, { span, hint: 'set it first' });
    this.exports.add(name);
  }

  private addTemplate(item: Item): Callable {
    const { value: body, origin } = item;
    if (typeof body !== 'object' || body?.type !== 'function') return wrongType('a function', item);
    if (!/^[A-Z].*[a-z]/.test(body.name) || body.name === 'Files') {
      fail(`'${body.name}' cannot be the name of a template`, { hint: 'give it a name of its own in CamelCase' });
    }
    const earlier = this.templates.get(body.name);
    if (earlier) {
      fail(`there is already a template named ${body.name}`, {
        notes: [{ message: 'it was defined here', span: earlier.origin }],
        hint: 'a template is known in all folders below the one that defines it, so define it once',
      });
    }
    this.templates.set(body.name, { body, origin });
    return body;
  }

  /**
   * Makes a template callable. Each call starts with no variable set, and what it sets is then merged into the
   * caller's.
   */
  private bindTemplate({ body }: Template, caller: Variables): Callable {
    return {
      ...body,
      call: (call) => {
        spend(OUTSIDE_CALL_STEPS / 10);
        const own = this.newVariables();
        body.call({ ...call, host: this.hostFor(own) });
        caller.absorb(own);
        return null;
      },
    };
  }
}

function configObject(config: Settings['config'], check: (key: string) => void): Opaque {
  const lookUp = (key: string): Value => {
    check(key);
    return Object.hasOwn(config, key) ? (config[key] ?? null) : null;
  };
  const get = native('get', ['key', 'default?'], ([key, fallback]) => lookUp(asString(key)) ?? fallback?.value ?? null);
  return { type: 'object', name: 'CONFIG', lookUp, attribute: (name) => (name === 'get' ? get : undefined) };
}
