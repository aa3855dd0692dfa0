import { basename, isAbsolute } from 'node:path';
import { type StaticAar, versionOfSource } from '../model/static-aar.js';
import { digestOfFile } from '../support/digest.js';
import { relativePosix } from '../support/paths.js';
import { fileName, moduleOf } from './layout.js';
import type { LockedAar, Need } from './lock.js';
import { type GraphReport, type LibraryReport, STATIC_GRAPH } from './report.js';
import { archiveCoordinate } from './static-archives.js';

/** A static AAR whose archive is on disk. `sha256` and the lock file's `entry` are set if it came from a repository. */
export interface ObtainedAar extends StaticAar {
  readonly path: string;
  readonly sha256?: string;
  readonly entry?: LockedAar;
}

function needOf(source: string): Need {
  const coordinate = archiveCoordinate(source);
  return { module: moduleOf(coordinate), asked: coordinate.version, kind: 'api' };
}

function libraryOf(
  { name, source, path, sha256 = digestOfFile(path), entry }: ObtainedAar,
  root: string,
): LibraryReport {
  const version = versionOfSource(source) ?? '';
  if (isAbsolute(source)) {
    const files = [{ name: basename(path), sha256 }];
    return { module: name, version, decidedBy: 'request', files, needs: [], path: relativePosix(root, path) };
  }
  const coordinate = archiveCoordinate(source);
  return {
    module: moduleOf(coordinate),
    version,
    decidedBy: entry?.isOverridden ? 'override' : entry?.stated ? 'stand-in' : 'request',
    files: [{ name: fileName(coordinate), sha256 }],
    needs: entry?.needs.map(needOf) ?? [],
  };
}

/**
 * Reports the static AARs as a graph. A graph holds a library only once, so a second file of one starts another graph.
 */
export function reportStatics(aars: readonly ObtainedAar[], root: string): GraphReport[] {
  const graphs: { roots: Need[]; libraries: LibraryReport[] }[] = [];
  for (const aar of aars) {
    const library = libraryOf(aar, root);
    const { module, version } = library;
    let graph = graphs.find(({ libraries }) => libraries.every((other) => other.module !== module));
    if (!graph) {
      graph = { roots: [], libraries: [] };
      graphs.push(graph);
    }
    graph.libraries.push(library);
    if (aar.fromTree && aar.neededBy) continue;
    graph.roots.push(aar.entry?.stated ? needOf(aar.entry.stated) : { module, asked: version, kind: 'api' });
  }
  return graphs.map((graph, index) => ({
    name: index === 0 ? STATIC_GRAPH : `${STATIC_GRAPH} ${index + 1}`,
    environment: 'android',
    consistentWith: null,
    ...graph,
  }));
}
