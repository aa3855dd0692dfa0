import { readFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getOrCreate } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { isFile, listFiles, remove } from '../support/files.js';
import type { Environment, Log } from '../support/log.js';
import { writeZip } from '../support/zip-writer.js';
import type { Downloads } from './downloads.js';
import { installedDigest } from './installed.js';
import { type Jdk, jdkProgram } from './jdk.js';
import type { Jvm } from './jvm.js';
import { jvmFlags } from './jvm-flags.js';
import { onceMoreIfKilled } from './killed.js';
import { WORKER_PINS, type WorkerPart } from './pins.js';
import type { ToolProcesses } from './processes.js';
import { runProgram, toolEnvironment } from './programs.js';
import type { BuildTools } from './sdk.js';

const SOURCES = fileURLToPath(new URL('../worker', import.meta.url));

function filesOf(part: WorkerPart): string[] {
  return listFiles(join(SOURCES, part)).map((name) => join(SOURCES, part, name));
}

export interface WorkerOptions {
  readonly jdk: Jdk;
  /** Build-tools that the user named. Their D8 takes the place of the pinned one. */
  readonly buildTools: BuildTools | undefined;
  readonly downloads: Downloads;
  readonly processes: ToolProcesses;
  readonly root: string;
  readonly env: Environment;
  readonly log: Log;
}

/** Calls the Java in worker/. Each of its folders is compiled, and its tools are fetched, when it is first needed. */
export class Worker {
  private readonly classPaths = new Map<WorkerPart, Promise<string[]>>();
  private readonly ids = new Map<WorkerPart, string>();
  private readonly digests = new Map<WorkerPart, string>();

  constructor(private readonly options: WorkerOptions) {}

  private installedJar(part: WorkerPart): string | undefined {
    const { buildTools } = this.options;
    return part === 'r8' && buildTools ? join(buildTools.folder, 'lib', 'd8.jar') : undefined;
  }

  /**
   * Returns an id for the version of a part's tools, without fetching them. It need not cover every pin, since the pins
   * are part of droidpkg's own digest, which is in every key.
   */
  id(part: WorkerPart): string {
    return getOrCreate(this.ids, part, () => {
      const jar = this.installedJar(part);
      if (!jar) return WORKER_PINS[part][0]?.[0] ?? part;
      if (!isFile(jar)) fail(`${jar} does not exist`, { hint: 'install those build-tools again' });
      return installedDigest(this.options.downloads, jar);
    });
  }

  /**
   * Returns a file that a method writes to the `output` of its request. The method runs once for each machine and value
   * of `sources`.
   */
  derive(
    file: string,
    sources: readonly unknown[],
    [part, name]: readonly [WorkerPart, `${string}.${string}`],
    request: () => Promise<object>,
  ): Promise<string> {
    const from = [sources, this.digestOf('core'), this.digestOf(part)];
    return this.options.downloads.derive(file, from, async (output) => {
      await this.call(part, name, { ...(await request()), output });
    });
  }

  /** Returns a digest of a part's Java code and of its tools. */
  private digestOf(part: WorkerPart): string {
    return getOrCreate(this.digests, part, () => {
      const texts = filesOf(part).map((file) => readFileSync(file, 'utf8'));
      return digestOf(JSON.stringify([this.id(part), WORKER_PINS[part], texts]));
    });
  }

  /**
   * Calls a static method in the worker. `name` is a class of that part and one of its methods, as in `Dexer.merge`.
   */
  async call<Result>(part: WorkerPart, name: `${string}.${string}`, request: unknown): Promise<Result> {
    const { jdk, processes, env, root, log } = this.options;
    const [core, jars] = await Promise.all([this.classPath('core'), part === 'core' ? [] : this.classPath(part)]);
    const args = [...jvmFlags(env), '-cp', core.join(delimiter), 'droidpkg.Worker'];
    const onStart = ({ pid }: Jvm): void => log({ action: 'jvm-start', pid });
    const jvm = (): Jvm =>
      processes.jvm(jdkProgram(jdk, 'java'), args, { env: toolEnvironment(env), cwd: root }, onStart);
    const [type = '', method = ''] = name.split('.');
    const call = { jars, type: `droidpkg.${part === 'core' ? '' : `${part}.`}${type}`, method, request };
    return (await onceMoreIfKilled(() => jvm().call(call))) as Result;
  }

  /** Returns a part's own jar, which is compiled on first use, and the jars of its tools. */
  classPath(part: WorkerPart): Promise<string[]> {
    return getOrCreate(this.classPaths, part, async () => {
      const { downloads } = this.options;
      const installed = this.installedJar(part);
      const [libraries, core] = await Promise.all([
        installed ? [installed] : Promise.all(WORKER_PINS[part].map(downloads.fetch)),
        part === 'core' ? [] : this.classPath('core'),
      ]);
      const from = [this.digestOf('core'), this.digestOf(part)];
      const jar = await downloads.derive(`${part}.jar`, from, (path) =>
        this.compile(part, [...core, ...libraries], path),
      );
      return [jar, ...libraries];
    });
  }

  private async compile(part: WorkerPart, classPath: readonly string[], jar: string): Promise<void> {
    const { jdk, env, buildTools } = this.options;
    const classes = `${jar}.classes`;
    const sources = filesOf(part).filter((file) => file.endsWith('.java'));
    const data = filesOf(part).filter((file) => !sources.includes(file));
    // Inline string concatenation spares the worker the set-up of invokedynamic each time that it starts.
    const flags = [
      '-J-XX:TieredStopAtLevel=1',
      '--release',
      '17',
      '-encoding',
      'UTF-8',
      '-proc:none',
      '-XDstringConcat=inline',
    ];
    try {
      const args = [...flags, '-d', classes, '-cp', classPath.join(delimiter), ...sources];
      const { ok, output } = await runProgram(jdkProgram(jdk, 'javac'), args, { env });
      if (!ok && this.installedJar(part)) {
        fail(`the D8 of build-tools ${buildTools?.version ?? ''} is too old for droidpkg and for today's javac`, {
          hint: 'drop --with-android-build-tools-version, or name build-tools 35.0.0 or later',
        });
      }
      if (!ok) fail(`the JDK in ${jdk.home} cannot compile droidpkg's worker\n${output}`, { hint: 'try another JDK' });
      await writeZip(jar, [
        ...listFiles(classes).map((name) => ({ name, content: { file: join(classes, name) } })),
        ...data.map((file) => ({ name: basename(file), content: { file } })),
      ]);
    } finally {
      remove(classes);
    }
  }
}
