import { mkdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { OPTIONAL_AAR_COMPONENTS } from '../model/static-aar.js';
import { fail } from '../support/diagnostic.js';
import { checkExpansion } from '../support/zip-limits.js';
import { extractEntry, type ZipEntry } from '../support/zip-reader.js';
import { CLASSES, componentsOf } from './components.js';

/**
 * Returns an entry's path in the exploded folder. Jars get `stem` (the library's name and version) as a prefix, so that
 * the jars of two libraries have different file names.
 */
export function explodedName(name: string, stem: string): string {
  if (name !== CLASSES && !/^libs\/.*\.jar$/.test(name)) return posix.normalize(name);
  return posix.join(posix.dirname(name), `${stem}-${posix.basename(name)}`);
}

/**
 * Maps each path in an exploded AAR's folder to its zip entry. If two entries have the same name, the later one wins.
 */
export function explodedLayout(entries: readonly ZipEntry[], stem: string): Map<string, ZipEntry> {
  checkExpansion(entries);
  const components = componentsOf(entries);
  const absent = OPTIONAL_AAR_COMPONENTS.filter((component) => components[component].length === 0);
  const layout = new Map(
    entries
      .filter(({ name }) => !absent.some((component) => name.startsWith(`${component}/`)))
      .map((entry) => [explodedName(entry.name, stem), entry]),
  );
  const folders = new Set(['res']);
  for (const path of layout.keys()) {
    for (let folder = path; !folders.has((folder = posix.dirname(folder)));) folders.add(folder);
  }
  for (const [path, { archive, name }] of layout) {
    if (folders.has(path)) {
      fail(`${archive.label} has a file where a folder must be: ${name}`, { hint: 'replace it with a good copy' });
    }
  }
  return layout;
}

/**
 * Extracts the entries into a new folder. It always creates res/, so build files can name that folder unconditionally.
 */
export async function writeExploded(layout: ReadonlyMap<string, ZipEntry>, folder: string): Promise<void> {
  mkdirSync(join(folder, 'res'), { recursive: true });
  for (const [path, entry] of layout) await extractEntry(entry, join(folder, path));
}
