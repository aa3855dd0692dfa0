import { join } from 'node:path';
import { isFile } from '../../support/files.js';

/** The folder of Firefox for Android, relative to the root of the tree. */
export const APP_FOLDER = 'mobile/android';
export const CONFVARS_FILE = `${APP_FOLDER}/confvars.sh`;
export const MILESTONE_FILE = 'config/milestone.txt';

export function isGeckoTree(root: string): boolean {
  const has = (name: string): boolean => isFile(join(root, name));
  return has(MILESTONE_FILE) && (has(CONFVARS_FILE) || has(`${APP_FOLDER}/moz.configure`));
}
