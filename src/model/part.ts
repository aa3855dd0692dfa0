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
  /** The part's identity. Two versions of one library have the same key. */
  readonly key: string;
  /** The name that the part's tasks are named after. */
  readonly name: string;
  /** The name that messages use for the part. */
  readonly label: string;
  readonly origin: Span;
  /** The folder in the objdir for the outputs that are made from this part. */
  readonly folder: string;
  readonly kind: 'module' | 'R' | 'library';
  /** Whether the library is a jar or an AAR that a build file names by its path, and not by a Maven coordinate. */
  readonly isLocalFile?: boolean;
  readonly jars: readonly string[];
  /** A folder of tables with the signatures of the classes in `jars`. Only code that was compiled here has one. */
  readonly signatures?: string;
  /**
   * What the Kotlin compiler needs beyond the class signatures: digests of the module's Kotlin, and the folder of its
   * .kotlin_module.
   */
  readonly kotlin?: { readonly signatures: string; readonly resources: string };
  readonly javaResources: readonly FileSource[];
  /** Folders whose .aidl files others may import. */
  readonly aidlRoots?: readonly string[];
  /** An AAR's .aidl files, which others may import. */
  readonly aidlArchive?: FileSource;
  readonly android?: AndroidPart;
}

export interface AndroidPart {
  readonly manifest: string;
  /** A file with the package on its first line, followed by the contents of R.txt. */
  readonly symbols: string;
  /** An AAR's aar-metadata.properties. */
  readonly metadata?: string;
  /** Archives of compiled resources, in order of precedence: the first wins. */
  readonly resources: readonly string[];
  /** In order of precedence: the first source wins. */
  readonly assets: readonly FileSource[];
  /** The sources of `ABI/*.so`, in order of precedence: the first wins. */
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
