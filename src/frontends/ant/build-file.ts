// Reads a project's build.xml for its properties, and for what it does beyond the SDK's rules. It runs no task.
import { dirname, join } from 'node:path';
import { entityDeclarations } from '../../formats/xml-tokens.js';
import { readXml } from '../../formats/xml-encoding.js';
import type { XmlElement } from '../../formats/xml.js';
import { parseXml } from '../../formats/xml-check.js';
import { fail, type Span, spanAt } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { isInside } from '../../support/paths.js';
import { PROJECT_FILES } from './detect.js';
import { type AntProperties, resolvePath } from './properties.js';

/** Something that Ant would do and droidpkg does not. */
export interface Step {
  /** The name by which the property `droidpkg.ignore` waives the step. */
  readonly name: string;
  readonly description: string;
  readonly origin: Span;
  /** What the user can do instead. */
  readonly remedy: string;
}

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The empty targets that the SDK's rules leave for a project to fill. */
const HOOKS = words('-pre-build -pre-compile -post-compile -post-package -post-build');
/** The SDK's own targets that `ant debug` and `ant release` run, under the names of all revisions. */
const COMMON_TARGETS = words(`-check-env -setup -build-setup -code-gen -compile -obfuscate -dex -crunch -package
  -package-resources -set-mode-check -dirs -resource-src -aidl -renderscript compile`);
const DEBUG_TARGETS = words(`debug -do-debug -set-debug-files -set-debug-mode -debug-obfuscation-check
  -package-debug-sign`);
const RELEASE_TARGETS = words(`release -set-release-mode -release-obfuscation-check -release-sign -release-nosign
  -package-release`);
/** Macros and paths through which the SDK's rules can be changed. */
const SDK_DEFINITIONS = words('dex-helper package-helper zipalign-helper out.dex.jar.input.ref');
const SDK_RULES = /[/\\](tools[/\\]ant[/\\]\w+|android_rules)\.xml$/;

/**
 * The SDK's defaults for the properties that droidpkg reads. Ant's properties are immutable, so a value that a project
 * sets after importing the SDK's rules has no effect.
 */
const SDK_DEFAULTS = {
  'source.dir': 'src',
  'asset.dir': 'assets',
  'jar.libs.dir': 'libs',
  'out.dir': 'bin',
  'manifest.file': 'AndroidManifest.xml',
  ...Object.fromEntries(
    words(`source.absolute.dir resource.absolute.dir asset.absolute.dir jar.libs.absolute.dir native.libs.absolute.dir
      manifest.abs.file android.package.excludes version.code version.name aapt.resource.filter aapt.ignore.assets
      java.encoding java.source java.target java.compilerargs java.compiler.classpath manifestmerger.enabled
      renderscript.support.mode`).map((name) => [name, '']),
  ),
};

const SILENT_TASKS = words('description echo fail tstamp');
const DECLARATIONS = words('target path fileset filelist patternset taskdef typedef macrodef');
/** Tasks whose only effect is to set the property that they name. */
const SETTERS = words('condition available basename dirname length loadfile loadresource pathconvert uptodate xpath');

function changesNothing(task: XmlElement): boolean {
  return SILENT_TASKS.includes(task.name) && (task.attribute('file') ?? task.attribute('output')) === undefined;
}

function propertiesSetBy(task: XmlElement): string[] {
  if (task.name === 'tstamp') {
    const names = [
      'DSTAMP',
      'TSTAMP',
      'TODAY',
      ...task.children.flatMap((format) => format.attribute('property') ?? []),
    ];
    return names.map((name) => asPrefix(task.attribute('prefix')) + name);
  }
  const output = SETTERS.includes(task.name) ? (task.attribute('property') ?? task.attribute('output')) : undefined;
  const name = task.name === 'property' ? task.attribute('name') : output;
  return name === undefined ? [] : [name];
}

function asPrefix(text: string | undefined): string {
  return text?.replace(/\.?$/, '.') ?? '';
}

function onlyDeclares(task: XmlElement): boolean {
  const isDeclaration =
    DECLARATIONS.includes(task.name) && !SDK_DEFINITIONS.includes(task.attribute('name') ?? task.attribute('id') ?? '');
  return isDeclaration || changesNothing(task) || propertiesSetBy(task).length > 0;
}

