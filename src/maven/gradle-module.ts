import { unique } from '../support/collections.js';
import {
  problem,
  type Requirement,
  type PublishedVariant,
  type VariantRequest,
  type VersionConstraint,
} from './component.js';
import { moduleOf } from './layout.js';
import {
  type Attributes,
  bestVariants,
  type VariantCandidate,
  categoryOf,
  failAsAmbiguous,
  isAndroidAttribute,
} from './select-variant.js';

interface Capability {
  readonly group: string;
  readonly name: string;
}

interface ModuleDependency {
  readonly group: string;
  readonly module: string;
  readonly version?: VersionConstraint;
  readonly attributes?: Attributes;
  readonly excludes?: readonly { readonly group: string; readonly module: string }[];
  readonly requestedCapabilities?: readonly Capability[];
  readonly thirdPartyCompatibility?: { readonly artifactSelector?: Requirement['artifact'] };
}

interface ModuleVariant extends VariantCandidate {
  readonly 'available-at'?: { readonly group: string; readonly module: string; readonly version: string };
  readonly dependencies?: readonly ModuleDependency[];
  readonly dependencyConstraints?: readonly ModuleDependency[];
  readonly files?: readonly { readonly url: string }[];
}

function idOf({ group, module }: { readonly group: string; readonly module: string }): string {
  return `${group}:${module}`;
}

function requirementsOf(runtime: ModuleVariant, api: ModuleVariant, request: VariantRequest): Requirement[] {
  const availableAt = runtime['available-at'];
  if (availableAt) {
    const version = { requires: availableAt.version };
    return [
      {
        module: idOf(availableAt),
        version,
        kind: 'redirect',
        isApi: true,
        capabilities: request.capabilities,
        attributes: request.attributes,
      },
    ];
  }
  const [inApi, inRuntime] = [api, runtime].map(({ dependencies }) => new Set(dependencies?.map(idOf)));
  const onlyInApi = (api.dependencies ?? []).filter((dependency) => !inRuntime?.has(idOf(dependency)));
  const dependencies = [...(runtime.dependencies ?? []), ...onlyInApi].map((dependency): Requirement => {
    const named = Object.entries(dependency.attributes ?? {}).filter(([name]) => isAndroidAttribute(name));
    return {
      module: idOf(dependency),
      version: dependency.version ?? {},
      kind: categoryOf(dependency.attributes) === 'platform' ? 'platform' : 'library',
      enforced: dependency.attributes?.['org.gradle.category'] === 'enforced-platform',
      isApi: inApi?.has(idOf(dependency)) === true,
      isCompileOnly: onlyInApi.includes(dependency),
      exclusions: dependency.excludes?.map(idOf),
      artifact: dependency.thirdPartyCompatibility?.artifactSelector,
      capabilities: dependency.requestedCapabilities?.map(moduleOf),
      attributes:
        named.length > 0 ? Object.fromEntries(named.map(([name, value]) => [name, [String(value)]])) : undefined,
    };
  });
  const constraints = (runtime.dependencyConstraints ?? []).map((constraint): Requirement => ({
    module: idOf(constraint),
    version: constraint.version ?? {},
    kind: 'constraint',
    isApi: false,
  }));
  return [...dependencies, ...constraints];
}

/** These checks validate the fields of a `.module` file by name, at whatever depth they appear. */
const FIELD_TYPES = new Map<string, (value: unknown) => boolean>([
  ...[
    'variants',
    'dependencies',
    'dependencyConstraints',
    'files',
    'capabilities',
    'requestedCapabilities',
    'excludes',
  ].map(
    (name) =>
      [name, (value: unknown) => Array.isArray(value) && value.every((item) => item instanceof Object)] as const,
  ),
  ...['url', 'requires', 'strictly', 'prefers'].map(
    (name) => [name, (value: unknown) => typeof value === 'string'] as const,
  ),
  ['rejects', (value) => Array.isArray(value) && value.every((item) => typeof item === 'string')],
]);

/**
 * Parses Gradle module metadata (a `.module` file) and returns a function that selects a variant. Returns undefined if
 * the format version is unknown or there are no variants, and the caller then uses the POM.
 */
export function readGradleModule(
  text: string,
  module: string,
  version: string,
): ((request: VariantRequest) => PublishedVariant) | undefined {
  const document = JSON.parse(text, (name, value: unknown) => {
    if (FIELD_TYPES.get(name)?.(value) !== false) return value;
    throw problem(`the module metadata of ${module}:${version} has a malformed "${name}"`, 'choose another version');
  }) as { readonly formatVersion?: unknown; readonly variants?: readonly ModuleVariant[] } | null;
  const variants = document?.variants ?? [];
  if (!String(document?.formatVersion).startsWith('1.') || variants.length === 0) return undefined;

  return (request) => {
    const id = `${module}:${version}`;
    const [api] = bestVariants(variants, id, 'java-api', request);
    const candidates = bestVariants(variants, id, 'java-runtime', request);
    const contents = candidates.map((each) => JSON.stringify([each.files, each.dependencies, each['available-at']]));
    if (unique(contents).length > 1 && !request.namesFile) failAsAmbiguous(candidates, id, request);
    const runtime = candidates[0] ?? api;
    if (!runtime) {
      const wanted = request.environment === 'android' ? 'Android' : 'the JVM';
      throw problem(
        `${module}:${version} ${request.category === 'platform' ? 'is not a BOM' : `has no variant for ${wanted}`}\n` +
          `its variants are ${unique(variants.map(({ name }) => name)).join(', ')}`,
        "check the coordinate against the library's documentation",
      );
    }
    return {
      requirements: requirementsOf(runtime, api ?? runtime, request),
      files: (runtime.files ?? []).map(({ url }) => ({ names: [url] })),
      capabilities: (runtime.capabilities ?? []).map(moduleOf).filter((capability) => capability !== module),
      hasSiblings: variants.some(({ attributes = {} }) => Object.keys(attributes).some(isAndroidAttribute)),
    };
  };
}
