import { join } from 'node:path';
import { type Dependency, type MavenDependency, parseCoordinate, type Scope } from '../../../model/dependency.js';
import { isExcluded } from '../../../model/exclusions.js';
import { unique } from '../../../support/collections.js';
import { warning } from '../../../support/diagnostic.js';
import { LibraryValue, type CatalogVersion } from '../dsl/catalog.js';
import type { Declared } from '../dsl/dependencies.js';
import { GradleProject } from '../dsl/project.js';
import { camelCase } from '../dsl/variant-names.js';
import { FileValue } from '../eval/files.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { exclusionsOf, type UsedConfiguration, usedConfigurations, withParents } from './configurations.js';
import { type Reader, setting, settings } from './reader.js';
import type { RepositoryReader } from './repositories.js';

export interface DependencyContext {
  readonly reader: Reader;
  readonly repositories: RepositoryReader;
  /** The project whose APK is being built. */
  readonly app: GradleProject;
  /** Makes a project's problems count. */
  readonly need: (project: GradleProject) => void;
  /** The id of the module that a project gives this variant. */
  readonly moduleOf: (project: GradleProject, user: Place) => string | undefined;
  /** The id of another variant of that project, if the module is compiled against that one. */
  readonly compiledAgainst: (project: GradleProject, user: Place) => string | undefined;
}

function localFile(path: string, scope: Scope, place: Place, reader: Reader): Dependency[] {
  // Gradle passes over a file that is not there, and so does javac.
  if (!reader.run.inputs.isFile(path) && !reader.run.inputs.isFolder(path)) return [];
  if (/\.(jar|aar)$/.test(path)) return [{ kind: 'file', path, scope, origin: spanOf(place) }];
  if (reader.run.inputs.isFolder(path)) reader.refuse('files', 'droidpkg cannot depend on a folder of classes', place);
  return [];
}

/** Marks files as artifacts, which Gradle orders among the libraries. Plain files come ahead of the libraries. */
function asArtifacts(files: readonly Dependency[]): Dependency[] {
  return files.map((file) => (file.kind === 'file' ? { ...file, isArtifact: true } : file));
}

/** The version of the notation, as the closure after it has changed it. */
function versionOf(
  { options }: Declared,
  { name, version }: LibraryValue,
  reader: Reader,
): Omit<CatalogVersion, 'text'> {
  const purpose = `the dependency on ${name}`;
  const part = (path: string): string | undefined => reader.text(setting(options, path), purpose);
  const [require, prefer] = [part('version.require'), part('version.prefer')];
  const strictly = require === undefined ? version.strictly : part('version.strictly');
  const rejections = settings(options, 'version.reject');
  return {
    require: require ?? version.require,
    strictly: strictly ?? (part('force') === 'true' ? (require ?? version.require) : undefined),
    prefer: prefer ?? version.prefer,
    reject: rejections.length > 0 ? reader.texts(rejections, purpose) : version.reject,
  };
}

/** The files that a dependency names, by their classifiers and extensions. An entry with neither is the library's own. */
function artifactsOf(
  { options }: Declared,
  name: string,
  reader: Reader,
): { classifier?: string; extension?: string }[] {
  const purpose = `the dependency on ${name}`;
  const inNotation = {
    classifier: reader.text(setting(options, 'classifier'), purpose),
    extension: reader.text(setting(options, 'ext'), purpose),
  };
  const inClosure = options
    .flatMap(({ artifacts }) => artifacts)
    .map((block) => {
      const part = (key: string): string | undefined => reader.text(setting([block], key), purpose);
      const renamed = setting([block], 'name');
      if (renamed && part('name') !== name)
        reader.refuse('artifact', 'droidpkg cannot take a file that has another name than its library', renamed.place);
      return { classifier: part('classifier'), extension: part('extension') ?? part('type') };
    });
  return inClosure.length === 0 || (inNotation.classifier ?? inNotation.extension)
    ? [inNotation, ...inClosure]
    : inClosure;
}

function inFlatFolder(
  declared: Declared,
  { name, version }: LibraryValue,
  scope: Scope,
  project: GradleProject,
  { reader, repositories, app }: DependencyContext,
): Dependency[] {
  const { place } = declared.call;
  const [{ extension, classifier } = {}] = artifactsOf(declared, name, reader);
  const files = [`${name}-${version.text}`, name].flatMap((base) =>
    (extension ? [extension] : ['aar', 'jar']).map((end) => `${base}${classifier ? `-${classifier}` : ''}.${end}`),
  );
  const path = [app, project]
    .flatMap((each) => repositories.flatFolders(each))
    .flatMap((dir) => files.map((file) => join(dir, file)))
    .find((file) => reader.run.inputs.isFile(file));
  if (!path)
    reader.mistake(`no flatDir repository holds ${name}`, place, `depend on the file itself, with files("...")`);
  return path ? asArtifacts(localFile(path, scope, place, reader)) : [];
}

