import type { Module } from '../../model/project.js';

/** Lists the features of Gradle's dependency resolution that a module uses, and that a moz.build tree lacks. */
export function gradleOnly({ dependencies, resolution }: Module): string[] {
  const libraries = dependencies.filter((dependency) => dependency.kind === 'maven');
  const { repositories = [], locked = [] } = resolution?.rules.packed ?? {};
  const features: readonly (readonly [boolean, string])[] = [
    [(resolution?.constraints.length ?? 0) + locked.length > 0, 'its dependency constraints and locks'],
    [libraries.some(({ prefers, rejects }) => prefers ?? rejects), 'preferred and rejected versions'],
    [libraries.some(({ enforced }) => enforced), 'the enforcing of a BOM'],
    [libraries.some(({ capabilities }) => capabilities), 'the capabilities that it asks of libraries'],
    [dependencies.some(({ exported }) => exported), 'compileOnlyApi'],
    [dependencies.some((each) => each.kind === 'module' && each.exclusions), 'the exclusions of single projects'],
    [
      repositories.some(({ includes = [], excludes = [], only }) => includes.length + excludes.length > 0 || only),
      'the content filters of its repositories',
    ],
    [repositories.some(({ credentials }) => credentials), 'the credentials of its repositories'],
  ];
  return features.flatMap(([isUsed, what]) => (isUsed ? what : []));
}
