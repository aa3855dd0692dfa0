import type { Span } from '../support/diagnostic.js';
import type { Dependency } from './dependency.js';

export const KOTLIN_GROUP = 'org.jetbrains.kotlin';

/** The Kotlin of a module. It is compiled before the module's Java, and each may use the other. */
export interface KotlinCode {
  /** The version of the compiler and its plugins, as the project names it. It may be as old as 1.3. */
  readonly version: string;
  /** The module's .kt files. It has at least one, unless one of its features generates Kotlin. */
  readonly sources: readonly string[];
  /** The Java release of the class files, such as 8 or 17. The default is the module's Java level. */
  readonly jvmTarget: number | undefined;
  /** The compiler's flags, as on its command line. */
  readonly flags: readonly string[];
  /** The name that goes into the JVM names of `internal` members. The default is made from the module's id. */
  readonly moduleName?: string;
  /** The names of the features that are plugins of the compiler, such as `compose`. */
  readonly plugins: readonly string[];
  /** Before Kotlin 2, the Compose plugin is `androidx.compose.compiler:compiler`, at this version of its own. */
  readonly composeCompilerVersion?: string;
  readonly origin: Span;
}

/** A class in `NAMESPACE.databinding` is generated for each layout. */
export interface ViewBinding {
  readonly origin: Span;
}

/** How vector drawables reach devices that cannot draw them. */
export interface VectorDrawables {
  /** The support library draws them: no PNG is made. */
  readonly useSupportLibrary: boolean;
  /** Without the support library, PNGs are made at these densities, such as `hdpi`. The default is ldpi to xxxhdpi. */
  readonly densities: readonly string[] | undefined;
}

/** The list of an app's languages is generated from its resources, and the manifest's `localeConfig` points at it. */
export interface LocaleConfig {
  /** The language of the resources that name none, as a BCP 47 tag such as `en-US`. */
  readonly defaultLocale: string;
  readonly origin: Span;
}

/** Returns a dependency on one of Kotlin's own libraries, at the version of the compiler. */
export function kotlinLibrary({ version, origin }: KotlinCode, name: string): Dependency {
  return { kind: 'maven', coordinate: { group: KOTLIN_GROUP, name, version }, scope: 'api', origin };
}
