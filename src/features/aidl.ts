import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { FileSource } from '../model/part.js';
import type { Module } from '../model/project.js';
import { unique } from '../support/collections.js';
import { type Diagnostic, error, fail, failOnErrors } from '../support/diagnostic.js';
import { listFiles, writeFile } from '../support/files.js';
import { relativePosix } from '../support/paths.js';
import { decodeLeniently, readText } from '../support/text.js';
import { readEntry, readZip } from '../support/zip-reader.js';
import { findProgram, pathFolders, runProgram } from '../toolchain/programs.js';
import { installedBuildTools } from '../toolchain/sdk.js';
import type { Workspace } from '../toolchain/workspace.js';
import type { Feature, FeatureContext } from './feature.js';

/** Turns .aidl files into Java. A module asks for it by having such files. */
export const aidl: Feature<true> = {
  name: 'aidl',
  storage: { read: ({ java }) => java.aidl.length > 0 || undefined },
  async generate(context) {
    const program = await findAidl(context.workspace, context.module);
    return { java: context.addTask(aidlTask(context, program)).outputs };
  },
};

/** aidl has no Maven artifact, so it must be installed. */
async function findAidl({ tools: { sdk, env } }: Workspace, module: Module): Promise<string> {
  const folders = [...(await installedBuildTools(sdk)).map(({ folder }) => folder), ...pathFolders(env)];
  return (
    findProgram('aidl', folders) ??
    fail(`${module.name} has .aidl files, but there is no aidl\nlooked in ${folders.join(', ')}`, {
      span: module.origin,
      hint: "point ANDROID_HOME at an SDK with build-tools, or install Debian's package aidl",
    })
  );
}

/**
 * Stands in for the SDK's framework.aidl, by declaring each Android type that the files mention. A name such as IThing
 * is taken for an interface, and any other for a parcelable.
 */
function frameworkTypes(texts: ReadonlyMap<string, string>): string {
  const used = [...texts.values()].flatMap((text) => text.match(/\bandroid(\.[a-z]\w*)+(\.[A-Z]\w*)+/g) ?? []);
  return unique([...used, 'android.os.Bundle', 'android.content.Intent', 'android.net.Uri'])
    .filter((type) => !texts.has(`${type.replaceAll('.', '/')}.aidl`))
    .filter((type) => !/^android\.os\.(IBinder|ParcelFileDescriptor)$/.test(type))
    .map((type) => `${/\.I[A-Z]\w*$/.test(type) ? 'interface' : 'parcelable'} ${type};\n`)
    .join('');
}

function textsIn({ path, prefix = '' }: FileSource): [name: string, text: string][] {
  return readZip(path)
    .filter(({ name }) => name.startsWith(prefix) && name.endsWith('.aidl'))
    .map((entry) => [entry.name.slice(prefix.length), decodeLeniently(readEntry(entry))]);
}

function aidlTask({ workspace, module, folder, classPath }: FeatureContext, program: string): Task {
  // A file may import the .aidl files of the modules and the AARs that its module depends on.
  const imported = classPath().flatMap(({ aidlRoots = [] }) => aidlRoots);
  const archives = classPath().flatMap(({ aidlArchive }) => aidlArchive ?? []);
  const { aidl: files } = module.java;
  const roots = unique([...files.map(({ root }) => root), ...imported]);
  const visible = roots.flatMap((root) =>
    listFiles(root)
      .filter((name) => name.endsWith('.aidl'))
      .map((name) => ({ root, name })),
  );
  const { frameworkAidl } = workspace.tools.platform(module);
  return {
    name: `aidl:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [
        program,
        frameworkAidl ?? [],
        visible.map(({ root, name }) => join(root, name)),
        archives.map(({ path }) => path),
      ].flat(),
      values: { own: files.length },
    },
    outputs: [folder],
    async run(context) {
      // aidl reads only plain UTF-8, and writes its arguments into its output. So it gets copies, by relative names.
      const cwd = context.scratch();
      const inFolders = visible.map(({ root, name }) => [name, readText(join(root, name))] as const);
      // Of two files with one name, the earlier wins.
      const texts = new Map([...inFolders, ...archives.flatMap(textsIn)].toReversed());
      for (const [name, text] of texts) writeFile(join(cwd, 'in', name), text);
      writeFile(join(cwd, 'framework.aidl'), frameworkAidl ? readText(frameworkAidl) : frameworkTypes(texts));
      mkdirSync(join(cwd, 'out'));
      const errors: Diagnostic[] = [];
      for (const { path, root } of files) {
        // A bare declaration of a parcelable has no Java.
        if (
          !readText(path)
            .replace(/\/\*[^]*?\*\/|\/\/.*/g, '')
            .includes('{')
        )
          continue;
        const args = ['-pframework.aidl', '-Iin', '-oout', `in/${relativePosix(root, path)}`];
        const { ok, output } = await runProgram(program, args, { env: workspace.tools.env, cwd });
        if (!ok) errors.push(errorOf(path, output));
      }
      failOnErrors(errors);
      mkdirSync(context.output(folder), { recursive: true });
      for (const name of listFiles(join(cwd, 'out'))) {
        writeFile(
          context.output(join(folder, name)),
          readText(join(cwd, 'out', name)).replace(/^ \* Using: .*\n/m, ''),
        );
      }
    },
  };
}

function errorOf(file: string, output: string): Diagnostic {
  const [, line, message = output] = /\.aidl:(\d+)[\d.-]*:? (.+)/.exec(output) ?? [];
  return error(`aidl: ${message.trim()}`, {
    span: { file, line: Number(line) || undefined },
    hint: 'correct it, and import every type that it uses',
  });
}
