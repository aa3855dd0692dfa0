import { basename } from 'node:path';
import type { SourceSets } from './code.js';
import type { PluginDefaults } from './plugin-defaults.js';
import { type Reader, setting } from './reader.js';
import type { Variant } from './variants.js';

/** Settings that change the APK in ways that droidpkg does not, once they are set to anything but false. */
const UNSUPPORTED: readonly (readonly [where: 'android' | 'buildType' | 'flavors', path: string, what: string])[] = [
  ['android', 'buildFeatures.dataBinding', 'data binding'],
  ['android', 'dataBinding.enable', 'data binding'],
  ['android', 'buildFeatures.mlModelBinding', 'ML model binding'],
  ['android', 'splits.density.enable', 'an APK for each density'],
  ['android', 'splits.language.enable', 'an APK for each language'],
  ['buildType', 'pseudoLocalesEnabled', 'pseudolocales'],
  ['buildType', 'profileable', 'profileable build types'],
  ['buildType', 'testCoverageEnabled', 'test coverage'],
  ['buildType', 'enableAndroidTestCoverage', 'test coverage'],
  ['flavors', 'maxSdk', 'a maximum SDK'],
];

/** Sources that the plugin finds by itself and compiles into the APK, though no script may mention them. */
const UNCOMPILED = [
  ['shaders', 'shaders', /\.(vert|tesc|tese|geom|frag|comp)$/],
  ['renderScript', 'renderscript', /\.(rs|fs)$/],
] as const;

export function refuseUnsupported(
  { project, buildType, layers, place }: Variant,
  sets: SourceSets,
  defaults: PluginDefaults,
  reader: Reader,
): void {
  const blocks = { android: [project.android], buildType: [buildType], flavors: layers.slice(1) };
  for (const [where, path, what] of UNSUPPORTED) {
    const entry = setting(blocks[where], path);
    const name = path.replace(/\.enable$/, '').replace(/.*\./, '');
    if (entry && !/^(false|)$/.test(reader.text(entry, name) ?? ''))
      reader.refuse(name, `droidpkg does not support ${what}`, entry.place);
  }
  for (const [feature, kind, names] of UNCOMPILED) {
    const entry = setting([project.android], `buildFeatures.${feature}`);
    const [file] = (reader.flag(entry, feature) ?? defaults[feature]) ? sets.files(kind, names) : [];
    if (file === undefined) continue;
    const message = `droidpkg cannot compile ${kind}, such as ${basename(file)}`;
    reader.refuse(
      feature,
      message,
      entry?.place ?? place,
      `compile them before the build, and turn buildFeatures.${feature} off`,
    );
  }
}
