import type { Coordinate } from '../model/dependency.js';
import type { Span } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { libraryPath, moduleOf } from './layout.js';
import { fileKey } from './lock.js';
import { locker } from './lock-graph.js';
import type { Repositories } from './repositories.js';

/**
 * Returns the class path of a JVM tool, with its own jar first. It is not part of the app, so overrides do not apply.
 */
export async function resolveTool(repositories: Repositories, coordinate: Coordinate, origin: Span): Promise<string[]> {
  const digests = new Map<string, string>();
  const name = moduleOf(coordinate);
  const roots = [{ kind: 'maven', coordinate, scope: 'runtimeOnly', origin }] as const;
  const resolve = locker({ repositories, lockFile: '', overrides: {}, update: false, digests });
  const { libraries } = await resolve({ name, roots, exclusions: [], environment: 'jvm' }, undefined, undefined);
  const ordered = [...libraries].sort(([a], [b]) => Number(b === name) - Number(a === name));
  return allOrFail(
    ordered.flatMap(([module, { version, files }]) =>
      files.map((file) => {
        const sha256 = digests.get(fileKey(module, version, file));
        const wanted = { path: libraryPath(module, version, file), label: `${module}:${version}`, sha256 };
        return repositories.file(wanted, { origin });
      }),
    ),
  );
}
