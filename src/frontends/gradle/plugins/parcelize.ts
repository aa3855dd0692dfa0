import { use } from '../../../features/feature.js';
import { parcelize } from '../../../features/parcelize.js';
import type { GradlePlugin } from './plugin.js';

export const parcelizePlugin: GradlePlugin = {
  ids: ['org.jetbrains.kotlin.plugin.parcelize', 'kotlin-parcelize'],
  read: ({ kotlin }) => kotlin && use(parcelize, kotlin),
};
