import { join } from 'node:path';
import { isFile } from '../../support/files.js';

const SCRIPTS = ['settings.gradle', 'settings.gradle.kts', 'build.gradle', 'build.gradle.kts'];

export function hasGradleScripts(root: string): boolean {
  return SCRIPTS.some((name) => isFile(join(root, name)));
}

/** Whether a tree is to be read from its Gradle files. One that also has a moz.build at its root has left Gradle. */
export function isGradleProject(root: string): boolean {
  return !isFile(join(root, 'moz.build')) && hasGradleScripts(root);
}
