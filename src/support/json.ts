import { readFileSync } from 'node:fs';
import { writeFile } from './files.js';

/** Parses without validating, so use it only for files that droidpkg wrote itself and whose digest has been checked. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
export function readJson<T>(path: string): T {
  return JSON.parse(readFileSync(path, 'utf8')) as T;
}

export function writeJson(path: string, value: unknown): void {
  writeFile(path, JSON.stringify(value));
}
