import type { Purpose, Scope } from '../../../model/dependency.js';
import { sortedBy } from '../../../support/collections.js';
import type { Block } from '../dsl/block.js';
import { DependencyConfiguration } from '../dsl/dependencies.js';
import type { GradleProject } from '../dsl/project.js';
import { camelCase } from '../dsl/variant-names.js';
import { argument, type Reader, settings } from './reader.js';

/** The configurations of a source set, old names included. */
const SCOPES: readonly (readonly [string, Scope])[] = [
  ['api', 'api'],
  ['compile', 'api'],
  ['implementation', 'implementation'],
  ['runtimeOnly', 'runtimeOnly'],
  ['runtime', 'runtimeOnly'],
  ['apk', 'runtimeOnly'],
  ['compileOnly', 'compileOnly'],
  ['compileOnlyApi', 'compileOnly'],
  ['provided', 'compileOnly'],
  ['annotationProcessor', 'processor'],
];

export interface UsedConfiguration {
  readonly configuration: DependencyConfiguration;
  readonly scope: Scope;
  /** Whether the configuration is a `compileOnlyApi`, or is extended by one. */
  readonly exported: boolean;
}

export function exclusionsOf(block: Block, reader: Reader): string[] {
  return (block.calls.get('exclude') ?? []).map((call) => {
    const part = (name: string, index: number): string =>
      reader.text(argument(call, name, index), 'an exclusion') ?? '*';
    return `${part('group', 0)}:${part('module', 1)}`;
  });
}

/** A configuration and those that it extends. */
export function withParents(
  configuration: DependencyConfiguration,
  reader: Reader,
  seen = new Set<DependencyConfiguration>(),
): DependencyConfiguration[] {
  if (seen.has(configuration)) return [];
  seen.add(configuration);
  const parents = reader.items(settings([configuration], 'extendsFrom'), `what ${configuration.name} extends`);
  return [
    ...reader.use(configuration),
    ...parents.flatMap((parent) => {
      if (parent.value instanceof DependencyConfiguration) return withParents(parent.value, reader, seen);
      reader.text(parent, `what ${configuration.name} extends`);
      return [];
    }),
  ];
}

/** The configuration that Gradle resolves for a purpose. `variant` is empty for a JVM project. */
export function classPathOf(project: GradleProject, variant: string, purpose: Purpose): DependencyConfiguration {
  const processors = variant ? 'annotationProcessorClasspath' : 'annotationProcessor';
  const name = camelCase([
    variant,
    { packed: 'runtimeClasspath', 'compile-only': 'compileClasspath', processors }[purpose],
  ]);
  // Making it runs the scripts' rules for all configurations, which may fail.
  project.attempt(() => void project.configurations.obtain(name));
  return project.configurations.obtain(name);
}

/**
 * The configurations that give a module its dependencies. Gradle takes them in the order of their names, and not in
 * that of their source sets: `debugImplementation` comes before `implementation`, and `releaseImplementation` after.
 */
export function usedConfigurations(
  project: GradleProject,
  variant: string,
  sets: readonly string[],
  reader: Reader,
): UsedConfiguration[] {
  const { configurations } = project;
  const from = (start: DependencyConfiguration, scope: Scope, exported = false): UsedConfiguration[] =>
    withParents(start, reader).map((configuration) => ({ configuration, scope, exported }));
  const ofSets = sets.flatMap((set) =>
    SCOPES.flatMap(([suffix, scope]) => {
      const name = camelCase([set === 'main' ? '' : set, suffix]);
      return configurations.elements.has(name)
        ? from(configurations.obtain(name), scope, suffix === 'compileOnlyApi')
        : [];
    }),
  );
  const ofClassPaths = [
    ...from(classPathOf(project, variant, 'packed'), 'runtimeOnly'),
    ...from(classPathOf(project, variant, 'compile-only'), 'compileOnly'),
    ...(variant ? from(classPathOf(project, variant, 'processors'), 'processor') : []),
  ];
  return sortedBy([...ofSets, ...ofClassPaths], ({ configuration }) => configuration.name);
}