function library(declared: Declared, target: LibraryValue, scope: Scope, reader: Reader): MavenDependency[] {
  const { options, platform, constraint, call } = declared;
  const { group, name } = target;
  const option = (path: string): string | undefined => reader.text(setting(options, path), `the dependency on ${name}`);
  const { strictly, require, prefer, reject = [] } = versionOf(declared, target, reader);
  let version = strictly ?? require ?? '';
  if (version.startsWith('$')) {
    const hint = 'use double quotes, since Groovy expands nothing between single ones';
    reader.warnings.push(
      warning(`${version} is not a version, so whatever else asks for ${name} decides it`, {
        span: spanOf(call.place),
        hint,
      }),
    );
    version = '';
  }
  if (!parseCoordinate(`${group}:${name}:${version}`)) {
    reader.mistake(
      `'${group}:${name}:${version}' is not a Maven coordinate`,
      call.place,
      'write it as group:name:version',
    );
  }
  // In Gradle, `@aar` asks for that one file.
  const transitive = (option('transitive') ?? String(option('ext') === undefined)) === 'true';
  const exclusions = transitive ? options.flatMap((block) => exclusionsOf(block, reader)) : ['*:*'];
  const required = [
    ...settings(options, 'capabilities.requireCapability'),
    ...settings(options, 'capabilities.requireFeature').map((entry) => ({
      ...entry,
      value: reader.texts([entry], 'a feature').map((feature) => `${group}:${name}-${feature}`),
    })),
  ];
  const capabilities = reader.texts(required, 'a capability').map((text) => text.split(':', 2).join(':'));
  return artifactsOf(declared, name, reader).map((artifact) => ({
    kind: 'maven',
    coordinate: { group, name, version: strictly && version ? `${version}!!` : version, ...artifact },
    platform: platform !== undefined || undefined,
    enforced: platform === 'enforced' || undefined,
    constraint: constraint || undefined,
    prefers: prefer || undefined,
    rejects: reject.length > 0 ? reject : undefined,
    capabilities: capabilities.length > 0 ? capabilities : undefined,
    exclusions: exclusions.length > 0 ? exclusions : undefined,
    scope,
    origin: spanOf(call.place),
  }));
}

/**
 * Returns the files and dependencies that a project publishes through one configuration. A project that only wraps an
 * AAR does that through `default`.
 */
function wrapped(
  declared: Declared,
  target: GradleProject,
  scope: Scope,
  context: DependencyContext,
  above: readonly GradleProject[],
): Dependency[] {
  const { reader } = context;
  const { place } = declared.call;
  const name = declared.configuration ?? 'default';
  context.need(target);
  if (above.includes(target) || !target.configurations.elements.has(name)) {
    const message = above.includes(target)
      ? `${target.path} depends on itself`
      : `${target.path} has no configuration '${name}' that droidpkg knows of`;
    reader.mistake(message, place, 'depend on the project as a whole, or on a file with files("...")');
    return [];
  }
  const configurations = withParents(target.configurations.obtain(name), reader);
  const entries = reader.items(settings(configurations, 'outgoing.artifact'), `what ${target.path} gives`);
  if (entries.length === 0 && (target.isAndroid || target.roles.has('jvm')))
    reader.refuse('configuration', `droidpkg cannot tell what ${target.path} gives through '${name}'`, place);
  const files = entries.flatMap((entry) => {
    const value = entry.value instanceof Map ? (entry.value.get('file') ?? null) : entry.value;
    const path = reader.path({ ...entry, value }, `what ${target.path} gives`, target.folder);
    if (path !== undefined && !reader.run.inputs.isFile(path) && !reader.run.inputs.isFolder(path))
      reader.mistake(`${path} does not exist`, entry.place, 'correct the path, or make the file before the build');
    return path === undefined ? [] : asArtifacts(localFile(path, scope, place, reader));
  });
  if (reader.flag(setting(declared.options, 'transitive'), 'transitive') === false) return files;
  const exclusions = [...declared.options, ...configurations].flatMap((block) => exclusionsOf(block, reader));
  const needed = configurations
    .flatMap((configuration) => configuration.declared)
    .filter(({ constraint }) => !constraint)
    .flatMap((each) => dependency(each, scope, target, context, [...above, target]))
    .flatMap((each): Dependency | [] => {
      if (each.kind === 'file' || exclusions.length === 0) return each;
      if (each.kind === 'maven' && isExcluded(exclusions, `${each.coordinate.group}:${each.coordinate.name}`))
        return [];
      return { ...each, exclusions: [...(each.exclusions ?? []), ...exclusions] };
    });
  return [...files, ...needed];
}

