import { copyFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Task } from '../engine/task.js';
import type { CopiedFile } from '../model/extras.js';
import { type Folders, portablePath } from '../model/layout.js';

export function copyTask(folders: Folders, { path, source, origin }: Omit<CopiedFile, 'folder'>): Task {
  return {
    name: `install:${portablePath(folders, path).slice(2)}`,
    origin,
    inputs: { files: [source] },
    outputs: [path],
    isFinal: true,
    cache: 'none',
    run({ output }) {
      mkdirSync(dirname(output(path)), { recursive: true });
      copyFileSync(source, output(path));
    },
  };
}
