import type { Dependency } from '../model/dependency.js';
import { aidl } from './aidl.js';
import { buildConfig } from './build-config.js';
import { compose } from './compose.js';
import type { Feature, FeatureFields, FeatureUse } from './feature.js';
import { localeConfig } from './locale-config.js';
import { parcelize } from './parcelize.js';
import { processors } from './processors.js';
import { serialization } from './serialization.js';
import { vectors } from './vectors.js';
import { viewBinding } from './view-binding.js';

/** Every build feature. If two of them generate a resource or an asset of the same name, the earlier one wins. */
export const FEATURES: readonly Feature[] = [
  compose,
  parcelize,
  serialization,
  viewBinding,
  vectors,
  buildConfig,
  localeConfig,
  aidl,
  processors,
];

/** Returns the features that a module uses, in the order of the list. */
export function featuresOf(module: FeatureFields): FeatureUse[] {
  return FEATURES.flatMap((feature) => {
    const options = feature.storage ? feature.storage.read(module) : module.features?.[feature.name];
    return options === undefined ? [] : { feature, options };
  });
}

/** Returns the libraries that a module's features need. A front end adds them to the module's dependencies. */
export function runtimeOf(module: FeatureFields): Dependency[] {
  return featuresOf(module).flatMap(({ feature, options }) => feature.runtime?.(options) ?? []);
}
