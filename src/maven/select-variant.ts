import { BUILD_TYPE_ATTRIBUTE, FLAVOR_ATTRIBUTE } from '../model/dependency.js';
import { unique } from '../support/collections.js';
import { problem, type VariantWish } from './component.js';
import { moduleOf } from './layout.js';

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** What the choice among a library's variants goes by. */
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

/** Whether it names a build type or a flavor. */
export function isAndroidAttribute(name: string): boolean {
  return name === BUILD_TYPE_ATTRIBUTE || name.startsWith(FLAVOR_ATTRIBUTE);
}

/** Whether a variant is the right kind of thing for the right platform, whatever its build type and flavors. */
function isOfKind(
  { attributes = {}, capabilities }: VariantCandidate,
  module: string,
  usage: string,
  wish: VariantWish,
): boolean {
  const has = (name: string, ...values: unknown[]): boolean => values.includes(attributes[name]);
  const isAndroid = wish.environment === 'android';
  const provided = capabilities?.length ? capabilities.map(moduleOf) : [module];
  const category = categoryOf(attributes);
  return (
    has('org.gradle.usage', usage, `${usage}-jars`, undefined) &&
    (category === 'platform' || (category === 'library' && wish.category !== 'platform')) &&
    has('org.jetbrains.kotlin.platform.type', 'jvm', isAndroid && 'androidJvm', undefined) &&
    has('org.gradle.libraryelements', 'jar', isAndroid && 'aar', undefined) &&
    wish.capabilities.every((capability) => provided.includes(capability))
  );
}

/** The requested attribute for which a variant has a value that will not do. Having none always does. */
function mismatchOf({ attributes = {} }: VariantCandidate, wish: VariantWish): string | undefined {
  const wrong = Object.entries(wish.attributes ?? {}).find(
    ([name, wanted]) => attributes[name] !== undefined && !wanted.includes(String(attributes[name])),
  );
  return wrong?.[0];
}

/** How well a variant suits, the weightiest point first. */
function merits(
  { attributes = {}, capabilities }: VariantCandidate,
  module: string,
  usage: string,
  wish: VariantWish,
): number[] {
  const has = (name: string, ...values: unknown[]): boolean => values.includes(attributes[name]);
  const isAndroid = wish.environment === 'android';
  const provided = capabilities?.length ? capabilities.map(moduleOf) : [module];
  const java = Number(attributes['org.gradle.jvm.version'] ?? 0);
  const ranks = Object.entries(wish.attributes ?? {}).map(([name, wanted]) =>
    attributes[name] === undefined ? -wanted.length : -wanted.indexOf(String(attributes[name])),
  );
  return [
    categoryOf(attributes) === 'library',
    wish.capabilities.length > 0 || provided.includes(module),
    wish.capabilities.length > 0 && provided.length === wish.capabilities.length,
    has('org.gradle.usage', usage),
    has('org.jetbrains.kotlin.platform.type', 'androidJvm'),
    has('org.gradle.jvm.environment', isAndroid ? 'android' : 'standard-jvm'),
    ...ranks,
    has('org.gradle.libraryelements', 'aar'),
    // A moz.build tree has no build types.
    !wish.attributes && has(BUILD_TYPE_ATTRIBUTE, 'release', undefined),
    has('org.gradle.dependency.bundling', 'external', undefined),
    // The Android plugin asks for no version of Java, and Gradle then takes the highest.
    java <= JAVA_VERSION || (isAndroid && wish.attributes) ? java : -java,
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
 * The variants of a library that suit a wish best, for one usage. There are several if nothing tells them apart, and
 * none if it has none of the right kind.
 */
export function bestVariants<T extends VariantCandidate>(
  variants: readonly T[],
  id: string,
  usage: string,
  wish: VariantWish,
): T[] {
  const module = id.slice(0, id.lastIndexOf(':'));
  const ofKind = variants.filter((variant) => isOfKind(variant, module, usage, wish));
  const rated = ofKind
    .filter((variant) => mismatchOf(variant, wish) === undefined)
    .map((variant) => ({ variant, points: merits(variant, module, usage, wish) }));
  const mismatch = ofKind[0] && mismatchOf(ofKind[0], wish);
  if (rated.length === 0 && mismatch !== undefined) {
    const remedy =
      mismatch === BUILD_TYPE_ATTRIBUTE ? 'matchingFallbacks' : 'matchingFallbacks or missingDimensionStrategy';
    throw problem(
      `${id} has no variant for ${wish.attributes?.[mismatch]?.join(' or ') ?? ''}\nit has ${describeValues(ofKind, mismatch)}`,
      `choose one with ${remedy}`,
    );
  }
  const order = (a: readonly number[], b: readonly number[]): number =>
    b.map((point, index) => point - (a[index] ?? 0)).find(Boolean) ?? 0;
  const [best] = rated.toSorted((a, b) => order(a.points, b.points));
  return rated.filter(({ points }) => best && order(points, best.points) === 0).map(({ variant }) => variant);
}

/** Fails for variants that suit equally well, since taking any would be a guess. */
export function failAsAmbiguous(rivals: readonly VariantCandidate[], id: string, wish: VariantWish): never {
  const names = unique(rivals.flatMap(({ attributes = {} }) => Object.keys(attributes)));
  const differing = names.filter((name) => unique(rivals.map(({ attributes = {} }) => attributes[name])).length > 1);
  const attribute = differing.find(isAndroidAttribute) ?? differing[0];
  const choices = attribute ? describeValues(rivals, attribute) : rivals.map(({ name }) => name).join(', ');
  throw problem(
    `${id} has several variants, and nothing chooses among them\nit has ${choices}`,
    wish.attributes && attribute?.startsWith(FLAVOR_ATTRIBUTE)
      ? 'choose one with missingDimensionStrategy'
      : `name the file of one by its classifier, as in ${id}:CLASSIFIER`,
  );
}
