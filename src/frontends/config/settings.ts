import type { Abi } from '../../model/abi.js';
import type { GradleSettings } from '../../model/gradle-settings.js';
import type { StaticAar } from '../../model/static-aar.js';
import type { Diagnostic, Note } from '../../support/diagnostic.js';
import type { Environment } from '../../support/log.js';

export type { AarComponent, StaticAar } from '../../model/static-aar.js';

/** What a caller says about the tree and how to configure it. Relative paths start at `cwd`. */
export interface SettingsRequest {
  readonly cwd: string;
  readonly env: Environment;
  /** The folders to build. An empty list means `cwd`. */
  readonly dirs: readonly string[];
  readonly objdir?: string;
  readonly abis?: readonly string[];
  /** Options as `ac_add_options` takes them, such as `--target=i386-linux-android`. They override the mozconfig's. */
  readonly configureOptions?: readonly string[];
}

/** The configure options that droidpkg acts on. Paths are absolute. */
export interface ConfigureOptions {
  /** The ABI of `--target`. */
  readonly target?: Abi;
  readonly javaBinPath?: string;
  readonly androidSdk?: string;
  readonly buildToolsVersion?: string;
  readonly minSdk?: number;
  readonly maxSdk?: number;
  readonly tests: boolean;
  readonly debug: boolean;
  readonly branding?: string;
  readonly officialBranding: boolean;
  readonly updateChannel?: string;
  readonly resourceConstrained: boolean;
  readonly includeFonts: boolean;
  readonly distributionDirectory?: string;
  /** A folder with a subfolder of translations for each locale. */
  readonly l10nBase?: string;
  /** An APK or a folder that holds Gecko's native libraries and omni.ja. */
  readonly geckoBinaries?: string;
}

/** The configuration as the user wrote it, before a Gecko tree's configure scripts act on it. */
export interface Given {
  /** Every configure option, as it was written. */
  readonly options: readonly string[];
  /** The options that droidpkg itself does not act on. */
  readonly ignored: readonly string[];
  /** The mozconfig's shell variables. */
  readonly variables: Readonly<Record<string, string>>;
  /** The CONFIG keys that the user set. */
  readonly keys: readonly string[];
}

/** What a Gecko tree's configure scripts produce besides CONFIG. */
export interface Configured {
  /** Defines for the preprocessor. They override a folder's own DEFINES. */
  readonly defines: Readonly<Record<string, string>>;
  /** Whether the tree says which keys are defines, so that the preprocessor sees no others. */
  readonly listsDefines: boolean;
  /** The value that the tree's preprocessor gives to a name that is defined without one. */
  readonly bareDefine: string;
  /** CONFIG keys and defines that could not be evaluated, each with the reason. */
  readonly unknownKeys: Readonly<Record<string, Note>>;
  readonly unknownDefines: Readonly<Record<string, Note>>;
  /** The files that were read. */
  readonly inputs: readonly string[];
  /** The options of `given.ignored` that the scripts do not act on either. */
  readonly ignored: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** droidpkg.toml, the mozconfig and the flags, put together. Paths are absolute. */
export interface Settings {
  readonly root: string;
  readonly objdir: string;
  readonly dirs: readonly string[];
  /** The caller's environment, with what the mozconfig exported. */
  readonly env: Environment;
  /** The droidpkg.toml and the mozconfig that were read. */
  readonly files: readonly string[];
  readonly cacheDir: string;
  readonly downloadDir: string;
  /** `central`, `google`, URLs and absolute folders, in the order to try them. */
  readonly repositories: readonly string[];
  /** Whether droidpkg.toml has a list of repositories. */
  readonly listsRepositories: boolean;
  /** Maps a library's `group:name` to the version that is forced on it. */
  readonly overrides: Readonly<Record<string, string>>;
  readonly aars: readonly StaticAar[];
  readonly gradle: GradleSettings;
  /** CONFIG, for moz.build, Makefile.in and the preprocessor. */
  readonly config: Readonly<Record<string, string>>;
  readonly options: ConfigureOptions;
  readonly given: Given;
  readonly configured?: Configured;
  /** The ABIs of `--abi`, if it was given. */
  readonly abis: readonly Abi[] | undefined;
  /** Returns the build id, YYYYMMDDhhmmss in UTC. It is computed on first use, since that may run git. */
  readonly buildId: () => string;
}
