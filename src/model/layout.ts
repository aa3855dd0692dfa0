import { basename, join, resolve } from 'node:path';
import { digestOf } from '../support/digest.js';
import { isInside, relativePosix } from '../support/paths.js';
import type { Module } from './project.js';

/** Where things go in the objdir. Only dist/ and declared jars are promised to users. */

export interface Folders {
  readonly root: string;
  readonly objdir: string;
}

function safeName(name: string): string {
  return name.replace(/[^\w.+-]/g, '_');
}

export function moduleFolder({ objdir }: Folders, { id }: Pick<Module, 'id'>): string {
  return join(objdir, 'modules', safeName(id) === id ? id : `${safeName(id)}-${digestOf(id).slice(0, 6)}`);
}

/** Returns the folder of a module's class signatures, which has a subfolder for each of its compilers. */
export function signaturesFolder(folders: Folders, module: Pick<Module, 'id'>): string {
  return join(moduleFolder(folders, module), 'abi');
}

/** Returns a form of the path that is the same in every checkout: relative to the root, or to the objdir after `!/`. */
export function portablePath({ root, objdir }: Folders, path: string): string {
  return isInside(objdir, path) ? `!/${relativePosix(objdir, path)}` : relativePosix(root, path);
}

export function fromPortablePath({ root, objdir }: Folders, path: string): string {
  return path.startsWith('!/') ? join(objdir, path.slice(2)) : resolve(root, path);
}

/** Returns a path in the objdir for the output that is made from one source file or folder. */
export function productOf(folders: Folders, kind: string, source: string): string {
  return join(
    folders.objdir,
    kind,
    `${safeName(basename(source))}-${digestOf(portablePath(folders, source)).slice(0, 8)}`,
  );
}

export function distPath({ objdir }: Folders, ...parts: string[]): string {
  return join(objdir, 'dist', ...parts);
}
