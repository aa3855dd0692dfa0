import {
  DENSITIES,
  KOTLIN_PLUGINS,
  type KotlinCode,
  type KotlinPlugin,
  type LocaleConfig,
  type VectorDrawables,
  type ViewBinding,
} from '../../model/features.js';
import { unique } from '../../support/collections.js';
import { fail, warning } from '../../support/diagnostic.js';
import type { Folder } from './folder.js';
import { type Item, repr } from './python/values.js';

const DEFAULT_KOTLIN = '2.2.21';
const KOTLIN_VARIABLES = ['KOTLIN_VERSION', 'KOTLIN_PLUGINS', 'KOTLIN_FLAGS'] as const;

function oneOf<Name extends string>(what: string, known: readonly Name[], { value, origin }: Item<string>): Name {
  return (
    known.find((name) => name === value) ??
    fail(`unknown ${what} ${repr(value)}`, { span: origin, hint: `use one of ${known.join(', ')}` })
  );
}

function kotlinVersion({ value, origin }: Item<string>): string {
  if (/^\d+\.\d+\.\d+(-[\w.-]+)?$/.test(value)) return value;
  return fail(`${repr(value)} is not a version of Kotlin`, {
    span: origin,
    hint: `give one such as '${DEFAULT_KOTLIN}'`,
  });
}

/** `sources` are the .kt files of the folder's APK or library, each with the line that names its folder. */
export function kotlinOf({ tree, variables }: Folder, sources: readonly Item<string>[]): KotlinCode | undefined {
  const [first] = sources;
  if (!first) {
    const name = KOTLIN_VARIABLES.find((each) => variables.get(each));
    if (name) {
      const diagnostic = warning(`${name} has no effect, since there is no Kotlin to compile`, {
        span: variables.get(name)?.origin,
        hint: 'add the folder of the .kt files to JAVA_SOURCE_DIRS',
      });
      tree.log({ action: 'diagnostic', diagnostic });
    }
    return undefined;
  }
  const version = variables.text('KOTLIN_VERSION');
  const pluginOf = (item: Item<string>): KotlinPlugin => oneOf('Kotlin plugin', KOTLIN_PLUGINS, item);
  return {
    version: (version && tree.attempt(() => kotlinVersion(version))) ?? DEFAULT_KOTLIN,
    sources: unique(sources.map(({ value }) => value)),
    jvmTarget: undefined,
    flags: variables.strings('KOTLIN_FLAGS'),
    plugins: unique(tree.attemptEach(variables.list('KOTLIN_PLUGINS'), pluginOf)),
    origin: (version ?? first).origin,
  };
}

export function viewBindingOf({ variables }: Folder): ViewBinding | undefined {
  const given = variables.get('ANDROID_VIEW_BINDING');
  return given && variables.flag('ANDROID_VIEW_BINDING') ? { origin: given.origin } : undefined;
}

export function vectorDrawablesOf({ tree, variables }: Folder): VectorDrawables | undefined {
  const densityOf = (item: Item<string>): string => oneOf('density', Object.keys(DENSITIES), item);
  const densities = unique(tree.attemptEach(variables.list('ANDROID_VECTOR_DENSITIES'), densityOf));
  return densities.length > 0 ? { useSupportLibrary: false, densities } : undefined;
}

export function localeConfigOf({ variables }: Folder): LocaleConfig | undefined {
  const given = variables.text('ANDROID_LOCALE_CONFIG');
  if (!given) return undefined;
  if (/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-[A-Z]{2}|-\d{3})?$/.test(given.value))
    return { defaultLocale: given.value, origin: given.origin };
  return fail(`${repr(given.value)} is not a language tag`, {
    span: given.origin,
    hint: "give the language of the resources that name none, such as 'en-US'",
  });
}
