import { join } from 'node:path';
import { Failure } from '../../support/diagnostic.js';
import type { Call } from '../eval/call.js';
import { FileValue } from '../eval/files.js';
import { followIdle } from '../eval/idle.js';
import { firstFound } from '../eval/members.js';
import { namesSetting } from '../eval/names.js';
import { Scope } from '../eval/scope.js';
import { decapitalize, Host, Native, Thrown, Unknown, type Value } from '../eval/values.js';
import type { Place } from '../syntax/tree.js';
import { ANDROID, applyAndroid, lockAndroid } from './android.js';
import { Artifacts } from './artifacts.js';
import {
  action,
  alias,
  Block,
  child,
  exposed,
  Extra,
  IGNORED,
  type Member,
  method,
  nested,
  type Shape,
  shape,
  VALUE,
} from './block.js';
import { COMPOSE_COMPILER, JAVA, KOTLIN } from './compilers.js';
import { Configurations, Dependencies, DEPENDENCY_LOCKING } from './dependencies.js';
import { Extensions, findExtension } from './extensions.js';
import { canonicalId, isPluginConfiguration, refusalOf, type Role, rolesOf } from './plugins.js';
import { repositoriesBlock } from './repositories.js';
import { pluginRequests, scriptMembers, type ScriptTarget } from './script-members.js';
import { Tasks } from './tasks.js';
import { Components } from './variant-api.js';
import type { Workspace } from './workspace.js';

/** A project as the settings describe it. */
export interface ProjectDescription {
  readonly path: string;
  readonly name: string;
  readonly folder: string;
  readonly script: string | undefined;
}

/** `projects.core.ui`, for the project `:core:ui`. */
class ProjectAccessor extends Host {
  constructor(private readonly project: GradleProject) {
    super();
  }

  override plain(): Value {
    return this.project;
  }

  call(call: Call): Value | undefined {
    const accessor = (name: string): string =>
      decapitalize(name.replace(/[-_](.)/g, (_, first: string) => first.toUpperCase()));
    const found = this.project.subprojects.find(({ name }) => accessor(name) === decapitalize(call.name));
    return found && new ProjectAccessor(found);
  }
}

function pluginManager(project: GradleProject): Native {
  const has = (call: Call): boolean => project.plugins.has(canonicalId(call.text()));
  const when = (call: Call): null => {
    project.whenApplied(canonicalId(call.text()), call.deferred());
    return null;
  };
  return new Native({
    hasPlugin: has,
    findPlugin: (call) => has(call) || null,
    withId: when,
    withPlugin: when,
    apply: (call) => project.call(call.as('apply', [new Map([['plugin', call.value(0)]])])),
    withType: (call) => project.foreignCode(call),
    whenPluginAdded: (call) => project.foreignCode(call),
  });
}

function defaultGroup({ parent, root }: GradleProject): string {
  return parent ? root.name + (parent === root ? '' : parent.path.replaceAll(':', '.')) : '';
}

function baseMembers(self: () => GradleProject): Shape {
  return shape({
    archivesBaseName: { kind: 'value', initial: () => self().name },
    archivesName: alias('archivesBaseName'),
    'distsDirectory libsDirectory distsDirName libsDirName': IGNORED,
  });
}

