import { mkdirSync, readdirSync, realpathSync, renameSync, rmSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { errorCode } from './diagnostic.js';

/** Stats a path, following links. Returns undefined if nothing is there. */
export function statIfPresent(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (thrown) {
    if (errorCode(thrown) === 'ENOTDIR' || errorCode(thrown) === 'ELOOP') return undefined;
    throw thrown;
  }
}

export function isFile(path: string): boolean {
  return statIfPresent(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statIfPresent(path)?.isDirectory() ?? false;
}

export function remove(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

/** Writes a file, making its folder first. */
export function writeFile(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

/**
 * Returns a temporary name in the same folder as `path`, so that renaming it to `path` is atomic. Creates the folder.
 */
export function pathAside(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return join(dirname(path), `.${basename(path).slice(0, 64)}.${Math.random().toString(36).slice(2)}.tmp`);
}

/** Writes a file so that readers see either the old content or the new, never a partial file. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const temporary = pathAside(path);
  try {
    writeFileSync(temporary, content);
    renameSync(temporary, path);
  } catch (thrown) {
    remove(temporary);
    throw thrown;
  }
}

/**
 * Calls `create` to make a file or folder at a temporary path, then renames it to `path`. A failure leaves nothing
 * behind.
 */
export async function createAtomically(
  path: string,
  create: (temporary: string) => void | Promise<void>,
): Promise<void> {
  const temporary = pathAside(path);
  try {
    await create(temporary);
    replace(temporary, path);
  } finally {
    remove(temporary);
  }
}

/** Renames a file or folder over whatever is at `to`. */
export function replace(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  const existing = statIfPresent(to);
  if (existing && (existing.isDirectory() || isFolder(from))) remove(to);
  renameSync(from, to);
}

const JUNK = /^(\..*|#.*|.*~|.*\.(orig|rej|scc|sw[op])|CVS|__MACOSX|thumbs\.db|desktop\.ini|picasa\.ini)$/i;

/** Tells whether a file or folder name is junk that editors, file managers or version control leave behind. */
export function isJunk(name: string): boolean {
  return JUNK.test(name);
}

/**
 * Lists every file below a folder, as sorted relative paths with forward slashes. A missing folder gives an empty list.
 * Links are followed, unless they are broken or form a cycle.
 */
export function listFiles(folder: string, ignore: (name: string) => boolean = isJunk): string[] {
  const found: string[] = [];
  const walk = (dir: string, prefix: string, linked: readonly string[]): void => {
    for (const entry of readdirSync(dir, { withFileTypes: true })) {
      if (ignore(entry.name)) continue;
      if (entry.isFile()) {
        found.push(prefix + entry.name);
        continue;
      }
      const path = dir + sep + entry.name;
      if (entry.isDirectory()) walk(path, `${prefix}${entry.name}/`, linked);
      else if (isFile(path)) found.push(prefix + entry.name);
      else if (isFolder(path)) {
        const [here, target] = [realpathSync(dir), realpathSync(path)];
        const loops = [...linked, here].some((visited) => (visited + sep).startsWith(target + sep));
        if (!loops) walk(path, `${prefix}${entry.name}/`, [...linked, here]);
      }
    }
  };
  if (isFolder(folder)) walk(folder, '', []);
  return found.sort();
}
