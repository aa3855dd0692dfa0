import { use } from '../../../features/feature.js';
import { vectors } from '../../../features/vectors.js';
import { DENSITIES } from '../../../features/vectors/versions.js';
import { setting, settings } from '../variant/reader.js';
import type { GradlePlugin } from './plugin.js';

/** `vectorDrawables { }` of the Android plugin. Old projects say the same with aapt's `--no-version-vectors`. */
export const vectorsPlugin: GradlePlugin = {
  ids: [],
  read({ android, reader }) {
    if (!android) return undefined;
    const { block, flavors } = android;
    const parameters = settings([block], 'androidResources.additionalParameters');
    const given = reader.texts(parameters, "aapt2's arguments");
    if (parameters[0] && given.some((parameter) => parameter !== '--no-version-vectors')) {
      reader.refuse('additionalParameters', 'droidpkg does not pass extra arguments to aapt2', parameters[0].place);
    }
    const densities = setting(flavors, 'vectorDrawables.generatedDensities');
    const useSupportLibrary = reader.flag(setting(flavors, 'vectorDrawables.useSupportLibrary'), 'useSupportLibrary');
    const names = densities && reader.texts([densities], 'generatedDensities');
    const unknown = names?.find((name) => !Object.hasOwn(DENSITIES, name));
    if (densities && unknown !== undefined)
      reader.mistake(
        `unknown density '${unknown}'`,
        densities.place,
        `use one of ${Object.keys(DENSITIES).join(', ')}`,
      );
    return use(vectors, {
      useSupportLibrary: useSupportLibrary ?? given.includes('--no-version-vectors'),
      densities: names,
    });
  },
};
