import type { Diagnostic, Span } from '../support/diagnostic.js';
import type { Abi } from './abi.js';
import type { AntRules } from './ant-rules.js';
import type { Dependency, Resolution } from './dependency.js';
import type { Extras } from './extras.js';
import type { KotlinCode, LocaleConfig, VectorDrawables, ViewBinding } from './features.js';
import type { BundleOptions, Packaging, PluginRules } from './plugin-rules.js';

export type { Packaging };

/** All that a front end found in a tree. Every path in it is absolute and normalised. */
export interface Project extends Partial<Extras> {
  /** Every source folder whose build files were read. */
  readonly folders: readonly string[];
  readonly modules: readonly Module[];
  readonly generated: readonly GeneratedFile[];
}

/** Text that a front end made, such as a preprocessed manifest, to be written into the objdir. */
export interface GeneratedFile {
  readonly path: string;
  readonly text: string;
  /** The source folder that declares it. */
  readonly folder: string;
  /** Where each line came from, so that errors point at the user's source. */
  readonly lines?: readonly Span[];
  /** Whether the file is a final output, which is written even if no task reads it. */
  readonly installed?: boolean;
}

export type Module = Jar | Library | Apk;

interface ModuleBase {
  /** The module's `name`, made unique if two modules share that. Tasks are named after the id, as in `javac:ID`. */
  readonly id: string;
  /** The name of the file that it builds, without the extension. */
  readonly name: string;
  /** The source folder that declares it. */
  readonly folder: string;
  readonly origin: Span;
  readonly compileSdk: number;
  /** The SDK's name for a platform with a minor level or an extension, such as `android-36.1` or `android-35-ext15`. */
  readonly sdkPlatform?: string;
  /**
   * The API that the code may use. By default it may use Android's, and with a warning the JDK's and Android's hidden
   * APIs.
   */
  readonly compilesAgainst?: 'android' | 'jdk';
  /** Optional libraries of the platform, such as `android.car`, which only an installed SDK has. */
  readonly platformLibraries?: readonly { readonly name: string; readonly origin: Span }[];
  readonly java: JavaCode;
  /** This is unset if the module has no Kotlin sources. */
  readonly kotlin?: KotlinCode;
  /** The options of each build feature that has no field of its own, by the feature's name. They are plain JSON. */
  readonly features?: Readonly<Record<string, unknown>>;
  /** In order of precedence: the first wins. */
  readonly dependencies: readonly Dependency[];
  /** `group:name` patterns left out of all its Maven dependencies. */
  readonly exclusions: readonly string[];
  /** How Gradle resolves the module's libraries. This is unset in a moz.build tree. */
  readonly resolution?: Resolution;
}

export interface JavaCode {
  /** .java files, written or generated. */
  readonly sources: readonly string[];
  /** .aidl files, each with the folder that its package path starts in. */
  readonly aidl: readonly { readonly path: string; readonly root: string }[];
  /** Folders whose files are packed as they are. */
  readonly resourceDirs: readonly string[];
  /** The language level. The default is the highest that every supported JDK and the chosen dexer have. */
  readonly level: number | undefined;
  /** The flags for javac, as the user gave them. */
  readonly flags: readonly string[];
}

export interface Jar extends ModuleBase {
  readonly kind: 'jar';
  /** Where the jar is written. */
  readonly output: string;
  /** The id of an APK whose R classes this jar holds beside its own. */
  readonly holdsROf?: string;
}

/** A field of BuildConfig. `value` is a Java expression. */
export interface BuildConfigField {
  readonly type: string;
  readonly name: string;
  readonly value: string;
}

interface AndroidBase extends ModuleBase {
  /** The package of its R and its BuildConfig. */
  readonly namespace: string;
  readonly minSdk: number;
  /** The main manifest, written or generated. A library or a test APK may have none. */
  readonly manifest: string | undefined;
  readonly placeholders: Readonly<Record<string, string>>;
  /** In order of precedence: the first folder wins. Folders in the objdir hold generated files or exploded AARs. */
  readonly resDirs: readonly string[];
  /** In order of precedence: the first folder wins. */
  readonly assetDirs: readonly string[];
  /** Folders that hold `ABI/*.so`, in order of precedence: the first folder wins. */
  readonly jniDirs: readonly string[];
  /** Rules for R8. A library hands its rules to the apps that use it. */
  readonly proguardFiles: readonly string[];
  /** The fields of BuildConfig beyond the standard ones, or undefined if the module has no BuildConfig. */
  readonly buildConfig: readonly BuildConfigField[] | undefined;
  /** Manifests that are merged over the main one, in order of precedence: the first wins. */
  readonly manifestOverlays?: readonly string[];
  /** Whether the module's R holds its own resources only, and not those of its libraries too. */
  readonly nonTransitiveR?: boolean;
  readonly viewBinding?: ViewBinding;
  /** If this is unset, vector drawables are packed as they are. */
  readonly vectorDrawables?: VectorDrawables;
  /** The aapt2 program that its build files name, in place of the one that droidpkg would choose. */
  readonly aapt2?: string;
  /** The resources were written for aapt, which joined two styles of one name, and read forms that aapt2 refuses. */
  readonly madeForAapt?: boolean;
  /** Only a module of a Gradle project has these rules. */
  readonly plugin?: PluginRules;
  /** Only a module of an Ant project has these rules. */
  readonly ant?: AntRules;
}

