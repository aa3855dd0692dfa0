import { join } from 'node:path';
import { closestMatch, warning } from '../../support/diagnostic.js';
import { readProperties } from '../eval/collection-methods.js';
import { homeFolder } from '../eval/library.js';
import type { Run } from '../eval/run.js';
import { sourceOf } from '../syntax/parse.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { FOLLOWED_OPTIONS, IDLE_OPTIONS, REFUSED_OPTIONS } from './option-verdicts.js';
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
export function checkOptions({ project, buildType, place }: Variant, reader: Reader): void {
  const { run } = reader;
  const isOptimized = buildType.value('debuggable') !== true || buildType.value('minifyEnabled') !== false;
  for (const [name, line] of givenOptions(run)) {
    const short = name.slice(PREFIX.length);
    const refusal = REFUSED_OPTIONS.find(({ names }) => names.includes(short));
    if (refusal) {
      const value = project.workspace.property(name)?.trim().toLowerCase();
      const isHarmless = refusal.harmless !== undefined && value === String(refusal.harmless);
      if (!isHarmless && (isOptimized || !refusal.onlyOptimized))
        reader.refuse(
          name,
          `${name} asks for ${refusal.what}, which droidpkg does not support`,
          line ?? place,
          refusal.advice,
        );
    } else if (!KNOWN.includes(short) && !short.startsWith(RUNNER_ARGUMENTS) && !run.inputs.wasAsked('flag', name)) {
      // Scripts keep values of their own under such names too. Those have been asked for by now.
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
