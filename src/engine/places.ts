// Keeps absolute paths out of keys and cached results, so that one cache serves every checkout.
import { basename, join } from 'node:path';
import type { Diagnostic } from '../support/diagnostic.js';
import { isInside, relativePosix } from '../support/paths.js';

/** The two folders that differ between checkouts. Their paths must not appear in a key or a cache. */
export interface Places {
  readonly root: string;
  readonly objdir: string;
}

/** Returns the name that a file has in a key. A file outside the tree, such as a download, goes by its base name. */
export function labelOf(path: string, { root, objdir }: Places): string {
  if (isInside(objdir, path)) return `!/${relativePosix(objdir, path)}`;
  return isInside(root, path) ? `/${relativePosix(root, path)}` : basename(path);
}

/** Returns the absolute path of a file that a task's result names. */
export function pathOf(name: string, { objdir }: Places): string {
  return join(objdir, name);
}

function replaceInStrings<T>(value: T, pairs: readonly (readonly [string, string])[]): T {
  const replace = (text: string): string => pairs.reduce((done, [from, to]) => done.replaceAll(from, () => to), text);
  return JSON.parse(JSON.stringify(value), (_key, item: unknown) =>
    typeof item === 'string' ? replace(item) : item,
  ) as T;
}

/** Replaces the paths of the root and the objdir with placeholders, which `fromPortable` fills in again. */
export function toPortable(warnings: readonly Diagnostic[], { root, objdir }: Places): readonly Diagnostic[] {
  return replaceInStrings(warnings, [
    [objdir, '<objdir>'],
    [root, '<root>'],
  ]);
}

export function fromPortable(warnings: readonly Diagnostic[], { root, objdir }: Places): readonly Diagnostic[] {
  return replaceInStrings(warnings, [
    ['<objdir>', objdir],
    ['<root>', root],
  ]);
}
