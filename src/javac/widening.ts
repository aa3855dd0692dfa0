// Old trees use hidden APIs, JDK classes or Java 7's rules. This tries the strictest settings first, and gives wider
// ones only to the sources that fail with those.
import { beyondPublicApi, type CompileApi } from '../toolchain/compile-api.js';
import type { Problem } from '../toolchain/problem.js';
import type { Round } from './compile.js';

export interface Attempt {
  readonly api: CompileApi;
  /** Whether to compile at Java level 7 in place of the module's usual level. */
  readonly java7: boolean;
}

/** Runs javac once. `beside` are jars that hold the classes of the sources which are not in this run. */
export type Javac = (sources: readonly string[], attempt: Attempt, beside: readonly string[]) => Promise<Round>;

export interface Widening {
  readonly apis: readonly [CompileApi, ...CompileApi[]];
  /**
   * Whether the first attempt is at level 7. A source that needs a higher level or a wider API gets the usual level.
   */
  readonly triesJava7: boolean;
  readonly compileSdk: number;
  /** Whether all the sources must be compiled in one run, as annotation processors require. */
  readonly together: boolean;
}

const SYNTAX = /^compiler\.err\.(expected|illegal\.(start|char)|premature\.eof|not\.stmt|unclosed)/;

function errorsOf({ problems }: Round): Problem[] {
  return problems.filter(({ error }) => error);
}

/**
 * Compiles each source against the narrowest API with which it compiles. The choice is made for each file, so one file
 * that needs the JDK does not make the others call JDK methods, and an incremental build chooses as a clean one does.
 */
export async function compileWidening(
  sources: readonly string[],
  { apis, triesJava7, compileSdk, together }: Widening,
  javac: Javac,
): Promise<Round> {
  const [narrowest] = apis;
  const opening: Attempt = { api: narrowest, java7: triesJava7 };
  const wider = apis.slice(triesJava7 ? 0 : 1).map((api): Attempt => ({ api, java7: false }));
  const last = wider.at(-1);
  const first = await javac(sources, opening, []);
  const faults = errorsOf(first);
  if (!last || faults.length === 0 || faults.some(({ code }) => SYNTAX.test(code ?? ''))) return first;
  const widest = await javac(sources, last, []);
  if (errorsOf(widest).length > 0) return widest;

  const parts: { api: CompileApi; sources: readonly string[]; round: Round }[] = [];
  const refusals: Problem[] = [];
  let left = sources;
  for (const attempt of [opening, ...wider.slice(0, -1)]) {
    const { api, java7 } = attempt;
    // javac stops after a phase with errors, so it may take several runs to find every file that fails.
    for (let trying = left, known = attempt === opening ? first : undefined; trying.length > 0; known = undefined) {
      const round = known ?? (await javac(trying, attempt, together ? [] : widest.jars));
      const errors = errorsOf(round);
      if (errors.length === 0) {
        const passed = new Set(trying);
        parts.push({ api, sources: trying, round });
        left = left.filter((source) => !passed.has(source));
        break;
      }
      if (api === narrowest && !java7) refusals.push(...errors);
      const failed = new Set(errors.map(({ file }) => file));
      const rest = trying.filter((source) => !failed.has(source));
      trying = together || rest.length === trying.length ? [] : rest;
    }
  }
  if (left.length > 0)
    parts.push({
      api: last.api,
      sources: left,
      round: together ? await javac(left, last, []) : only(left, widest),
    });

  const warnings = parts.flatMap(({ api, sources: own }) => {
    const causes = together ? refusals : refusals.filter(({ file }) => file === undefined || own.includes(file));
    return api === narrowest ? [] : beyondPublicApi(api, causes, compileSdk);
  });
  const rounds = parts.map(({ round }) => round);
  return {
    jars: rounds.flatMap(({ jars }) => jars),
    problems: rounds.flatMap(({ problems }) => problems),
    classes: rounds.flatMap(({ classes }) => classes),
    warnings,
  };
}

/** Returns the part of a round that came from these sources. Its jar still holds the classes of the others. */
function only(sources: readonly string[], round: Round): Round {
  const wanted = new Set<string | undefined>(sources);
  return {
    ...round,
    problems: round.problems.filter(({ file }) => wanted.has(file)),
    classes: round.classes.filter(({ source }) => wanted.has(source)),
  };
}
