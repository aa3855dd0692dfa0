import { isAtLeast } from '../kotlin/compiler.js';
import { KOTLIN_GROUP } from '../model/features.js';
import { kotlinPluginFeature } from './kotlin-plugin.js';

export const serialization = kotlinPluginFeature({
  name: 'serialization',
  kotlinPlugin(kotlin) {
    const name = isAtLeast(kotlin, 1, 9) ? 'kotlin-serialization-compiler-plugin-embeddable' : 'kotlin-serialization';
    return { coordinate: `${KOTLIN_GROUP}:${name}:${kotlin.version}`, flags: [] };
  },
});
