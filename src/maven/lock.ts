// This file defines the content of droidpkg.lock, and decides whether it is still up to date for a request.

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

/** A dependency or constraint that one library has on another. */
export interface Need {
  readonly module: string;
  /** The requested version, which need not be the one that won. It may be empty. */
  readonly asked: string;
  /** A `constraint` adds no library, and is recorded only if it decided the version. A `compile` need is not packed. */
  readonly kind: 'api' | 'runtime' | 'compile' | 'constraint';
}

export interface LockedLibrary {
  readonly version: string;
  /** The file names are relative to the folder of that version. */
  readonly files: readonly string[];
  readonly needs: readonly Need[];
  /** Every library in the graph on which this one has a constraint, in declared order. */
  readonly constrains: readonly string[];
}

/** Everything that decides a graph, apart from the repositories. Every list is sorted. */
export interface GraphInputs {
  readonly environment: string;
  readonly consistentWith: string | undefined;
  readonly requested: readonly string[];
  readonly excluded: readonly string[];
  /** The overrides of libraries that are in this graph, as `group:name:version`. */
  readonly overrides: readonly string[];
  /** The requested build types and flavors. The list is empty if no library has variants for those. */
  readonly variants: readonly string[];
}

export interface LockedGraph {
  readonly inputs: GraphInputs;
  /** The libraries, by `group:name`. */
  readonly libraries: ReadonlyMap<string, LockedLibrary>;
  /** These libraries would have another version if the graph did not have to match the `consistentWith` graph. */
  readonly held: readonly string[];
  /** These libraries are reached only through `compile` needs, so they are not packed. */
  readonly compileOnly: readonly string[];
}

/** A static AAR or jar that comes from a repository. */
export interface LockedAar {
  /** The coordinate that is used. */
  readonly source: string;
  /** The coordinate that the Gecko tree asks for. It is set only if `source` has another version. */
  readonly stated?: string;
  readonly isOverridden: boolean;
  /** For a stand-in (a substitute version), the coordinates of its dependencies that not every build already has. */
  readonly needs: readonly string[];
  /** The CONFIG keys of the features that need this library. The list is empty if every build needs it. */
  readonly features: readonly string[];
}

export interface LockedStatics {
  /** The static AARs, by name. */
  readonly aars: ReadonlyMap<string, LockedAar>;
  /** The features that droidpkg turned off, each with the coordinates of the libraries that no repository had. */
  readonly featuresOff: ReadonlyMap<string, readonly string[]>;
}

/** The content of droidpkg.lock. */
export interface Lock extends LockedStatics {
  readonly graphs: ReadonlyMap<string, LockedGraph>;
  /** The SHA-256 of each file, by `fileKey`. */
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
 * Tells whether a locked AAR is named as a release variant other than the requested build type. Earlier versions of
 * droidpkg always took a release variant, and the file name is the only sign of that in their lock files.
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

/**
 * Returns the reasons why the lock file is out of date for a request, or none if it is current. `base` is the graph
 * whose versions the request must share.
 */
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
  // The environment is not compared for Gradle projects. Earlier versions of droidpkg locked the class paths of JVM
  // projects as Android ones, and those lock files still work.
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
