import { Failure } from '../../../support/diagnostic.js';
import type { Call } from '../eval/call.js';
import { followIdle } from '../eval/idle.js';
import { firstFound } from '../eval/members.js';
import { namesSetting } from '../eval/names.js';
import { Native } from '../eval/native.js';
import type { ScriptProblem } from '../eval/run.js';
import { LexicalScope } from '../eval/scope.js';
import { Thrown, Unknown, type Value } from '../eval/values.js';
import type { Place } from '../syntax/tree.js';
import { ANDROID, applyAndroid, lockAndroid } from './android.js';
import { Block, Extra, type Shape } from './block.js';
import { Configurations } from './dependencies.js';
import { hasVariants, impliedConfigurations } from './implied.js';
import { isPluginConfiguration, refusalOf, type Role, rolesOf } from './plugins.js';
import type { ScriptTarget } from './script-members.js';
import { Tasks } from './tasks.js';
import { Components, refuseForTests } from './variant-api.js';
import type { GradleBuild } from './build.js';

/** A project as the settings describe it. */
export interface ProjectDescription {
  readonly path: string;
  readonly name: string;
  readonly folder: string;
  readonly script: string | undefined;
}

/** One Gradle project, and all that its scripts said. */
export class GradleProject extends Block implements ScriptTarget {
  readonly path: string;
  readonly folder: string;
  readonly script: string | undefined;
  readonly subprojects: GradleProject[] = [];
  readonly android = new Block(ANDROID, this.problems);
  readonly components = new Components(this.problems, (configure) => this.finalizers.push(configure));
  readonly configurations = new Configurations(this.problems, () =>
    impliedConfigurations(this.android, this.roles.has('jvm')),
  );
  readonly tasks = new Tasks(this.problems, () => !this.isAndroid || hasVariants(this.android));
  /** The line that applies each plugin, by the plugin's id. */
  readonly plugins = new Map<string, Place>();
  readonly roles = new Map<Role, Place>();
  readonly afterwards: (() => void)[] = [];
  /** The error that stopped the project's script, if any. */
  failure: Failure | Thrown | undefined;
  private readonly waiting: { id: string; configure: (subject: Value) => void }[] = [];
  private readonly finalizers: ((android: Block) => void)[] = [];
  /** Whether the project applies plugins whose blocks droidpkg does not know. */
  hasOtherPlugins = false;
  private hasRefusedPlugins = false;
  private isEvaluated = false;
  /** The functions of its Groovy script, which the projects below it may call. */
  private readonly methods: LexicalScope;

  constructor(
    readonly build: GradleBuild,
    readonly gradle: Block,
    readonly parent: GradleProject | undefined,
    { path, name, folder, script }: ProjectDescription,
    /** Returns what a build script can name with no prefix. */
    membersOf: (self: () => GradleProject) => Shape,
  ) {
    const extra = new Extra((key) => build.property(key, folder));
    super(
      membersOf(() => this),
      [],
      name,
      extra,
    );
    [this.path, this.folder, this.script] = [path, folder, script];
    this.methods = new LexicalScope(parent?.methods ?? build.globals);
    parent?.subprojects.push(this);
  }

  get root(): GradleProject {
    return this.parent?.root ?? this;
  }

  get isAndroid(): boolean {
    return this.roles.has('application') || this.roles.has('library') || this.roles.has('apart');
  }

  /** Returns this project, followed by all the projects below it. */
  all(): GradleProject[] {
    return [this, ...this.subprojects.flatMap((project) => project.all())];
  }

  at(path: string): GradleProject | undefined {
    const absolute = path.startsWith(':') ? path : `${this.parent ? this.path : ''}:${path}`;
    return this.root.all().find((project) => project.path === absolute);
  }

  locate(path: string, call: Call): GradleProject {
    return this.at(path) ?? call.raise(`the settings include no project '${path}'`);
  }

  /** Runs code, and records in `problems` those of its problems that belong to no particular block. */
  within(code: () => void, problems = this.problems): void {
    const { run } = this.build;
    const before = run.problems;
    run.problems = problems;
    try {
      code();
    } finally {
      run.problems = before;
    }
  }

  configuredBy(call: Call): this {
    this.within(() => call.configure(this));
    return this;
  }

  /** Runs code and records its failure without throwing, since a project that the variant does not need may fail. */
  attempt(code: () => void): void {
    const failure = this.failureOf(this.problems, code);
    this.failure ??= failure;
  }

  /** Runs code with its own list of problems, and returns the error that stopped it, if any. */
  failureOf(problems: ScriptProblem[], code: () => void): Failure | Thrown | undefined {
    try {
      this.within(code, problems);
      return undefined;
    } catch (thrown) {
      if (!(thrown instanceof Failure || thrown instanceof Thrown)) throw thrown;
      return thrown;
    }
  }

