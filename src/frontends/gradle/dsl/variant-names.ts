import { capitalize, decapitalize } from '../eval/values.js';

/** Joins names as Gradle does for variants, source sets and configurations: `free` and `debug` give `freeDebug`. */
export function camelCase(parts: readonly string[]): string {
  return decapitalize(parts.map(capitalize).join(''));
}