function dependency(
  declared: Declared,
  scope: Scope,
  project: GradleProject,
  context: DependencyContext,
  above: readonly GradleProject[] = [],
): Dependency[] {
  const { reader } = context;
  const { target, call, options, configuration = 'default' } = declared;
  if (target instanceof FileValue) return localFile(target.path, scope, call.place, reader);
  if (target instanceof LibraryValue)
    return target.group
      ? library(declared, target, scope, reader)
      : inFlatFolder(declared, target, scope, project, context);
  const asksForFeature = ['requireCapability', 'requireFeature'].some((name) =>
    setting(options, `capabilities.${name}`),
  );
  if (!(target instanceof GradleProject) || asksForFeature) {
    reader.refuse(call.name, 'droidpkg cannot follow this kind of dependency', call.place);
    return [];
  }
  const isBuilt = target.isAndroid || target.roles.has('jvm');
  const isWrapper = !isBuilt && target.configurations.elements.has('default');
  if (isWrapper || configuration !== 'default') return wrapped(declared, target, scope, context, above);

  const flat = setting(options, 'transitive');
  if (flat && reader.flag(flat, 'transitive') === false)
    reader.refuse('transitive', 'droidpkg cannot take a project without its dependencies', flat.place, 'exclude them');
  const exclusions = options.flatMap((block) => exclusionsOf(block, reader));
  const id = context.moduleOf(target, call.place);
  if (id === undefined) return [];
  const origin = spanOf(call.place);
  const packed: Dependency = { kind: 'module', id, ...(exclusions.length > 0 && { exclusions }), scope, origin };
  const other =
    scope === 'runtimeOnly' || scope === 'processor' ? undefined : context.compiledAgainst(target, call.place);
  // The variant to compile against goes first, since the first on the class path wins.
  return other === undefined ? [packed] : [{ ...packed, id: other, scope: 'compileOnly' }, packed];
}

export function constraintsOf(used: readonly UsedConfiguration[], reader: Reader): MavenDependency[] {
  return used.flatMap(({ configuration, scope }) =>
    configuration.declared.flatMap((declared) =>
      // A constraint on a project can change nothing, since a project has only one version.
      declared.constraint && declared.target instanceof LibraryValue
        ? library(declared, declared.target, scope, reader)
        : [],
    ),
  );
}

/** Returns a module's dependencies. `sets` names its source sets, and `variant` is empty for a JVM project. */
export function dependenciesOf(
  project: GradleProject,
  variant: string,
  sets: readonly string[],
  context: DependencyContext,
): { dependencies: Dependency[]; exclusions: string[] } {
  const { reader } = context;
  const used = usedConfigurations(project, variant, sets, reader);
  const dependencies = used.flatMap(({ configuration, scope, exported }) =>
    configuration.declared
      .filter(({ constraint }) => !constraint)
      .flatMap((declared) => dependency(declared, scope, project, context))
      .map((each) => (exported ? { ...each, exported } : each)),
  );

  const packed = used
    .filter(({ scope }) => scope !== 'processor' && scope !== 'compileOnly')
    .map(({ configuration }) => configuration);
  const published = ['apiElements', 'runtimeElements']
    .map((name) => camelCase([variant, name]))
    .flatMap((name) => (project.configurations.elements.has(name) ? project.configurations.obtain(name) : []));
  const changes = [
    ...settings([...packed, ...published], 'outgoing.artifact').map(({ place }) => place),
    ...published.flatMap(({ declared }) => declared.map(({ call }) => call.place)),
  ];
  for (const place of changes)
    reader.refuse(
      'artifacts',
      `droidpkg cannot change what ${project.path} gives its users`,
      place,
      'depend on it with api(...)',
    );
  for (const flat of settings(packed, 'transitive')) {
    if (reader.flag(flat, 'transitive') === false)
      reader.refuse('transitive', 'droidpkg cannot make a whole configuration intransitive', flat.place);
  }
  return { dependencies, exclusions: unique(packed.flatMap((configuration) => exclusionsOf(configuration, reader))) };
}
