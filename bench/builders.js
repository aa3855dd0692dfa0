// The build tools that are compared. Each keeps its caches in the benchmark's folder, apart from the user's own.
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa } from 'execa';
import { Meter } from './meter.js';

export const CLI = join(import.meta.dirname, '../bin/droidpkg.js');

/**
 * @typedef {object} Builder
 * @property {(options: {daemon?: boolean, online?: boolean}) => Promise<{measured: object, apk: string}>} build
 * @property {() => Promise<unknown>} stopDaemon
 * @property {() => void} removeOutputs Leaves what a fresh checkout has.
 * @property {() => void} removeCache Forgets the results of tasks, and keeps the downloads.
 */

export function remove(...paths) {
  for (const path of paths) rmSync(path, { recursive: true, force: true });
}

/** @returns {Builder} */
export function droidpkg(root, work, target) {
  const [objdir, cache] = [join(work, 'objdir'), join(work, 'cache')];
  const options = { cwd: root, env: { CI: undefined, DROIDPKG_CACHE_DIR: cache } };
  const meter = new Meter();
  return {
    tree: { cwd: root, dirs: [target], objdir },
    async build({ daemon, online, flags = [] }) {
      const args = [CLI, 'build', target, '--objdir', objdir, '--json', ...flags];
      if (!daemon) args.push('--no-daemon');
      if (!online) args.push('--offline');
      const { measured, stdout } = await meter.run(process.execPath, args, options);
      const report = JSON.parse(stdout);
      return { ...report, measured, apk: report.apks[0]?.path };
    },
    stopDaemon: () => execa(process.execPath, [CLI, 'daemon', 'stop'], options),
    removeOutputs: () => remove(objdir),
    removeCache: () => remove(cache),
  };
}

/** @returns {Builder} */
export function gradle(root, work, module, executable) {
  const home = join(work, 'gradle-home');
  mkdirSync(home, { recursive: true });
  writeFileSync(
    join(home, 'gradle.properties'),
    'android.builder.sdkDownload=false\norg.gradle.java.installations.auto-download=false\n',
  );
  const options = { cwd: root, env: { GRADLE_USER_HOME: home } };
  const meter = new Meter();
  return {
    // Told to use no daemon, Gradle starts one all the same, for that build alone.
    async build({ online }) {
      const { measured } = await meter.run(executable, ['assembleDebug', ...(online ? [] : ['--offline'])], options);
      return { measured, apk: join(root, module, 'build/outputs/apk/debug', `${basename(module)}-debug.apk`) };
    },
    stopDaemon: () => execa(executable, ['--stop'], options),
    removeOutputs: () => remove(...['build', `${module}/build`, '.gradle'].map((name) => join(root, name))),
    removeCache() {
      const caches = join(home, 'caches');
      for (const name of existsSync(caches) ? readdirSync(caches) : []) {
        if (/^(build-cache|transforms)-/.test(name)) remove(join(caches, name));
        else if (/^\d/.test(name)) remove(join(caches, name, 'transforms'));
      }
    },
  };
}
