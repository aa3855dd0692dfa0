import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { isClassEntry } from '../formats/class-names.js';
import type { Part } from '../model/part.js';
import { fail } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { checkExpansion } from '../support/zip-limits.js';
import { readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';

const CLASS_MAGIC = 0xcafebabe;

export function checkClasses(entries: readonly ZipEntry[]): void {
  checkExpansion(entries);
  for (const entry of entries.filter(({ name }) => isClassEntry(name))) {
    const bytes = readEntry(entry);
    if (bytes.length < 10 || bytes.readUInt32BE(0) !== CLASS_MAGIC) {
      fail(`${entry.name} in ${entry.archive.label} is not a class file`, { hint: 'replace it with a good copy' });
    }
  }
}

/** Reads a jar of the tree before any tool does, so that a damaged one gives one clear error and not one for each tool. */
export function checkJarTask(jar: Pick<Part, 'name' | 'origin' | 'folder'> & { readonly path: string }): Task {
  const stamp = join(jar.folder, 'sound');
  return {
    name: `check:${jar.name}.jar`,
    origin: jar.origin,
    inputs: { files: [jar.path] },
    validates: [jar.path],
    outputs: [stamp],
    run({ output }) {
      checkClasses(readZip(jar.path));
      writeFile(output(stamp), '');
    },
  };
}
