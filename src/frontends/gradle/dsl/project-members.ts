import { join } from 'node:path';
import { type Call, Host } from '../eval/call.js';
import { FileValue } from '../eval/files.js';
import { ClassValue } from '../eval/library.js';
import { Native } from '../eval/native.js';
import { decapitalize, type Value } from '../eval/values.js';
import { PLUGINS } from '../plugins/list.js';
import { Artifacts } from './artifacts.js';
import {
  action,
  alias,
  Block,
  child,
  exposed,
  IGNORED,
  type Member,
  method,
  mostlyIdle,
  nested,
  type Shape,
  shape,
  VALUE,
} from './block.js';
import { JAVA, KOTLIN } from './compilers.js';
import { DependencyHandler, DEPENDENCY_LOCKING } from './dependencies.js';
import { Extensions, findExtension } from './extensions.js';
import { canonicalId, PLUGIN_CLASSES } from './plugins.js';
import type { GradleProject } from './project.js';
import { repositoriesBlock } from './repositories.js';
import { pluginRequests, scriptMembers } from './script-members.js';

const PLUGIN_BLOCKS: Shape = Object.fromEntries(
  PLUGINS.flatMap(({ extensions = {} }) =>
    Object.entries(extensions).map(([name, members]) => [name, nested(members)]),
  ),
);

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
    withType: (call) => {
      const [given] = call.values;
      const id = PLUGIN_CLASSES.get(call.types[0] ?? (given instanceof ClassValue ? given.name : ''));
      if (id === undefined) return project.foreignCode(call);
      const each = (use: Call): null => (project.whenApplied(id, use.deferred()), null);
      return call.closure ? each(call) : new Native({ all: each, configureEach: each, whenObjectAdded: each });
    },
    whenPluginAdded: (call) => project.foreignCode(call),
  });
}

/** Returns the group that Gradle gives a project whose scripts set none. */
export function defaultGroup({ parent, root }: GradleProject): string {
  return parent ? root.name + (parent === root ? '' : parent.path.replaceAll(':', '.')) : '';
}

function baseMembers(self: () => GradleProject): Shape {
  return shape({
    archivesBaseName: { kind: 'value', initial: () => self().name },
    archivesName: alias('archivesBaseName'),
    'distsDirectory libsDirectory distsDirName libsDirName': IGNORED,
  });
}

/** Returns the members of a project, which its build script can name with no prefix. */
export function projectMembers(self: () => GradleProject): Shape {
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
      return [call.value(0)].flat().map(
        (subject) =>
          self()
            .root.all()
            .find((project) => project === subject)
            ?.configuredBy(call) ?? call.configure(subject),
      );
    }),
    the: method((call) => findExtension(call, self())),
    extensions: exposed(() => new Extensions(self())),
    versionCatalogs: exposed(() => new Native({ named: (call) => self().build.catalogs.get(call.text()) })),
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
      for (const { id, applies, origin } of pluginRequests(call, self().build, block))
        if (applies) self().applyPlugin(id, origin);
      return null;
    }),
    pluginManager: exposed(() => pluginManager(self())),
    android: ifAndroid(() => self().android),
    androidComponents: ifAndroid(() => self().components),
    java: child(({ problems }) => new Block(JAVA, problems)),
    kotlin: child(({ problems }) => new Block(KOTLIN, problems)),
    // Two of the plugins that are passed over have a setting that does change the APK.
    licensee: mostlyIdle({ bundleAndroidAsset: VALUE }),
    play: mostlyIdle({ resolutionStrategy: VALUE }),
    // A JVM project's source sets are stored in its `android` block too, so that both kinds are read alike.
    sourceSets: exposed(() => self().android.child('sourceSets')),
    repositories: child(() => repositoriesBlock(self().build.repositories, () => self().folder)),
    configurations: exposed(() => self().configurations),
    dependencies: child(({ problems }) => {
      const project = self();
      const locate = (path: string, call: Call): Block => project.locate(path, call);
      return new DependencyHandler({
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
    ...PLUGIN_BLOCKS,
  });
}
