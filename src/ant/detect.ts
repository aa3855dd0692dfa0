import { join } from 'node:path';
import type { Settings } from '../config/settings.js';
import { isFile } from '../support/files.js';

/** Where a project names its target and its libraries. The SDK's tools used the second until revision 14. */
export const PROJECT_FILES = ['project.properties', 'default.properties'];

export function isAntProject(folder: string): boolean {
  return PROJECT_FILES.some((name) => isFile(join(folder, name)));
}

/** Whether the folders asked for are to be read as Ant projects. A moz.build or Gradle files at the root come first. */
export function isAntTree({ root, dirs }: Pick<Settings, 'root' | 'dirs'>): boolean {
  return !isFile(join(root, 'moz.build')) && dirs.some(isAntProject);
}
