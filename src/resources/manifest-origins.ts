// Maps each line of a merged manifest back to the file that it came from.
import { type Folders, fromPortablePath, portablePath } from '../model/layout.js';
import type { Span } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { readJson } from '../support/json.js';

/** For each line of a merged manifest, the place that it came from. */
type Origins = (Span | null)[];

/** A merged manifest has this file beside it, so that a later error can point at what the user wrote. */
export function originsFile(manifest: string): string {
  return manifest.replace(/\.xml$/, '.origins.json');
}

/**
 * Reads the merger's blame text, in which `12-->[library] /a/AndroidManifest.xml:3:5-20` gives the origin of line 12.
 */
export function parseBlame(blame: string, folders: Folders): Origins {
  const origins: Origins = [];
  for (const [, merged, file = '', line] of blame.matchAll(/^(\d+)-->(?:\[[^\]]*\] )?(.+?):(\d+):[\d:-]+$/gm)) {
    const span = originOf({ file, line: Number(line) }, folders);
    if (!/[/\\]\.droidpkg[/\\]/.test(file))
      origins[Number(merged) - 1] ??= { ...span, file: portablePath(folders, span.file) };
  }
  return origins;
}

/** Returns where a place in a merged manifest came from. A place in any other file is returned as it is. */
export function originOf(span: Span, folders: Folders): Span {
  const file = originsFile(span.file);
  if (file === span.file || !isFile(file)) return span;
  const origin = readJson<Origins>(file).slice(0, span.line).findLast(Boolean);
  return origin ? { ...origin, file: fromPortablePath(folders, origin.file) } : span;
}
