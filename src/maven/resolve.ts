import { basename, posix } from 'node:path';
import type { GraphRequest, LibraryGraph, ResolvedFile, ResolvedLibrary } from '../model/dependency.js';
import { getOrCreate, once, required } from '../support/collections.js';
import { errorCode, fail, warning } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { isFile, writeAtomically } from '../support/files.js';
import type { Log } from '../support/log.js';
import { libraryPath, moduleOf } from './layout.js';
import { formatLock, readLock } from './lock-file.js';
import {
  EMPTY_LOCK,
  fileKey,
  fileKeys,
  type Lock,
  type LockedGraph,
  type LockedLibrary,
  type LockedStatics,
  type Overrides,
  staleness,
} from './lock.js';
import type { Repositories } from './repositories.js';
import { archiveKey } from './static-archives.js';
import { mergeStatics, type UsedStatics } from './static-lock.js';

export interface ResolveOptions {
  readonly repositories: Repositories;
  readonly lockFile: string;
  /** The forced version of each overridden library, by `group:name`. */
  readonly overrides: Overrides;
  /**
   * `auto` resolves the graphs that are out of date, `locked` fails if there are any, and `update` resolves them all.
   */
  readonly mode: 'auto' | 'locked' | 'update';
  /** This is true if the requests are all that the tree has, so any other graph can be dropped from the lock file. */
  readonly complete: boolean;
  /** The static AARs of this configuration. If this is undefined, those in the lock file stay as they are. */
  readonly statics?: UsedStatics;
  readonly log: Log;
}

/** droidpkg never pins metadata files itself, so the user must have added such a digest. */
function isPinnedByUser(key: string): boolean {
  return /\.(pom|module)$/.test(key);
}

function save(lock: Lock, { lockFile, log }: ResolveOptions): void {
  try {
    writeAtomically(lockFile, formatLock(lock));
    log({ action: 'info', message: `wrote ${basename(lockFile)}` });
  } catch (thrown) {
    if (!['EACCES', 'EPERM', 'EROFS'].includes(errorCode(thrown) ?? '')) throw thrown;
    const diagnostic = warning(`${lockFile} cannot be written, so every build will resolve its libraries again`, {
      hint: "run 'droidpkg deps' in a writable copy of the tree, and commit the file",
    });
    log({ action: 'diagnostic', diagnostic });
  }
}

function failAsStale(lockFile: string, reasons: readonly string[]): never {
  const lines = isFile(lockFile)
    ? [`${lockFile} is out of date, and --locked forbids changing it`, ...reasons]
    : [`${lockFile} does not exist, and --locked forbids writing it`];
  return fail(lines.join('\n'), { hint: "run 'droidpkg deps', and commit the file" });
}

function hasStatics({ aars, featuresOff }: LockedStatics): boolean {
  return aars.size > 0 || featuresOff.size > 0;
}

/** Returns the static AARs that the lock file should hold, and how they differ from those that it holds now. */
function staticsToLock(before: Lock, { statics, mode, log }: ResolveOptions): LockedStatics & { changes: string[] } {
  const unchanged = { aars: before.aars, featuresOff: before.featuresOff, changes: [] };
  if (!statics) return unchanged;
  // Earlier versions of droidpkg locked no static AARs, and their lock files must still pass --locked.
  if (mode === 'locked' && !hasStatics(before)) {
    if (hasStatics(statics))
      log({ action: 'info', message: "the static AARs are not locked; 'droidpkg deps' locks them" });
    return unchanged;
  }
  const merged = mergeStatics(before, statics);
  const unpinned = [...statics.digests].filter(([key, sha256]) => before.digests.get(key) !== sha256);
  const changes = merged.changes.length > 0 ? merged.changes : unpinned.map(([key]) => `${key} has no SHA-256`);
  return { ...merged, changes };
}

