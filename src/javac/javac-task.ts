import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { portablePath } from '../model/layout.js';
import { jarsOf, type Part } from '../model/part.js';
import type { Module } from '../model/project.js';
import { Failure } from '../support/diagnostic.js';
import { caseClashes } from '../support/case-clashes.js';
import { sortedBy, unique } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { remove } from '../support/files.js';
import { readText } from '../support/text.js';
import { type CompileApi, compileApisOf } from '../toolchain/compile-api.js';
import { flagInputs } from '../toolchain/flag-paths.js';
import type { ClassPathJar, Platform } from '../toolchain/platform.js';
import type { Workspace } from '../toolchain/workspace.js';
import { mentionsOf } from './abi-files.js';
import { type Compilation, compile, type Round, type Source } from './compile.js';
import { type Dexer, javacOptions } from './options.js';
import { Shards } from './shards.js';
import { type Attempt, compileWidening } from './widening.js';

export interface JavacInputs {
  /** Ahead of the platform. */
  readonly boot: readonly Part[];
  readonly classPath: readonly Part[];
  readonly processors: readonly Part[];
  /** Sources that tasks write: files, and folders of them. */
  readonly generated: readonly string[];
  readonly dexer: Dexer;
}

const SECONDS_A_SOURCE = 0.008;

export function javacTask(workspace: Workspace, module: Module, inputs: JavacInputs): Task {
  const { jdk, worker } = workspace.tools;
  const { boot, classPath, generated } = inputs;
  const platform = workspace.tools.platform(module);
  const shards = new Shards(workspace, module);
  const apis = compileApisOf(module, platform);
  const { compileSdk } = module;
  const asksForRelease = module.java.flags.includes('--release');
  const { flags, releaseFlags, java7Flags, encoding } = javacOptions(module, jdk, inputs.dexer);
  const flagsFor = (api: CompileApi): readonly string[] =>
    api === 'mixed' || (api === 'jdk' && asksForRelease) ? releaseFlags : flags;
  const triesJava7 = java7Flags !== undefined && flagsFor(apis[0]) === flags;
  const named = flagInputs(workspace, flags);
  const processorPath = inputs.processors.flatMap(({ jars, javaResources }) =>
    unique([...jars, ...javaResources.map(({ path }) => path)]),
  );
  // A processor can read anything and write anything, so with one, every class counts and every source is compiled.
  const processes = processorPath.length > 0;
  const parts = [...boot, ...classPath];
  const abiOf = ({ abi }: Part): string | undefined => (processes ? undefined : abi);
  const seen = parts.flatMap((part) => abiOf(part) ?? part.jars);

  return {
    name: `javac:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [...module.java.sources, ...generated, ...seen, ...processorPath, ...named.paths],
      rewritten: named.paths,
      orderOnly: jarsOf(parts.filter(abiOf)),
      values: {
        jdk: jdk.version,
        apis,
        asksForRelease,
        triesJava7,
        platform: apis[0] === 'jdk' ? undefined : platform.id,
        flags: named.portable,
        encoding,
        shards: shards.count,
        boot: boot.length,
        processors: processorPath.length,
      },
    },
    outputs: [shards.classes, shards.abi, shards.state, shards.resources],
    incremental: !processes,
    cost: 0.5 + module.java.sources.length * SECONDS_A_SOURCE,
    async run(context) {
      const tables = parts.flatMap((part) => abiOf(part) ?? []);
      await context.need([...module.java.sources, ...generated, ...tables]);
      const runJavac = async (
        sources: readonly string[],
        { api, java7 }: Attempt,
        { compiled, hidden, beside }: Record<'compiled' | 'hidden' | 'beside', readonly string[]>,
      ): Promise<Round> => {
        const [{ core, framework, optional }] = await Promise.all([
          platformJars(platform, api),
          context.need(jarsOf(parts)),
        ]);
        const plain = (paths: readonly string[]): ClassPathJar[] => paths.map((path) => ({ path }));
        const [generatedSources, generatedResources] = [context.scratch(), context.output(shards.resources)];
        // A processor may have written there in a run that failed.
        remove(generatedResources);
        mkdirSync(generatedResources, { recursive: true });
        const jar = join(context.scratch(), 'classes.jar');
        const result = await worker.call<Omit<Round, 'jars'>>('core', 'Javac.compile', {
          sources,
          encoding,
          options: [
            ...(java7 && java7Flags ? java7Flags : flagsFor(api)),
            ...(processes ? [] : ['-proc:none']),
            // Each file that needs a wider API or a higher level must be named.
            ...(api === apis.at(-1) && !java7 ? [] : ['-Xmaxerrs', '100000']),
          ],
          compiled: plain(compiled),
          hidden,
          classPath: [...plain([...beside, ...jarsOf(boot)]), ...framework, ...plain(jarsOf(classPath)), ...optional],
          core,
          processorPath,
          generatedSources,
          generatedResources,
          output: jar,
        });
        return { ...result, jars: [jar] };
      };
      const javac: Compilation['javac'] = async (sources, compiled, hidden) => {
        const round = await compileWidening(
          sources,
          { apis, triesJava7, compileSdk, together: processes },
          (some, attempt, beside) => runJavac(some, attempt, { compiled, hidden, beside }),
        );
        // javac does not say where a file stops being UTF-8, and this does.
        if (!encoding && round.problems.some(({ code }) => code?.endsWith('reading.file')))
          sources.forEach((path) => checkEncoding(path, module));
        caseClashes(sources).forEach(context.warn);
        return round;
      };
      await compile(
        {
          shards,
          against: apis[0] === 'jdk' ? undefined : { platform, compileSdk },
          sources: sourcesOf(workspace, module, generated, context),
          upstream: context.files(tables),
          libraries: digestOf(
            [
              ...parts.map((part) => (abiOf(part) ? part.key : part.jars.map(context.digest).join())),
              ...named.paths.flatMap((path) => [...context.list(path)]),
            ].join(),
          ),
          librariesMention: mentionsOf(worker, jarsOf(parts.filter((part) => !abiOf(part))), context),
          javac,
        },
        context,
      );
    },
  };
}

/** `core` is where java.* comes from, unless that is the JDK. */
async function platformJars(
  platform: Platform,
  api: CompileApi,
): Promise<{ core?: ClassPathJar[]; framework: ClassPathJar[]; optional: ClassPathJar[] }> {
  if (api === 'jdk') return { framework: [], optional: [] };
  const [hidden, core, optional] = await Promise.all([
    api === 'public' ? [] : platform.classes(),
    api === 'mixed' ? undefined : platform.publicApi(),
    platform.optionalLibraries(),
  ]);
  return { core, framework: [hidden, core ?? []].flat(), optional };
}

function sourcesOf(workspace: Workspace, module: Module, generated: readonly string[], context: TaskContext): Source[] {
  const paths = unique([...module.java.sources, ...context.files(generated).filter((path) => path.endsWith('.java'))]);
  const sources = paths.map((path) => ({ path, name: portablePath(workspace, path), digest: context.digest(path) }));
  return sortedBy(sources, ({ name }) => name);
}

function checkEncoding(source: string, module: Module): void {
  try {
    readText(source);
  } catch (thrown) {
    if (module.kind === 'jar' || !module.ant || !(thrown instanceof Failure)) throw thrown;
    const hint = 'save it as UTF-8, or name its encoding, as in -P java.encoding=ISO-8859-1';
    throw new Failure(thrown.diagnostics.map((diagnostic) => ({ ...diagnostic, hint })));
  }
}
