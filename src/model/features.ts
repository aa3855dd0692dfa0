import type { Span } from '../support/diagnostic.js';
import type { Dependency, Scope } from './dependency.js';

export const KOTLIN_PLUGINS = ['compose', 'parcelize', 'serialization'] as const;

export type KotlinPlugin = (typeof KOTLIN_PLUGINS)[number];

/** The Kotlin of a module. It is compiled before the module's Java, and each may use the other. */
export interface KotlinCode {
  /** Of the compiler and its plugins, as the project names it. It may be as old as 1.3. */
  readonly version: string;
  /** .kt files; at least one. */
  readonly sources: readonly string[];
  /** The Java release of its class files, such as 8 or 17. Unset: the module's Java level. */
  readonly jvmTarget: number | undefined;
  /** For the compiler, as on its command line. */
  readonly flags: readonly string[];
  /** It is part of the JVM names of `internal` members. Unset: the module's own name. */
  readonly moduleName?: string;
  readonly plugins: readonly KotlinPlugin[];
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
  /** Otherwise PNGs are made at these densities, such as `hdpi`. Unset: ldpi to xxxhdpi. */
  readonly densities: readonly string[] | undefined;
}

/** Dots an inch. */
export const DENSITIES: Readonly<Record<string, number>> = {
  ldpi: 120,
  mdpi: 160,
  tvdpi: 213,
  hdpi: 240,
  xhdpi: 320,
  xxhdpi: 480,
  xxxhdpi: 640,
};

/** From this level on, a device draws all that a vector can hold. */
export const DRAWS_ALL_VECTORS = 24;

/** The densities at which a module's vectors become PNGs. */
export function pngDensities({
  minSdk,
  vectorDrawables,
}: {
  readonly minSdk: number;
  readonly vectorDrawables?: VectorDrawables;
}): readonly string[] {
  if (!vectorDrawables || vectorDrawables.useSupportLibrary || minSdk >= DRAWS_ALL_VECTORS) return [];
  return vectorDrawables.densities ?? Object.keys(DENSITIES).filter((density) => density !== 'tvdpi');
}

/** The list of an app's languages is generated from its resources, and the manifest's `localeConfig` points at it. */
export interface LocaleConfig {
  /** The language of the resources that name none, as a BCP 47 tag such as `en-US`. */
  readonly defaultLocale: string;
  readonly origin: Span;
}

const VIEW_BINDING_VERSION = '8.13.2';

function library(scope: Scope, group: string, name: string, version: string, origin: Span): Dependency {
  return { kind: 'maven', coordinate: { group, name, version }, scope, origin };
}

/** What compiled Kotlin needs when it runs. A front end adds these to the module's dependencies. */
export function kotlinRuntime(kotlin: Pick<KotlinCode, 'version' | 'plugins' | 'origin'>): Dependency[] {
  const names = ['kotlin-stdlib', ...(kotlin.plugins.includes('parcelize') ? ['kotlin-parcelize-runtime'] : [])];
  return names.map((name) => library('api', 'org.jetbrains.kotlin', name, kotlin.version, kotlin.origin));
}

/** The interface that binding classes implement. A front end adds it to the module's dependencies. */
export function viewBindingRuntime({ origin }: ViewBinding): Dependency {
  return library('api', 'androidx.databinding', 'viewbinding', VIEW_BINDING_VERSION, origin);
}
