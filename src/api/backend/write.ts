import { readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFile, isFolder, remove, writeAtomically } from '../../support/files.js';
import { isInside, relativePosix } from '../../support/paths.js';

/** The text of each file to write, by its absolute path in the objdir. */
export type BackendFiles = ReadonlyMap<string, string>;

export interface BackendResult {
  readonly created: string[];
  readonly updated: string[];
  readonly unchanged: string[];
  readonly removed: string[];
}

function writeIfChanged(path: string, text: string): keyof BackendResult {
  const existed = isFile(path);
  if (existed && readFileSync(path, 'utf8') === text) return 'unchanged';
  writeAtomically(path, text);
  return existed ? 'updated' : 'created';
}

/**
 * Writes the files whose content changed, and removes those that this back end wrote last time and no longer produces.
 * Other files, such as an IDE's own, are left alone.
 */
export function writeBackend(objdir: string, name: string, files: BackendFiles): BackendResult {
  const result: BackendResult = { created: [], updated: [], unchanged: [], removed: [] };
  const list = join(objdir, `backend.${name}`);
  const earlier = isFile(list) ? readFileSync(list, 'utf8').split('\n').filter(Boolean) : [];
  for (const path of earlier.map((each) => join(objdir, each))) {
    if (files.has(path) || !isInside(objdir, path) || !isFile(path)) continue;
    remove(path);
    result.removed.push(path);
    for (let at = dirname(path); isFolder(at) && readdirSync(at).length === 0; at = dirname(at)) rmdirSync(at);
  }
  writeIfChanged(list, Array.from(files.keys(), (path) => `${relativePosix(objdir, path)}\n`).join(''));
  for (const [path, text] of files) result[writeIfChanged(path, text)].push(path);
  return result;
}
