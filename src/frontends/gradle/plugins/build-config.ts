import { buildConfig } from '../../../features/build-config.js';
import { use } from '../../../features/feature.js';
import type { GradlePlugin } from './plugin.js';

/** `buildFeatures.buildConfig` of the Android plugin. */
export const buildConfigPlugin: GradlePlugin = {
  ids: [],
  read: ({ android }) => (android?.isOn('buildConfig') ? use(buildConfig, android.buildConfigFields()) : undefined),
};
