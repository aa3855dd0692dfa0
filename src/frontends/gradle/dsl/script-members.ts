import { type Call, Host } from '../eval/call.js';
import { FileTree, FileValue, toFile } from '../eval/files.js';
import { Lookup, systemProperty } from '../eval/library.js';
import { Native } from '../eval/native.js';
import { Provider } from '../eval/provider.js';
import { flatten, known, toItems, Unknown, type Value } from '../eval/values.js';
import type { Place } from '../syntax/tree.js';
import { action, Block, CALLBACK, exposed, IGNORED, method, type Shape, shape } from './block.js';
import { Configurations, DependencyHandler } from './dependencies.js';
import { LibraryValue } from './catalog.js';
import { canonicalId, PluginRequests } from './plugins.js';
import type { GradleBuild } from './build.js';

/** The settings, or a project. */
export interface ScriptTarget {
  readonly build: GradleBuild;
  readonly folder: string;
  readonly gradle: Block;
  applyPlugin(id: string, call: Call): void;
  findProperty(name: string): Value | undefined;
}

/** Takes whatever a script sets in `exec { }`, and notes whether it keeps the command's output. */
class ExecSpec extends Host {
  keepsOutput = false;

  call(call: Call): Value | undefined {
    if (/^(setS|s)tandardOutput$/.test(call.name)) this.keepsOutput = true;
    return undefined;
  }

  override set(name: string): boolean {
    this.keepsOutput ||= name === 'standardOutput';
    return true;
  }

  override missing(): Value {
    return null;
  }
}

function providers(build: GradleBuild): Native {
  return new Native({
    gradleProperty: (call) => new Provider(build.property(call.text()) ?? null),
    environmentVariable: (call) => new Provider(call.run.inputs.ask('variable', call.text()) ?? null),
    systemProperty: (call) => new Provider(systemProperty(call.text(), call) ?? null),
    provider: (call) => new Provider(() => call.apply()),
    fileContents: (call) => {
      const file = toFile(call.value(0), call.run.root, call);
      return new Native({ asText: () => new Provider(call.run.inputs.isFile(file.path) ? file.read(call) : null) });
    },
    exec: (call) => Unknown.at(call.place, undefined, { inert: true }),
    of: (call) => Unknown.at(call.place, undefined, { inert: true }),
  });
}

/** Reads a `plugins` block, and keeps the versions that it names. */
export function pluginRequests(call: Call, build: GradleBuild, block: Block): PluginRequests['requests'] {
  const { requests } = call.configure(new PluginRequests(block.problems));
  for (const { id, version, origin } of requests) {
    if (version !== null) build.pluginVersions.set(id, { value: version, place: origin.place });
  }
  return requests;
}

/** Reads a `dependencies` block for the versions of the plugins on the scripts' class path. */
export function classPath(call: Call, build: GradleBuild): null {
  const configurations = new Configurations([]);
  const ignore = (use: Call): Value => use.run.skip(use.name, use.place);
  call.configure(new DependencyHandler({ configurations, problems: [], locate: () => new Block({}), missing: ignore }));
  for (const name of configurations.elements.keys()) {
    for (const { target, call: line } of configurations.obtain(name).declared) {
      if (!(target instanceof LibraryValue)) continue;
      build.pluginVersions.set(`${target.group}:${target.name}`, { value: target.version.text, place: line.place });
    }
  }
  return null;
}

function apply(call: Call, target: ScriptTarget, block: Block): Value | undefined {
  const applyScript = (use: Call, from: Value): null => {
    const address = use.textOf(from);
    if (/^https?:/.test(address))
      block.refuse(address, 'droidpkg does not download build scripts', use.place, 'keep a copy in the tree');
    else target.build.runFile(toFile(from, target.folder, use).open(use, false).path, block);
    return null;
  };
  const applyPlugin = (use: Call, plugin: Value): null => {
    target.applyPlugin(
      canonicalId(use.types[0] ?? (typeof known(plugin) === 'string' ? use.textOf(plugin) : 'class')),
      use,
    );
    return null;
  };
  if (call.closure) {
    call.configure(
      new Native({ plugin: (use) => applyPlugin(use, use.value(0)), from: (use) => applyScript(use, use.value(0)) }),
    );
    return null;
  }
  const from = call.option('from');
  if (from !== null) return applyScript(call, from);
  return call.option('plugin') !== null || call.types.length > 0 ? applyPlugin(call, call.option('plugin')) : undefined;
}

