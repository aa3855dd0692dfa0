import { readFileSync } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { packageOfSource } from '../../formats/java-package.js';
import type { EclipseProject, EclipseSourceFolder } from '../../model/extras.js';
import { getOrCreate } from '../../support/collections.js';
import { listFiles } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import { decodeLeniently } from '../../support/text.js';

/** Where sources that are not in the folders of their packages are linked, one by one. */
const STRAYS = 'sources';

/** Eclipse wants folders in which each file lies at the path of its package, and javac does not. */
export function sourceFoldersOf(files: readonly string[], objdir: string): Pick<EclipseProject, 'links' | 'sources'> {
  const roots = new Map<string, string[]>();
  const links: EclipseProject['links'][number][] = [];
  for (const file of files) {
    const parts = packageOfSource(decodeLeniently(readFileSync(file)))?.split('.') ?? [];
    const name = posix.join(...parts, basename(file));
    const root = resolve(file, '..', ...parts.map(() => '..'));
    if (join(root, name) === file) getOrCreate(roots, root, () => []).push(name);
    else links.push({ name: `${STRAYS}/${name}`, target: file });
  }
  const sources: EclipseSourceFolder[] = links.length > 0 ? [{ path: STRAYS }] : [];
  for (const [root, names] of roots) {
    let path = basename(root);
    for (let n = 2; [STRAYS, 'bin', ...sources.map((each) => each.path)].includes(path); n++)
      path = `${basename(root)}-${n}`;
    // Eclipse refuses a link to a folder that holds the project.
    if (isInside(root, objdir)) {
      links.push(...names.map((name) => ({ name: `${path}/${name}`, target: join(root, name) })));
      sources.push({ path });
      continue;
    }
    const own = new Set(names);
    const isWhole = listFiles(root).every((name) => !name.endsWith('.java') || own.has(name));
    links.push({ name: path, target: root });
    sources.push({ path, including: isWhole ? undefined : names.toSorted(), ignoresWarnings: isInside(objdir, root) });
  }
  return { links, sources };
}
