import { flatten } from '../eval/values.js';
import type { Block } from './block.js';
import { elements } from './container.js';
import { camelCase } from './variant-names.js';

// Lists the source sets and configurations that Gradle's plugins would have created so far. A build type or a flavor
// gets its own when it is declared, and the variants get theirs when the script has ended.

export function hasVariants(android: Block): boolean {
  return android.block('defaultConfig').isLocked;
}

/** The names of the combinations of flavors, and of the variants. */
function combinations(android: Block): { flavors: string[]; variants: string[] } {
  if (!hasVariants(android)) return { flavors: [], variants: [] };
  const all = [...elements(android, 'productFlavors').elements.values()];
  const dimensions = flatten([android.value('flavorDimensions')]);
  const groups =
    dimensions.length > 1 ? dimensions.map((name) => all.filter((each) => each.value('dimension') === name)) : [all];
  const flavors = groups
    .filter((group) => group.length > 0)
    .reduce((names, group) => names.flatMap((name) => group.map((flavor) => camelCase([name, flavor.name]))), ['']);
  const buildTypes = [...elements(android, 'buildTypes').elements.keys()];
  return {
    flavors: flavors.filter(Boolean),
    variants: flavors.flatMap((flavor) => buildTypes.map((buildType) => camelCase([flavor, buildType]))),
  };
}

export function impliedSourceSets(android: Block): string[] {
  const { flavors, variants } = combinations(android);
  const declared = ['buildTypes', 'productFlavors'].flatMap((name) => [...elements(android, name).elements.keys()]);
  return ['', ...declared, ...flavors, ...variants].flatMap((name) =>
    ['', 'test', 'androidTest'].map((prefix) => camelCase([prefix, name]) || 'main'),
  );
}

export function impliedConfigurations(android: Block, isJvm: boolean): string[] {
  const sets = isJvm ? ['main', 'test'] : impliedSourceSets(android);
  const kinds = ['api', 'implementation', 'compileOnly', 'runtimeOnly', 'annotationProcessor'];
  const resolved = isJvm ? [''] : combinations(android).variants.flatMap((name) => [name, `${name}AndroidTest`]);
  const classPaths = ['compile', 'runtime', ...(isJvm ? [] : ['annotationProcessor'])];
  return [
    ...sets.flatMap((set) => kinds.map((kind) => camelCase([set === 'main' ? '' : set, kind]))),
    ...resolved.flatMap((name) => classPaths.map((kind) => camelCase([name, kind, 'classpath']))),
  ];
}
