import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Addon } from '../model/extras.js';
import { distPath, type Folders } from '../model/layout.js';
import { writeZip } from '../support/zip-writer.js';

/** These files are compressed already, so they are stored. A `jar:` URL can then read a nested archive in place. */
const COMPRESSED = /\.(apk|jar|xpi|zip|png|jpe?g|webp|woff2?)$/;

/** Zips an add-on's staged files into an XPI, Mozilla's archive format for add-ons. */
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
