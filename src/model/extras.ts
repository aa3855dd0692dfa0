import type { Span } from '../support/diagnostic.js';

/** What a moz.build tree declares besides modules. */
export interface Extras {
  /** Folders that are built in addition to those that the user named. */
  readonly alsoAsked: readonly string[];
  /** The files that went into this description, and the folders whose listings did. */
  readonly inputs: readonly string[];
  readonly copied: readonly CopiedFile[];
  readonly scripted: readonly ScriptedFile[];
  readonly addons: readonly Addon[];
  readonly testManifests: readonly DeclaredManifest[];
  readonly eclipseProjects: readonly EclipseProject[];
}

interface DeclaredFile {
  /** The file's path in the objdir. */
  readonly path: string;
  /** The source folder that declares it. */
  readonly folder: string;
  readonly origin: Span;
}

export interface CopiedFile extends DeclaredFile {
  /** The file to copy, which is a source file or an output of the build. */
  readonly source: string;
}

/** A file that a function of a Python or JavaScript script writes. The function gets the inputs and then the flags. */
export interface ScriptedFile extends DeclaredFile {
  readonly script: string;
  readonly method: string;
  readonly inputs: readonly string[];
  readonly flags: readonly string[];
}

export interface Addon {
  readonly name: string;
  readonly origin: Span;
  /** The objdir folder whose files it holds. */
  readonly stage: string;
  /** The source folders that put files there. */
  readonly folders: readonly string[];
  readonly code: readonly AddonCode[];
}

/** An APK, or a jar that is dexed with what it packs, to be put in the stage at `path`. */
export interface AddonCode {
  readonly module: string;
  readonly path: string;
  readonly minSdk: number;
  readonly origin: Span;
}

/** A test manifest. It is read only by the commands that need its tests. */
export interface DeclaredManifest {
  readonly path: string;
  /** The harness that runs its tests, such as `instrumentation`. */
  readonly flavor: string;
  readonly origin: Span;
}

/** A project of Eclipse's Java tools. */
export interface EclipseProject {
  readonly name: string;
  readonly origin: Span;
  /** Files and folders that appear in the project under another name. */
  readonly links: readonly { readonly name: string; readonly target: string }[];
  readonly sources: readonly EclipseSourceFolder[];
  readonly jars: readonly string[];
  /** The names of the projects on its class path. */
  readonly references: readonly string[];
  /** Arguments of Eclipse's resource filter. */
  readonly filters: readonly string[];
  /** The settings for project.properties, which Eclipse's Android plug-in reads. */
  readonly android?: { readonly isLibrary: boolean; readonly libraries: readonly string[] };
}

export interface EclipseSourceFolder {
  /** The folder's path within the Eclipse project. */
  readonly path: string;
  /** By default, every .java file is included. */
  readonly including?: readonly string[];
  readonly excluding?: readonly string[];
  readonly ignoresWarnings?: boolean;
}
