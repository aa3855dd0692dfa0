import { join } from 'node:path';
import {
  BUILD_TYPE_ATTRIBUTE,
  FLAVOR_ATTRIBUTE,
  parseCoordinate,
  type Purpose,
  type Resolution,
  type ResolutionRules,
} from '../../../model/dependency.js';
import { unique } from '../../../support/collections.js';
import type { DependencyConfiguration } from '../dsl/dependencies.js';
import type { GradleProject } from '../dsl/project.js';
import { classPathOf, exclusionsOf, usedConfigurations } from './configurations.js';
import { constraintsOf, type DependencyContext } from './dependencies.js';
import { type Reader, setting, settings } from './reader.js';
import type { VariantRequest } from './variants.js';

/** A configuration does not inherit the strategy of those that it extends. */
function forcedIn(classPath: DependencyConfiguration, reader: Reader): Record<string, string> {
  const entries = reader.items(settings([classPath], 'resolutionStrategy.force'), 'a forced version');
  return Object.fromEntries(
    entries.flatMap((entry) => {
      const text = reader.text(entry, 'a forced version');
      if (text === undefined) return [];
      const { group, name, version } = parseCoordinate(text.trim()) ?? {};
      if (group && name && version) return [[`${group}:${name}`, version]];
      reader.mistake(`'${text}' is not a Maven coordinate`, entry.place, 'write it as group:name:version');
      return [];
    }),
  );
}

/** Returns the versions that Gradle's own lock file lists for a class path, if the scripts turn locking on. */
function lockedIn(project: GradleProject, classPath: DependencyConfiguration, reader: Reader): string[] {
  const locking = project.block('dependencyLocking');
  const isOn = setting([classPath], 'resolutionStrategy.locking') ?? setting([locking], 'all');
  if (!reader.flag(isOn, 'dependency locking')) return [];
  const read = (file: string): string[] =>
    (reader.run.inputs.ask('content', file) ?? '').split('\n').map((line) => line.trim());
  const file = reader.path(setting([locking], 'lockFile'), 'the lock file', project.folder);
  const lines = read(file ?? join(project.folder, 'gradle.lockfile')).map((line) => line.split('='));
  const listed = lines.flatMap(([id = '', users = '']) => (users.split(',').includes(classPath.name) ? id : []));
  // Before Gradle 7, each configuration had a file of its own.
  const ids =
    listed.length > 0 ? listed : read(join(project.folder, 'gradle', 'dependency-locks', `${classPath.name}.lockfile`));
  const ignored = reader.texts(settings([locking], 'ignoredDependencies'), 'ignoredDependencies');
  const isIgnored = (id: string): boolean =>
    ignored.some((pattern) =>
      pattern.split(':').every((part, at) => {
        const own = id.split(':')[at] ?? '';
        return part.endsWith('*') ? own.startsWith(part.slice(0, -1)) : own === part;
      }),
    );
  return ids.filter((id) => parseCoordinate(id)?.version && !isIgnored(id));
}

function attributesOf(request: VariantRequest | undefined): ResolutionRules['attributes'] {
  if (!request) return {};
  const flavors = [...request.flavors].map(([dimension, names]) => [FLAVOR_ATTRIBUTE + dimension, names] as const);
  return { [BUILD_TYPE_ATTRIBUTE]: request.buildTypes, ...Object.fromEntries(flavors) };
}

/**
 * Returns how a module's own class paths are resolved. For a JVM project, `variant` is empty and `request` is
 * undefined.
 */
export function resolutionOf(
  project: GradleProject,
  variant: string,
  sets: readonly string[],
  request: VariantRequest | undefined,
  context: DependencyContext,
): Resolution {
  const { reader, repositories } = context;
  const rulesFor = (purpose: Purpose): ResolutionRules => {
    const classPath = classPathOf(project, variant, purpose);
    return {
      repositories: repositories.of(project, classPath.name),
      attributes: attributesOf(request),
      forced: forcedIn(classPath, reader),
      locked: lockedIn(project, classPath, reader),
    };
  };
  const used = usedConfigurations(project, variant, sets, reader);
  const ofProcessors = used.filter(({ scope }) => scope === 'processor');
  const group = project.entries.get('group')?.value ?? project.extra.find('group');
  return {
    module: typeof group === 'string' ? `${group}:${project.name}` : undefined,
    rules: { packed: rulesFor('packed'), 'compile-only': rulesFor('compile-only'), processors: rulesFor('processors') },
    constraints: constraintsOf(used, reader),
    processorExclusions: unique(ofProcessors.flatMap(({ configuration }) => exclusionsOf(configuration, reader))),
  };
}
