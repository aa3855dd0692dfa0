import { type FeatureFields, withFeature } from '../../../features/feature.js';
import { runtimeOf } from '../../../features/list.js';
import type { Place } from '../syntax/tree.js';
import { buildConfigPlugin } from './build-config.js';
import { composeBeforeKotlin2, composePlugin } from './compose.js';
import { localeConfigPlugin } from './locale-config.js';
import { parcelizePlugin } from './parcelize.js';
import type { GradlePlugin, PluginContext } from './plugin.js';
import { serializationPlugin } from './serialization.js';
import { vectorsPlugin } from './vectors.js';
import { viewBindingPlugin } from './view-binding.js';

/** Every Gradle plugin that asks for a build feature. The Kotlin compiler gets its plugins in this order. */
export const PLUGINS: readonly GradlePlugin[] = [
  composePlugin,
  composeBeforeKotlin2,
  parcelizePlugin,
  serializationPlugin,
  viewBindingPlugin,
  buildConfigPlugin,
  vectorsPlugin,
  localeConfigPlugin,
];

/**
 * Returns the module with the features that its project's plugins ask for, and with the libraries that those need.
 * `applied` has the line that applies each plugin, by its id.
 */
export function withPluginFeatures<M extends FeatureFields>(
  module: M,
  applied: ReadonlyMap<string, Place>,
  context: Omit<PluginContext, 'kotlin'>,
): M {
  const featured = PLUGINS.reduce((result, plugin) => {
    const [id] = plugin.ids;
    const place = id === undefined ? context.place : applied.get(id);
    const asked = place && plugin.read({ ...context, place, kotlin: result.kotlin });
    return asked ? withFeature(result, asked) : result;
  }, module);
  return { ...featured, dependencies: [...featured.dependencies, ...runtimeOf(featured)] };
}
