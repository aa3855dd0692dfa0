// This file turns the lock file into the reports of `droidpkg deps`: graphs, version changes and explanations.

import { posix } from 'node:path';
import { type GraphRequest, requireCoordinate } from '../model/dependency.js';
import { compare, groupBy, required, unique } from '../support/collections.js';
import { closestMatch, fail } from '../support/diagnostic.js';
import { moduleOf } from './layout.js';
import { fileKey, type Lock, type LockedGraph, type Need } from './lock.js';

/** The name under which static AARs and jars are reported. */
export const STATIC_GRAPH = 'static AARs';

export interface LibraryReport {
  /** This is `group:name`, or just the name for a static AAR that has a `path`. */
  readonly module: string;
  readonly version: string;
  /**
   * What decided the version: the highest request, `[overrides]`, the graph that this one must be consistent with, or a
   * stand-in for a version that a Gecko tree asks for and no repository has.
   */
  readonly decidedBy: 'request' | 'override' | 'consistency' | 'stand-in';
  readonly files: readonly { readonly name: string; readonly sha256: string }[];
  readonly needs: readonly Need[];
  /** This is true if the library is only on the compile class path, and is not packed. */
  readonly isCompileOnly?: boolean;
  /** For a static AAR that is a local file, this is its path from the tree's root. Its `version` may then be empty. */
  readonly path?: string;
}

/** Libraries whose versions were chosen together, such as those of one APK. */
export interface GraphReport {
  readonly name: string;
  readonly environment: GraphRequest['environment'];
  readonly consistentWith: string | null;
  /** The dependencies that the build files declare, in their order. */
  readonly roots: readonly Need[];
  readonly libraries: readonly LibraryReport[];
}

/** A change to a library's locked version. `from` is null if it was added, and `to` is null if it was removed. */
export interface VersionChange {
  readonly graph: string;
  readonly module: string;
  readonly from: string | null;
  readonly to: string | null;
}

/** Explains why a graph has a library, and why at that version. */
export interface Explanation extends Pick<LibraryReport, 'module' | 'version' | 'decidedBy'> {
  readonly graph: string;
  readonly consistentWith: string | null;
  /** In each request, `through` is the shortest path to the requesting library. It is empty for a direct dependency. */
  readonly requests: readonly (Omit<Need, 'module'> & { readonly through: readonly string[] })[];
}

function decidedBy({ held, inputs }: LockedGraph, module: string): LibraryReport['decidedBy'] {
  if (inputs.overrides.some((override) => override.startsWith(`${module}:`))) return 'override';
  return held.includes(module) ? 'consistency' : 'request';
}

export function reportGraphs(requests: readonly GraphRequest[], { graphs, digests }: Lock): GraphReport[] {
  return requests.flatMap(({ name, environment, consistentWith = null, roots }) => {
    const graph = graphs.get(name);
    if (!graph || roots.length === 0) return [];
    const named = roots
      .map(({ coordinate, constraint, prefers = '' }): Need => ({
        module: moduleOf(coordinate),
        asked: coordinate.version || prefers,
        kind: constraint ? 'constraint' : 'api',
      }))
      .filter(({ module }) => graph.libraries.has(module));
    const libraries = [...graph.libraries].map(([module, { version, files, needs }]) => ({
      module,
      version,
      decidedBy: decidedBy(graph, module),
      files: files.map((file) => ({
        name: posix.basename(file),
        sha256: required(digests.get(fileKey(module, version, file)), `the digest of ${file}`),
      })),
      needs,
      ...(graph.compileOnly.includes(module) && { isCompileOnly: true }),
    }));
    const distinct = [...groupBy(named, ({ module, asked, kind }) => `${module}:${asked} ${kind}`).values()];
    return { name, environment, consistentWith, roots: distinct.flatMap((alike) => alike.slice(0, 1)), libraries };
  });
}

/** Returns the version of each library, by graph and then by `group:name`. */
function versionsIn({ graphs, aars }: Lock): Map<string, Map<string, { readonly version: string }>> {
  const statics = [...aars.values()].map(({ source }) => requireCoordinate(source));
  const versions = new Map(
    [...graphs].map(([name, { libraries }]) => [name, new Map<string, { version: string }>(libraries)]),
  );
  return versions.set(STATIC_GRAPH, new Map(statics.map((coordinate) => [moduleOf(coordinate), coordinate])));
}

export function versionChanges(before: Lock, after: Lock): VersionChange[] {
  const keysOf = (...maps: (ReadonlyMap<string, unknown> | undefined)[]): string[] =>
    unique(maps.flatMap((map) => [...(map?.keys() ?? [])])).sort(compare);
  const sides = [before, after].map(versionsIn);
  return keysOf(...sides).flatMap((graph) => {
    const [then, now] = sides.map((side) => side.get(graph));
    return keysOf(then, now)
      .map((module) => ({
        graph,
        module,
        from: then?.get(module)?.version ?? null,
        to: now?.get(module)?.version ?? null,
      }))
      .filter(({ from, to }) => from !== to);
  });
}

/**
 * Returns the shortest chain of `group:name:version` from the build files to each library, ending with that library.
 */
function shortestPaths({ roots, libraries }: GraphReport): Map<string, string[]> {
  const byModule = new Map(libraries.map((library) => [library.module, library]));
  const paths = new Map<string, string[]>();
  const reach = (needs: readonly Need[], from: readonly string[]): void => {
    for (const { module, kind } of needs) {
      if (kind === 'constraint' || paths.has(module)) continue;
      paths.set(module, [...from, `${module}:${byModule.get(module)?.version ?? ''}`]);
    }
  };
  reach(roots, []);
  for (const [module, path] of paths) reach(byModule.get(module)?.needs ?? [], path);
  return paths;
}

/** Returns the libraries whose coordinate or name is `query`, or, if there are none, those that contain it. */
function modulesMatching(graphs: readonly GraphReport[], query: string): string[] {
  const modules = unique(graphs.flatMap(({ libraries }) => libraries.map(({ module }) => module)));
  const wanted = query.split(':', 2).join(':');
  const exact = modules.filter((module) => module === wanted || module.endsWith(`:${wanted}`));
  const matches = exact.length > 0 ? exact : modules.filter((module) => module.includes(wanted));
  if (matches.length > 0) return matches;
  const nearest = closestMatch(
    wanted,
    wanted.includes(':') ? modules : modules.map((module) => module.replace(/.*:/, '')),
  );
  return fail(`no library matches '${query}'`, {
    hint: nearest ? `did you mean ${nearest}?` : "'droidpkg deps' lists them all",
  });
}

/** Lists who requests a library, and at which versions. `query` is `group:name`, a name, or a part of either. */
export function explainLibrary(graphs: readonly GraphReport[], query: string): Explanation[] {
  const modules = modulesMatching(graphs, query);
  return graphs.flatMap((graph) => {
    const paths = [...shortestPaths(graph)];
    const needsOf = new Map(graph.libraries.map(({ module, needs }) => [module, needs]));
    const requesters = [
      { through: [], needs: graph.roots },
      ...paths.map(([module, through]) => ({ through, needs: needsOf.get(module) ?? [] })),
    ];
    return graph.libraries
      .filter(({ module }) => modules.includes(module))
      .map(({ module, version, decidedBy }) => ({
        graph: graph.name,
        consistentWith: graph.consistentWith,
        module,
        version,
        decidedBy,
        requests: requesters.flatMap(({ through, needs }) =>
          needs.filter((need) => need.module === module).map(({ asked, kind }) => ({ asked, kind, through })),
        ),
      }));
  });
}
