// Turns javac's problems into diagnostics, each with a hint where one is known.
import type { SignatureTable } from '../formats/class-signatures.js';
import { closestMatch, type Diagnostic } from '../support/diagnostic.js';
import { notingSubstitute } from '../toolchain/compile-api.js';
import type { Platform } from '../toolchain/platform.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';

/** Each pattern matches the start of an error's code, which comes from javac or from the worker. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /^(cant\.resolve|doesnt\.exist|import\.static\.not\.found)/,
    'check its spelling and its import, and that the module depends on the library that has it',
  ],
  [/^cant\.access/, 'depend on the library that has that class'],
  [/^(expected|illegal\.(start|char)|premature\.eof|not\.stmt|unclosed)/, 'correct the syntax here or just before'],
  [/^(prob\.found\.req|cant\.apply)/, 'change the value or the declaration so that the types agree'],
  [
    /^const\.expr\.req/,
    "R's fields are not constants unless the app asks for final ids; use if and else, or ask for them",
  ],
  [/^feature\.not\.supported/, 'raise the Java level of this module'],
  [/^unreported\.exception/, 'catch it, or add it to the throws clause'],
  [/^does\.not\.override\.abstract/, 'implement that method, or make the class abstract'],
  [/^(duplicate\.class|already\.defined)/, 'remove or rename one of them'],
  [/^error\.reading\.file/, 'save it as UTF-8, or give javac its -encoding (in an Ant project, java.encoding)'],
  [/^option$/, "correct the module's flags for javac"],
  [/^processor$/, 'an annotation processor failed; check that its version suits this JDK'],
];

/** For a field that does not exist, such as R.string.app_nmae, returns the closest one that does. */
function nearestField({ message }: Problem, classes: () => SignatureTable): string | undefined {
  const [, name, owner = ''] = /symbol: +variable (\S+)\n +location: class (\S+)/.exec(message) ?? [];
  if (!name) return undefined;
  const owners = [...classes()].filter(([each]) => `.${each.replace(/[/$]/g, '.')}`.endsWith(`.${owner}`));
  const nearest = closestMatch(
    name,
    owners.flatMap(([, { fields }]) => Object.keys(fields)),
  );
  return nearest === name ? undefined : nearest;
}

/** The platform that code is compiled against. */
export interface Against {
  readonly platform: Platform;
  readonly compileSdk: number;
}

/** Matches javac's message for a name that it looked for in one of the platform's packages or classes. */
const MISSING_FROM_PLATFORM =
  /(^package|location:.* (package|class|interface|type)) (android|dalvik|libcore|java|sun)\./;

function platformHint({ platform, compileSdk }: Against): string {
  const source = platform.isInstalled ? '' : ", as droidpkg's stand-in for the SDK has it";
  return `it is not in Android's public API at level ${compileSdk}${source}; check its spelling, or raise the compile SDK if a later one has it`;
}

function diagnosticOf(problem: Problem, classes: () => SignatureTable, against: Against | undefined): Diagnostic {
  const field = nearestField(problem, classes);
  const code = problem.code?.replace(/^compiler\.\w+\./, '') ?? '';
  const hint =
    against && MISSING_FROM_PLATFORM.test(problem.message) && !problem.message.includes('android.support.')
      ? platformHint(against)
      : HINTS.find(([pattern]) => pattern.test(code))?.[1];
  const message = problem.message.replace(/\n +/g, '\n').replace(/: {2,}/g, ': ');
  return toDiagnostic({ ...problem, message }, field ? `did you mean ${field}?` : problem.error ? hint : undefined);
}

/** `classes` are those of the modules on the class path. `against` is unset for code that is compiled against the JDK. */
export function diagnosticsOf(
  problems: readonly Problem[],
  classes: () => SignatureTable,
  against: Against | undefined,
): Diagnostic[] {
  const diagnostics = problems.map((problem) => diagnosticOf(problem, classes, against));
  return against ? notingSubstitute(diagnostics, against.platform) : diagnostics;
}
