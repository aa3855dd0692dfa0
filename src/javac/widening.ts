import { beyondPublicApi, type CompileApi } from '../toolchain/compile-api.js';
import type { Problem } from '../toolchain/problem.js';
import type { Round } from './compile.js';

/** One run of javac. `beside` are jars with the classes of the round's other sources. */
export type Javac = (sources: readonly string[], api: CompileApi, beside: readonly string[]) => Promise<Round>;

export interface Widening {
  readonly apis: readonly [CompileApi, ...CompileApi[]];
  readonly compileSdk: number;
  /** The sources must be compiled together, as annotation processors need. */
  readonly together: boolean;
}

const SYNTAX = /^compiler\.err\.(expected|illegal\.(start|char)|premature\.eof|not\.stmt|unclosed)/;

function errorsOf({ problems }: Round): Problem[] {
  return problems.filter(({ error }) => error);
}

/**
 * Compiles each source against the narrowest API that it can be. The choice is made for each file, so one file that
 * needs the JDK does not bind the calls of the others to it, and an incremental build chooses as a clean one does.
 */
export async function compileWidening(
  sources: readonly string[],
  { apis, compileSdk, together }: Widening,
  javac: Javac,
): Promise<Round> {
  const [narrowest, ...wider] = apis;
  const widestApi = wider.at(-1);
  const first = await javac(sources, narrowest, []);
  const refusals = errorsOf(first);
  if (!widestApi || refusals.length === 0 || refusals.some(({ code }) => SYNTAX.test(code ?? ''))) return first;
  const widest = await javac(sources, widestApi, []);
  if (errorsOf(widest).length > 0) return widest;

  const parts: { api: CompileApi; sources: readonly string[]; round: Round }[] = [];
  let left = sources;
  for (const api of apis.slice(0, -1)) {
    // javac stops after a phase with errors, so it may take several runs to find every file that fails.
    for (let trying = left, known = api === narrowest ? first : undefined; trying.length > 0; known = undefined) {
      const round = known ?? (await javac(trying, api, together ? [] : widest.jars));
      const errors = errorsOf(round);
      if (errors.length === 0) {
        const passed = new Set(trying);
        parts.push({ api, sources: trying, round });
        left = left.filter((source) => !passed.has(source));
        break;
      }
      if (api === narrowest && !known) refusals.push(...errors);
      const failed = new Set(errors.map(({ file }) => file));
      const rest = trying.filter((source) => !failed.has(source));
      trying = together || rest.length === trying.length ? [] : rest;
    }
  }
  if (left.length > 0)
    parts.push({
      api: widestApi,
      sources: left,
      round: together ? await javac(left, widestApi, []) : only(left, widest),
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

/** What some of a round's sources gave. Its jar still holds the classes of the others. */
function only(sources: readonly string[], round: Round): Round {
  const wanted = new Set<string | undefined>(sources);
  return {
    ...round,
    problems: round.problems.filter(({ file }) => wanted.has(file)),
    classes: round.classes.filter(({ source }) => wanted.has(source)),
  };
}
