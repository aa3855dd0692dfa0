import { type Call, Host } from '../eval/call.js';
import type { ScriptProblem } from '../eval/run.js';
import { spelled } from '../eval/text-methods.js';
import { isTrue, known, type Value } from '../eval/values.js';
import { PLUGINS } from '../plugins/list.js';
import { guarded } from './block.js';
import { PluginValue } from './catalog.js';
import { IGNORED_PLUGINS } from './ignored-plugins.js';

/** The effect that applying a plugin has on a project, as far as droidpkg is concerned. */
export type Role =
  | 'application'
  | 'library'
  | 'jvm'
  | 'kotlin'
  /** The module is of a kind that is never part of an app's APK. */
  | 'apart'
  | 'harmless';

const KOTLIN = 'org.jetbrains.kotlin';

/** Maps the old short names of plugins to their ids. */
const ALIASES = new Map([
  ['android', 'com.android.application'],
  ['android-library', 'com.android.library'],
  ['kotlin', `${KOTLIN}.jvm`],
  ['kotlin-android', `${KOTLIN}.android`],
  ['kotlin-kapt', `${KOTLIN}.kapt`],
  ['kotlin-android-extensions', `${KOTLIN}.android.extensions`],
  ['dagger.hilt.android.plugin', 'com.google.dagger.hilt.android'],
  ...PLUGINS.flatMap(({ ids: [id = '', ...others] }) => others.map((other): [string, string] => [other, id])),
]);

/** The ids of the plugins that scripts name by class, as in `plugins.withType(AppPlugin)`. */
export const PLUGIN_CLASSES: ReadonlyMap<string, string> = new Map([
  ['AppPlugin', 'com.android.application'],
  ['LibraryPlugin', 'com.android.library'],
  ['AndroidBasePlugin', 'com.android.base'],
  ['JavaBasePlugin', 'java-base'],
  ['JavaPlugin', 'java'],
  ['JavaLibraryPlugin', 'java-library'],
]);

export function canonicalId(id: string): string {
  return ALIASES.get(id) ?? id.replace(/^org\.gradle\.(?=[\w-]+$)/, '');
}

/** Whether one of the ignored plugins has a configuration of this name. None of them is packed. */
export function isPluginConfiguration(name: string): boolean {
  return /^(archives|baselineProfile|checkstyle|detekt|dokka|errorprone|findbugs|jacoco|kover|ktlint|pmd|spotbugs)|Errorprone$/.test(
    name,
  );
}

const ROLES = new Map(
  Object.entries(
    spelled<readonly Role[]>({
      'com.android.application': ['application'],
      'com.android.library': ['library'],
      'java java-library application': ['jvm'],
      [`${KOTLIN}.jvm`]: ['jvm', 'kotlin'],
      [`${KOTLIN}.android com.android.built-in-kotlin`]: ['kotlin'],
      'com.android.test': ['apart'],
      'com.android.base java-base base': [],
      [IGNORED_PLUGINS.join(' ')]: ['harmless'],
    }),
  ),
);

/** Returns undefined for a plugin that droidpkg does not know. A plugin that only asks for a feature has no role. */
export function rolesOf(id: string): readonly Role[] | undefined {
  return PLUGINS.some(({ ids }) => ids[0] === id) ? [] : ROLES.get(id);
}

const REFUSED = new Map([
  ['com.google.devtools.ksp', 'KSP'],
  [`${KOTLIN}.kapt`, 'kapt'],
  ['com.android.legacy-kapt', 'kapt'],
  ['com.google.dagger.hilt.android', 'Hilt'],
  [`${KOTLIN}.multiplatform`, 'Kotlin Multiplatform'],
  [`${KOTLIN}.android.extensions`, 'Kotlin Android Extensions'],
  ['androidx.navigation.safeargs', 'Safe Args'],
  ['androidx.navigation.safeargs.kotlin', 'Safe Args'],
]);

/** Returns the error message for a plugin that droidpkg does not know or support. */
export function refusalOf(id: string): string {
  const name = REFUSED.get(id);
  return name ? `droidpkg does not support ${name}` : `droidpkg cannot run the plugin ${id}, which may change the APK`;
}

/** One line of a `plugins` block. */
export class PluginRequest extends Host {
  applies = true;

  constructor(
    readonly id: string,
    public version: Value,
    readonly origin: Call,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.name === 'version') this.version = call.value(0);
    else if (call.name === 'apply') this.applies = isTrue(call.value(0));
    else return undefined;
    return this;
  }
}

/** The inside of a `plugins` block. */
export class PluginRequests extends Host {
  readonly requests: PluginRequest[] = [];

  constructor(private readonly problems: ScriptProblem[]) {
    super();
  }

  private add(id: string, version: Value, call: Call): PluginRequest {
    const request = new PluginRequest(canonicalId(id), version, call);
    this.requests.push(request);
    return request;
  }

  call(call: Call): Value | undefined {
    return guarded(call, this.problems, false, () => this.request(call));
  }

  private request(call: Call): Value | undefined {
    if (call.isProperty)
      return call.isKotlin && (rolesOf(call.name) || call.name.includes('-'))
        ? this.add(call.name, null, call)
        : undefined;
    if (call.name === 'id') return this.add(call.text(), null, call);
    if (call.name === 'kotlin') return this.add(`${KOTLIN}.${call.text()}`, null, call);
    if (call.name !== 'alias') return undefined;
    const plugin = known(call.value(0));
    return plugin instanceof PluginValue
      ? this.add(plugin.id, plugin.version || null, call)
      : call.raise('this is not a plugin');
  }
}
