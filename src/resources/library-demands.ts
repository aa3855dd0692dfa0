// What a library demands of the apps that use it. An AAR says so in its aar-metadata.properties.
import { readFileSync } from 'node:fs';
import { parseProperties } from '../formats/properties.js';
import { compareReleases } from '../formats/release-number.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk } from '../model/project.js';
import { type Diagnostic, error } from '../support/diagnostic.js';

export interface Demands {
  readonly part: AndroidLibraryPart;
  /** The demands of a library module. It is unset for an AAR, whose demands are read from its file. */
  readonly metadata: Readonly<Record<string, string>> | undefined;
}

/** What an app offers to meet those demands. */
interface Offer {
  /** The platform that it compiles against. It is unset if the project has turned these checks off. */
  readonly platform: { readonly level: string; readonly extension: number } | undefined;
  readonly plugin: string | undefined;
  /** The artifact that it desugars with. Its version is unset where it is droidpkg's own. */
  readonly desugaring: { readonly name: string; readonly version?: string } | undefined;
}

/** The extension level that each platform was released with. Those before 31 had none. */
const BASE_EXTENSIONS: Readonly<Record<string, number>> = {
  31: 1,
  32: 1,
  33: 3,
  34: 7,
  35: 13,
  36: 17,
  36.1: 20,
  37: 22,
};
/** Each of these holds all that the one before it does. */
const DESUGARED_LIBRARIES = ['desugar_jdk_libs_minimal', 'desugar_jdk_libs', 'desugar_jdk_libs_nio'];
const OLDER = 'or take an older version of the library';

export function offerOf({ compileSdk, sdkPlatform = '', plugin, coreLibraryDesugaring, desugaredLibrary }: Apk): Offer {
  const [, minor, extension] = /^android-\d+(?:\.(\d+))?(?:-ext(\d+))?$/.exec(sdkPlatform) ?? [];
  const level = minor ? `${compileSdk}.${minor}` : String(compileSdk);
  // A moz.build cannot name an extension, and that of a newer platform is not known here. Either is taken to be enough.
  const base = compileSdk < 31 ? 0 : BASE_EXTENSIONS[level];
  const platform = { level, extension: Number(extension ?? (plugin && base) ?? Number.MAX_SAFE_INTEGER) };
  return {
    platform: plugin?.checksCompileSdk === false ? undefined : platform,
    plugin: plugin?.version,
    desugaring: coreLibraryDesugaring ? (desugaredLibrary ?? { name: 'desugar_jdk_libs' }) : undefined,
  };
}

function isHigher(wanted: string, offered: string): boolean {
  return compareReleases(wanted, offered) > 0;
}

type Unmet = readonly [needs: string, hint: string];

function* unmetByPlatform(demand: (key: string) => string, { platform }: Offer, app: string): Generator<Unmet> {
  if (!platform) return;
  const level = [demand('minCompileSdk'), demand('minCompileMinorSdk').replace(/^0$/, '')].filter(Boolean).join('.');
  if (isHigher(level, platform.level)) {
    yield [
      `compile SDK ${level}, but ${app} compiles against ${platform.level}`,
      `raise the compile SDK to ${level}, ${OLDER}`,
    ];
  }
  const extension = Number(demand('minCompileSdkExtension'));
  if (extension > platform.extension) {
    yield [
      `SDK extension ${extension}, but ${app} compiles against extension ${platform.extension}`,
      `raise the compile SDK, or set compileSdkExtension = ${extension}`,
    ];
  }
  const preview = demand('forceCompileSdkPreview');
  if (preview)
    yield [`the preview ${preview} of Android`, 'take a version of the library that is for a released Android'];
}

function* unmetByDesugaring(demand: (key: string) => string, { desugaring }: Offer, app: string): Generator<Unmet> {
  if (!desugaring) {
    if (demand('coreLibraryDesugaringEnabled') !== 'true') return;
    yield [
      `core library desugaring, which ${app} does not have`,
      'set ANDROID_CORE_LIBRARY_DESUGARING = True (in Gradle, coreLibraryDesugaringEnabled and a coreLibraryDesugaring dependency)',
    ];
    return;
  }
  const [, name = '', version = ''] = demand('desugarJdkLib').split(':');
  const isLarger = DESUGARED_LIBRARIES.indexOf(name) > DESUGARED_LIBRARIES.indexOf(desugaring.name);
  if (isLarger || isHigher(version, desugaring.version ?? version)) {
    const ours = [desugaring.name, desugaring.version].join(' ').trim();
    yield [
      `${name} ${version}, but ${app} desugars with ${ours}`,
      `desugar with com.android.tools:${name}:${version} or later`,
    ];
  }
}

function* unmetByTools(demand: (key: string) => string, { plugin }: Offer, app: string): Generator<Unmet> {
  for (const key of ['aarFormatVersion', 'aarMetadataVersion']) {
    if (parseInt(demand(key)) > 1) yield [`a build tool that reads ${key} ${demand(key)}`, `update droidpkg, ${OLDER}`];
  }
  const version = demand('minAndroidGradlePluginVersion');
  if (plugin !== undefined && isHigher(version, plugin)) {
    yield [`Android Gradle plugin ${version}, but ${app} names ${plugin}`, `raise the version of the plugin, ${OLDER}`];
  }
}

/** Returns an error for each demand that the app does not meet. */
export function checkDemands({ part: { android, label, origin }, metadata }: Demands, apk: Apk): Diagnostic[] {
  const properties = android.metadata
    ? parseProperties(readFileSync(android.metadata, 'utf8'))
    : new Map(Object.entries(metadata ?? {}));
  const demand = (key: string): string => properties.get(key)?.trim() ?? '';
  return [unmetByPlatform, unmetByDesugaring, unmetByTools]
    .flatMap((unmet) => [...unmet(demand, offerOf(apk), apk.name)])
    .map(([needs, hint]) => error(`${label} needs ${needs}`, { span: origin, hint }));
}
