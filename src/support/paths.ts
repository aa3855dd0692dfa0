import { relative, sep } from 'node:path';

/** Tells whether `path` is `folder` or lies below it. Both must be absolute and normalised. */
export function isInside(folder: string, path: string): boolean {
  if (!path.startsWith(folder)) return false;
  return path.length === folder.length || path[folder.length] === sep || folder.endsWith(sep);
}

export function toPosix(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** Returns `path` relative to `folder`, with forward slashes on every system. It is empty for the folder itself. */
export function relativePosix(folder: string, path: string): string {
  const isBelow = path[folder.length] === sep && path.startsWith(folder);
  return toPosix(isBelow ? path.slice(folder.length + 1) : relative(folder, path));
}
