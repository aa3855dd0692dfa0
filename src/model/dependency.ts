import { fail, type Span } from '../support/diagnostic.js';
import type { Repository } from './repository.js';

/** One file in a Maven repository. */
export interface Coordinate {
  readonly group: string;
  readonly name: string;
  /** A version or a range, with `!!` after it if it is strict. Empty when a BOM or an override is to give it. */
  readonly version: string;
  readonly classifier?: string;
  /** If this is unset, the library's metadata gives the extension. */
  readonly extension?: string;
}

const PART = String.raw`[\w][\w.+-]*`;
const COORDINATE = new RegExp(
  String.raw`^(${PART}):(${PART})(?::([\w[\](][\w.+,[\]()! -]*|\+|)(?::(${PART}))?)?(?:@(\w+))?$`,
);

/** Reads `group:name[:version[:classifier]][@extension]`. Undefined for anything else, such as a path. */
export function parseCoordinate(text: string): Coordinate | undefined {
  const [, group, name, version = '', classifier, extension] = COORDINATE.exec(text) ?? [];
  return group && name ? { group, name, version, classifier, extension } : undefined;
}

export function requireCoordinate(text: string, span?: Span): Coordinate {
  return (
    parseCoordinate(text) ??
    fail(`'${text}' is not a Maven coordinate`, { span, hint: 'write it as group:name:version' })
  );
}

export function formatCoordinate({ group, name, version, classifier, extension }: Coordinate): string {
  const parts = classifier ? [group, name, version, classifier] : [group, name, version].filter(Boolean);
  return parts.join(':') + (extension ? `@${extension}` : '');
}

/**
 * What a module does with a dependency.
 *
 * | scope          | compiled against | by dependants too | packed |
 * | -------------- | ---------------- | ----------------- | ------ |
 * | api            | yes              | yes               | yes    |
 * | implementation | yes              | no                | yes    |
 * | runtimeOnly    | no               | no                | yes    |
 * | compileOnly    | yes              | no                | no     |
 * | boot           | before the rest  | no                | no     |
 * | processor      | run by javac     | no                | no     |
 */
export type Scope = 'api' | 'implementation' | 'runtimeOnly' | 'compileOnly' | 'boot' | 'processor';

export interface MavenTarget {
  readonly kind: 'maven';
  readonly coordinate: Coordinate;
  /** Whether the target is a BOM, which gives versions and no files. */
  readonly platform?: boolean;
  /** `group:name` patterns, either part of which may be `*`, left out of what this library brings. */
  readonly exclusions?: readonly string[];
  /** The versions of this BOM win over all others, even higher ones. */
  readonly enforced?: boolean;
  /** Whether this is only a version constraint, which counts if something else needs the library. */
  readonly constraint?: boolean;
  /** The version to take where the coordinate's own leaves a choice. */
  readonly prefers?: string;
  /** Versions or ranges that it must not have. */
  readonly rejects?: readonly string[];
  /** Asks for the variant that provides these `group:name`s, such as a library's test fixtures. */
  readonly capabilities?: readonly string[];
  /**
   * Whether droidpkg chose the library in place of a part of the SDK. If so, it may come from droidpkg's own
   * repositories.
   */
  readonly standIn?: boolean;
}

export type DependencyTarget =
  | { readonly kind: 'module'; readonly id: string; readonly exclusions?: readonly string[] }
  /** A .jar or .aar, in the sources or in an exploded static AAR. An artifact is one that Gradle has resolved to. */
  | { readonly kind: 'file'; readonly path: string; readonly isArtifact?: boolean }
  | MavenTarget;

export type Dependency = DependencyTarget & {
  readonly scope: Scope;
  /** With `compileOnly`: the module's users compile against it too, as with Gradle's `compileOnlyApi`. */
  readonly exported?: boolean;
  readonly origin: Span;
};

export type MavenDependency = Dependency & MavenTarget;

/** What a module's libraries are for. Each purpose has a graph of its own. */
export type Purpose = 'packed' | 'compile-only' | 'processors';

export const BUILD_TYPE_ATTRIBUTE = 'com.android.build.api.attributes.BuildTypeAttr';
/** The prefix of a flavor's attribute. The name of the flavor's dimension follows it. */
export const FLAVOR_ATTRIBUTE = 'com.android.build.api.attributes.ProductFlavor:';

/** What Gradle scripts say about how one of a module's graphs is resolved. */
export interface ResolutionRules {
  /** The repositories, in the order in which they are searched. */
  readonly repositories: readonly Repository[];
  /** The values that a variant may have for each attribute, the most wanted first. */
  readonly attributes: Readonly<Record<string, readonly string[]>>;
  /** Versions that win whatever is asked for, by `group:name`. */
  readonly forced: Readonly<Record<string, string>>;
  /** The `group:name:version`s that Gradle's own lock file lists. */
  readonly locked: readonly string[];
}

export interface Resolution {
  /** The project's own `group:name`, if the scripts give it a group. */
  readonly module?: string;
  /** The rules hold for the module's own graphs, and not for the graphs of modules that depend on it. */
  readonly rules: Readonly<Record<Purpose, ResolutionRules>>;
  /** Version constraints, which also reach the modules that depend on this one. */
  readonly constraints: readonly MavenDependency[];
  /** `group:name` patterns left out of what its annotation processors need. */
  readonly processorExclusions: readonly string[];
}

/** A Maven dependency that a module declares, from which resolution starts. */
export type GraphRoot = MavenDependency & {
  /** The ids of the modules that every path to it leads through, ending with the one that declares it. */
  readonly through?: readonly string[];
  /** It belongs to the app that a test APK instruments, so it has no say in the versions of the test's own libraries. */
  readonly isProvided?: boolean;
};

/** One list of Maven dependencies whose versions are chosen together, such as all that an APK packs. */
export interface GraphRequest {
  /** The name is unique in the project and the same on every machine, because the lock file holds it. */
  readonly name: string;
  readonly roots: readonly GraphRoot[];
  /** `group:name` patterns left out of the whole graph. */
  readonly exclusions: readonly string[];
  /** The name of another request, whose versions this one takes where both have a library: a test APK's app. */
  readonly consistentWith?: string;
  /** Which variant of a multiplatform library to take. Annotation processors run on the `jvm`. */
  readonly environment: 'android' | 'jvm';
  /** A moz.build tree has no such rules. */
  readonly rules?: ResolutionRules;
}

/** A library at the version that won. */
export interface ResolvedLibrary {
  /** `group:name`. */
  readonly module: string;
  readonly version: string;
  /**
   * The library's jars and AARs on disk. A BOM has none, nor has a library that only points at one platform's variant.
   */
  readonly files: readonly ResolvedFile[];
  /** The `module` of each library that it needs, in declared order. */
  readonly dependencies: readonly string[];
  /** The libraries that are on the compile class path of whatever uses it. */
  readonly apiDependencies: readonly string[];
  /** The libraries whose versions it constrains. That bears on their order. */
  readonly constrains?: readonly string[];
  /** Only `apiDependencies` lead to it, so it is not packed. */
  readonly isCompileOnly?: boolean;
}

export interface ResolvedFile {
  readonly path: string;
  readonly extension: string;
  readonly sha256: string;
}

/** The libraries that one list of Maven dependencies comes to, by `group:name`. It may have cycles. */
export type LibraryGraph = ReadonlyMap<string, ResolvedLibrary>;