export interface Library extends AndroidBase {
  readonly kind: 'library';
  /** What the library demands of the apps that use it, under the keys of an AAR's aar-metadata.properties. */
  readonly metadata?: Readonly<Record<string, string>>;
  /** If a library targets an old SDK, the apps that use it get the permissions that devices then granted implicitly. */
  readonly targetSdk?: number;
}

export type VersionCode =
  /** With `perAbi`, each APK gets 10 × code + its ABI's digit. */
  | { readonly kind: 'fixed'; readonly code: number; readonly perAbi: boolean; readonly origin: Span }
  /** The code is computed for each ABI from the build id. */
  | { readonly kind: 'derived'; readonly origin: Span };

/** A file that goes into an APK as it is, in place of any other entry of that name. */
export interface ExtraEntry {
  readonly name: string;
  readonly path: string;
  readonly deflate: boolean;
}

/**
 * How much R8 keeps beyond what the rules say. `full` also keeps the default constructor of a kept class; `compatible`
 * keeps all that ProGuard would, such as the attributes of classes that no rule names.
 */
export const SHRINKER_MODES = ['strict', 'full', 'compatible'] as const;

export type ShrinkerMode = (typeof SHRINKER_MODES)[number];

export interface Apk extends AndroidBase {
  readonly kind: 'apk';
  readonly role: 'app' | 'test';
  /** The id of the app or library that it tests, where that is known. */
  readonly testTarget: string | undefined;
  readonly applicationId: string;
  readonly targetSdk: number;
  readonly maxSdk?: number;
  /** If this is undefined, the manifest's own version code stays. */
  readonly versionCode: VersionCode | undefined;
  /** If this is undefined, the manifest's own version name stays. */
  readonly versionName: string | undefined;
  /** One APK is built for each of these ABIs. If the list is empty, one APK holds all ABIs. */
  readonly abis: readonly Abi[];
  /** The subset of `abis` to build this time. The APKs of the other ABIs are left as they are. */
  readonly selectedAbis: readonly Abi[];
  /** Packages that get a copy of the whole R. */
  readonly extraPackages: readonly string[];
  /** The resource configurations to keep, such as `hdpi` or `de`. An empty list keeps all. */
  readonly resourceConfigs: readonly string[];
  readonly extraEntries: readonly ExtraEntry[];
  /** A diagnostic that is shown to whoever builds this APK. */
  readonly caveat?: Diagnostic;
  /** The rules for Java resources and native libraries alike. If `plugin` or `ant` is set, that decides instead. */
  readonly packaging: Packaging;
  readonly coreLibraryDesugaring: boolean;
  /** The artifact of `com.android.tools` that the core library is desugared with. The default is `desugar_jdk_libs`. */
  readonly desugaredLibrary?: { readonly name: string; readonly version: string };
  /** Whether `assert` statements are compiled so that they always run. A device never turns them on by itself. */
  readonly assertions?: boolean;
  /** Whether a shrunk build also drops the resources that no code reaches. */
  readonly shrinkResources: boolean;
  /** By default, an app is debuggable unless the build is a release, and a test APK always is. */
  readonly debuggable?: boolean;
  /** Whether R8 shrinks the code. By default it does so in a release that has any `proguardFiles`. */
  readonly minify?: boolean;
  /** The default is the debug key, or in a release the key that the build was given. */
  readonly signing?: 'debug' | SigningKey;
  /** The default is v2 and v3, and also v1 if the min SDK is below 24. */
  readonly signatureSchemes?: SignatureSchemes;
  /** R's fields are constants, as `case R.id.x` needs. Every new id then recompiles what uses it. */
  readonly finalIds?: boolean;
  /** Endings of asset, resource and Java resource names that are stored, not compressed. */
  readonly noCompress?: readonly string[];
  /** The only ABIs whose native libraries go into an APK for all ABIs. By default, none is filtered out. */
  readonly abiFilters?: readonly Abi[];
  /** Whether an APK for all ABIs is built beside the APK for each of `abis`. */
  readonly universalApk?: boolean;
  /**
   * Whether native libraries are compressed, and unpacked on install. By default the manifest decides, and if it is
   * silent they are compressed below min SDK 23.
   */
  readonly extractNativeLibs?: boolean;
  /** The instrumentation class of a test APK whose manifest names none. */
  readonly testRunner?: string;
  /** The arguments that `droidpkg test` gives the runner, as `am instrument -e` takes them. */
  readonly testRunnerArguments?: Readonly<Record<string, string>>;
  /**
   * This and `functionalTest` are attributes of `<instrumentation>`. Each defaults to the manifest's value, or false.
   */
  readonly handleProfiling?: boolean;
  readonly functionalTest?: boolean;
  /**
   * Whether dex files are stored uncompressed, as they are by default from min SDK 28. The manifest can ask for it too.
   */
  readonly storeDex?: boolean;
  /** If this is unset, bundletool's defaults apply. */
  readonly bundle?: BundleOptions;
  readonly localeConfig?: LocaleConfig;
  /** The default is `strict`. */
  readonly shrinkerMode?: ShrinkerMode;
  /** Whether the build files ask for the support library to be rewritten as AndroidX. */
  readonly jetifier?: boolean;
}

export type SignatureSchemes = Readonly<Record<'v1' | 'v2' | 'v3', boolean>>;

/** A key in a PKCS12 or JKS keystore. Its passwords are read when it signs, and are kept nowhere. */
export interface SigningKey {
  readonly keystore: string;
  /** Where a build file names the keystore. */
  readonly origin?: Span;
  /** The alias may be undefined if the keystore has only one key. */
  readonly alias: string | undefined;
  readonly passwords: () => { readonly store: string; readonly key: string };
}
