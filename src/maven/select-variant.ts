// This file selects one of the variants in a library's Gradle module metadata, by matching attributes as Gradle does.

import { BUILD_TYPE_ATTRIBUTE, FLAVOR_ATTRIBUTE } from '../model/dependency.js';
import { unique } from '../support/collections.js';
import { problem, type VariantRequest } from './component.js';
import { moduleOf } from './layout.js';

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** The fields of a variant that selection looks at. */
export interface VariantCandidate {
  readonly name: string;
  readonly attributes?: Attributes;
  readonly capabilities?: readonly { readonly group: string; readonly name: string }[];
}

/** The lowest Java that droidpkg runs on. */
const JAVA_VERSION = 17;

export function categoryOf(attributes: Attributes = {}): string {
  return String(attributes['org.gradle.category'] ?? 'library').replace(/^enforced-/, '');
}

/** Tells whether an attribute is the build type or a flavor. */
export function isAndroidAttribute(name: string): boolean {
  return name === BUILD_TYPE_ATTRIBUTE || name.startsWith(FLAVOR_ATTRIBUTE);
}

/**
 * Tells whether a variant has the right usage, category, platform and capabilities. Build type and flavors are ignored.
 */
function isOfKind(
  { attributes = {}, capabilities }: VariantCandidate,
  module: string,
  usage: string,
  request: VariantRequest,
): boolean {
  const has = (name: string, ...values: unknown[]): boolean => values.includes(attributes[name]);
  const isAndroid = request.environment === 'android';
  const provided = capabilities?.length ? capabilities.map(moduleOf) : [module];
  const category = categoryOf(attributes);
  return (
    has('org.gradle.usage', usage, `${usage}-jars`, undefined) &&
    (category === 'platform' || (category === 'library' && request.category !== 'platform')) &&
    has('org.jetbrains.kotlin.platform.type', 'jvm', isAndroid && 'androidJvm', undefined) &&
    has('org.gradle.libraryelements', 'jar', isAndroid && 'aar', undefined) &&
    request.capabilities.every((capability) => provided.includes(capability))
  );
}

/**
 * Returns the first requested attribute for which the variant has a wrong value. A missing attribute always matches.
 */
function mismatchOf({ attributes = {} }: VariantCandidate, request: VariantRequest): string | undefined {
  const wrong = Object.entries(request.attributes ?? {}).find(
    ([name, wanted]) => attributes[name] !== undefined && !wanted.includes(String(attributes[name])),
  );
  return wrong?.[0];
}

/**
 * Scores a variant. Scores are compared item by item, so the most important criterion comes first, and higher is
 * better.
 */
function scoreOf(
  { attributes = {}, capabilities }: VariantCandidate,
  module: string,
  usage: string,
  request: VariantRequest,
): number[] {
  const has = (name: string, ...values: unknown[]): boolean => values.includes(attributes[name]);
  const isAndroid = request.environment === 'android';
  const provided = capabilities?.length ? capabilities.map(moduleOf) : [module];
  const java = Number(attributes['org.gradle.jvm.version'] ?? 0);
  const ranks = Object.entries(request.attributes ?? {}).map(([name, wanted]) =>
    attributes[name] === undefined ? -wanted.length : -wanted.indexOf(String(attributes[name])),
  );
  return [
    categoryOf(attributes) === 'library',
    request.capabilities.length > 0 || provided.includes(module),
    request.capabilities.length > 0 && provided.length === request.capabilities.length,
    has('org.gradle.usage', usage),
    has('org.jetbrains.kotlin.platform.type', 'androidJvm'),
    has('org.gradle.jvm.environment', isAndroid ? 'android' : 'standard-jvm'),
    ...ranks,
    has('org.gradle.libraryelements', 'aar'),
    // A moz.build tree has no build types, so it prefers the release variant.
    !request.attributes && has(BUILD_TYPE_ATTRIBUTE, 'release', undefined),
    has('org.gradle.dependency.bundling', 'external', undefined),
    // The Android Gradle Plugin requests no Java version, and Gradle then takes the highest.
    java <= JAVA_VERSION || (isAndroid && request.attributes) ? java : -java,
    -Object.keys(attributes).length,
  ].map(Number);
}

function describeValues(variants: readonly VariantCandidate[], attribute: string): string {
  const values = unique(variants.flatMap(({ attributes = {} }) => attributes[attribute] ?? [])).join(', ');
  if (attribute === BUILD_TYPE_ATTRIBUTE) return `the build types ${values}`;
  if (!attribute.startsWith(FLAVOR_ATTRIBUTE)) return `the values ${values} of ${attribute}`;
  return `the flavors ${values} in the dimension ${attribute.slice(FLAVOR_ATTRIBUTE.length)}`;
}

/**
 * Returns the variants of a library that best match a request, for one usage such as `java-api`. There are several if
 * they tie, and none if the library has no variant of the right kind.
 */
export function bestVariants<T extends VariantCandidate>(
  variants: readonly T[],
  id: string,
  usage: string,
  request: VariantRequest,
): T[] {
  const module = id.slice(0, id.lastIndexOf(':'));
  const ofKind = variants.filter((variant) => isOfKind(variant, module, usage, request));
  const rated = ofKind
    .filter((variant) => mismatchOf(variant, request) === undefined)
    .map((variant) => ({ variant, points: scoreOf(variant, module, usage, request) }));
  const mismatch = ofKind[0] && mismatchOf(ofKind[0], request);
  if (rated.length === 0 && mismatch !== undefined) {
    const remedy =
      mismatch === BUILD_TYPE_ATTRIBUTE ? 'matchingFallbacks' : 'matchingFallbacks or missingDimensionStrategy';
    throw problem(
      `${id} has no variant for ${request.attributes?.[mismatch]?.join(' or ') ?? ''}\nit has ${describeValues(ofKind, mismatch)}`,
      `choose one with ${remedy}`,
    );
  }
  const order = (a: readonly number[], b: readonly number[]): number =>
    b.map((point, index) => point - (a[index] ?? 0)).find(Boolean) ?? 0;
  const [best] = rated.toSorted((a, b) => order(a.points, b.points));
  return rated.filter(({ points }) => best && order(points, best.points) === 0).map(({ variant }) => variant);
}

/** Fails because several variants match equally well, and taking any of them would be a guess. */
export function failAsAmbiguous(candidates: readonly VariantCandidate[], id: string, request: VariantRequest): never {
  const names = unique(candidates.flatMap(({ attributes = {} }) => Object.keys(attributes)));
  const differing = names.filter(
    (name) => unique(candidates.map(({ attributes = {} }) => attributes[name])).length > 1,
  );
  const attribute = differing.find(isAndroidAttribute) ?? differing[0];
  const choices = attribute ? describeValues(candidates, attribute) : candidates.map(({ name }) => name).join(', ');
  throw problem(
    `${id} has several variants, and nothing chooses among them\nit has ${choices}`,
    request.attributes && attribute?.startsWith(FLAVOR_ATTRIBUTE)
      ? 'choose one with missingDimensionStrategy'
      : `name the file of one by its classifier, as in ${id}:CLASSIFIER`,
  );
}
