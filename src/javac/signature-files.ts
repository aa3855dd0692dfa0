import type { TaskContext } from '../engine/task.js';
import type { ClassSignature } from '../formats/class-signatures.js';
import { once } from '../support/collections.js';
import { errorCode } from '../support/diagnostic.js';
import { readJson } from '../support/json.js';
import type { Worker } from '../toolchain/worker.js';

/** Reads tables of class signatures, each a JSON array of entries. If two files have a class, the first wins. */
export function readSignatureTables(files: readonly string[]): Map<string, ClassSignature> {
  return new Map(files.toReversed().flatMap((file) => readJson<[string, ClassSignature][]>(file)));
}

/** Whether the signature of any prebuilt class refers to one of these classes. */
export type Mentions = (classes: ReadonlySet<string>) => Promise<boolean>;

/**
 * A prebuilt jar has no signature tables, yet its classes may extend or return those of a module, and so pass a change
 * on to code that never names the changed class. What a jar refers to is listed once for each machine, when it is first
 * needed.
 */
export function mentionsOf(worker: Worker, jars: readonly string[], { digest, need }: TaskContext): Mentions {
  const listOf = async (jar: string): Promise<string[]> =>
    readJson(
      await worker.derive('mentions.json', [digest(jar)], ['core', 'ClassSignature.listMentions'], async () => {
        await need([jar]);
        return { jar };
      }),
    );
  const lists = once(() => Promise.all(jars.map(listOf)));
  return async (classes) => {
    try {
      return classes.size > 0 && (await lists()).some((list) => list.some((name) => classes.has(name)));
    } catch (thrown) {
      // No list can be stored in a read-only download folder, so assume that the jars refer to the class.
      if (errorCode(thrown) === 'EROFS' || errorCode(thrown) === 'EACCES') return true;
      throw thrown;
    }
  };
}
