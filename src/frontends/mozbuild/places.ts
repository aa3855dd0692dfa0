import { isAbsolute, join, relative, resolve } from 'node:path';
import type { Settings } from '../config/settings.js';
import { statIfPresent } from '../../support/files.js';
import { isInside } from '../../support/paths.js';

/** Returns the path in the objdir that mirrors one in the sources. */
export function objdirOf({ root, objdir }: Settings, source: string): string {
  return join(objdir, relative(root, source));
}

/** Returns the path in the sources that one in the objdir mirrors. */
export function sourceOf({ root, objdir }: Settings, output: string): string {
  return join(root, relative(objdir, output));
}

const pathsByConfig = new WeakMap<Settings['config'], ReadonlySet<string>>();

/**
 * Returns the absolute paths among CONFIG's values, such as the parts of a pinned AAR. They need not be on disk yet.
 */
export function configuredPaths({ config }: Settings): ReadonlySet<string> {
  const paths =
    pathsByConfig.get(config) ??
    new Set(Object.values(config).flatMap((value) => (isAbsolute(value) ? resolve(value) : [])));
  pathsByConfig.set(config, paths);
  return paths;
}

export function isConfiguredPath(settings: Settings, path: string): boolean {
  return configuredPaths(settings).has(path);
}

/**
 * Resolves a moz.build path. `x` starts at `base`, `/x` at the root, `!x` at the objdir of `folder` and `!/x` at the
 * objdir. `%x` is absolute, and so is a path that was built from TOPSRCDIR or TOPOBJDIR or taken from CONFIG.
 */
export function resolvePrefixed(settings: Settings, text: string, base: string, folder: string): string {
  const { root, objdir } = settings;
  if (text.startsWith('%')) return resolve(base, text.slice(1));
  if (text.startsWith('!/')) return resolve(objdir, `.${text.slice(1)}`);
  if (text.startsWith('!')) return resolve(objdirOf(settings, folder), text.slice(1));
  const path = resolve(base, text);
  if (!text.startsWith('/') || isInside(objdir, path) || isConfiguredPath(settings, path)) return path;
  const fromRoot = resolve(root, `.${text}`);
  // With the root at /app, '/app/res' could be absolute or start at the root. The second wins if it exists.
  return isInside(root, path) && !statIfPresent(fromRoot) ? path : fromRoot;
}
