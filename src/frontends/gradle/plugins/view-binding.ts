import { use } from '../../../features/feature.js';
import { viewBinding } from '../../../features/view-binding.js';
import { spanOf } from '../syntax/tree.js';
import { setting } from '../variant/reader.js';
import type { GradlePlugin } from './plugin.js';

/** `buildFeatures.viewBinding` of the Android plugin, and its older form `viewBinding.enable`. */
export const viewBindingPlugin: GradlePlugin = {
  ids: [],
  read({ android, reader, place }) {
    if (!android || android.kind === 'test') return undefined;
    const isOn =
      android.isOn('viewBinding') || reader.flag(setting([android.block], 'viewBinding.enable'), 'viewBinding');
    const origin = spanOf(setting([android.block], 'buildFeatures.viewBinding')?.place ?? place);
    return isOn ? use(viewBinding, { origin }) : undefined;
  },
};
