import { formatCoordinate, type GraphRequest, type MavenDependency } from '../model/dependency.js';
import { compare, unique } from '../support/collections.js';
import { isExcluded } from '../model/exclusions.js';
import { moduleOf } from './layout.js';

/** What one library asks of another. */
export interface Need {
  readonly module: string;
  /** The version as it was asked for, which need not be the one that won. May be empty. */
  readonly asked: string;
  /** A `constraint` brings nothing in. It is kept only where it decided the version. */
  readonly kind: 'api' | 'runtime' | 'constraint';
}

export interface LockedLibrary {
  readonly version: string;
  /** Relative to the folder of that version. */
  readonly files: readonly string[];
  readonly needs: readonly Need[];
}

/** All that decides a graph, apart from the repositories. Every list is sorted. */
export interface GraphInputs {
  readonly environment: string;
  readonly consistentWith: string | undefined;
  readonly requested: readonly string[];
  readonly excluded: readonly string[];
  /** Only those that bear on this graph, as `group:name:version`. */
  readonly overrides: readonly string[];
}

export interface LockedGraph {
  readonly inputs: GraphInputs;
  /** By `group:name`. */
  readonly libraries: ReadonlyMap<string, LockedLibrary>;
  /** The libraries that would have another version, were it not for `consistentWith`. */
  readonly held: readonly string[];
}

/** The content of droidpkg.lock. */
export interface Lock {
  readonly graphs: ReadonlyMap<string, LockedGraph>;
  /** SHA-256 by `fileKey`. */
  readonly digests: ReadonlyMap<string, string>;
}

export type Overrides = Readonly<Record<string, string>>;

export function fileKey(module: string, version: string, file: string): string {
  return `${module}:${version}/${file}`;
}

export function fileKeys({ libraries }: LockedGraph): string[] {
  return [...libraries].flatMap(([module, { version, files }]) => files.map((file) => fileKey(module, version, file)));
}

function sorted(items: readonly string[]): string[] {
  return unique(items).sort(compare);
}

function describeRoot({ coordinate, platform, exclusions = [] }: MavenDependency): string {
  const without = exclusions.length > 0 ? ` without ${sorted(exclusions).join(', ')}` : '';
  return formatCoordinate(coordinate) + (platform ? ' (platform)' : '') + without;
}

export function inputsOf(
  request: GraphRequest,
  overrides: Overrides,
  libraries: LockedGraph['libraries'],
): GraphInputs {
  return {
    environment: request.environment,
    consistentWith: request.consistentWith,
    requested: sorted(request.roots.map(describeRoot)),
    excluded: sorted(request.exclusions),
    overrides: sorted(Object.entries(overrides).flatMap((entry) => (libraries.has(entry[0]) ? entry.join(':') : []))),
  };
}

function listInputs({ environment, consistentWith, requested, excluded, overrides }: GraphInputs): string[] {
  return [
    ...requested,
    ...excluded.map((pattern) => `the exclusion ${pattern}`),
    ...overrides.map((override) => `the override ${override}`),
    `the environment ${environment}`,
    ...(consistentWith === undefined ? [] : [`consistency with ${consistentWith}`]),
  ];
}

/** Each way in which the lock does not answer a request. `base` is the graph that it must be consistent with. */
export function staleness(
  lock: Lock,
  request: GraphRequest,
  overrides: Overrides,
  base: LockedGraph | undefined,
): string[] {
  const graph = lock.graphs.get(request.name);
  if (!graph) return ['it is not in the lock file'];
  const { libraries, held } = graph;
  const [then, now] = [listInputs(graph.inputs), listInputs(inputsOf(request, overrides, libraries))];
  const changes = [
    ...now.filter((input) => !then.includes(input)).map((input) => `${input} was added`),
    ...then.filter((input) => !now.includes(input)).map((input) => `${input} was removed`),
  ];
  if (changes.length > 0) return changes;

  const roots = request.roots
    .map((root) => moduleOf(root.coordinate))
    .filter((module) => !isExcluded(request.exclusions, module));
  const needed = unique([
    ...roots,
    ...[...libraries.values()].flatMap(({ needs }) => needs.map((need) => need.module)),
  ]);
  const disagrees = (module: string, version: string): boolean => {
    const other = base?.libraries.get(module)?.version;
    return other === undefined ? held.includes(module) : other !== version;
  };
  return [
    ...needed.filter((module) => !libraries.has(module)).map((module) => `${module} has no version`),
    ...fileKeys(graph)
      .filter((key) => !lock.digests.has(key))
      .map((key) => `${key} has no SHA-256`),
    ...[...libraries]
      .filter(([module, { version }]) => disagrees(module, version))
      .map(([module]) => `${module} has changed in ${request.consistentWith ?? ''}`),
  ];
}
