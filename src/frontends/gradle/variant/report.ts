// Turns the problems that evaluating the scripts has recorded into diagnostics.
import { compare, getOrCreate, unique } from '../../../support/collections.js';
import { type Diagnostic, error, Failure } from '../../../support/diagnostic.js';
import type { LogEvent } from '../../../support/log.js';
import { relativePosix } from '../../../support/paths.js';
import type { ScriptProblem } from '../eval/run.js';
import { type Cause, NEEDS_RUNNING, type Thrown } from '../eval/values.js';
import { codeAt, type Place, spanOf } from '../syntax/tree.js';
import type { Reader } from './reader.js';

interface Skipped {
  readonly what: string;
  readonly place: Place;
}

const keyOf = ({ source, start }: Place): string => `${source.file}:${start}`;

export function failureOf(thrown: Thrown | Failure): Failure {
  if (thrown instanceof Failure) return thrown;
  const hint = 'Gradle would stop here too; give the script what it needs';
  return new Failure([error(`the build script fails: ${thrown.message}`, { span: spanOf(thrown.place), hint })]);
}

function unknownValue({ place, reason }: Cause, uses: readonly (ScriptProblem & { kind: 'unknown' })[]): Diagnostic {
  const code = codeAt(place);
  const line = (at: Place): string => `${at.source.file}:${spanOf(at).line ?? 0}`;
  const elsewhere = uses.find((use) => line(use.place) !== line(place));
  const purposes = unique(uses.map(({ purpose }) => purpose));
  const decides = purposes.length > 3 ? `${purposes.slice(0, 3).join(', ')} and more` : purposes.join(' and ');
  const key = code.includes('"') && !code.includes("'") ? `'${code}'` : JSON.stringify(code);
  const supply = `give its value in droidpkg.toml, under [gradle.values]: ${key} = "..."`;
  return error(`${code} ${reason}, and it decides ${decides}`, {
    span: spanOf(place),
    notes: elsewhere && [{ message: 'it is used here', span: spanOf(elsewhere.place) }],
    hint: reason === NEEDS_RUNNING ? supply : `correct that, or ${supply}`,
  });
}

/** The errors that stop this variant, in the order of the files, and what droidpkg.toml has declared harmless. */
export function diagnose(reader: Reader, ignore: readonly string[]): { errors: Diagnostic[]; ignored: Skipped[] } {
  const errors = [...reader.projects].flatMap(({ failure }) => (failure ? failureOf(failure).diagnostics : []));
  const ignored: Skipped[] = [];
  const unknowns = new Map<string, { cause: Cause; uses: (ScriptProblem & { kind: 'unknown' })[] }>();
  // After a script has failed, the settings that it left unset are not reported as further mistakes.
  const problems = reader.problems.filter(({ kind }) => errors.length === 0 || kind !== 'mistake');
  for (const problem of problems) {
    const span = spanOf(problem.place);
    if (problem.kind === 'unknown') {
      for (const cause of problem.unknown.causes)
        getOrCreate(unknowns, keyOf(cause.place), () => ({ cause, uses: [] })).uses.push(problem);
    } else if (problem.kind === 'mistake') errors.push(error(problem.message, { span, hint: problem.hint }));
    else if (ignore.includes(problem.name))
      ignored.push({ what: `${problem.name}, as droidpkg.toml says`, place: problem.place });
    else {
      const declare = `if the APK can do without it, add ${JSON.stringify(problem.name)} to ignore under [gradle] in droidpkg.toml`;
      const hint = problem.advice ? `${problem.advice}${problem.advice.endsWith('?') ? '' : ';'} ${declare}` : declare;
      errors.push(error(problem.message, { span, hint }));
    }
  }
  errors.push(...[...unknowns.values()].map(({ cause, uses }) => unknownValue(cause, uses)));
  const distinct = [...new Map(errors.map((entry) => [JSON.stringify([entry.span, entry.message]), entry])).values()];
  distinct.sort(({ span: a }, { span: b }) => compare(a?.file ?? '', b?.file ?? '') || (a?.line ?? 0) - (b?.line ?? 0));
  return { errors: distinct, ignored };
}

export function skippedEvents(skipped: readonly Skipped[], root: string): LogEvent[] {
  const lines = skipped.map(
    ({ what, place }) => `${relativePosix(root, place.source.file)}:${spanOf(place).line ?? 1}: skipped ${what}`,
  );
  return unique(lines).map((message) => ({ action: 'detail', message }));
}
