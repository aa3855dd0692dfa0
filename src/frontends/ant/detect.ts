import { join } from 'node:path';
import type { Settings } from '../config/settings.js';
import { hasGradleScripts } from '../gradle/is-gradle-project.js';
import { isFile } from '../../support/files.js';

/**
 * The files in which a project names its target and its libraries. The SDK's tools used the second until revision 14.
 */
export const PROJECT_FILES = ['project.properties', 'default.properties'];

export function isAntProject(folder: string): boolean {
  const has = (name: string): boolean => isFile(join(folder, name));
  return PROJECT_FILES.some(has) || (has('build.xml') && has('AndroidManifest.xml'));
}

/** Returns whether to read the named folders as Ant projects. A moz.build or a Gradle script takes precedence. */
export function isAntTree({ root, dirs }: Pick<Settings, 'root' | 'dirs'>): boolean {
  const hasOtherBuild = (folder: string): boolean => isFile(join(folder, 'moz.build')) || hasGradleScripts(folder);
  return ![root, ...dirs].some(hasOtherBuild) && dirs.some(isAntProject);
}
