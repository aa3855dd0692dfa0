import { featuresOf } from '../../features/list.js';
import { type Dependency, formatCoordinate, type Scope } from '../../model/dependency.js';
import type { KotlinCode } from '../../model/features.js';
import type { Apk, Library, Module } from '../../model/project.js';
import { unique } from '../../support/collections.js';
import type { Assignments } from './python.js';

/** How one moz.build file names things. */
export interface Naming {
  /** Returns the path by which the moz.build file names a file or a folder. */
  readonly path: (path: string) => string;
  /** Returns the path of another module's folder. */
  readonly module: (id: string) => string;
  readonly sourceDirs: readonly string[];
}

const ifTrue = (flag: boolean | undefined): true | undefined => flag || undefined;

function featureSettings(module: Module, { path }: Naming, scope: 'module' | 'apk'): Assignments {
  return Object.fromEntries(
    featuresOf(module).flatMap(({ feature: { variable }, options }) =>
      variable?.scope === scope ? [[variable.name, variable.write(options, { module, path })]] : [],
    ),
  );
}

function dependencySettings({ dependencies, exclusions }: Module, naming: Naming): Assignments {
  const isBom = (entry: Dependency): boolean => entry.kind === 'maven' && entry.platform === true;
  const nameOf = (entry: Dependency): string => {
    if (entry.kind === 'maven') return formatCoordinate(entry.coordinate);
    return entry.kind === 'file' ? naming.path(entry.path) : naming.module(entry.id);
  };
  const inScopes = (...scopes: Scope[]): string[] =>
    unique(dependencies.filter((entry) => scopes.includes(entry.scope) && !isBom(entry)).map(nameOf));
  return {
    ANDROID_DEPENDENCY_BOMS: unique(dependencies.filter(isBom).map(nameOf)),
    ANDROID_DEPENDENCIES: inScopes('api', 'implementation', 'runtimeOnly'),
    ANDROID_COMPILE_ONLY_DEPENDENCIES: inScopes('compileOnly', 'boot'),
    JAVA_ANNOTATION_PROCESSORS: inScopes('processor'),
    ANDROID_DEPENDENCY_EXCLUDES: exclusions,
  };
}

function identity(module: Module, naming: Naming): Assignments {
  if (module.kind !== 'apk') {
    // A library with no resources gives the APK what a jar does, and unlike a jar it can name folders and coordinates.
    const namespace = module.kind === 'library' ? module.namespace : `jar._${module.name.replace(/\W/g, '_')}`;
    return { ANDROID_LIBRARY_NAME: module.name, ANDROID_LIBRARY_PACKAGE: namespace };
  }
  return {
    ANDROID_APK_NAME: module.name,
    ANDROID_APK_PACKAGE: module.namespace,
    ANDROID_APPLICATION_ID: module.applicationId,
    ANDROID_VERSION_CODE: module.versionCode?.kind === 'fixed' ? module.versionCode.code : undefined,
    ANDROID_VERSION_NAME: module.versionName,
    ANDROID_INSTRUMENTATION_TARGET: module.testTarget && naming.module(module.testTarget),
    ANDROID_TEST_RUNNER: module.testRunner,
  };
}

function androidSettings(module: Apk | Library, { path }: Naming): Assignments {
  return {
    ANDROID_MANIFEST_FILE: module.manifest && path(module.manifest),
    ANDROID_MANIFEST_OVERLAYS: module.manifestOverlays?.map(path),
    ANDROID_MANIFEST_PLACEHOLDERS: new Map(Object.entries(module.placeholders)),
    ANDROID_RES_DIRS: module.resDirs.map(path),
    ANDROID_NON_TRANSITIVE_R: ifTrue(module.nonTransitiveR),
    ANDROID_ASSETS_DIRS: module.assetDirs.map(path),
    ANDROID_JNI_LIB_DIRS: module.jniDirs.map(path),
    ANDROID_PROGUARD_FILES: module.proguardFiles.map(path),
  };
}

function kotlinSettings(
  { version, plugins, flags, jvmTarget, moduleName }: KotlinCode,
  javaLevel: number | undefined,
): Assignments {
  const target =
    jvmTarget === undefined || jvmTarget === javaLevel ? [] : ['-jvm-target', String(jvmTarget).replace(/^8$/, '1.8')];
  const isNamed = moduleName === undefined || flags.includes('-module-name');
  const name = isNamed ? [] : ['-module-name', moduleName];
  return { KOTLIN_VERSION: version, KOTLIN_PLUGINS: plugins, KOTLIN_FLAGS: [...target, ...name, ...flags] };
}

function apkSettings(apk: Apk): Assignments {
  return {
    ANDROID_ABIS: apk.abis,
    ANDROID_UNIVERSAL_APK: ifTrue(apk.universalApk),
    ANDROID_ABI_FILTERS: apk.abiFilters,
    ANDROID_EXTRACT_NATIVE_LIBS: apk.extractNativeLibs,
    ANDROID_RESOURCE_CONFIGS: apk.resourceConfigs,
    // A moz.build release is shrunk if it has rules. ANDROID_MINIFY would shrink debug builds too, so only a debuggable
    // variant sets it.
    ANDROID_MINIFY: ifTrue(apk.minify && apk.debuggable),
    ANDROID_SHRINKER_MODE: apk.minify && apk.shrinkerMode !== 'strict' ? apk.shrinkerMode : undefined,
    ANDROID_SHRINK_RESOURCES: ifTrue(apk.shrinkResources),
    ANDROID_FINAL_IDS: ifTrue(apk.finalIds),
    ANDROID_CORE_LIBRARY_DESUGARING: ifTrue(apk.coreLibraryDesugaring),
    ANDROID_NO_COMPRESS: apk.noCompress,
    ANDROID_PACKAGING_EXCLUDES: apk.packaging.excludes,
    ANDROID_PACKAGING_PICK_FIRSTS: apk.packaging.pickFirsts,
    ANDROID_PACKAGING_MERGES: apk.packaging.merges,
  };
}

/** The variables that describe a module, in groups. */
export function moduleSettings(module: Module, naming: Naming): Assignments[] {
  return [
    identity(module, naming),
    {
      ANDROID_MIN_SDK: module.kind === 'jar' ? 1 : module.minSdk,
      ANDROID_TARGET_SDK: module.kind === 'apk' ? module.targetSdk : undefined,
      ANDROID_COMPILE_SDK: module.compileSdk,
    },
    {
      JAVA_SOURCE_DIRS: naming.sourceDirs.map(naming.path),
      JAVA_RESOURCE_DIRS: module.java.resourceDirs.map(naming.path),
      JAVA_VERSION: module.java.level,
      JAVAC_FLAGS: module.java.flags,
      ...(module.kotlin && kotlinSettings(module.kotlin, module.java.level)),
    },
    { ...(module.kind !== 'jar' && androidSettings(module, naming)), ...featureSettings(module, naming, 'module') },
    dependencySettings(module, naming),
    module.kind === 'apk' ? { ...featureSettings(module, naming, 'apk'), ...apkSettings(module) } : {},
  ];
}
