// These functions compute paths in Maven's standard repository layout.

import { posix } from 'node:path';
import type { Coordinate } from '../model/dependency.js';

/** Returns `group:name`, which identifies a library whatever its version. Gradle calls this a module. */
export function moduleOf({ group, name }: Pick<Coordinate, 'group' | 'name'>): string {
  return `${group}:${name}`;
}

/** Returns the folder that holds all of a library's versions, relative to a repository's root. */
export function moduleFolder(module: string): string {
  const [group = '', name = ''] = module.split(':');
  return `${group.replaceAll('.', '/')}/${name}`;
}

export function fileName({ name, version, classifier, extension = 'jar' }: Coordinate): string {
  return `${name}-${version}${classifier ? `-${classifier}` : ''}.${extension}`;
}

export function artifactPath(coordinate: Coordinate): string {
  return `${moduleFolder(moduleOf(coordinate))}/${coordinate.version}/${fileName(coordinate)}`;
}

/** Tells whether a path stays inside its folder. Paths come from third-party metadata and are used on disk. */
export function isSafePath(path: string): boolean {
  return path.split('/').every((part) => /^[^\\:*?"<>|\p{Cc}]+$/u.test(part) && !/^\.+$/.test(part));
}

/** Returns the repository path of `file`, which is relative to the folder of a library's version. */
export function libraryPath(module: string, version: string, file: string): string {
  return posix.normalize(`${moduleFolder(module)}/${version}/${file}`);
}
