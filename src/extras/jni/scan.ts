import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task, TaskContext } from '../../engine/task.js';
import { portablePath } from '../../model/layout.js';
import type { Part } from '../../model/part.js';
import { sortedBy, unique } from '../../support/collections.js';
import { failOnErrors } from '../../support/diagnostic.js';
import { isFile, writeFile } from '../../support/files.js';
import { writeJson } from '../../support/json.js';
import { decodeLeniently } from '../../support/text.js';
import { flagInputs } from '../../toolchain/flag-paths.js';
import type { Platform } from '../../toolchain/platform.js';
import { type Problem, toDiagnostic } from '../../toolchain/problem.js';
import type { Workspace } from '../../toolchain/workspace.js';
import { descriptorOf, keepRuleOf, type JniMember } from './member.js';

const MARK = /Wrap(Element)?ForJNI/;

export interface ScanInputs {
  readonly sources: readonly string[];
  /**
   * The files and folders of other sources that the module may refer to. They replace jars, so that none need be built.
   */
  readonly visible: readonly string[];
  readonly libraries: readonly string[];
  readonly platform: Platform;
  readonly encoding: string | undefined;
  readonly flags: readonly string[];
}

export function jniFiles({ folder }: Part): { readonly members: string; readonly rules: string } {
  return { members: join(folder, 'jni', 'members.json'), rules: join(folder, 'jni', 'keep.pro') };
}

/** Finds a module's `@WrapForJNI` members. If no source contains the annotation's name, no JVM is started. */
export function scanTask(workspace: Workspace, part: Part, inputs: ScanInputs): Task {
  const { sources, visible, libraries, platform, encoding, flags } = inputs;
  const files = jniFiles(part);
  return {
    name: `jni:${part.name}`,
    origin: part.origin,
    inputs: {
      files: [...sources, ...visible, ...libraries],
      values: {
        names: sources.map((path) => portablePath(workspace, path)),
        jdk: workspace.tools.jdk.version,
        platform: platform.id,
        encoding,
        flags: flagInputs(workspace, flags).portable,
      },
    },
    outputs: [files.members, files.rules],
    async run(context) {
      const hasMarks = sources.some((path) => MARK.test(decodeLeniently(readFileSync(path))));
      const found = hasMarks ? await runProcessor(workspace, inputs, context) : [];
      const members = sortedBy(found, (member) => `${member.owner} ${member.name} ${descriptorOf(member)}`);
      writeJson(context.output(files.members), members);
      writeFile(context.output(files.rules), members.map(keepRuleOf).join(''));
    },
  };
}

async function runProcessor(workspace: Workspace, inputs: ScanInputs, context: TaskContext): Promise<JniMember[]> {
  const { worker } = workspace.tools;
  const { sources, visible, libraries, platform, encoding, flags } = inputs;
  const [services, output] = [context.scratch(), context.scratch()];
  writeFile(
    join(services, 'META-INF/services/javax.annotation.processing.Processor'),
    'droidpkg.jni.WrapForJniProcessor',
  );
  const others = context.files(visible);
  const { problems } = await worker.call<{ problems: Problem[] }>('core', 'Javac.compile', {
    sources: unique([...sources, ...others.filter((path) => path.endsWith('.java'))]),
    encoding,
    options: [...flags, '-proc:only', '-Xmaxerrs', '100000'],
    compiled: [],
    hidden: [],
    classPath: [
      await platform.classes(),
      ...libraries.map((path) => ({ path })),
      ...(await platform.optionalLibraries()),
    ],
    processorPath: [...(await worker.classPath('jni')), services],
    generatedSources: context.scratch(),
    generatedResources: output,
    output: join(context.scratch(), 'none.jar'),
  });

  // Generated classes such as R are missing here, so javac's errors count only if they mention the annotation or the
  // processor wrote nothing.
  const table = join(output, 'members.tsv');
  const errors = problems.filter(({ error, message }) => error && (!isFile(table) || MARK.test(message)));
  failOnErrors(errors.map((problem) => toDiagnostic(problem)));
  const own = new Set(sources);
  return readFileSync(table, 'utf8')
    .split('\n')
    .flatMap((row) => {
      const [owner = '', kind, name = '', stubName = '', modifiers = '', types = '', line, ...file] = row.split('\t');
      const [type = '', ...parameters] = types.split(' ');
      if (!own.has(file.join('\t'))) return [];
      const place = { file: portablePath(workspace, file.join('\t')), line: Number(line) };
      return {
        owner,
        kind: kind as JniMember['kind'],
        name,
        stubName,
        modifiers: modifiers.split(' '),
        type,
        parameters,
        ...place,
      };
    });
}
