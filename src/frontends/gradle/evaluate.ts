import { runInNewContext } from 'node:vm';
import type { Settings } from '../config/settings.js';
import type { GradleSettings } from '../../model/gradle-settings.js';
import type { Credentials } from '../../model/repository.js';
import { fail, Failure } from '../../support/diagnostic.js';
import { evaluateBuild } from './dsl/settings.js';
import { GradleBuild } from './dsl/build.js';
import { Run } from './eval/run.js';
import { capitalize, Thrown, type Value } from './eval/values.js';
import { RecordedInputs, type ProcessInputs } from '../config/inputs.js';
import type { EvaluatedBuild, Passwords } from './evaluated-build.js';
import { codeAt, type Place } from './syntax/tree.js';
import { assemble } from './variant/assemble.js';
import { diagnose, failureOf, skippedEvents } from './variant/report.js';
import { passwordsIn } from './variant/signing.js';

export interface Evaluation {
  readonly evaluated: EvaluatedBuild;
  readonly inputs: RecordedInputs;
  /** The passwords of the signing keys in use, by module id. */
  readonly passwords: ReadonlyMap<string, Passwords>;
  /** The credentials of the repositories, by the key that each repository has in its `credentials` field. */
  readonly credentials: ReadonlyMap<string, Credentials>;
  /** The passwords of every signing config and repository, in use or not. */
  readonly secrets: readonly string[];
}

/** The evaluator limits its steps, but one step can be a regular expression that never ends, so time is limited too. */
const TIME_LIMIT_SECONDS = 30;

function suppliedValues({ values }: GradleSettings, inputs: RecordedInputs): (place: Place) => Value | undefined {
  const squeezed = (code: string): string => code.replace(/\s/g, '');
  const table = new Map(Object.entries(values).map(([code, value]) => [squeezed(code), value]));
  if (table.size === 0) return () => undefined;
  return (place) => {
    const value = table.get(squeezed(codeAt(place)));
    if (typeof value !== 'object') return value;
    const text = inputs.ask('variable', value.env) ?? value.default;
    if (text === undefined)
      fail(`droidpkg.toml takes ${codeAt(place)} from ${value.env}, which is not set`, {
        span: value.origin,
        hint: `set ${value.env}, or add default = "..." beside env`,
      });
    return typeof value.default === 'number' && /^-?\d+$/.test(String(text)) ? Number(text) : text;
  };
}

function evaluateUnguarded(settings: Settings, variant: string, surroundings: ProcessInputs): Evaluation {
  const inputs = new RecordedInputs(surroundings);
  const run = new Run(inputs, settings.root, suppliedValues(settings.gradle, inputs));
  const build = new GradleBuild(run, `assemble${capitalize(variant)}`);
  const root = evaluateBuild(build);
  const { reader, passwords, repositories, ...built } = assemble(root, variant, settings);
  const { errors, ignored } = diagnose(reader, settings.gradle.ignore);
  if (errors.length > 0) throw new Failure(errors);
  const evaluated: EvaluatedBuild = {
    ...built,
    folders: root.all().map(({ folder }) => folder),
    events: [
      ...skippedEvents([...run.skipped, ...ignored], settings.root),
      ...reader.warnings.map((diagnostic) => ({ action: 'diagnostic' as const, diagnostic })),
    ],
  };
  const secrets = [...root.all().flatMap(passwordsIn), ...repositories.secrets];
  return { evaluated, inputs, passwords, credentials: repositories.credentials, secrets };
}

/** Evaluates a project's scripts for one variant. It reads files and variables, and does nothing else. */
export function evaluate(settings: Settings, variant: string, surroundings: ProcessInputs): Evaluation {
  const work = (): Evaluation => evaluateUnguarded(settings, variant, surroundings);
  try {
    return runInNewContext(
      'work()',
      { work },
      { timeout: TIME_LIMIT_SECONDS * 1000, displayErrors: false },
    ) as Evaluation;
  } catch (thrown) {
    if (thrown instanceof Thrown) throw failureOf(thrown);
    const hint = 'look for a loop or a recursion with no end';
    if (thrown instanceof RangeError)
      fail('a build script makes a value that is too large, or that holds itself', { hint });
    const code = typeof thrown === 'object' && thrown && 'code' in thrown ? thrown.code : undefined;
    if (code === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
      fail(`the build scripts run for more than ${TIME_LIMIT_SECONDS} s`, { hint });
    throw thrown;
  }
}
