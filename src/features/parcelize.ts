import { KOTLIN_GROUP, kotlinLibrary } from '../model/features.js';
import { kotlinPluginFeature } from './kotlin-plugin.js';

export const parcelize = kotlinPluginFeature({
  name: 'parcelize',
  runtime: (kotlin) => [kotlinLibrary(kotlin, 'kotlin-parcelize-runtime')],
  kotlinPlugin: ({ version }) => ({ coordinate: `${KOTLIN_GROUP}:kotlin-parcelize-compiler:${version}`, flags: [] }),
});
