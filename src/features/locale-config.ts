import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { LocaleConfig } from '../model/features.js';
import type { Apk } from '../model/project.js';
import { unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { type Feature, inField } from './feature.js';

/** The name that the Android Gradle plugin gives the generated resource. */
const LOCALE_CONFIG = '_generated_res_locale_config';

const HAS_LOCALE_CONFIG = 33;
const HAS_DEFAULT_LOCALE = 35;

/** Generates the list of an app's languages, from which Android offers a language for the app alone. */
export const localeConfig: Feature<LocaleConfig> = {
  name: 'locale-config',
  storage: inField('localeConfig'),
  readsResources: true,
  variable: {
    name: 'ANDROID_LOCALE_CONFIG',
    type: 'string',
    scope: 'apk',
    doc: "Generates the list of its languages. The value is that of the resources that name none, such as `'en-US'`",
    read({ text, quoted, origin }) {
      if (/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-[A-Z]{2}|-\d{3})?$/.test(text())) return { defaultLocale: text(), origin };
      return fail(`${quoted} is not a language tag`, {
        span: origin,
        hint: "give the language of the resources that name none, such as 'en-US'",
      });
    },
    write: ({ defaultLocale }) => defaultLocale,
  },
  generate({ module, folder, packedModules, addTask }, options) {
    if (module.kind !== 'apk') return {};
    // Only the project's own modules count: a library's translations do not make the app translated.
    const resDirs = packedModules().flatMap((each) => (each.kind === 'jar' ? [] : each.resDirs));
    addTask(localeConfigTask(module, options, resDirs, folder));
    return { res: [folder], manifest: `<application android:localeConfig="@xml/${LOCALE_CONFIG}"/>` };
  },
};

/** The BCP 47 tag in qualifiers such as `pt-rBR-land` or `b+sr+Latn`. `car` is no language, but a kind of device. */
function localeIn(qualifiers: string): string | undefined {
  const [, tag, language, region] =
    /^(?:mcc\d+-)?(?:mnc\d+-)?(?:b\+([\w+]+)|(?!car\b)([a-z]{2,3})(?:-r([a-z]{2}))?)(?:-|$)/i.exec(qualifiers) ?? [];
  return (
    tag?.replaceAll('+', '-') ?? (language && [language.toLowerCase(), region?.toUpperCase() ?? []].flat().join('-'))
  );
}

function scriptOf(locale: string): string | undefined {
  try {
    return new Intl.Locale(locale).maximize().script;
  } catch {
    return undefined;
  }
}

/** aapt2 keeps a language for a filter that names one of its regions, unless the filter names another script. */
function fallsBackOn(filter: string, locale: string): boolean {
  return (
    `${filter}-`.startsWith(`${locale}-`) && (!/-[A-Z][a-z]{3}\b/.test(filter) || scriptOf(filter) === scriptOf(locale))
  );
}

/** Writes a res folder, `output`, whose one file lists the languages of `resDirs`. */
function localeConfigTask(
  apk: Apk,
  { defaultLocale, origin }: LocaleConfig,
  resDirs: readonly string[],
  output: string,
): Task {
  const { compileSdk } = apk;
  if (compileSdk < HAS_LOCALE_CONFIG) {
    fail(`a locale config needs compile SDK ${HAS_LOCALE_CONFIG}, but ${apk.name} compiles against ${compileSdk}`, {
      span: origin,
      hint: `raise the compile SDK to ${HAS_LOCALE_CONFIG}`,
    });
  }
  const filters = apk.resourceConfigs.flatMap((config) => localeIn(config) ?? []);
  const namesDefault = compileSdk >= HAS_DEFAULT_LOCALE;
  return {
    name: `locale-config:${apk.id}`,
    origin,
    inputs: { files: resDirs, values: { defaultLocale, filters, namesDefault } },
    outputs: [output],
    run(context) {
      const found = resDirs
        .flatMap((dir) => [...context.list(dir).keys()])
        .map((file) => /^[^-/]+-([^/]+)\/[^/]+$/.exec(file)?.[1] ?? '')
        .sort()
        .flatMap((qualifiers) => localeIn(qualifiers) ?? []);
      const isKept = (locale: string): boolean =>
        filters.length === 0 || filters.some((filter) => fallsBackOn(filter, locale));
      const attribute = namesDefault ? ` android:defaultLocale="${defaultLocale}"` : '';
      const lines = [
        `<locale-config xmlns:android="http://schemas.android.com/apk/res/android"${attribute}>`,
        ...unique([defaultLocale, ...found.filter(isKept)]).map((name) => `  <locale android:name="${name}"/>`),
        '</locale-config>\n',
      ];
      writeFile(context.output(join(output, 'xml', `${LOCALE_CONFIG}.xml`)), lines.join('\n'));
    },
  };
}
