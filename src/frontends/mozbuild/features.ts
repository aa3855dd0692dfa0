// Reads the moz.build variables of the build features.
import { type FeatureFields, withFeature } from '../../features/feature.js';
import { FEATURES, runtimeOf } from '../../features/list.js';
import type { FeatureVariable, VariableEntry, VariableValue } from '../../features/variable.js';
import { kotlinLibrary } from '../../model/features.js';
import { unique } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import type { Folder } from './folder.js';
import { asString, isSequence, type Item, repr, wrongType } from './python/values.js';
import type { VariableName } from './variable-table.js';

/** Returns the module with the features that its folder asks for, and with the libraries that they and Kotlin need. */
export function withFeatures<M extends FeatureFields>(folder: Folder, module: M, isApk: boolean): M {
  const uses = FEATURES.flatMap((feature) => {
    const { variable } = feature;
    const value = variable && (isApk || variable.scope === 'module') ? valueOf(folder, variable) : undefined;
    const options = value && folder.tree.attempt(() => variable?.read(value));
    return options === undefined ? [] : { feature, options };
  });
  return withRuntime(uses.reduce(withFeature, module));
}

/** Returns the module with the libraries that its Kotlin and its features need. */
export function withRuntime<M extends FeatureFields>(module: M): M {
  const stdlib = module.kotlin ? [kotlinLibrary(module.kotlin, 'kotlin-stdlib')] : [];
  return { ...module, dependencies: [...module.dependencies, ...stdlib, ...runtimeOf(module)] };
}

/** Returns undefined if the folder does not set the variable. */
export function valueOf(
  { tree, variables }: Folder,
  { name, type }: Pick<FeatureVariable<unknown>, 'name' | 'type'>,
): VariableValue | undefined {
  // The table has a row for each feature's variable, though the type of its names does not know them.
  const key = name as VariableName;
  const item = variables.get(key);
  if (!item) return undefined;
  return {
    origin: item.origin,
    quoted: repr(item.value),
    isOn: item.value !== false,
    text: () => asString(item),
    strings: () => variables.strings(key),
    paths: () => (type === 'path' ? [variables.path(key) ?? []].flat() : variables.paths(key)).map(({ path }) => path),
    choices: (what, known) => unique(tree.attemptEach(variables.list(key), (each) => oneOf(what, known, each))),
    entries: (convert) => tree.attemptEach(variables.entries(key), (entry) => [convert(entryOf(entry))]),
  };
}

function oneOf(what: string, known: readonly string[], { value, origin }: Item<string>): string {
  if (known.includes(value)) return value;
  return fail(`unknown ${what} ${repr(value)}`, { span: origin, hint: `use one of ${known.join(', ')}` });
}

function entryOf(entry: Item & { readonly key: string }): VariableEntry {
  const { key, origin, value } = entry;
  return {
    key,
    origin,
    scalar: typeof value === 'object' ? undefined : value,
    strings: () => (isSequence(value) ? value.items.map((item) => asString(item)) : []),
    refuse: (expected) => wrongType(expected, entry),
  };
}