function projectMembers(self: () => GradleProject): Shape {
  const forEach = (projects: () => GradleProject[]): Member =>
    method((call) => projects().map((project) => project.configuredBy(call)));
  const ifAndroid = (get: () => Value): Member =>
    method((call) => (self().isAndroid ? call.configureBlock(get()) : undefined));
  return shape({
    ...scriptMembers(self),
    name: method(() => self().name),
    path: method(() => self().path),
    projectDir: method(() => new FileValue(self().folder)),
    buildDir: { kind: 'value', initial: () => new FileValue(join(self().folder, 'build')) },
    version: { kind: 'value', initial: () => self().extra.find('version') ?? 'unspecified' },
    group: { kind: 'value', initial: () => self().extra.find('group') ?? defaultGroup(self()) },
    archivesBaseName: { kind: 'value', initial: () => self().name },
    // `base.archivesName` is the same setting, so the two blocks share their entries.
    base: child((project) =>
      Object.assign(new Block(baseMembers(self), project.problems), { entries: project.entries }),
    ),
    description: { kind: 'value', initial: () => self().extra.find('description') ?? null },
    'sourceCompatibility targetCompatibility': VALUE,
    rootProject: exposed(() => self().root),
    parent: method(() => self().parent ?? null),
    project: method((call) =>
      (call.values.length > 0 ? self().locate(call.optionText('path', 0) ?? '', call) : self()).configuredBy(call),
    ),
    findProject: method((call) => self().at(call.text()) ?? null),
    projects: method(() => new ProjectAccessor(self().root)),
    allprojects: forEach(() => self().all()),
    subprojects: forEach(() => self().all().slice(1)),
    configure: method((call) => {
      if (call.types.length > 0) return findExtension(call, self());
      return [call.value(0)]
        .flat()
        .map((subject) => (subject instanceof GradleProject ? subject.configuredBy(call) : call.configure(subject)));
    }),
    the: method((call) => findExtension(call, self())),
    extensions: exposed(() => new Extensions(self())),
    versionCatalogs: exposed(() => new Native({ named: (call) => self().workspace.catalogs.get(call.text()) })),
    afterEvaluate: method((call) => {
      const configure = call.deferred();
      self().afterwards.push(() => configure(self()));
      return null;
    }),
    'evaluationDependsOn evaluationDependsOnChildren': method((call) => {
      for (const other of call.args.length > 0 ? [self().locate(call.text(), call)] : self().subprojects)
        other.evaluate();
      return null;
    }),
    setProperty: method(
      (call) => self().set(call.text(), call.value(1), call) || self().extra.set(call.text(), call.value(1), call),
    ),
    plugins: method((call, block) => {
      if (!call.closure) return pluginManager(self());
      for (const { id, applies, origin } of pluginRequests(call, self().workspace, block))
        if (applies) self().applyPlugin(id, origin);
      return null;
    }),
    pluginManager: exposed(() => pluginManager(self())),
    android: ifAndroid(() => self().android),
    androidComponents: ifAndroid(() => self().components),
    java: child(({ problems }) => new Block(JAVA, problems)),
    kotlin: child(({ problems }) => new Block(KOTLIN, problems)),
    composeCompiler: nested(COMPOSE_COMPILER),
    // Those of a JVM project are kept where an Android project's are.
    sourceSets: exposed(() => self().android.child('sourceSets')),
    repositories: child(() => repositoriesBlock(self().workspace.repositories, () => self().folder)),
    configurations: exposed(() => self().configurations),
    dependencies: child(({ problems }) => {
      const project = self();
      const locate = (path: string, call: Call): Block => project.locate(path, call);
      return new Dependencies({
        configurations: project.configurations,
        problems,
        locate,
        missing: (call) => project.missingConfiguration(call),
      });
    }),
    tasks: exposed(() => self().tasks),
    task: action((call) => self().tasks.add(call)),
    artifacts: child(() => new Artifacts(self().configurations)),
    dependencyLocking: DEPENDENCY_LOCKING,
    'components defaultTasks normalization application mainClassName kapt ksp': IGNORED,
  });
}

/** One Gradle project, and all that its scripts said. */
export class GradleProject extends Block implements ScriptTarget {
  readonly path: string;
  readonly folder: string;
  readonly script: string | undefined;
  readonly subprojects: GradleProject[] = [];
  readonly android = new Block(ANDROID, this.problems);
  readonly components = new Components(this.problems, (configure) => this.finalizers.push(configure));
  readonly configurations = new Configurations(this.problems);
  readonly tasks = new Tasks(this.problems);
  readonly plugins = new Set<string>();
  readonly roles = new Map<Role, Place>();
  readonly afterwards: (() => void)[] = [];
  /** What stopped its script. */
  failure: Failure | Thrown | undefined;
  private readonly waiting: { id: string; configure: (subject: Value) => void }[] = [];
  private readonly finalizers: ((android: Block) => void)[] = [];
  /** Whether it has plugins whose blocks we do not know, and whether any of those is reported. */
  hasOtherPlugins = false;
  private hasRefusedPlugins = false;
  private isEvaluated = false;
  /** The functions of its Groovy script, which the projects below it may call. */
  private readonly methods: Scope;

