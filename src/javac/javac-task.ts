// Describes the task that compiles a module's Java. compile.ts decides which sources each run compiles.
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
import { mentionsOf } from './signature-files.js';
import { type Compilation, compile, type Round, type Source } from './compile.js';
import { type Dexer, javacOptions } from './options.js';
import { Shards } from './shards.js';
import { type Attempt, compileWidening } from './widening.js';

export interface JavacInputs {
  /** Parts that come before the platform on the class path. */
  readonly boot: readonly Part[];
  readonly classPath: readonly Part[];
  readonly processors: readonly Part[];
  /** Source files, and folders of them, that other tasks write. */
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
  // An annotation processor can read and write anything. So a module with one is keyed on whole jars, not on
  // signatures, and is always compiled whole.
  const processes = processorPath.length > 0;
  const parts = [...boot, ...classPath];
  const signaturesOf = ({ signatures }: Part): string | undefined => (processes ? undefined : signatures);
  const seen = parts.flatMap((part) => signaturesOf(part) ?? part.jars);

  return {
    name: `javac:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [...module.java.sources, ...generated, ...seen, ...processorPath, ...named.paths],
      rewritten: named.paths,
      orderOnly: jarsOf(parts.filter(signaturesOf)),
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
    outputs: [shards.classes, shards.signatures, shards.state, shards.resources],
    incremental: !processes,
    cost: 0.5 + module.java.sources.length * SECONDS_A_SOURCE,
    async run(context) {
      const tables = parts.flatMap((part) => signaturesOf(part) ?? []);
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
        // An annotation processor may have written there in an earlier attempt that failed.
        remove(generatedResources);
        mkdirSync(generatedResources, { recursive: true });
        const jar = join(context.scratch(), 'classes.jar');
        const result = await worker.call<Omit<Round, 'jars'>>('core', 'Javac.compile', {
          sources,
          encoding,
          options: [
            ...(java7 && java7Flags ? java7Flags : flagsFor(api)),
            ...(processes ? [] : ['-proc:none']),
            // widening.ts must learn of every file that needs a wider API or a higher level, so javac must not stop
            // early.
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
        // javac does not say where a file stops being UTF-8, so the files are checked here.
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
              ...parts.map((part) => (signaturesOf(part) ? part.key : part.jars.map(context.digest).join())),
              ...named.paths.flatMap((path) => [...context.list(path)]),
            ].join(),
          ),
          librariesMention: mentionsOf(worker, jarsOf(parts.filter((part) => !signaturesOf(part))), context),
          javac,
        },
        context,
      );
    },
  };
}

/** Returns the platform's jars for an API. `core` holds java.*, and is unset if that comes from the JDK. */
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
