// Models settings.gradle, and runs a whole build's scripts: first the settings, then each project's.
import { basename, join } from 'node:path';
import { compare, unique } from '../../../support/collections.js';
import { type Call, Host } from '../eval/call.js';
import { FileValue, toFile } from '../eval/files.js';
import { runScript } from '../eval/interpreter.js';
import { Named, Native } from '../eval/native.js';
import { flatten, known, Unknown, type Value } from '../eval/values.js';
import {
  action,
  Block,
  CALLS,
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
import { readCatalog } from './catalog.js';
import { refusalOf, rolesOf } from './plugins.js';
import { projectMembers } from './project-members.js';
import { GradleProject } from './project.js';
import { repositoriesBlock } from './repositories.js';
import { gradleBlock, pluginRequests, scriptMembers, type ScriptTarget } from './script-members.js';
import type { GradleBuild } from './build.js';

/** A project while the settings may still move or rename it. */
class Descriptor extends Host {
  readonly subprojects: Descriptor[] = [];
  buildFileName: string | undefined;

  constructor(
    public name: string,
    public folder: string,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.name === 'name') return this.name;
    if (call.name === 'children') return this.subprojects;
    return call.name === 'projectDir' ? new FileValue(this.folder) : undefined;
  }

  override set(name: string, value: Value, call: Call): boolean {
    if (name === 'projectDir') this.folder = toFile(value, call.run.root, call).path;
    else if (name === 'name' || name === 'buildFileName') this[name] = call.textOf(value);
    else return false;
    return true;
  }

  /** Returns the project at a path below this one. With `make`, the missing projects along the path are added. */
  descend(path: string, make: boolean): Descriptor | undefined {
    const [first, ...rest] = path.split(':').filter(Boolean);
    if (first === undefined) return this;
    const has = (): Descriptor | undefined => this.subprojects.find(({ name }) => name === first);
    if (make && !has()) this.subprojects.push(new Descriptor(first, join(this.folder, first)));
    return has()?.descend(rest.join(':'), make);
  }
}

function addCatalog(build: GradleBuild, name: string, file: string): void {
  if (build.run.inputs.ask('content', file) !== undefined) build.catalogs.set(name, readCatalog(file));
}

/** The `versionCatalogs { }` block. Only catalogs that are read from a file are supported. */
class CatalogDeclarations extends Host {
  constructor(
    private readonly build: GradleBuild,
    private readonly problems: Block['problems'],
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (!call.closure) return undefined;
    const name = call.values.length > 0 ? call.text() : call.name;
    const from = action((use) => {
      const [file = null] = flatten(use.args);
      if (!(known(file) instanceof FileValue)) return undefined;
      addCatalog(this.build, name, use.textOf(file));
      return null;
    });
    return call.configure(new Block({ from }, this.problems));
  }
}

function settingsMembers(self: () => GradleSettings): Shape {
  const plugins = (applying: boolean): Member =>
    method((call, block) => {
      for (const { id, applies, origin } of pluginRequests(call, self().build, block)) {
        if (applying && applies) self().applyPlugin(id, origin);
      }
      return null;
    });
  return shape({
    ...scriptMembers(self),
    settings: exposed(self),
    settingsDir: method(() => new FileValue(self().folder)),
    rootProject: exposed(() => self().top),
    include: method((call) => {
      for (const path of flatten(call.args)) self().top.descend(call.textOf(path), true);
      return null;
    }),
    project: method(
      (call) =>
        self().top.descend(call.text(), false) ?? call.raise(`the settings include no project '${call.text()}'`),
    ),
    plugins: plugins(true),
    // The plugins of a build that is included here are reported where they are applied.
    pluginManagement: nested({
      plugins: plugins(false),
      resolutionStrategy: nested({ eachPlugin: CALLS }),
      'repositories includeBuild': IGNORED,
    }),
    includeBuild: method((call, block) => {
      block.refuse(
        call.text(),
        'droidpkg does not read included builds, whose projects may stand in for libraries',
        call.place,
      );
      return null;
    }),
    dependencyResolutionManagement: nested({
      repositories: child(() => repositoriesBlock(self().build.repositories, () => self().folder)),
      versionCatalogs: child(({ problems }) => new CatalogDeclarations(self().build, problems)),
      repositoriesMode: VALUE,
      // This only says whose component metadata rules apply, and droidpkg refuses all such rules.
      rulesMode: IGNORED,
    }),
    'enableFeaturePreview buildCache develocity gradleEnterprise toolchainManagement': IGNORED,
  });
}

