import { compareReleases } from '../../../formats/release-number.js';
import { unique } from '../../../support/collections.js';
import type { Block } from '../dsl/block.js';
import { elements } from '../dsl/container.js';
import type { GradleProject } from '../dsl/project.js';
import { variantBlock, type VariantFacts } from '../dsl/variant-api.js';
import { camelCase } from '../dsl/variant-names.js';
import { capitalize } from '../eval/values.js';
import type { Place } from '../syntax/tree.js';
import { pluginVersion } from './plugin-defaults.js';
import { argument, Reader, setting, settings } from './reader.js';

const ANDROID_PLUGIN = /^com\.android\.(application|library|tools\.build:gradle)$/;

/** A build type of an Android project, with a flavor from each dimension. */
export interface Variant extends VariantFacts {
  readonly project: GradleProject;
  /** The place where the project applies the Android plugin. */
  readonly place: Place;
  /** The build type, the flavors and `defaultConfig`, in order of precedence: the first wins. */
  readonly layers: readonly Block[];
}

/**
 * The build types and flavors that an app accepts in the libraries that it uses. Each list starts with the most
 * preferred.
 */
export interface VariantRequest {
  readonly buildTypes: readonly string[];
  readonly flavors: ReadonlyMap<string, readonly string[]>;
}

export function flavorName({ flavors }: Pick<VariantFacts, 'flavors'>): string {
  return camelCase(flavors.map(({ block }) => block.name));
}

/** Returns the names of a variant's source sets, in order of precedence: the first wins. */
export function sourceSetNames(variant: Variant): string[] {
  const flavors = variant.flavors.map(({ block }) => block.name);
  return unique([variant.name, variant.buildType.name, flavorName(variant), ...flavors, 'main'].filter(Boolean));
}

function flavorsByDimension(project: GradleProject, reader: Reader, place: Place): Map<string, Block[]> {
  const flavors = [...elements(project.android, 'productFlavors').elements.values()];
  const named = reader.texts(settings([project.android], 'flavorDimensions'), 'the flavor dimensions');
  const dimensions = new Map((named.length > 0 ? named : ['']).map((dimension) => [dimension, [] as Block[]]));
  for (const flavor of flavors) {
    const dimension = reader.text(setting([flavor], 'dimension'), `the dimension of ${flavor.name}`);
    const peers = dimensions.size === 1 ? [...dimensions.values()][0] : dimensions.get(dimension ?? '');
    if (peers) peers.push(flavor);
    else
      reader.mistake(
        `the flavor ${flavor.name} is in no dimension`,
        flavor.place ?? place,
        `set its dimension to one of ${named.join(', ')}`,
      );
  }
  return new Map([...dimensions].filter(([, blocks]) => blocks.length > 0));
}

function variantOf(project: GradleProject, place: Place, buildType: Block, flavors: VariantFacts['flavors']): Variant {
  const blocks = flavors.map(({ block }) => block);
  return {
    project,
    place,
    buildType,
    flavors,
    name: flavors.length > 0 ? flavorName({ flavors }) + capitalize(buildType.name) : buildType.name,
    layers: [buildType, ...blocks, project.android.block('defaultConfig')],
    isSplit: (setting([project.android], 'splits.abi.enable')?.value ?? false) !== false,
  };
}

export function allVariants(project: GradleProject, reader: Reader, place: Place): Variant[] {
  const combinations = [...flavorsByDimension(project, reader, place)].reduce<VariantFacts['flavors'][]>(
    (sofar, [dimension, blocks]) =>
      sofar.flatMap((flavors) => blocks.map((block) => [...flavors, { dimension, block }])),
    [[]],
  );
  const buildTypes = [...elements(project.android, 'buildTypes').elements.values()];
  return combinations.flatMap((flavors) =>
    buildTypes.map((buildType) => variantOf(project, place, buildType, flavors)),
  );
}

