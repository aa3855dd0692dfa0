import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Addon } from '../model/extras.js';
import { distPath, type Folders } from '../model/layout.js';
import { writeZip } from '../support/zip-writer.js';

/** Archives inside it are stored, so that a `jar:` URL can reach into them without inflating them first. */
const COMPRESSED = /\.(apk|jar|xpi|zip|png|jpe?g|webp|woff2?)$/;

export function xpiTask(folders: Folders, { name, stage, origin }: Addon): Task {
  const path = distPath(folders, 'xpi', `${name}.xpi`);
  return {
    name: `xpi:${name}`,
    origin,
    inputs: { files: [stage] },
    outputs: [path],
    isFinal: true,
    run: ({ output, list }) =>
      writeZip(
        output(path),
        Array.from(list(stage).keys(), (entry) => ({
          name: entry,
          content: { file: join(stage, entry) },
          deflate: !COMPRESSED.test(entry),
        })),
      ),
  };
}
