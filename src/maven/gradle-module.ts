import { unique } from '../support/collections.js';
import { problem, type Requirement, type PublishedVariant, type VariantWish, type VersionWish } from './component.js';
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
  readonly version?: VersionWish;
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

function requirementsOf(runtime: ModuleVariant, api: ModuleVariant, wish: VariantWish): Requirement[] {
  const elsewhere = runtime['available-at'];
  if (elsewhere) {
    const version = { requires: elsewhere.version };
    return [
      {
        module: idOf(elsewhere),
        version,
        kind: 'redirect',
        isApi: true,
        capabilities: wish.capabilities,
        attributes: wish.attributes,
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

/** What each field must be, wherever in the file it stands. */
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

/** Reads a `.module` file. Undefined if it is of a format that is not known, or says nothing: the POM serves then. */
export function readGradleModule(
  text: string,
  module: string,
  version: string,
): ((wish: VariantWish) => PublishedVariant) | undefined {
  const document = JSON.parse(text, (name, value: unknown) => {
    if (FIELD_TYPES.get(name)?.(value) !== false) return value;
    throw problem(`the module metadata of ${module}:${version} has a malformed "${name}"`, 'choose another version');
  }) as { readonly formatVersion?: unknown; readonly variants?: readonly ModuleVariant[] } | null;
  const variants = document?.variants ?? [];
  if (!String(document?.formatVersion).startsWith('1.') || variants.length === 0) return undefined;

  return (wish) => {
    const id = `${module}:${version}`;
    const [api] = bestVariants(variants, id, 'java-api', wish);
    const rivals = bestVariants(variants, id, 'java-runtime', wish);
    const contents = rivals.map((each) => JSON.stringify([each.files, each.dependencies, each['available-at']]));
    if (unique(contents).length > 1 && !wish.namesFile) failAsAmbiguous(rivals, id, wish);
    const runtime = rivals[0] ?? api;
    if (!runtime) {
      const wanted = wish.environment === 'android' ? 'Android' : 'the JVM';
      throw problem(
        `${module}:${version} ${wish.category === 'platform' ? 'is not a BOM' : `has no variant for ${wanted}`}\n` +
          `its variants are ${unique(variants.map(({ name }) => name)).join(', ')}`,
        "check the coordinate against the library's documentation",
      );
    }
    return {
      requirements: requirementsOf(runtime, api ?? runtime, wish),
      files: (runtime.files ?? []).map(({ url }) => ({ names: [url] })),
      capabilities: (runtime.capabilities ?? []).map(moduleOf).filter((capability) => capability !== module),
      hasSiblings: variants.some(({ attributes = {} }) => Object.keys(attributes).some(isAndroidAttribute)),
    };
  };
}
