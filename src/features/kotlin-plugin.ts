import type { KotlinCode } from '../model/features.js';
import { unique } from '../support/collections.js';
import type { Feature } from './feature.js';

type Definition = Pick<Feature<KotlinCode>, 'name' | 'runtime'> & Required<Pick<Feature, 'kotlinPlugin'>>;

/** Makes the feature for a plugin of the Kotlin compiler. Its options are the module's Kotlin settings, which list it. */
export function kotlinPluginFeature(definition: Definition): Feature<KotlinCode> {
  const { name } = definition;
  return {
    ...definition,
    storage: {
      read: ({ kotlin }) => (kotlin?.plugins.includes(name) ? kotlin : undefined),
      write: (_, kotlin) => ({ kotlin: { ...kotlin, plugins: unique([...kotlin.plugins, name]) } }),
    },
  };
}
