import { isExcluded } from '../../../model/exclusions.js';
import type { Module } from '../../../model/project.js';
import { defaultGroup } from '../dsl/project-members.js';
import type { GradleProject } from '../dsl/project.js';
import type { Place } from '../syntax/tree.js';
import { type Reader, setting } from './reader.js';

/** A dependency on a project, and the id of the module that was chosen for it. */
export interface ProjectDependency {
  readonly project: GradleProject;
  readonly user: Place;
  readonly id: string | undefined;
}

function groupOf(project: GradleProject, reader: Reader): string {
  return reader.text(setting([project], 'group'), 'the group of a project') ?? defaultGroup(project);
}

/**
 * Reports the exclusions that name a project, which Gradle allows and droidpkg does not. `choices` has each module's
 * project dependencies, by the module's id.
 */
export function refuseExcludedProjects(
  { id, exclusions, dependencies }: Module,
  choices: ReadonlyMap<string, readonly ProjectDependency[]>,
  reader: Reader,
): void {
  for (const dependency of dependencies) {
    if (dependency.kind !== 'module') continue;
    const patterns = [...exclusions, ...(dependency.exclusions ?? [])];
    const direct = (choices.get(id) ?? []).filter((choice) => choice.id === dependency.id);
    const below = new Set(patterns.length > 0 ? direct : []);
    for (const choice of below) {
      const { project, user } = choice;
      if (isExcluded(direct.includes(choice) ? exclusions : patterns, `${groupOf(project, reader)}:${project.name}`)) {
        const message = `an exclusion names the project ${project.path}, and droidpkg can exclude only libraries`;
        reader.refuse('exclude', message, user);
      }
      for (const next of choices.get(choice.id ?? '') ?? []) below.add(next);
    }
  }
}