/** The tasks in all the branches of an `<if>`. */
function branchTasks({ children }: XmlElement): XmlElement[] {
  const tasks = children.flatMap((child) =>
    child.name === 'elseif' ? branchTasks(child) : /^(then|else)$/.test(child.name) ? child.children : [],
  );
  return tasks.flatMap((task) => (task.name === 'if' ? branchTasks(task) : task));
}

/** Before Ant had `<import>`, build files shared their tasks through XML's entities. */
function checkEntities(text: string, file: string): void {
  for (const { source, offset } of entityDeclarations(text)) {
    const name = /^<!ENTITY\s+(?:%\s+)?(\S+)\s+(?:SYSTEM|PUBLIC|["'][^]*<)/.exec(source)?.[1];
    if (name === undefined) continue;
    fail(`the entity ${name} brings in a file or elements, which droidpkg does not read`, {
      span: spanAt(file, text, offset, source.length),
      hint: 'write its content where it is used, or put that in a <project> of its own and <import> it',
    });
  }
}

export class BuildFile {
  private readonly targets = new Map<string, { readonly element: XmlElement; readonly origin: Span } | 'sdk'>();
  private readonly topLevelSteps: Step[] = [];
  private readonly files = new Set<string>();
  private usesSdkRules = false;
  /** The folder that relative paths start from. */
  baseDir: string;

  /**
   * Reads the build file into `properties`. A project with no build.xml is read as if it had the one that `android
   * update project` writes.
   */
  constructor(
    folder: string,
    private readonly properties: AntProperties,
    private readonly env: Environment,
  ) {
    this.baseDir = folder;
    const file = join(folder, 'build.xml');
    if (isFile(file)) this.read(file);
    else {
      properties.define('basedir', folder);
      properties.define('ant.file', file);
      const own = ['ant.properties', 'build.properties'].find((name) => isFile(join(folder, name)));
      for (const name of ['local.properties', own ?? []].flat()) properties.load(join(folder, name));
      this.loadProjectFile();
      if (isFile(join(folder, 'custom_rules.xml'))) this.read(join(folder, 'custom_rules.xml'));
      this.importSdkRules();
    }
    if (this.usesSdkRules) return;
    this.addStep('build.xml', "this build file does not use the SDK's rules, so it", { file });
    this.importSdkRules();
  }

  /** Lists what `ant debug` or `ant release` would do beyond the SDK's rules. */
  steps(release: boolean): Step[] {
    const run = [...HOOKS, ...COMMON_TARGETS, ...(release ? RELEASE_TARGETS : DEBUG_TARGETS)];
    const ofTargets = run.flatMap((name): Step | [] => {
      const target = this.targets.get(name);
      if (target === undefined || target === 'sdk' || (HOOKS.includes(name) && this.isNoOp(name, []))) return [];
      return step(name, `the target ${name}`, target.origin);
    });
    return [...this.topLevelSteps, ...ofTargets];
  }

  /** Returns whether a target, with all that it depends on, changes nothing. `users` are the targets that led here. */
  private isNoOp(name: string, users: readonly string[]): boolean {
    const target = this.targets.get(name);
    if (target === undefined || target === 'sdk' || users.includes(name)) return target === 'sdk';
    const needed = (target.element.attribute('depends') ?? '').split(/[\s,]+/).filter(Boolean);
    return target.element.children.every(changesNothing) && needed.every((each) => this.isNoOp(each, [...users, name]));
  }

  private addStep(name: string, subject: string, origin: Span): void {
    this.topLevelSteps.push(step(name, subject, origin));
  }

  private loadProjectFile(): void {
    const file = PROJECT_FILES.map((name) => join(this.baseDir, name)).find(isFile);
    if (file) this.properties.load(file);
  }

  private importSdkRules(): void {
    this.usesSdkRules = true;
    this.loadProjectFile();
    for (const [name, text] of Object.entries(SDK_DEFAULTS)) this.properties.define(name, text);
    for (const name of [...HOOKS, ...COMMON_TARGETS, ...DEBUG_TARGETS, ...RELEASE_TARGETS]) {
      if (!this.targets.has(name)) this.targets.set(name, 'sdk');
    }
  }

  /**
   * Reads one build file. Its own targets win over imported ones, and those of an earlier import over those of a later
   * one.
   */
  private read(file: string): void {
    const text = readXml(file);
    checkEntities(text, file);
    const root = parseXml(text, file);
    if (root?.name !== 'project') {
      fail('the root element of a build file must be <project>', {
        span: { file, line: 1 },
        hint: 'correct or remove the file',
      });
    }
    if (!this.properties.raw('basedir')) {
      this.baseDir = resolvePath(dirname(file), root.attribute('basedir') ?? '.');
      this.properties.define('basedir', this.baseDir);
      this.properties.define('ant.project.name', root.attribute('name') ?? '');
      this.properties.define('ant.file', file);
    }
    this.properties.define(`ant.file.${root.attribute('name') ?? ''}`, file);
    this.files.add(file);
    const originOf = ({ offset, name }: XmlElement): Span => spanAt(file, text, offset + 1, name.length);
    for (const element of root.children.filter(({ name }) => name === 'target')) {
      const name = element.attribute('name') ?? '';
      if (!this.targets.has(name)) this.targets.set(name, { element, origin: originOf(element) });
    }
    for (const element of root.children) this.evaluate(element, originOf(element));
  }

  private evaluate(task: XmlElement, origin: Span): void {
    const { properties } = this;
    const attribute = (name: string): string | undefined => {
      const text = task.attribute(name) ?? task.attribute(name.toLowerCase());
      return text && properties.expand(text);
    };
    const [name, file] = [attribute('name'), attribute('file') ?? attribute('srcFile')];
    const [environment, location] = [attribute('environment'), attribute('location')];
    const defined = name ?? attribute('id') ?? '';
    const requireResolved = (text: string): string => properties.requireResolved(text, origin);
    // A path with an unknown reference is not resolved, since that could drop the reference, as in `${a}/..`.
    const pathOf = (text: string): string | undefined =>
      properties.unknownIn(text) === undefined ? resolvePath(this.baseDir, text) : undefined;
    const set = (setter: XmlElement, value?: string): void => {
      for (const written of propertiesSetBy(setter)) {
        const property = requireResolved(properties.expand(written));
        if (value === undefined) properties.defineUnknown(property, origin);
        else properties.define(property, value, origin);
      }
    };

    if (task.name === 'import' && file !== undefined) this.import(file, attribute('optional') === 'true', origin);
    // Until revision 14 of the SDK's tools, this task imported the rules.
    else if (task.name === 'setup' || task.name === 'androidsetup') this.importSdkRules();
    else if (/^(property|loadproperties)$/.test(task.name) && file !== undefined && task.children.length === 0) {
      properties.load(resolvePath(this.baseDir, requireResolved(file)), requireResolved(asPrefix(attribute('prefix'))));
    } else if (task.name === 'property' && environment !== undefined) {
      for (const [key, value = ''] of Object.entries(this.env))
        properties.define(asPrefix(environment) + key, value, origin);
    } else if (task.name === 'property' && name !== undefined) {
      set(task, location === undefined ? attribute('value') : (pathOf(location) ?? location));
    } else if (task.name === 'dirname' && file !== undefined) {
      const path = pathOf(file);
      set(task, path && dirname(path));
    } else if (SETTERS.includes(task.name) || task.name === 'tstamp') {
      set(task);
    } else if (task.name === 'if' && branchTasks(task).every(onlyDeclares)) {
      for (const each of branchTasks(task)) set(each);
    } else if (SDK_DEFINITIONS.includes(defined)) this.addStep(defined, `this definition of ${defined}`, origin);
    else if (!onlyDeclares(task)) {
      this.addStep(task.name, `the task <${task.name}>`, origin);
    }
  }

  private import(path: string, isOptional: boolean, origin: Span): void {
    const file = resolvePath(
      dirname(origin.file),
      SDK_RULES.test(path) ? path : this.properties.requireResolved(path, origin),
    );
    // A copy of the SDK's rules inside the project may have been changed, so it is read like any other file.
    if (SDK_RULES.test(path) && !(isFile(file) && isInside(this.baseDir, file))) this.importSdkRules();
    else if (isFile(file)) {
      if (!this.files.has(file)) this.read(file);
    } else if (!isOptional) this.addStep('import', `${path} is not there, and what it holds`, origin);
  }
}

function step(name: string, subject: string, origin: Span): Step {
  const description = `${subject} may change the APK, and droidpkg runs no Ant tasks`;
  return { name, description, origin, remedy: 'do its work before the build' };
}
