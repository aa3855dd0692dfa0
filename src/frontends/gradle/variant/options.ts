// Checks the `android.*` options that gradle.properties and the command line give to the Android Gradle plugin.
import { join } from 'node:path';
import { closestMatch, warning } from '../../../support/diagnostic.js';
import { elements } from '../dsl/container.js';
import { readProperties } from '../eval/collection-methods.js';
import { homeFolder } from '../eval/library.js';
import type { Run } from '../eval/run.js';
import { sourceOf } from '../syntax/parse.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { FOLLOWED_OPTIONS, FORMER_OPTIONS, IDLE_OPTIONS, REFUSED_OPTIONS } from './option-verdicts.js';
import type { PluginDefaults } from './plugin-defaults.js';
import type { Reader } from './reader.js';
import type { Variant } from './variants.js';

const PREFIX = 'android.';
const KNOWN = [...FOLLOWED_OPTIONS, ...IDLE_OPTIONS, ...REFUSED_OPTIONS.flatMap(({ names }) => names)];
/** These go to the runner when Gradle runs the tests, and are in no APK. */
const RUNNER_ARGUMENTS = 'testInstrumentationRunnerArguments.';

/** The options that are set, each with the line of gradle.properties that sets it, if one does. */
function givenOptions(run: Run): Map<string, Place | undefined> {
  const { inputs } = run;
  const home = homeFolder(run);
  const user = inputs.ask('variable', 'GRADLE_USER_HOME') ?? (home && join(home, '.gradle'));
  const given = new Map<string, Place | undefined>();
  for (const folder of user ? [run.root, user] : [run.root]) {
    const file = join(folder, 'gradle.properties');
    const text = inputs.ask('content', file) ?? '';
    for (const name of [...readProperties(text).keys()].filter((key) => key.startsWith(PREFIX))) {
      const start = text.search(new RegExp(`(?<=^[ \\t]*)${name.replace(/\W/g, '\\$&')}[\\s=:]`, 'm'));
      // An error shows its line, which must not give a password away.
      const isShown = start >= 0 && !/password/i.test(name);
      given.set(name, isShown ? { source: sourceOf(file, text), start, end: start + name.length } : undefined);
    }
  }
  for (const name of inputs.ask('propertyNames', PREFIX)?.split('\n') ?? []) if (name) given.set(name, undefined);
  return given;
}

/** Stops at the options that droidpkg cannot follow, and warns of those that it has never heard of. */
export function checkOptions({ project, buildType, place }: Variant, defaults: PluginDefaults, reader: Reader): void {
  const { run } = reader;
  const major = parseInt(defaults.version, 10);
  const switches = [buildType.value('minifyEnabled'), buildType.block('optimization').value('enable')];
  const isShrunk = switches.some((value) => value !== false && value !== null);
  const builds = { shrunk: isShrunk, optimized: isShrunk || buildType.value('debuggable') !== true, tests: true };
  for (const [name, line] of givenOptions(run)) {
    const short = name.slice(PREFIX.length);
    const refusal = REFUSED_OPTIONS.find(({ names }) => names.includes(short));
    const hasValue = (value: boolean | undefined): boolean =>
      value !== undefined && project.build.property(name)?.trim().toLowerCase() === String(value);
    if (refusal) {
      const { harmless, only, since = 0, what, advice } = refusal;
      if (hasValue(harmless) || major < since || (only && !builds[only])) continue;
      // The problems of that source set count only in a build of the tests.
      const owner = only === 'tests' ? elements(project.android, 'sourceSets').obtain('androidTest') : reader;
      owner.refuse(name, `${name} asks for ${what}, which droidpkg does not support`, line ?? place, advice);
    } else if (FORMER_OPTIONS.has(short)) {
      if (major >= 8 || hasValue(FORMER_OPTIONS.get(short))) continue;
      const message = `droidpkg builds as if ${name} were not set, though plugin ${defaults.version} may heed it`;
      reader.warn(warning(message, { span: line && spanOf(line), hint: 'delete it, if the app can do without it' }));
    } else if (!KNOWN.includes(short) && !short.startsWith(RUNNER_ARGUMENTS) && !run.inputs.wasAsked('flag', name)) {
      // Scripts keep values of their own under `android.*` names too. A name that a script has read gets no warning.
      const nearest = closestMatch(short, KNOWN);
      const hint = nearest
        ? `did you mean ${PREFIX}${nearest}?`
        : "delete it, if the project's version of the plugin has no such option";
      reader.warn(
        warning(`droidpkg does not know the option ${name}, and builds as if it were not set`, {
          span: line && spanOf(line),
          hint,
        }),
      );
    }
  }
}
