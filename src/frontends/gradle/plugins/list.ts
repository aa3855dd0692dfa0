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

type ProjectContext = Omit<PluginContext, 'kotlin'>;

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
  context: ProjectContext,
): M {
  const featured = PLUGINS.reduce((result, plugin) => {
    const [id] = plugin.ids;
    const place = id === undefined ? context.place : applied.get(id);
    if (!place) refuseBlocksOf(plugin, context);
    const asked = place && plugin.read({ ...context, place, kotlin: result.kotlin });
    return asked ? withFeature(result, asked) : result;
  }, module);
  return { ...featured, dependencies: [...featured.dependencies, ...runtimeOf(featured)] };
}

/** Gradle has no such block until its plugin is applied. To pass over it would drop the feature in silence. */
function refuseBlocksOf({ ids: [id], extensions = {} }: GradlePlugin, { project, reader }: ProjectContext): void {
  for (const name of Object.keys(extensions)) {
    const block = project.block(name);
    const place = [...block.entries.values()][0]?.place ?? block.place;
    if (place)
      reader.mistake(`${name} is set, but its plugin is not applied`, place, `apply ${id ?? ''}, or remove this`);
  }
}
