// Makes the key under which a task's result is cached, and explains from the same record why a task runs again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../support/digest.js';
import { isFile, remove, writeFile } from '../support/files.js';
import { CODE_DIGEST } from '../support/version.js';
import { labelOf, type Places } from './places.js';
import { stateFolder } from './state.js';
import type { Task } from './task.js';

/**
 * The digest of each file of an input, by its path relative to that input. An input that is a file has one entry, with
 * an empty path.
 */
export type Content = ReadonlyMap<string, string>;

export interface TaskKey {
  readonly key: string;
  /** A key that leaves the input files out. It finds an earlier result that an incremental task can start from. */
  readonly restoreKey: string;
  /** The text of which `key` is the digest. Each line is `name<TAB>value`. */
  readonly record: string;
}

export function keyOf(task: Task, contentOf: (path: string) => Content, places: Places): TaskKey {
  let record = `droidpkg\t${CODE_DIGEST}\n`;
  record += `outputs\t${JSON.stringify(task.outputs.map((output) => labelOf(output, places)))}\n`;
  for (const [name, value] of Object.entries(task.inputs.values ?? {})) {
    record += `${name}\t${JSON.stringify(value ?? null)}\n`;
  }
  const restoreKey = digestOf(`restore key\n${record}`);
  for (const path of task.inputs.files ?? []) {
    const label = labelOf(path, places);
    for (const [name, digest] of contentOf(path)) record += `${label}${name && `/${name}`}\t${digest}\n`;
  }
  return { key: digestOf(record), restoreKey, record };
}

function recordPath(task: string, { objdir }: Places): string {
  return join(
    stateFolder(objdir),
    'keys',
    `${task.replace(/[^\w.-]/g, '_').slice(0, 80)}-${digestOf(task).slice(0, 8)}`,
  );
}

export function saveRecord(task: Task, { record }: TaskKey, places: Places): void {
  writeFile(recordPath(task.name, places), record);
}

export function removeRecord(task: string, places: Places): void {
  remove(recordPath(task, places));
}

function parseRecord(record: string): Map<string, string> {
  return new Map(record.split('\n').map((line) => line.split('\t') as [string, string]));
}

/** Says in words how a task's inputs differ from those of its last run in this objdir. */
export function explain(task: Task, { record }: TaskKey, places: Places): string {
  const path = recordPath(task.name, places);
  if (!isFile(path)) return 'it has not run in this objdir';
  const saved = readFileSync(path, 'utf8');
  if (saved === record) return 'an output is missing or was changed';
  const [before, now] = [parseRecord(saved), parseRecord(record)];
  const show = (name: string): string => name.replace(/^\//, '').replace(/^!\//, 'OBJDIR/');
  const changes = [
    ...[...now].flatMap(([name, value]) =>
      before.get(name) === value ? [] : [`${show(name)} ${before.has(name) ? 'changed' : 'is new'}`],
    ),
    ...[...before.keys()].filter((name) => !now.has(name)).map((name) => `${show(name)} is gone`),
  ];
  if (changes.length === 0) return 'the order of its inputs changed';
  return changes.slice(0, 3).join(', ') + (changes.length > 3 ? `, and ${changes.length - 3} more` : '');
}