/** Brings the lock file up to date, and returns its old and new content. A request with no roots gets no graph. */
export async function updateLock(
  requests: readonly GraphRequest[],
  options: ResolveOptions,
): Promise<{ before: Lock; after: Lock }> {
  const { lockFile, overrides, mode, complete, statics } = options;
  const wanted = new Map(requests.filter(({ roots }) => roots.length > 0).map((request) => [request.name, request]));
  const isRead = wanted.size > 0 || complete || hasStatics(statics ?? EMPTY_LOCK);
  const before = isRead && isFile(lockFile) ? readLock(lockFile) : EMPTY_LOCK;
  const graphs = new Map([...before.graphs].filter(([name]) => !complete || wanted.has(name)));
  const digests = new Map([...before.digests, ...(statics?.digests ?? [])]);
  const reasons = [...before.graphs.keys()]
    .filter((name) => !graphs.has(name))
    .map((name) => `${name}: it has no Maven dependencies any more`);
  const { aars, featuresOff, changes } = staticsToLock(before, options);
  reasons.push(...changes);
  const locker = once(async () =>
    (await import('./lock-graph.js')).locker({ ...options, update: mode === 'update', digests }),
  );

  const pending = new Map<string, Promise<LockedGraph | undefined>>();
  const graphOf = (name: string): Promise<LockedGraph | undefined> =>
    getOrCreate(pending, name, async () => {
      const request = wanted.get(name);
      if (!request) return requests.some((each) => each.name === name) ? undefined : graphs.get(name);
      const base = request.consistentWith === undefined ? undefined : await graphOf(request.consistentWith);
      const stale = staleness(before, request, overrides, base);
      reasons.push(...stale.map((reason) => `${name}: ${reason}`));
      if (mode === 'update' || (mode === 'auto' && stale.length > 0)) {
        graphs.set(name, await (await locker())(request, base, graphs.get(name)));
      }
      return graphs.get(name);
    });
  await allOrFail([...wanted.keys()].map(graphOf));

  if (reasons.length === 0 && mode !== 'update') return { before, after: before };
  if (mode === 'locked') failAsStale(lockFile, reasons);
  const inUse = new Set([
    ...[...graphs.values()].flatMap(fileKeys),
    ...[...aars.values()].map(({ source }) => archiveKey(source)),
  ]);
  const after = {
    graphs,
    aars,
    featuresOff,
    digests: new Map([...digests].filter(([key]) => inUse.has(key) || isPinnedByUser(key))),
  };
  if (formatLock(after) !== formatLock(before)) save(after, options);
  return { before, after };
}

/** Resolves the requests and downloads their files. Returns each request's libraries, by the request's name. */
export async function resolveLibraries(
  requests: readonly GraphRequest[],
  options: ResolveOptions,
): Promise<Map<string, LibraryGraph>> {
  const { after: lock } = await updateLock(requests, options);
  const pinnedBy = basename(options.lockFile);
  const files = new Map<Repositories, Map<string, Promise<ResolvedFile>>>();

  const library = async (
    request: GraphRequest,
    list: Repositories,
    module: string,
    locked: LockedLibrary,
  ): Promise<ResolvedLibrary> => {
    const { version, needs } = locked;
    const known = getOrCreate(files, list, () => new Map<string, Promise<ResolvedFile>>());
    const file = (name: string): Promise<ResolvedFile> => {
      const key = fileKey(module, version, name);
      return getOrCreate(known, key, async () => {
        const sha256 = required(lock.digests.get(key), `the digest of ${key}`);
        const origin = request.roots.find((root) => moduleOf(root.coordinate) === module)?.origin;
        const wanted = {
          path: libraryPath(module, version, name),
          label: `${module}:${version}`,
          sha256,
          library: { module, version },
          lockKey: key,
        };
        const path = await list.file(wanted, { origin, pinnedBy });
        return { path, extension: posix.extname(name).slice(1), sha256 };
      });
    };
    return {
      module,
      version,
      files: await allOrFail(locked.files.map(file)),
      dependencies: needs.filter(({ kind }) => kind === 'api' || kind === 'runtime').map((need) => need.module),
      constrains: locked.constrains,
      apiDependencies: needs.filter(({ kind }) => kind === 'api' || kind === 'compile').map((need) => need.module),
      ...(lock.graphs.get(request.name)?.compileOnly.includes(module) && { isCompileOnly: true }),
    };
  };
  const graph = async (request: GraphRequest): Promise<[string, LibraryGraph]> => {
    const locked = request.roots.length > 0 ? [...(lock.graphs.get(request.name)?.libraries ?? [])] : [];
    const list = options.repositories.forGraph(request);
    const libraries = await allOrFail(locked.map(([module, each]) => library(request, list, module, each)));
    return [request.name, new Map(libraries.map((each) => [each.module, each]))];
  };
  return new Map(await allOrFail(requests.map(graph)));
}
