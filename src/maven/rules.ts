import type { Requirement, PublishedVariant } from './component.js';
import { compareVersions } from './version.js';

/** Kotlin 1.8 moved the classes of these two into kotlin-stdlib, and left them empty. */
const MERGED_INTO_KOTLIN_STDLIB = ['jdk7', 'jdk8'].map((suffix): Requirement => ({
  module: `org.jetbrains.kotlin:kotlin-stdlib-${suffix}`,
  version: { requires: '1.8.0' },
  kind: 'constraint',
  isApi: false,
}));

/** Guava holds the classes of both, but only its latest versions say so. */
export const PROVIDED_BY_GUAVA = ['com.google.guava:listenablefuture', 'com.google.collections:google-collections'];

/** The empty listenablefuture that Guava itself depends on. Nothing need take its place. */
export function isPlaceholder({ module, version }: { readonly module: string; readonly version: string }): boolean {
  return PROVIDED_BY_GUAVA.includes(module) && version.startsWith('9999');
}

/** Adds what a library's metadata should say and does not, where that would put one class into an APK twice. */
export function corrected(module: string, version: string, variant: PublishedVariant): PublishedVariant {
  if (module === 'org.jetbrains.kotlin:kotlin-stdlib' && compareVersions(version, '1.8') > 0) {
    return { ...variant, requirements: [...variant.requirements, ...MERGED_INTO_KOTLIN_STDLIB] };
  }
  if (module === 'com.google.guava:guava') {
    return { ...variant, capabilities: [...variant.capabilities, ...PROVIDED_BY_GUAVA] };
  }
  return variant;
}