  constructor(
    readonly workspace: Workspace,
    readonly gradle: Block,
    readonly parent: GradleProject | undefined,
    { path, name, folder, script }: ProjectDescription,
  ) {
    const extra = new Extra((key) => workspace.property(key, folder));
    super(
      projectMembers(() => this),
      [],
      name,
      extra,
    );
    [this.path, this.folder, this.script] = [path, folder, script];
    this.methods = new Scope(parent?.methods ?? workspace.globals);
    parent?.subprojects.push(this);
  }

  get root(): GradleProject {
    return this.parent?.root ?? this;
  }

  get isAndroid(): boolean {
    return this.roles.has('application') || this.roles.has('library') || this.roles.has('apart');
  }

  /** Itself, then all below it. */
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

  /** Runs code whose stray problems are this project's. */
  within(code: () => void): void {
    const { run } = this.workspace;
    const before = run.problems;
    run.problems = this.problems;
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

  /** Runs code, and keeps what stops it: a project that the variant does not need may fail. */
  attempt(code: () => void): void {
    try {
      this.within(code);
    } catch (thrown) {
      if (!(thrown instanceof Failure || thrown instanceof Thrown)) throw thrown;
      this.failure ??= thrown;
    }
  }

  evaluate(): void {
    if (this.isEvaluated) return;
    this.isEvaluated = true;
    this.attempt(() => {
      if (this.script) this.workspace.runFile(this.script, this, this.methods);
      while (this.afterwards.length > 0) this.afterwards.shift()?.();
    });
  }

  applyPlugin(id: string, call: Call): void {
    if (this.plugins.has(id)) return;
    this.plugins.add(id);
    const script = this.workspace.scriptPlugins.get(id);
    const roles = rolesOf(id);
    for (const role of roles ?? []) if (!this.roles.has(role)) this.roles.set(role, call.place);
    if (roles?.includes('application') || roles?.includes('library')) {
      applyAndroid(this.android, call);
      this.afterwards.push(() => {
        for (const configure of this.finalizers) configure(this.android);
        lockAndroid(this.android);
      });
    }
    this.hasRefusedPlugins ||= !script && !roles;
    if (script) this.workspace.runFile(script, this);
    else if (!roles) this.refuse(id, refusalOf(id), call.place);
    else if (roles.includes('harmless')) call.run.skip(`the plugin ${id}`, call.place);
    this.hasOtherPlugins ||= !script && (!roles || roles.includes('harmless'));
    for (const hook of this.waiting) if (hook.id === id) hook.configure(new Native({}));
    if (this.isAndroid) this.applyPlugin('com.android.base', call);
    if (this.roles.has('jvm')) this.applyPlugin('java', call);
  }

  whenApplied(id: string, configure: (subject: Value) => void): void {
    if (this.plugins.has(id)) configure(new Native({}));
    else this.waiting.push({ id, configure });
  }

  /** Follows a closure that Gradle would run at a time that we cannot tell. */
  foreignCode(call: Call): Value {
    const unknown = Unknown.at(call.place);
    if (call.closure) this.afterwards.unshift(() => call.run.doubtfully(unknown, () => call.configure(unknown)));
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
      () => (call.isProperty ? this.workspace.catalogs.get(call.name) : undefined),
      () => this.tasks.mentioned(call),
    );
  }

  override set(name: string, value: Value, call: Call): boolean {
    return super.set(name, value, call) || (this.extra.find(name) !== undefined && this.extra.set(name, value, call));
  }

  /**
   * A block that Gradle itself does not have is some plugin's. Each plugin is either harmless or reported, so its
   * blocks need not be.
   */
  override missing(call: Call): Value {
    const isBlock = call.isProperty || (call.closure !== undefined && call.values.length === 0);
    // The download plugin's block fetches its files as soon as it is run.
    const isIdle = this.hasOtherPlugins && isBlock && !namesSetting(call.name) && call.name !== 'download';
    return isIdle ? this.skipped(call) : super.missing(call);
  }

  /** The same, for a name in `dependencies { }`. */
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
