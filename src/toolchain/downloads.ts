import { join } from 'node:path';
import type { Repositories } from '../maven/repositories.js';
import { requireCoordinate } from '../model/dependency.js';
import { getOrCreate } from '../support/collections.js';
import type { Span } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { createAtomically, isFile } from '../support/files.js';
import { withLock } from '../support/lock.js';
import type { Pin } from './pins.js';

/** Fetches the pinned tools, and keeps the files that are made from them once for each machine. */
export class Downloads {
  private readonly derived = new Map<string, Promise<string>>();
  private readonly resolved = new Map<string, Promise<string[]>>();

  constructor(
    private readonly repositories: Repositories,
    private readonly folder: string,
  ) {}

  readonly fetch = ([coordinate, sha256]: Pin): Promise<string> =>
    this.repositories.forTools(sha256 !== undefined).artifact(requireCoordinate(coordinate), { sha256 });

  /**
   * Resolves and fetches a tool whose version the project chooses, so that it cannot be pinned. Its jars are not in the
   * lock file.
   */
  withDependencies(coordinate: string, origin: Span): Promise<string[]> {
    return getOrCreate(this.resolved, coordinate, async () => {
      const { resolveTool } = await import('../maven/resolve-tool.js');
      return resolveTool(this.repositories.forTools(false), requireCoordinate(coordinate, origin), origin);
    });
  }

  /** Returns the path of a derived file. Its content must depend on nothing but `sources`. */
  pathOf(name: string, sources: readonly unknown[]): string {
    return join(this.folder, 'derived', digestOf(JSON.stringify(sources)).slice(0, 20), name);
  }

  /** Returns the path of a derived file, after calling `create` if no build has made it yet. */
  derive(name: string, sources: readonly unknown[], create: (path: string) => Promise<void>): Promise<string> {
    const path = this.pathOf(name, sources);
    return getOrCreate(this.derived, path, async () => {
      const make = async (): Promise<unknown> => isFile(path) || createAtomically(path, create);
      if (!isFile(path)) await withLock(`${path}.lock`, make);
      return path;
    });
  }
}
