import { use } from '../../../features/feature.js';
import { serialization } from '../../../features/serialization.js';
import type { GradlePlugin } from './plugin.js';

export const serializationPlugin: GradlePlugin = {
  ids: ['org.jetbrains.kotlin.plugin.serialization', 'kotlinx-serialization'],
  read: ({ kotlin }) => kotlin && use(serialization, kotlin),
};
