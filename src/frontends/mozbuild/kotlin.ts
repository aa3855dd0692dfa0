import { FEATURES } from '../../features/list.js';
import type { KotlinCode } from '../../model/features.js';
import { unique } from '../../support/collections.js';
import { fail, type Span, warning } from '../../support/diagnostic.js';
import { valueOf } from './features.js';
import type { Folder } from './folder.js';
import { type Item, repr } from './python/values.js';

const DEFAULT_KOTLIN = '2.2.21';
const KOTLIN_VARIABLES = ['KOTLIN_VERSION', 'KOTLIN_PLUGINS', 'KOTLIN_FLAGS'] as const;

/** `sources` are the .kt files of the folder's APK or library, each with the line that names its folder. */
export function kotlinOf(folder: Folder, sources: readonly Item<string>[]): KotlinCode | undefined {
  const { tree, variables } = folder;
  const origin = sources[0]?.origin ?? kotlinGenerator(folder);
  if (!origin) {
    warnOfIdleVariable(folder);
    return undefined;
  }
  const version = variables.text('KOTLIN_VERSION');
  const known = FEATURES.flatMap((feature) => (feature.kotlinPlugin ? feature.name : []));
  return {
    version: (version && tree.attempt(() => kotlinVersion(version))) ?? DEFAULT_KOTLIN,
    sources: unique(sources.map(({ value }) => value)),
    jvmTarget: undefined,
    flags: variables.strings('KOTLIN_FLAGS'),
    plugins: valueOf(folder, { name: 'KOTLIN_PLUGINS', type: 'list' })?.choices('Kotlin plugin', known) ?? [],
    origin: version?.origin ?? origin,
  };
}

/** Returns the line that turns on a feature which generates Kotlin, if there is one. */
function kotlinGenerator(folder: Folder): Span | undefined {
  const values = FEATURES.map(({ writesKotlin, variable }) =>
    writesKotlin && variable ? valueOf(folder, variable) : undefined,
  );
  return values.find((value) => value?.isOn)?.origin;
}

function warnOfIdleVariable({ tree, variables }: Folder): void {
  const name = KOTLIN_VARIABLES.find((each) => variables.get(each));
  if (!name) return;
  const diagnostic = warning(`${name} has no effect, since there is no Kotlin to compile`, {
    span: variables.get(name)?.origin,
    hint: 'add the folder of the .kt files to JAVA_SOURCE_DIRS',
  });
  tree.log({ action: 'diagnostic', diagnostic });
}

function kotlinVersion({ value, origin }: Item<string>): string {
  if (/^\d+\.\d+\.\d+(-[\w.-]+)?$/.test(value)) return value;
  return fail(`${repr(value)} is not a version of Kotlin`, {
    span: origin,
    hint: `give one such as '${DEFAULT_KOTLIN}'`,
  });
}
