/**
 * The entries of an APK to leave out, to take the first of, or to concatenate. Each list holds globs over entry names.
 */
export interface Packaging {
  readonly excludes: readonly string[];
  readonly pickFirsts: readonly string[];
  readonly merges: readonly string[];
}

/** How the Android Gradle plugin treats a module's files, where that differs from how a moz.build tree does. */
export interface PluginRules {
  /** The version of the Android Gradle plugin, such as `8.10.1`. */
  readonly version: string;
  /** The patterns are the plugin's, and include its defaults. A library's do not apply to the apps that use it. */
  readonly javaResources: Packaging;
  /** The libraries that match `testOnly` go into the test APK, and not into the app. */
  readonly nativeLibraries: Omit<Packaging, 'merges'> & { readonly testOnly: readonly string[] };
  /** The names of the assets to leave out, as aapt's patterns such as `<dir>_*`. */
  readonly ignoredAssets: readonly string[];
  /** Whether a library that needs a newer compile SDK is an error. */
  readonly checksCompileSdk: boolean;
  /** Set if the app installs its further dex files itself, with the library of this family. */
  readonly legacyMultidex?: 'ANDROIDX' | 'SUPPORT';
}

/** The files that aapt and the plugin leave out of assets and resources, unless a script gives other patterns. */
export const USUALLY_IGNORED: readonly string[] = ['.*', '*.scc', '<dir>_*', 'CVS', 'thumbs.db', 'picasa.ini', '*~'];

/** How a store makes APKs from an app bundle. */
export interface BundleOptions {
  /** The dimensions that a script turns on or off. `defaultSuffix` is set for those that choose folders of assets. */
  readonly splits: readonly {
    /** The name that bundletool has for the dimension, such as `LANGUAGE`. */
    readonly dimension: string;
    readonly enabled: boolean;
    readonly defaultSuffix?: string;
  }[];
  readonly compressesNativeLibraries: boolean;
  /** Whether a store may replace the installed app with a small stub to save space. */
  readonly storeArchive: boolean;
}

const GRADLE_DEFAULT_EXCLUDES =
  /^(CVS|SCCS|vssver\.scc|\.(svn|git|hg|bzr|DS_Store|(cvs|git|hg|bzr)ignore|git(attributes|modules)|hg(sub|substate|tags)))$/;
const GRADLE_DEFAULT_FILE_EXCLUDES = /(^|\/)(#[^/]*#|%[^/]*%|\.[#_][^/]*|[^/]*~)$/;

/** Gradle passes over the files of editors and of version control in every folder that it reads. No pattern brings them back. */
export function isHiddenFromGradle(path: string): boolean {
  return GRADLE_DEFAULT_FILE_EXCLUDES.test(path) || path.split('/').some((name) => GRADLE_DEFAULT_EXCLUDES.test(name));
}

/**
 * Whether renamed classes must stay in their packages, as they do with a Gradle plugin before 9.1. Otherwise our R8
 * moves them all into one package.
 */
export function keepsPackages(plugin: PluginRules | undefined): boolean {
  return /^([0-8]|9\.0)\b/.test(plugin?.version ?? '');
}
