import type { Key } from '../apk/signing.js';
import type { Task } from '../engine/task.js';
import type { Dexer } from '../javac/options.js';
import { portablePath } from '../model/layout.js';
import type { GeneratedFile, Module } from '../model/project.js';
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
  /** For each module whose code is planned, the files and folders of Java that tasks write for it. */
  readonly generatedSources: Map<Module, readonly string[]>;
  readonly add: (task: Task) => Task;
  readonly log: Log;
}

/** Writes text that is already known. */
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