/** Whether the scripts' `variantFilter` and `beforeVariants` closures leave the variant enabled. */
export function isEnabled(variant: Variant, reader: Reader): boolean {
  const { project } = variant;
  const [old, modern] = [variantBlock(variant, 'old'), variantBlock(variant, 'new')];
  project.attempt(() => {
    for (const call of project.android.calls.get('variantFilter') ?? []) call.configure(old);
    for (const hook of project.components.before) if (hook.applies(variant, modern)) hook.run(modern);
  });
  const purpose = `whether ${variant.name} is built`;
  const enabled =
    reader.flag(setting([old], 'ignore'), purpose) !== true &&
    reader.flag(setting([modern], 'enable'), purpose) !== false;
  if (enabled) reader.use(old, modern);
  return enabled;
}

export function variantRequestOf(
  { project, place, buildType, flavors, layers }: Variant,
  reader: Reader,
): VariantRequest {
  // Before plugin 9, a flavor's strategy first asks for a flavor of its own name.
  const asksForItself = (layer: Block): boolean =>
    flavors.some(({ block }) => block === layer) &&
    compareReleases(pluginVersion(project, ANDROID_PLUGIN, reader, place) ?? '8', '9') < 0;
  const choices = (block: Block): string[] => [
    block.name,
    ...reader.texts(settings([block], 'matchingFallbacks'), 'matchingFallbacks'),
  ];
  const strategies = layers
    .toReversed()
    .flatMap((layer) => (layer.calls.get('missingDimensionStrategy') ?? []).map((call) => ({ layer, call })))
    .map(({ layer, call }): [string, string[]] => [
      reader.text(argument(call, 'dimension', 0), call.name) ?? '',
      [
        ...(asksForItself(layer) ? [layer.name] : []),
        ...reader.texts([{ value: call.args.slice(1), place: call.place }], call.name),
      ],
    ]);
  const own = flavors.map(({ dimension, block }): [string, string[]] => [dimension, choices(block)]);
  return { buildTypes: choices(buildType), flavors: new Map([...own, ...strategies]) };
}

/** The variant of a library that an app gets. `user` is the line that asks for it. */
export function matchingVariant(
  project: GradleProject,
  place: Place,
  request: VariantRequest,
  reader: Reader,
  user: Place,
): Variant | undefined {
  const suits = ({ buildType, flavors }: Variant): boolean =>
    request.buildTypes.includes(buildType.name) &&
    flavors.every(({ dimension, block }) => request.flavors.get(dimension)?.includes(block.name) ?? true);
  const enabled = allVariants(project, reader, place).filter((variant) => isEnabled(variant, new Reader(reader.run)));
  let left = enabled.some(suits) ? enabled.filter(suits) : enabled;
  const narrow = (
    blockOf: (variant: Variant) => Block | undefined,
    wanted: readonly string[] | undefined,
    what: string,
    remedy: string,
  ): boolean => {
    const names = unique(left.flatMap((variant) => blockOf(variant)?.name ?? []));
    const found = (wanted ?? (names.length === 1 ? names : [])).find((name) => names.includes(name));
    if (found === undefined) {
      const message = `no ${what} of ${project.path} matches the app's: it has ${names.join(', ')}`;
      reader.mistake(message, user, `choose one with ${remedy} in the app`);
    } else left = left.filter((variant) => blockOf(variant)?.name === found);
    return found !== undefined;
  };
  const matches = [
    narrow(({ buildType }) => buildType, request.buildTypes, 'build type', 'matchingFallbacks'),
    ...(enabled[0]?.flavors ?? []).map(({ dimension }, index) => {
      const wanted = request.flavors.get(dimension);
      const remedy = wanted ? 'matchingFallbacks' : 'missingDimensionStrategy';
      return narrow(({ flavors }) => flavors[index]?.block, wanted, 'flavor', remedy);
    }),
  ];
  // `isEnabled` runs again with the real reader, so that unknown values in the scripts' filters are reported.
  return matches.includes(false) ? undefined : left.find((variant) => isEnabled(variant, reader));
}
