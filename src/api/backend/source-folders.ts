import { readFileSync } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { packageOfSource } from '../../formats/java-package.js';
import type { EclipseProject, EclipseSourceFolder } from '../../model/extras.js';
import { getOrCreate } from '../../support/collections.js';
import { listFiles } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import { decodeLeniently } from '../../support/text.js';

/** A source file that is not in its package's folder gets a link of its own below this project folder. */
const MISPLACED_SOURCES = 'sources';

/** Arranges source files into Eclipse source folders. Unlike javac, Eclipse needs each file at its package's path. */
export function sourceFoldersOf(files: readonly string[], objdir: string): Pick<EclipseProject, 'links' | 'sources'> {
  const roots = new Map<string, string[]>();
  const links: EclipseProject['links'][number][] = [];
  for (const file of files) {
    const parts = packageOfSource(decodeLeniently(readFileSync(file)))?.split('.') ?? [];
    const name = posix.join(...parts, basename(file));
    const root = resolve(file, '..', ...parts.map(() => '..'));
    if (join(root, name) === file) getOrCreate(roots, root, () => []).push(name);
    else links.push({ name: `${MISPLACED_SOURCES}/${name}`, target: file });
  }
  const sources: EclipseSourceFolder[] = links.length > 0 ? [{ path: MISPLACED_SOURCES }] : [];
  for (const [root, names] of roots) {
    let path = basename(root);
    for (let n = 2; [MISPLACED_SOURCES, 'bin', ...sources.map((each) => each.path)].includes(path); n++)
      path = `${basename(root)}-${n}`;
    // Eclipse refuses a link to a folder that contains the project, so these files are linked one by one.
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
