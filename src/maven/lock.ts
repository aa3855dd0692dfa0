import {
  BUILD_TYPE_ATTRIBUTE,
  FLAVOR_ATTRIBUTE,
  formatCoordinate,
  type GraphRequest,
  type MavenDependency,
} from '../model/dependency.js';
import { compare, unique } from '../support/collections.js';
import { isExcluded } from '../model/exclusions.js';
import { moduleOf } from './layout.js';

/** What one library asks of another. */
export interface Need {
  readonly module: string;
  /** The version as it was asked for, which need not be the one that won. May be empty. */
  readonly asked: string;
  /** A `constraint` brings nothing in. It is kept only where it decided the version. `compile` is not packed. */
  readonly kind: 'api' | 'runtime' | 'compile' | 'constraint';
}

export interface LockedLibrary {
  readonly version: string;
  /** Relative to the folder of that version. */
  readonly files: readonly string[];
  readonly needs: readonly Need[];
  /** Every library of the graph that it has a constraint on, in declared order. */
  readonly constrains: readonly string[];
}

/** All that decides a graph, apart from the repositories. Every list is sorted. */
export interface GraphInputs {
  readonly environment: string;
  readonly consistentWith: string | undefined;
  readonly requested: readonly string[];
  readonly excluded: readonly string[];
  /** Only those that bear on this graph, as `group:name:version`. */
  readonly overrides: readonly string[];
  /** The build types and flavors that were asked for. Empty if no library has a choice of those. */
  readonly variants: readonly string[];
}

export interface LockedGraph {
  readonly inputs: GraphInputs;
  /** By `group:name`. */
  readonly libraries: ReadonlyMap<string, LockedLibrary>;
  /** The libraries that would have another version, were it not for `consistentWith`. */
  readonly held: readonly string[];
  /** The libraries that only `compile` needs lead to. */
  readonly compileOnly: readonly string[];
}

/** A static AAR or jar that comes from a repository. */
export interface LockedAar {
  /** The coordinate that is used. */
  readonly source: string;
  /** The coordinate that the tree states, if that is another. */
  readonly stated?: string;
  readonly isOverridden: boolean;
  /** The coordinates of what a stand-in needs, directly or not, beyond the libraries that every build has. */
  readonly needs: readonly string[];
  /** The CONFIG keys that have called for it. Empty: every build needs it. */
  readonly features: readonly string[];
}

export interface LockedStatics {
  /** By name. */
  readonly aars: ReadonlyMap<string, LockedAar>;
  /** The features that droidpkg turned off, each with the stated coordinates of the libraries that it lacked. */
  readonly featuresOff: ReadonlyMap<string, readonly string[]>;
}

/** The content of droidpkg.lock. */
export interface Lock extends LockedStatics {
  readonly graphs: ReadonlyMap<string, LockedGraph>;
  /** SHA-256 by `fileKey`. */
  readonly digests: ReadonlyMap<string, string>;
}

export const EMPTY_LOCK: Lock = { graphs: new Map(), digests: new Map(), aars: new Map(), featuresOff: new Map() };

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

function describeRoot(root: MavenDependency): string {
  const {
    coordinate,
    platform,
    enforced,
    constraint,
    prefers,
    rejects = [],
    capabilities = [],
    exclusions = [],
  } = root;
  const listed = (word: string, items: readonly string[]): string[] =>
    items.length > 0 ? [`${word} ${sorted(items).join(', ')}`] : [];
  return [
    formatCoordinate(coordinate),
    ...(platform ? [enforced ? '(enforced platform)' : '(platform)'] : []),
    ...(constraint ? ['(constraint)'] : []),
    ...listed('preferring', prefers ? [prefers] : []),
    ...listed('rejecting', rejects),
    ...listed('providing', capabilities),
    ...listed('without', exclusions),
  ].join(' ');
}

function describeAttribute([name, values]: readonly [string, readonly string[]]): string {
  const what = name === BUILD_TYPE_ATTRIBUTE ? 'build type' : `flavor of ${name.slice(FLAVOR_ATTRIBUTE.length)}`;
  return `${what} ${values.join(' or ')}`;
}

/**
 * Whether a library's AAR is named after a variant that may not be the one to take. Earlier releases always took a
 * release variant, and their lock files say nothing else of variants.
 */
export function namesVariant({ rules, roots }: GraphRequest, libraries: LockedGraph['libraries']): boolean {
  const wanted = rules?.attributes[BUILD_TYPE_ATTRIBUTE]?.[0];
  if (wanted === undefined) return false;
  const isNamedByUser = (module: string): boolean =>
    roots.some(({ coordinate }) => coordinate.classifier && moduleOf(coordinate) === module);
  return [...libraries].some(([module, { version, files }]) =>
    files.some((file) => {
      const variant = /^-(\w*[rR]elease)\.aar$/.exec(file.split(version).at(-1) ?? '')?.[1];
      return variant !== undefined && variant !== wanted && !isNamedByUser(module);
    }),
  );
}

export function inputsOf(
  request: GraphRequest,
  overrides: Overrides,
  libraries: LockedGraph['libraries'],
  choseVariants: boolean,
): GraphInputs {
  const forced = Object.entries({ ...request.rules?.forced, ...overrides });
  return {
    environment: request.environment,
    consistentWith: request.consistentWith,
    requested: sorted(request.roots.map(describeRoot)),
    excluded: sorted(request.exclusions),
    overrides: sorted(forced.flatMap((entry) => (libraries.has(entry[0]) ? entry.join(':') : []))),
    variants: choseVariants ? sorted(Object.entries(request.rules?.attributes ?? {}).map(describeAttribute)) : [],
  };
}

function listInputs({ environment, consistentWith, requested, excluded, overrides, variants }: GraphInputs): string[] {
  return [
    ...requested,
    ...excluded.map((pattern) => `the exclusion ${pattern}`),
    ...overrides.map((override) => `the override ${override}`),
    ...variants.map((variant) => `the ${variant}`),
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
  const choseVariants = graph.inputs.variants.length > 0 || namesVariant(request, libraries);
  const inputs = inputsOf(request, overrides, libraries, choseVariants);
  // Earlier releases resolved the class paths of Gradle's JVM projects for Android, and those still compile.
  const environment = request.rules ? graph.inputs.environment : inputs.environment;
  const [then, now] = [listInputs(graph.inputs), listInputs({ ...inputs, environment })];
  const changes = [
    ...now.filter((input) => !then.includes(input)).map((input) => `${input} was added`),
    ...then.filter((input) => !now.includes(input)).map((input) => `${input} was removed`),
  ];
  if (changes.length > 0) return changes;

  const roots = request.roots
    .filter(({ constraint, isProvided }) => !constraint && !isProvided)
    .map((root) => moduleOf(root.coordinate))
    .filter((module) => !isExcluded(request.exclusions, module));
  const needed = unique([
    ...roots,
    ...[...libraries.values()].flatMap(({ needs }) => needs.map((need) => need.module)),
  ]);
  const disagrees = (module: string, version: string): boolean => {
    const other = base?.compileOnly.includes(module) ? undefined : base?.libraries.get(module)?.version;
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