/**
 * Models `gradle.taskGraph`. Its closures run before the tasks do, and can still change them. Which tasks Gradle would
 * run is not known.
 */
function taskGraph(build: GradleBuild, gradle: Block): Block {
  const listener = method((call) => {
    const configure = call.deferred();
    build.afterAll.push(() => configure(call.name === 'whenReady' ? graph : Unknown.at(call.place)));
    return null;
  });
  const effect = (statement: Place): void =>
    gradle.refuse('taskGraph', 'droidpkg cannot tell what this does to the tasks that make the APK', statement);
  const members = shape({
    'whenReady beforeTask afterTask': listener,
    hasTask: method((call) => Unknown.at(call.place)),
    allTasks: method((call) => Unknown.at(call.place, undefined, { effect })),
  });
  const graph: Block = new Block(members, gradle.problems);
  return graph;
}

/** Returns the object that scripts reach as `gradle`. */
export function gradleBlock(build: GradleBuild, problems: Block['problems']): Block {
  const taskNames = [build.taskName];
  return new Block(
    shape({
      parent: method(() => null),
      'ext extra': exposed((block) => block.extra),
      startParameter: exposed(
        () => new Native({ taskNames: () => taskNames, taskRequests: () => taskNames, offline: () => false }),
      ),
      projectsEvaluated: method((call, block) => {
        const configure = call.deferred();
        build.afterAll.push(() => configure(block));
        return null;
      }),
      'buildFinished addListener addBuildListener useLogger': CALLBACK,
      taskGraph: exposed((block) => taskGraph(build, block)),
      gradleVersion: IGNORED,
    }),
    problems,
  );
}

/** Returns the members that settings scripts and build scripts both have. */
export function scriptMembers(target: () => ScriptTarget): Shape {
  const build = (): GradleBuild => target().build;
  const file = (value: Value, call: Call): FileValue => toFile(value, target().folder, call);
  const found = (call: Call): Value | undefined => target().findProperty(call.text());
  return {
    'ext extra': exposed((block) => block.extra),
    gradle: exposed(() => target().gradle),
    rootDir: method(({ run }) => new FileValue(run.root)),
    file: method((call) => file(call.value(0), call)),
    files: method((call) => flatten(call.values).flatMap((value) => toItems(value) ?? [file(value, call)])),
    fileTree: method((call) => call.configure(new FileTree(target().folder, call))),
    layout: exposed(
      () =>
        new Native({
          projectDirectory: () => new FileValue(target().folder),
          settingsDirectory: ({ run }) => new FileValue(run.root),
          buildDirectory: () => target().findProperty('buildDir'),
        }),
    ),
    providers: exposed(() => providers(build())),
    provider: method((call) => new Provider(() => call.apply())),
    hasProperty: method((call) => found(call) !== undefined),
    findProperty: method((call) => found(call) ?? null),
    'property getProperty': method((call) => {
      if (found(call) !== undefined) return found(call);
      return call.run.guards > 0 ? call.raise('there is no such property') : Unknown.at(call.place, 'is not defined');
    }),
    properties: exposed(() => new Lookup((name) => target().findProperty(name))),
    apply: action((call, block) => apply(call, target(), block)),
    buildscript: exposed(
      (block) =>
        new Block(
          shape({
            dependencies: method((call) => classPath(call, build())),
            'repositories configurations': IGNORED,
          }),
          // What a script declares for itself matters only through the plugins that it applies.
          [],
          block.name,
        ),
    ),
    'exec javaexec': method((call) => {
      if (!call.configure(new ExecSpec()).keepsOutput) return call.run.foreign(call.place);
      return Unknown.at(call.place);
    }),
    'copy sync delete': method((call) => {
      call.run.refuseEffect('writes files', call.place);
      return null;
    }),
    ant: method((call) => call.run.foreign(call.place)),
    logger: method((call) => Unknown.at(call.place, undefined, { inert: true })),
    mkdir: IGNORED,
  };
}
