import { alias, IGNORED, LIST, type Member, nested, refused, type Shape, VALUE } from './block.js';

// The blocks of `android { }` that say which files are packed, and how.

/** The Java resources that the plugin leaves out, unless a script takes a pattern off this list. */
export const USUAL_EXCLUDES: readonly string[] = [
  ...['LICENSE', 'LICENSE.txt', 'NOTICE', 'NOTICE.txt'].flatMap((name) => [`/${name}`, `/META-INF/${name}`]),
  ...['MANIFEST.MF', '*.DSA', '*.EC', '*.SF', '*.RSA', 'maven/**', 'proguard/*', 'com.android.tools/**'].map(
    (name) => `/META-INF/${name}`,
  ),
  ...['.svn', 'CVS', 'SCCS', '.*', '_*'].map((folder) => `**/${folder}/**`),
  ...['.*', '_*', '*~', '*.kotlin_metadata', 'protobuf.meta', 'thumbs.db', 'picasa.ini'].map((name) => `**/${name}`),
  ...['about', 'package', 'overview'].map((page) => `**/${page}.html`),
];

/** The Java resources whose copies the plugin concatenates, unless a script takes a pattern off this list. */
export const USUAL_MERGES: readonly string[] = ['/META-INF/services/**', 'jacoco-agent.properties'];

const RESOURCE_RULES: Shape = {
  excludes: { kind: 'list', initial: () => [...USUAL_EXCLUDES] },
  merges: { kind: 'list', initial: () => [...USUAL_MERGES] },
  pickFirsts: LIST,
  exclude: alias('excludes'),
  pickFirst: alias('pickFirsts'),
  merge: alias('merges'),
};

export const PACKAGING: Member = nested({
  ...RESOURCE_RULES,
  resources: nested(RESOURCE_RULES),
  jniLibs: nested({
    'excludes pickFirsts testOnly': LIST,
    exclude: alias('excludes'),
    pickFirst: alias('pickFirsts'),
    useLegacyPackaging: VALUE,
    // droidpkg strips no library, which is what the plugin does where there is no NDK.
    keepDebugSymbols: IGNORED,
  }),
  doNotStrip: IGNORED,
  dex: nested({ useLegacyPackaging: VALUE }),
});

export const ANDROID_RESOURCES: Member = nested({
  'noCompress localeFilters additionalParameters ignoreAssetsPatterns': LIST,
  'enable generateLocaleConfig ignoreAssetsPattern': VALUE,
  ignoreAssets: alias('ignoreAssetsPattern'),
  'cruncherEnabled cruncherProcesses failOnMissingConfigEntry resourcePrefix': IGNORED,
});

export const BUNDLE: Member = nested({
  'abi density language': nested({ enableSplit: VALUE }),
  texture: nested({ 'enableSplit defaultFormat': VALUE }),
  deviceTier: nested({ 'enableSplit defaultTier': VALUE }),
  deviceGroup: nested({ 'enableSplit defaultGroup': VALUE }),
  countrySet: nested({ 'enableSplit defaultSet': VALUE }),
  aiModelVersion: nested({ 'enableSplit defaultVersion': VALUE }),
  storeArchive: nested({ enable: VALUE }),
  'codeTransparency integrityConfigDir deviceTargetingConfig': refused('droidpkg cannot add this to an app bundle'),
});
