import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { EDITED, SIZES, SOURCE_FOLDER, writeApp } from './workload.js';

/**
 * @typedef {object} App
 * @property {string} name
 * @property {string[]} forms Those that droidpkg builds.
 * @property {string} target The folder to build.
 * @property {boolean} forPeers
 * @property {(root: string, form: string) => void} write
 * @property {(root: string, form: string) => void} [writeSample] A smaller app with the same libraries.
 * @property {(form: string) => {code?: string, resource?: string}} edited The file that each kind of edit changes.
 */

/** @returns {App} */
export function generatedApp(size, forms) {
  const repositories = process.env.DROIDPKG_REPOSITORIES?.split(',');
  const writer = (classes) => (root, form) => writeApp(root, { classes, form, repositories });
  return {
    name: size,
    // The huge app is there only to be compared with the large one.
    forms: size === 'huge' ? forms.slice(0, 1) : forms,
    target: 'app',
    forPeers: size !== 'huge',
    write: writer(SIZES[size]),
    writeSample: writer(SIZES.small),
    edited: (form) => ({
      code: join(SOURCE_FOLDER[form], EDITED.code),
      resource: join(SOURCE_FOLDER[form], EDITED.resource),
    }),
  };
}

/** @returns {App} */
export function realApp({ tree, target, code, resource }) {
  return {
    name: basename(tree),
    forms: ['own'],
    target,
    forPeers: true,
    write: (root) => cpSync(tree, root, { recursive: true, verbatimSymlinks: true }),
    edited: () => ({ code, resource }),
  };
}
