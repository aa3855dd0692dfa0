import { mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import type { ClassSignature } from '../formats/class-signatures.js';
import type { KotlinCode } from '../model/features.js';
import { portablePath } from '../model/layout.js';
import { jarsOf, type Part } from '../model/part.js';
import type { Module } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { type Diagnostic, failOnErrors, warning } from '../support/diagnostic.js';
import { writeJson } from '../support/json.js';
import { count } from '../support/text.js';
import { extractEntry, readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import { beyondPublicApi, type CompileApi, compileApisOf, notingSubstitute } from '../toolchain/compile-api.js';
import { flagInputs } from '../toolchain/flag-paths.js';
import type { Problem } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import { compilerCoordinate, compilerFlags, type KotlinPluginUse } from './compiler.js';
import { diagnosticOf } from './diagnostics.js';
import { type KotlinOutputs, kotlinOutputs } from './outputs.js';
import { jdkRelease, platformJars } from './platform.js';

export interface KotlinInputs {
  /** These parts come before the platform on the class path. */
  readonly boot: readonly Part[];
  readonly classPath: readonly Part[];
  /** The parts of the class path whose `internal` declarations the module may use. */
  readonly friends: readonly Part[];
  /** The Java and Kotlin sources that tasks write: files, and folders of them. */
  readonly generated: readonly string[];
  readonly plugins: readonly KotlinPluginUse[];
}

/** The API level from which a List has removeFirst and removeLast. */
const SEQUENCED_LISTS = 35;
const SECONDS_TO_START = 5;
const SECONDS_A_SOURCE = 0.1;

function rootsOf({ jars, kotlin }: Part): string[] {
  return kotlin ? [...jars, kotlin.resources] : [...jars];
}

/** Compiles a module's Kotlin. The compiler reads the module's Java as source, so this comes before javac. */
export function kotlinTask(workspace: Workspace, module: Module, kotlin: KotlinCode, inputs: KotlinInputs): Task {
  const { tools } = workspace;
  const { boot, classPath, generated } = inputs;
  const platform = tools.platform(module);
  const apis = compileApisOf(module, platform);
  const isForAndroid = apis[0] !== 'jdk';
  const runsOnOldLists =
    module.kind !== 'jar' && module.minSdk < SEQUENCED_LISTS && module.compileSdk >= SEQUENCED_LISTS;
  const outputs = kotlinOutputs(workspace, module);
  const parts = [...boot, ...classPath];
  const friends = inputs.friends.flatMap(rootsOf);
  const flags = compilerFlags(
    kotlin,
    kotlin.moduleName ?? module.id.replace(/\W/g, '_'),
    module.java.level,
    inputs.plugins,
  );
  const named = flagInputs(workspace, flags);
  const plugins = inputs.plugins.map(({ coordinate }) => coordinate);
  const seen = parts.flatMap((part) =>
    [part.signatures ?? part.jars, part.kotlin?.signatures ?? [], part.kotlin?.resources ?? []].flat(),
  );

  return {
    name: `kotlin:${module.id}`,
    origin: kotlin.origin,
    inputs: {
      files: [...kotlin.sources, ...module.java.sources, ...generated, ...seen, ...named.paths],
      rewritten: named.paths,
      orderOnly: jarsOf(parts.filter(({ signatures }) => signatures)),
      values: {
        compiler: compilerCoordinate(kotlin),
        plugins,
        flags: named.portable,
        apis,
        runsOnOldLists,
        platform: isForAndroid ? platform.id : undefined,
        java: apis.at(-1) === 'public' ? undefined : jdkRelease(tools, module),
        boot: boot.length,
        friends: inputs.friends.map(({ key }) => key),
      },
    },
    outputs: [outputs.jar, outputs.signatures, outputs.tables, outputs.resources],
    cost: SECONDS_TO_START + kotlin.sources.length * SECONDS_A_SOURCE,
    async run(context) {
      const [compiler, pluginJars, optional] = await Promise.all([
        tools.downloads.withDependencies(compilerCoordinate(kotlin), kotlin.origin),
        Promise.all(plugins.map((coordinate) => tools.downloads.fetch([coordinate]))),
        isForAndroid ? platform.optionalLibraries() : [],
      ]);
      const written = context.files(generated);
      const sources = [
        ...kotlin.sources,
        ...module.java.sources,
        ...written.filter((path) => /\.(java|kt)$/.test(path)),
      ];
      const compileAgainst = async (api: CompileApi): Promise<Attempt> => {
        const framework = await platformJars(tools, module, api);
        const jars = [boot.flatMap(rootsOf), framework, classPath.flatMap(rootsOf), optional.map(({ path }) => path)];
        const classes = join(context.scratch(), 'classes.jar');
        const args = [
          ...['-d', classes, '-classpath', jars.flat().join(delimiter)],
          ...pluginJars.map((jar) => `-Xplugin=${jar}`),
          ...(friends.length > 0 ? [`-Xfriend-paths=${friends.join()}`] : []),
          ...flags,
          ...sortedBy(sources, (path) => portablePath(workspace, path)),
        ];
        const problems = await tools.worker.call<Problem[]>('kotlin', 'Kotlinc.compile', { compiler, args });
        return { api, classes, problems, errors: problems.filter(({ error }) => error) };
      };
      const first = await compileAgainst(apis[0]);
      const { api, classes, problems, errors } = await widened(first, apis.slice(1), compileAgainst);
      if (errors.length === 0) beyondPublicApi(api, first.errors, module.compileSdk).forEach(context.warn);
      const found = problems.map((problem) => diagnosticOf(problem, kotlin));
      const diagnostics = isForAndroid ? notingSubstitute(found, platform) : found;
      failOnErrors(diagnostics.filter(({ severity }) => severity === 'error'));
      diagnostics.forEach(context.warn);
      if (runsOnOldLists) (await listCallWarnings(workspace, classes)).forEach(context.warn);
      await writeOutputs(workspace, classes, outputs, context);
      context.report(count(kotlin.sources.length, 'file'));
    },
  };
}

/** One run of the compiler. */
interface Attempt {
  readonly api: CompileApi;
  readonly classes: string;
  readonly problems: readonly Problem[];
  readonly errors: readonly Problem[];
}

/**
 * Retries a failed compilation against wider APIs, and returns the attempt with the narrowest that compiles. The widest
 * is tried first, since most errors are the user's own and no API cures them.
 */
async function widened(
  first: Attempt,
  wider: readonly CompileApi[],
  compileAgainst: (api: CompileApi) => Promise<Attempt>,
): Promise<Attempt> {
  const widestApi = wider.at(-1);
  const isSyntax = ({ message }: Problem): boolean => /^(syntax error|expecting|unexpected tokens)/i.test(message);
  if (!widestApi || first.errors.length === 0 || first.errors.some(isSyntax)) return first;
  const widest = await compileAgainst(widestApi);
  if (widest.errors.length > 0) return widest;
  for (const api of wider.slice(0, -1)) {
    const attempt = await compileAgainst(api);
    if (attempt.errors.length === 0) return attempt;
  }
  return widest;
}

/** Warns of calls to List.removeFirst and removeLast, which the compiler binds to methods that older devices lack. */
async function listCallWarnings({ tools }: Workspace, jar: string): Promise<Diagnostic[]> {
  const callers = await tools.worker.call<string[]>('kotlin', 'ListCalls.find', { jar });
  return callers.map((name) =>
    warning(
      `${name} calls removeFirst or removeLast of a list, which crashes on devices below API ${SEQUENCED_LISTS}`,
      {
        hint: 'call removeAt(0) or removeAt(lastIndex)',
      },
    ),
  );
}

/**
 * Splits the compiler's jar into the task's outputs. The jar is rewritten because its manifest names the compiler and
 * its entries have no fixed order.
 */
async function writeOutputs(
  { tools }: Workspace,
  jar: string,
  outputs: KotlinOutputs,
  { output }: TaskContext,
): Promise<void> {
  const entries = sortedBy(readZip(jar), ({ name }) => name).filter(({ name }) => name !== 'META-INF/MANIFEST.MF');
  const classes = entries.filter(({ name }) => name.endsWith('.class'));
  await writeZip(
    output(outputs.jar),
    classes.map((content) => ({ name: content.name, content, deflate: false })),
  );
  mkdirSync(output(outputs.resources), { recursive: true });
  for (const entry of entries.filter(({ name }) => !name.endsWith('.class'))) {
    await extractEntry(entry, output(join(outputs.resources, entry.name)));
  }
  const { table, digests } = await tools.worker.call<{
    table: Record<string, ClassSignature>;
    digests: Record<string, string>;
  }>('kotlin', 'KotlinAbi.read', { jar });
  writeJson(output(join(outputs.tables, '0.json')), Object.entries(table));
  writeJson(output(outputs.signatures), digests);
}
