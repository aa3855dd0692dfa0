import { FEATURES } from '../../features/list.js';

/**
 * - `path`, `paths`: take the prefixes `/`, `!` and `%`.
 * - `sorted list`: each batch of new items must be in order, whatever their case.
 * - `tree`: a sorted list whose attributes are trees too, as in `FILES.res.raw += [...]`.
 * - `record`: takes any attribute or key.
 */
export type VariableType =
  | 'string'
  | 'integer'
  | 'integer or string'
  | 'bool'
  | 'path'
  | 'list'
  | 'sorted list'
  | 'paths'
  | 'tree'
  | 'tuple'
  | 'tuples'
  | 'dict'
  | 'dict or bool'
  | 'record';

export interface VariableDefinition {
  readonly type: VariableType;
  /** What a folder must build for the variable to have an effect. A `module` is an APK or a library. */
  readonly scope: 'folder' | 'module' | 'apk' | 'library';
  /** The variable's description in the manual, in Markdown. */
  readonly doc: string;
}

function inScope(scope: VariableDefinition['scope']): (type: VariableType, doc: string) => VariableDefinition {
  return (type, doc) => ({ type, scope, doc });
}

const [folder, module, apk, library] = [inScope('folder'), inScope('module'), inScope('apk'), inScope('library')];

const KOTLIN_PLUGINS = FEATURES.flatMap((feature) => (feature.kotlinPlugin ? `\`${feature.name}\`` : []));

