import { isAtLeast } from '../kotlin/compiler.js';
import { KOTLIN_GROUP, type KotlinCode } from '../model/features.js';
import { fail } from '../support/diagnostic.js';
import { kotlinPluginFeature } from './kotlin-plugin.js';

/** The start of each `-P` option of the Compose plugin. */
export const COMPOSE_OPTION = 'plugin:androidx.compose.compiler.plugins.kotlin:';

export const compose = kotlinPluginFeature({
  name: 'compose',
  kotlinPlugin(kotlin) {
    // Android Studio's layout inspector needs the source information, and R8 removes it from a release.
    const option = `${COMPOSE_OPTION}sourceInformation=`;
    const isGiven = kotlin.flags.some((flag) => flag.includes(option));
    return { coordinate: coordinateOf(kotlin), flags: isGiven ? [] : ['-P', `${option}true`] };
  },
});

/** Before Kotlin 2 the plugin was part of AndroidX, with versions of its own. */
function coordinateOf(kotlin: KotlinCode): string {
  const { version, composeCompilerVersion, origin } = kotlin;
  if (isAtLeast(kotlin, 2, 0)) return `${KOTLIN_GROUP}:kotlin-compose-compiler-plugin-embeddable:${version}`;
  if (composeCompilerVersion) return `androidx.compose.compiler:compiler:${composeCompilerVersion}`;
  return fail(`Kotlin ${version} has no Compose plugin of its own`, {
    span: origin,
    hint: 'use Kotlin 2.0 or later, or in Gradle set composeOptions.kotlinCompilerExtensionVersion',
  });
}
