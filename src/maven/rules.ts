// These rules correct the metadata of a few well-known libraries, like Gradle's component metadata rules.

import type { Requirement, PublishedVariant } from './component.js';
import { compareVersions } from './version.js';

/**
 * Kotlin 1.8 moved the classes of these two libraries into kotlin-stdlib, so their older versions would duplicate them.
 */
const MERGED_INTO_KOTLIN_STDLIB = ['jdk7', 'jdk8'].map((suffix): Requirement => ({
  module: `org.jetbrains.kotlin:kotlin-stdlib-${suffix}`,
  version: { requires: '1.8.0' },
  kind: 'constraint',
  isApi: false,
}));

/** Guava contains the classes of both these libraries, but only its latest versions declare that. */
export const PROVIDED_BY_GUAVA = ['com.google.guava:listenablefuture', 'com.google.collections:google-collections'];

/** Tells whether this is the empty listenablefuture that Guava itself depends on, which needs no replacing. */
export function isPlaceholder({ module, version }: { readonly module: string; readonly version: string }): boolean {
  return PROVIDED_BY_GUAVA.includes(module) && version.startsWith('9999');
}

/**
 * Adds the constraints and capabilities that a library's metadata lacks, without which an APK could get a class twice.
 */
export function corrected(module: string, version: string, variant: PublishedVariant): PublishedVariant {
  if (module === 'org.jetbrains.kotlin:kotlin-stdlib' && compareVersions(version, '1.8') > 0) {
    return { ...variant, requirements: [...variant.requirements, ...MERGED_INTO_KOTLIN_STDLIB] };
  }
  if (module === 'com.google.guava:guava') {
    return { ...variant, capabilities: [...variant.capabilities, ...PROVIDED_BY_GUAVA] };
  }
  return variant;
}
