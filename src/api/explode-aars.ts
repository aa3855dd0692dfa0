import { join, parse, resolve } from 'node:path';
import { checkContract, CLASSES, componentsOf, editList } from '../aar/components.js';
import { explodedLayout, explodedName, writeExploded } from '../aar/explode.js';
import type { AarComponent } from '../model/static-aar.js';
import { unique } from '../support/collections.js';
import { type Diagnostic, fail, failOnErrors, Failure } from '../support/diagnostic.js';
import { createAtomically, isFile, listFiles } from '../support/files.js';
import { readZip, type ZipEntry } from '../support/zip-reader.js';

export interface ExplodeRequest {
  readonly aars: readonly string[];
  /** Each archive is exploded into a subfolder of this folder, named after the archive without its extension. */
  readonly destdir: string;
  /** Each archive must have exactly these optional components. If this is undefined, nothing is checked. */
  readonly expects?: readonly AarComponent[];
  /** Relative paths start at this folder. The default is the current one. */
  readonly cwd?: string;
}

type Layout = ReadonlyMap<string, ZipEntry>;

/** Explodes archives, and returns their folders. All are checked before any is written, and none is left half done. */
export async function explodeAars({ aars, destdir, expects, cwd = process.cwd() }: ExplodeRequest): Promise<string[]> {
  const planned = new Map<string, Layout>();
  const diagnostics: Diagnostic[] = [];
  for (const path of unique(aars.map((aar) => resolve(cwd, aar)))) {
    const stem = parse(path).name;
    const folder = resolve(cwd, destdir, stem);
    try {
      const entries = readZip(path);
      if (expects)
        failOnErrors(checkContract(componentsOf(entries), { label: path, expects, hint: editList('--expect') }));
      if (/^\.+$/.test(stem) || planned.has(folder)) {
        fail(`${path} would not get a folder of its own`, { hint: 'rename it, or explode it somewhere else' });
      }
      const layout = explodedLayout(entries, stem);
      if (!isReplaceable(folder, stem, layout)) {
        fail(`${folder} is in the way, and is not an exploded AAR`, { hint: 'move it, or choose another --destdir' });
      }
      planned.set(folder, layout);
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      diagnostics.push(...thrown.diagnostics);
    }
  }
  failOnErrors(diagnostics);
  for (const [folder, layout] of planned)
    await createAtomically(folder, (temporary) => writeExploded(layout, temporary));
  return [...planned.keys()];
}

/**
 * Tells whether a folder may be overwritten, because it holds an earlier explosion or nothing that would be lost. A
 * source folder often has the same name as the AAR that is built from it, and must not be replaced.
 */
function isReplaceable(folder: string, stem: string, layout: Layout): boolean {
  if (isFile(join(folder, explodedName(CLASSES, stem)))) return true;
  return !isFile(folder) && listFiles(folder, () => false).every((file) => layout.has(file));
}
