import type { Span } from '../support/diagnostic.js';

/** A folder, or the entries of an archive whose names start with `prefix`. */
export interface FileSource {
  readonly path: string;
  readonly prefix?: string;
}

/**
 * What a module, an AAR or a jar gives to those that use it, once it is built or unpacked. The later stages see nothing
 * but parts, so they treat all three alike. Most of its paths are the outputs of tasks.
 */
export interface Part {
  /** The same for two versions of one library. */
  readonly key: string;
  /** Tasks are named after it. */
  readonly name: string;
  /** How messages name it. */
  readonly label: string;
  readonly origin: Span;
  /** Where in the objdir its products go. */
  readonly folder: string;
  readonly kind: 'module' | 'R' | 'library';
  readonly jars: readonly string[];
  /** A folder of tables that say what other code can see of `jars`. Only code that was compiled here has one. */
  readonly abi?: string;
  /** What Kotlin needs of a module's Kotlin, beyond `abi`: more digests, and the folder of its .kotlin_module. */
  readonly kotlin?: { readonly abi: string; readonly resources: string };
  readonly javaResources: readonly FileSource[];
  /** Folders whose .aidl files others may import. */
  readonly aidlRoots?: readonly string[];
  /** An AAR's .aidl files, which others may import. */
  readonly aidlArchive?: FileSource;
  readonly android?: AndroidPart;
}

export interface AndroidPart {
  readonly manifest: string;
  /** Its package on the first line, then its R.txt. */
  readonly symbols: string;
  /** An AAR's aar-metadata.properties. */
  readonly metadata?: string;
  /** Archives of compiled resources. The earlier wins, here and in the next two. */
  readonly resources: readonly string[];
  readonly assets: readonly FileSource[];
  /** They hold `ABI/*.so`. */
  readonly jni: readonly FileSource[];
  readonly proguardFiles: readonly string[];
}

export type AndroidLibraryPart = Part & { readonly android: AndroidPart };

export function androidParts(parts: readonly Part[]): AndroidLibraryPart[] {
  return parts.filter((part): part is AndroidLibraryPart => part.android !== undefined);
}

export function jarsOf(parts: readonly Part[]): string[] {
  return parts.flatMap(({ jars }) => jars);
}
