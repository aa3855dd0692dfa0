import type { Task } from '../engine/task.js';
import { javacOptions } from '../javac/options.js';
import { bindingsTask } from '../extras/jni/bindings.js';
import { jniFiles, scanTask } from '../extras/jni/scan.js';
import { jarsOf, type Part } from '../model/part.js';
import type { Module } from '../model/project.js';
import { unique } from '../support/collections.js';
import { classPathOf } from './code.js';
import { PACKED } from './modules.js';
import { generatedFor, type Planner } from './planner.js';

function withJava(modules: readonly Module[]): Module[] {
  return unique(modules).filter(({ java }) => java.sources.length > 0);
}

/** Returns the files of keep rules for the members that JNI uses in the packed modules. `planJniScans` writes them. */
export function jniRulesOf({ modules, parts }: Planner, packed: readonly Part[]): string[] {
  return withJava(modules.all)
    .map((module) => parts.of(module))
    .filter((part) => packed.includes(part))
    .map((part) => jniFiles(part).rules);
}

/** Plans a scan for JNI annotations in each module that has Java. The code of all modules must have been planned. */
export function planJniScans(planner: Planner): Task[] {
  const { workspace, options, modules, parts, add } = planner;
  return withJava(modules.all).map((module) => {
    const classPath = [...parts.classPath(module, ['boot']), ...classPathOf(planner, module)];
    const upstream = classPath.filter(({ kind }) => kind === 'module').map(({ name }) => modules.get(name));
    const { encoding, releaseFlags } = javacOptions(module, workspace.tools.jdk, options.dexer);
    return add(
      scanTask(workspace, parts.of(module), {
        sources: module.java.sources,
        visible: [
          ...upstream.flatMap(({ java }) => java.sources),
          ...[module, ...upstream].flatMap((each) => generatedFor(planner, each).java),
        ],
        libraries: jarsOf(classPath.filter(({ kind }) => kind === 'library')),
        platform: workspace.tools.platform(module),
        encoding,
        flags: releaseFlags,
      }),
    );
  });
}

/** Returns the task that writes the C++ bindings of these modules and of all the modules that they pack. */
export function planJniBindings({ workspace, modules, parts }: Planner, asked: readonly Module[]): Task {
  const held = withJava(asked.flatMap((module) => modules.closure(module, PACKED)));
  return bindingsTask(
    workspace,
    held.map((module) => parts.of(module)),
  );
}
