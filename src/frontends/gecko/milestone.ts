import { join } from 'node:path';
import type { Settings } from '../config/settings.js';
import { fail } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import { APP_FOLDER, MILESTONE_FILE } from './detect.js';

type Read = (file: string) => string | undefined;

/** The oldest version of Firefox that droidpkg builds. */
const FIRST = 43;
/** The last version of Firefox that droidpkg is tested with. */
const LAST = 52;
/** No tree from this version on has make rules for the app. */
const FIRST_WITHOUT_MAKE = 60;

export function readMilestone(root: string, read: Read): string {
  const file = join(root, MILESTONE_FILE);
  return (
    read(file)?.match(/^\d.*/m)?.[0].trim() ??
    fail('this file holds no version', { span: { file }, hint: 'add a line such as 45.0' })
  );
}

/**
 * Returns whether the build includes the browser. A small APK elsewhere may build in a tree whose browser we refuse.
 */
export function asksForApp({ root, dirs }: Settings): boolean {
  const app = join(root, APP_FOLDER);
  return dirs.some((dir) => isInside(dir, app) || isInside(app, dir));
}

export function refuseGradleOnly(milestone: string): never {
  return fail(
    `only Gradle can build this tree of Firefox ${milestone}; droidpkg builds those from ${FIRST} to ${LAST}`,
  );
}

export function checkMilestone(root: string, milestone: string, read: Read): void {
  const major = parseInt(milestone);
  if (major < FIRST) {
    fail(
      `this tree of Firefox ${milestone} is too old, as it predates static AARs; droidpkg builds those from ${FIRST} to ${LAST}`,
    );
  }
  const base = read(join(root, APP_FOLDER, 'base/moz.build'));
  const hasGradle = ['build.gradle', `${APP_FOLDER}/app/build.gradle`].some(
    (name) => read(join(root, name)) !== undefined,
  );
  if (major >= FIRST_WITHOUT_MAKE || ((major > LAST || hasGradle) && !base?.includes('add_java_jar')))
    refuseGradleOnly(milestone);
}