const CORE_VARIABLES = {
  DIRS: folder('paths', 'Folders whose moz.build is read next'),
  TEST_DIRS: folder('paths', 'Like DIRS, but left out by `--disable-tests`'),
  DEFINES: folder(
    'dict',
    'For the preprocessor: `True` defines a name, `False` undefines it, anything else is its value',
  ),
  OBJDIR_PP_FILES: folder(
    'tree',
    'Files to preprocess, without their `.in`, into the objdir folder that the attributes name',
  ),
  OBJDIR_FILES: folder('tree', 'Files to copy into the objdir folder that the attributes name'),
  FINAL_TARGET: folder(
    'string',
    'Where files are [installed](generated-files.md), from the objdir. Default: `dist/bin`, or the stage of the add-on',
  ),
  DIST_SUBDIR: folder('string', 'A folder below the default FINAL_TARGET'),
  FINAL_TARGET_FILES: folder('tree', 'Files to copy into FINAL_TARGET'),
  FINAL_TARGET_PP_FILES: folder('tree', 'Files to preprocess, without their `.in`, into FINAL_TARGET'),
  CONFIGURE_SUBST_FILES: folder('paths', 'Files to make from `NAME.in` by replacing each `@KEY@` from CONFIG'),
  GENERATED_FILES: folder('sorted list', 'Files that a script writes. Each has `script`, `inputs` and `flags`'),
  XPI_NAME: folder('string', "The folder's installed files go into the [add-on](add-ons.md) of this name"),
  XPI_CODE: folder('string', "Where in the add-on the folder's Java goes: a `.dex` file, or its `.apk`"),
  XPI_HOST: folder('path', "The folder of an app that this folder's Java is compiled against, and does not hold"),
  JAR_MANIFESTS: folder('sorted list', 'jar.mn files, which install and register chrome'),
  USE_EXTENSION_MANIFEST: folder('bool', 'Their registrations go straight into chrome.manifest'),
  ANDROID_INSTRUMENTATION_MANIFESTS: folder('sorted list', '[Test manifests](test-manifests.md)'),
  ANDROID_COMPILE_SDK: folder('integer', 'The API level to compile against'),
  JAVA_VERSION: folder('integer or string', "The language level, such as `17` or `'1.8'`"),
  JAVAC_FLAGS: folder('list', 'More flags for javac'),

  ANDROID_APK_NAME: apk('string', 'The folder builds an APK of this name'),
  ANDROID_APK_PACKAGE: apk(
    'string',
    'The package of its R, and its id unless the manifest or the next variable gives one',
  ),
  ANDROID_APPLICATION_ID: apk('string', 'Its id on the device'),
  ANDROID_VERSION_NAME: apk('string', 'The version that people see'),
  ANDROID_VERSION_CODE: apk('integer or string', "A number, or `'v1'` to derive one for each ABI from the build id"),
  ANDROID_ABI_VERSION_CODES: apk('bool', "Turns the number N into 10 × N + the ABI's digit"),
  ANDROID_TARGET_SDK: apk('integer', 'The API level whose behaviour it expects'),
  ANDROID_ABIS: apk('list', 'One APK for each ABI listed; with none, one APK for all'),
  ANDROID_UNIVERSAL_APK: apk('bool', 'Beside one APK for each of ANDROID_ABIS, one for all'),
  ANDROID_ABI_FILTERS: apk('list', 'The only ABIs whose native libraries an APK for all holds'),
  ANDROID_EXTRACT_NATIVE_LIBS: apk(
    'bool',
    'Whether native libraries are compressed. Default: as the manifest says, else below SDK 23',
  ),
  ANDROID_EXTRA_PACKAGES: apk('sorted list', 'Packages that get a copy of the whole R'),
  ANDROID_RESOURCE_CONFIGS: apk('list', 'Keeps only these resource configurations, such as `de` or `hdpi`'),
  ANDROID_MINIFY: apk('bool', 'Whether R8 shrinks it. Default: in a release, if it has rules'),
  ANDROID_SHRINKER_MODE: apk(
    'string',
    "What R8 keeps unasked: `'strict'` (default) nothing, `'full'` default constructors, `'compatible'` all that ProGuard would",
  ),
  ANDROID_SHRINK_RESOURCES: apk('bool', 'A shrunk build also drops the resources that no code reaches'),
  ANDROID_FINAL_IDS: apk(
    'bool',
    "Makes R's fields constants, as `case R.id.x` needs; each new id then recompiles more",
  ),
  ANDROID_CORE_LIBRARY_DESUGARING: apk('bool', 'Packs newer Java APIs, such as java.time, for older devices'),
  ANDROID_NO_COMPRESS: apk('list', 'Endings of file names that are stored, not compressed'),
  ANDROID_PACKAGING_EXCLUDES: apk('list', 'Globs of Java resources and native libraries to leave out'),
  ANDROID_PACKAGING_PICK_FIRSTS: apk('list', 'Globs of entries of which the first copy is packed'),
  ANDROID_PACKAGING_MERGES: apk('list', 'Globs of entries whose copies are joined'),
  ANDROID_INSTRUMENTATION_TARGET: apk('path', 'The folder of the app or library that this APK tests'),
  ANDROID_TEST_RUNNER: apk('string', 'The instrumentation class of a test APK whose manifest names none'),

  ANDROID_LIBRARY_NAME: library('string', 'The folder builds a library of this name, which is also written as an AAR'),
  ANDROID_LIBRARY_PACKAGE: library('string', 'The package of its R'),

  ANDROID_MIN_SDK: module('integer', 'The lowest API level to run on'),
  ANDROID_MANIFEST_FILE: module(
    'path',
    'Default: AndroidManifest.xml, else AndroidManifest.xml.in. An `.in` file is preprocessed',
  ),
  ANDROID_MANIFEST_OVERLAYS: module('paths', 'Manifests that are merged over the main one; the earlier wins'),
  ANDROID_NON_TRANSITIVE_R: module('bool', "Its R holds its own resources only, and not its libraries' too"),
  ANDROID_MANIFEST_PLACEHOLDERS: module('dict', 'Values for `${name}` in manifests'),
  ANDROID_RES_DIRS: module('paths', 'Resource folders; the earlier wins. Default: `res`, where it exists'),
  ANDROID_EXTRA_RES_DIRS: module(
    'paths',
    'Resource folders of libraries. They follow ANDROID_RES_DIRS, in sorted order',
  ),
  ANDROID_GENERATED_RESFILES: module('sorted list', "Resource files that must be generated in the folder's objdir"),
  ANDROID_ASSETS_DIRS: module('paths', 'Asset folders; the earlier wins'),
  ANDROID_JNI_LIB_DIRS: module('paths', 'Folders of `ABI/*.so`'),
  ANDROID_PROGUARD_FILES: module(
    'paths',
    'Rules for R8; a release build with any is shrunk. A library hands its rules on',
  ),
  JAVA_SOURCE_DIRS: module('paths', 'Every .java, .java.in, .kt and .aidl file below these folders is compiled'),
  KOTLIN_VERSION: module('string', 'The version of the Kotlin compiler and its standard library. Default: 2.2.21'),
  KOTLIN_PLUGINS: module('list', `Plugins of the Kotlin compiler, any of ${KOTLIN_PLUGINS.join(', ')}`),
  KOTLIN_FLAGS: module('list', 'More flags for the Kotlin compiler'),
  JAVA_RESOURCE_DIRS: module('paths', 'Folders whose files are packed as they are'),
  ANDROID_DEPENDENCIES: module(
    'paths',
    'Library folders, .aar or .jar files and Maven coordinates, compiled against and packed. The earlier wins',
  ),
  ANDROID_COMPILE_ONLY_DEPENDENCIES: module('paths', 'The same kinds, compiled against and never packed'),
  ANDROID_DEPENDENCY_BOMS: module('list', 'Maven coordinates of BOMs, which give versions'),
  ANDROID_DEPENDENCY_EXCLUDES: module('list', '`group:name` of Maven libraries to leave out; either part may be `*`'),
  ANDROID_EXTRA_JARS: module('paths', 'Jars on the class path **and dexed**'),
  JAVA_CLASSPATH_JARS: module('paths', 'Jars on the class path, **never dexed**'),
  JAVA_BOOTCLASSPATH_JARS: module('paths', 'Jars ahead of the class path, with the platform, **never dexed**'),
  ANDROID_CLASSPATH_JARS: module('paths', 'Another name for JAVA_CLASSPATH_JARS'),
  ANDROID_BOOTCLASSPATH_JARS: module('paths', 'Another name for JAVA_BOOTCLASSPATH_JARS'),
  JAVA_ANNOTATION_PROCESSORS: module('paths', 'Jars, folders or Maven coordinates that javac runs; never packed'),
} satisfies Record<string, VariableDefinition>;

export type VariableName = keyof typeof CORE_VARIABLES;

/** The variables that droidpkg acts on, those of the features included. The reference in docs/moz-build.md is generated from this. */
export const VARIABLES: Readonly<Record<string, VariableDefinition>> = {
  ...CORE_VARIABLES,
  ...Object.fromEntries(FEATURES.flatMap(({ variable }) => (variable ? [[variable.name, variable]] : []))),
};

/** The variables of a `with Files(...)` block. They describe files, and change nothing that is built. */
export const FILES_VARIABLES: ReadonlyMap<string, VariableType> = new Map([
  ['BUG_COMPONENT', 'tuple'],
  ['FINAL', 'bool'],
  ['IMPACTED_TESTS', 'record'],
  ['SCHEDULES', 'record'],
]);
