// Checks that no two parts of an APK hold a class of the same name.
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { classOfEntry, isClassEntry } from '../formats/class-names.js';
import { readSignatureTables } from '../javac/signature-files.js';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { Part } from '../model/part.js';
import type { Apk } from '../model/project.js';
import { getOrCreate } from '../support/collections.js';
import { error, failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { count } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';

export interface Stamps {
  /** Libraries are checked first, by themselves, so that they can be merged while javac still runs. */
  readonly libraries: string;
  readonly all: string;
}

/** Returns the empty files that the checks write when they pass. A task that merges those classes waits for one. */
export function distinctClassesStamps(folders: Folders, apk: Apk): Stamps {
  const folder = join(moduleFolder(folders, apk), 'distinct');
  return { libraries: join(folder, 'libraries'), all: join(folder, 'all') };
}

function classesOf({ signatures, jars }: Part, context: TaskContext): Iterable<string> {
  if (signatures) return readSignatureTables(context.files([signatures])).keys();
  return new Set(
    jars.flatMap((jar) =>
      readZip(jar)
        .map(({ name }) => name)
        .filter(isClassEntry)
        .map(classOfEntry),
    ),
  );
}

/** D8 itself would notice a duplicate only within one dex file, and would not say which dependencies hold it. */
export function duplicateClassesTasks(folders: Folders, apk: Apk, parts: readonly Part[]): Task[] {
  const { libraries, all } = distinctClassesStamps(folders, apk);
  return [
    checkTask(
      `check:${apk.id}:libraries`,
      apk,
      parts.filter(({ kind }) => kind === 'library'),
      libraries,
      [],
    ),
    checkTask(`check:${apk.id}`, apk, parts, all, [libraries]),
  ];
}

function checkTask(name: string, apk: Apk, parts: readonly Part[], stamp: string, after: readonly string[]): Task {
  return {
    name,
    origin: apk.origin,
    inputs: { files: parts.flatMap(({ signatures, jars }) => signatures ?? jars), orderOnly: after },
    outputs: [stamp],
    run(context) {
      const owners = new Map<string, Part>();
      const errors = parts.flatMap((part) => {
        const shared = new Map<Part, string[]>();
        for (const name of classesOf(part, context)) {
          const owner = getOrCreate(owners, name, () => part);
          if (owner !== part) getOrCreate(shared, owner, () => []).push(name);
        }
        return [...shared].map(([owner, names]) => {
          const more =
            names.length > 1
              ? `, and so ${names.length > 2 ? 'are' : 'is'} ${count(names.length - 1, 'more class', 'more classes')}`
              : '';
          return error(
            `class ${(names.sort()[0] ?? '').replaceAll('/', '.')} is in both ${owner.label} and ${part.label}${more}`,
            {
              span: part.origin,
              notes: [{ message: `${owner.label} comes from here`, span: owner.origin }],
              hint: 'remove or exclude one of them, or take versions that do not overlap',
            },
          );
        });
      });
      failOnErrors(errors);
      writeFile(context.output(stamp), '');
    },
  };
}
