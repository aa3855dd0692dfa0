import type { Key } from '../apk/signing.js';
import type { Task } from '../engine/task.js';
import type { Generated } from '../features/feature.js';
import type { Dexer } from '../javac/options.js';
import { portablePath } from '../model/layout.js';
import type { GeneratedFile, Module } from '../model/project.js';
import { required } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { writeFile } from '../support/files.js';
import type { Log } from '../support/log.js';
import type { Workspace } from '../toolchain/workspace.js';
import type { Modules } from './modules.js';
import type { Parts } from './parts.js';

export interface PlanOptions {
  readonly release: boolean;
  readonly bundle: boolean;
  readonly dexer: Dexer;
  /** Signs a release whose build files name no key. */
  readonly releaseKey: Key | undefined;
  readonly buildId: () => string;
}

/** What the steps of planning share. */
export interface Planner {
  readonly workspace: Workspace;
  readonly options: PlanOptions;
  readonly modules: Modules;
  readonly parts: Parts;
  /** What the features of each planned module give it. */
  readonly generated: Map<Module, Required<Generated>>;
  readonly add: (task: Task) => Task;
  readonly log: Log;
}

export function generatedFor({ generated }: Planner, module: Module): Required<Generated> {
  return required(generated.get(module), `the features of ${module.id}`);
}

/** Returns a task that writes a text which is already known. */
export function generateTask(workspace: Workspace, { path, text, folder, installed }: GeneratedFile): Task {
  return {
    name: `generate:${portablePath(workspace, path).slice(2)}`,
    origin: { file: folder },
    inputs: { values: { text: digestOf(text) } },
    outputs: [path],
    isFinal: installed,
    run: ({ output }) => writeFile(output(path), text),
  };
}
