import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Module } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip, type ZipContent } from '../support/zip-writer.js';

/** Packs a module's classes and Java resources into one jar, with no manifest. */
export function jarTask(
  module: Module,
  jars: readonly string[],
  resourceDirs: readonly string[],
  output: string,
): Task {
  return {
    name: `jar:${module.id}`,
    origin: module.origin,
    inputs: { files: [...jars, ...resourceDirs] },
    outputs: [output],
    isFinal: module.kind === 'jar',
    run(context) {
      const entries = new Map<string, ZipContent>(
        jars.flatMap((jar) => readZip(jar)).map((entry) => [entry.name, entry]),
      );
      for (const dir of resourceDirs.toReversed()) {
        for (const name of context.list(dir).keys()) entries.set(name, { file: join(dir, name) });
      }
      return writeZip(
        context.output(output),
        sortedBy(entries, ([name]) => name).map(([name, content]) => ({ name, content })),
      );
    },
  };
}
