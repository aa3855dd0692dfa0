import { join } from 'node:path';
import { use } from '../../../features/feature.js';
import { localeConfig } from '../../../features/locale-config.js';
import { readProperties } from '../eval/collection-methods.js';
import { spanOf } from '../syntax/tree.js';
import { setting } from '../variant/reader.js';
import type { GradlePlugin } from './plugin.js';

/** `androidResources.generateLocaleConfig` of the Android plugin. */
export const localeConfigPlugin: GradlePlugin = {
  ids: [],
  read({ android, reader }) {
    if (android?.kind !== 'app') return undefined;
    const entry = setting([android.block], 'androidResources.generateLocaleConfig');
    if (!entry || !reader.flag(entry, 'generateLocaleConfig')) return undefined;
    const texts = android.resDirs.map(
      (dir) => reader.run.inputs.ask('content', join(dir, 'resources.properties')) ?? '',
    );
    const [defaultLocale] = texts.flatMap((text) => readProperties(text).get('unqualifiedResLocale')?.trim() ?? []);
    if (defaultLocale) return use(localeConfig, { defaultLocale, origin: spanOf(entry.place) });
    const hint = 'write unqualifiedResLocale=en-US, or the like, in src/main/res/resources.properties';
    reader.mistake('a generated locale config needs the language of the default resources', entry.place, hint);
    return undefined;
  },
};