class GradleSettings extends Block implements ScriptTarget {
  readonly folder: string;
  readonly top: Descriptor;
  readonly gradle: Block;

  constructor(readonly build: GradleBuild) {
    super(
      settingsMembers(() => this),
      [],
      '',
      new Extra((name) => build.property(name)),
    );
    this.folder = build.run.root;
    this.top = new Descriptor(basename(this.folder), this.folder);
    this.gradle = gradleBlock(build, this.problems);
  }

  applyPlugin(id: string, call: Call): void {
    if (rolesOf(id)) call.run.skip(`the plugin ${id}`, call.place);
    else this.refuse(id, refusalOf(id), call.place);
  }

  findProperty(name: string): Value | undefined {
    return this.extra.find(name);
  }
}

/** Takes from buildSrc its Kotlin objects, constants and functions, and its plugins that are scripts. */
function readBuildSrc(build: GradleBuild): void {
  const { run } = build;
  const folder = join(run.root, 'buildSrc', 'src', 'main');
  const declarations = run.inputs.files(folder).flatMap((file) => {
    const id = /^(.*)\.gradle(\.kts)?$/.exec(basename(file))?.[1];
    if (id) build.scriptPlugins.set(id, join(folder, file));
    return file.endsWith('.kt') ? build.parse(join(folder, file)) : [];
  });
  // The declarations may use each other in any order, so they run several times. Each round resolves those that depend
  // on the round before.
  for (let round = 0; round < 3 && declarations.length > 0; round++) {
    build.globals.functions.clear();
    runScript(declarations, build.globals, run);
  }
}

/** Lets the `eachPlugin` rules of the settings choose the versions of the plugins. */
function applyPluginRules(settings: GradleSettings, root: GradleProject): void {
  const { pluginVersions } = settings.build;
  const rules = settings.block('pluginManagement', 'resolutionStrategy').calls.get('eachPlugin') ?? [];
  const applied = root.all().flatMap(({ plugins }) => [...plugins.keys()]);
  for (const id of unique([...pluginVersions.keys(), ...applied]).filter((key) => !key.includes(':'))) {
    const version = pluginVersions.get(id)?.value ?? null;
    const [namespace = null, name = id] = /^(.*)\.(.*)$/.exec(id)?.slice(1) ?? [];
    const pluginId = new Named(id, { id: () => id, namespace: () => namespace, name: () => name });
    const choose = (value: Value, { run, place }: Call): null => {
      if (value !== null && value !== 'null') pluginVersions.set(id, { value: run.doubt ?? value, place });
      return null;
    };
    const details = new Native({
      requested: () => new Native({ id: () => pluginId, version: () => version }),
      useVersion: (call) => choose(call.value(0), call),
      useModule: (call) => {
        const notation = call.value(0);
        return choose(notation instanceof Unknown ? notation : (call.text().split(':')[2] ?? null), call);
      },
    });
    for (const rule of rules) rule.configure(details);
  }
}

/** Runs the settings, then every project's script. Gives the root project, which holds the settings' problems too. */
export function evaluateBuild(build: GradleBuild): GradleProject {
  const { run } = build;
  const settings = new GradleSettings(build);
  run.problems = settings.problems;
  addCatalog(build, 'libs', join(run.root, 'gradle', 'libs.versions.toml'));
  const script = build.findScript(run.root, 'settings');
  if (script) build.runFile(script, settings);
  build.resolutionManagement = settings.block('dependencyResolutionManagement');
  readBuildSrc(build);

  const create = ({ name, folder, buildFileName, subprojects }: Descriptor, parent?: GradleProject): GradleProject => {
    const path = parent ? `${parent.parent ? parent.path : ''}:${name}` : ':';
    const script = buildFileName ? join(folder, buildFileName) : build.findScript(folder, 'build');
    const project = new GradleProject(build, settings.gradle, parent, { path, name, folder, script }, projectMembers);
    for (const descriptor of subprojects.toSorted((a, b) => compare(a.name, b.name))) create(descriptor, project);
    return project;
  };
  const root = create(settings.top);
  for (const project of root.all()) project.evaluate();
  root.attempt(() => build.afterAll.forEach((action) => action()));
  root.attempt(() => applyPluginRules(settings, root));
  root.problems.unshift(...settings.problems);
  return root;
}