  evaluate(): void {
    if (this.isEvaluated) return;
    this.isEvaluated = true;
    this.attempt(() => {
      if (this.script) this.build.runFile(this.script, this, this.methods);
      while (this.afterwards.length > 0) this.afterwards.shift()?.();
    });
  }

  applyPlugin(id: string, call: Call): void {
    if (this.plugins.has(id)) return;
    this.plugins.set(id, call.place);
    const script = this.build.scriptPlugins.get(id);
    const roles = rolesOf(id);
    for (const role of roles ?? []) if (!this.roles.has(role)) this.roles.set(role, call.place);
    if (roles?.includes('application') || roles?.includes('library')) {
      applyAndroid(this.android, call);
      this.afterwards.push(() => {
        for (const configure of this.finalizers) configure(this.android);
        lockAndroid(this.android);
      });
    }
    // The JUnit 5 plugin adds runner arguments and libraries to the tests. The publishing plugin may take the version
    // from VERSION_NAME.
    if (id === 'de.mannodermaus.android-junit5') refuseForTests(this.android, call, id);
    if (id === 'com.vanniktech.maven.publish' && this.extra.find('VERSION_NAME') !== undefined)
      this.put('version', Unknown.at(call.place), call);
    this.hasRefusedPlugins ||= !script && !roles;
    if (script) this.build.runFile(script, this);
    else if (!roles) this.refuse(id, refusalOf(id), call.place);
    else if (roles.includes('harmless')) call.run.skip(`the plugin ${id}`, call.place);
    this.hasOtherPlugins ||= !script && (!roles || roles.includes('harmless'));
    for (const hook of this.waiting) if (hook.id === id) hook.configure(new Native({}));
    if (this.isAndroid) this.applyPlugin('com.android.base', call);
    if (this.roles.has('jvm')) this.applyPlugin('java', call);
    if (this.isAndroid || this.roles.has('jvm')) this.applyPlugin('java-base', call);
    if (id === 'java-base') this.applyPlugin('base', call);
  }

  whenApplied(id: string, configure: (subject: Value) => void): void {
    if (this.plugins.has(id)) configure(new Native({}));
    else this.waiting.push({ id, configure });
  }

  /** Follows a closure that Gradle would run at a time that we cannot tell. */
  foreignCode(call: Call): Value {
    const unknown = Unknown.at(call.place);
    if (call.closure)
      this.afterwards.unshift(() => call.run.underUnknownCondition(unknown, () => call.configure(unknown)));
    return unknown;
  }

  findProperty(name: string): Value | undefined {
    if (name === 'android') return this.isAndroid ? this.android : undefined;
    if (name === 'name') return this.name;
    if (/^(version|group|buildDir)$/.test(name)) return this.value(name);
    return firstFound(
      () => this.extra.find(name),
      () => this.parent?.findProperty(name),
    );
  }

  private inherited(call: Call): Value | undefined {
    return firstFound(
      () => this.parent?.extra.use(call),
      () => this.parent?.inherited(call),
    );
  }

  override call(call: Call): Value | undefined {
    return firstFound(
      () => super.call(call),
      () => this.inherited(call),
      () => (call.name === 'getAt' ? this.findProperty(call.text()) : undefined),
      () => (call.isProperty ? this.build.catalogs.get(call.name) : undefined),
      () => this.tasks.mentioned(call),
    );
  }

  override set(name: string, value: Value, call: Call): boolean {
    return super.set(name, value, call) || (this.extra.find(name) !== undefined && this.extra.set(name, value, call));
  }

  /**
   * A block that Gradle itself does not have belongs to some plugin. Each plugin is either harmless or already
   * reported, so its blocks are skipped without another error.
   */
  override missing(call: Call): Value {
    const isBlock = call.isProperty || (call.closure !== undefined && call.values.length === 0);
    // The download plugin's block fetches its files as soon as it is run.
    const isIdle = this.hasOtherPlugins && isBlock && !namesSetting(call.name) && call.name !== 'download';
    return isIdle ? this.skipped(call) : super.missing(call);
  }

  /** Handles an unknown name in `dependencies { }`, which is skipped if it may be a configuration of such a plugin. */
  missingConfiguration(call: Call): Value {
    const isPlugins = this.hasRefusedPlugins ? call.values.length > 0 : isPluginConfiguration(call.name);
    return isPlugins && this.hasOtherPlugins ? this.skipped(call) : this.missing(call);
  }

  private skipped(call: Call): Value {
    const effect = (): void => void call.run.skip(call.name, call.place);
    const unknown = Unknown.at(call.place, 'is not defined', { inert: true, effect });
    followIdle(call, unknown);
    return unknown;
  }
}
