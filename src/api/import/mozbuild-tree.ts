import { join, relative } from 'node:path';
import type { Settings } from '../../frontends/config/settings.js';
import type { GradleReading } from '../../frontends/gradle/read-project.js';
import type { Module } from '../../model/project.js';
import { compare, groupBy, required } from '../../support/collections.js';
import { type Diagnostic, fail, warning } from '../../support/diagnostic.js';
import { isFolder } from '../../support/files.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { losses } from './losses.js';
import { moduleSettings } from './module-settings.js';
import { formatMozbuild } from './python.js';

export interface ImportedTree {
  /** The text of each file, by its absolute path. */
  readonly files: ReadonlyMap<string, string>;
  /** Warnings that say where the new tree's APKs will differ from those of the Gradle files. */
  readonly warnings: readonly Diagnostic[];
}

/** The subfolder of a module that receives the files which the Gradle plugin would generate. */
const GENERATED = 'imported';

/**
 * Returns the folder for a module's moz.build. A folder builds only one APK, so the tests get a folder of their own.
 */
function homeOf(module: Module): string {
  return module.kind === 'apk' && module.role === 'test' ? join(module.folder, 'src', 'androidTest') : module.folder;
}

/** Returns what droidpkg.toml must say in place of the scripts, or an empty text if the defaults will do. */
export function projectFileText({ repositories, overrides }: GradleReading, root: string): string {
  const names = repositories.map((name) => JSON.stringify(isInside(root, name) ? relativePosix(root, name) : name));
  const isUsual = repositories.every((name) => name === 'central' || name === 'google');
  const pins = Object.entries(overrides).map(([module, version]) => `"${module}" = ${JSON.stringify(version)}\n`);
  const parts = [
    isUsual ? '' : `repositories = [${names.join(', ')}]\n`,
    pins.length > 0 ? `[overrides]\n${pins.join('')}` : '',
  ];
  return parts.filter(Boolean).join('\n');
}

/** The moz.build files that describe what was read from Gradle's. */
export function mozbuildTree({ project, sourceRoots }: GradleReading, { root, objdir }: Settings): ImportedTree {
  const homes = new Map(project.modules.map((module) => [module.id, homeOf(module)]));
  for (const [first, second] of groupBy(project.modules, homeOf).values()) {
    if (first && second) {
      fail(`a moz.build file describes one variant, and there are both ${first.name} and ${second.name}`, {
        hint: 'choose one with --variant',
      });
    }
  }
  const files = new Map<string, string>();
  const warnings: Diagnostic[] = [];
  const others = [...homes.values()].filter((home) => home !== root).map((home) => relativePosix(root, home));
  const assertsAreOn = project.modules.some((module) => module.kind === 'apk' && module.assertions);
  const top = { DIRS: others.sort(compare) };
  files.set(join(root, 'moz.build'), formatMozbuild([top]));

  for (const module of project.modules) {
    const home = homeOf(module);
    const output = join(objdir, 'gradle', module.id);
    const moved = (path: string): string =>
      isInside(output, path) ? join(home, GENERATED, relative(output, path)) : path;
    for (const { path, text } of project.generated) if (isInside(output, path)) files.set(moved(path), text);
    const roots = (sourceRoots[module.id] ?? []).filter(({ folder }) => isFolder(folder));
    const path = (target: string): string => relativePosix(home, moved(target)) || '.';
    const settings = moduleSettings(module, {
      path,
      module: (id) => path(required(homes.get(id), `the module ${id}`)),
      sourceDirs: [...new Set(roots.map(({ folder }) => folder))],
    });
    files.set(join(home, 'moz.build'), formatMozbuild(home === root ? [top, ...settings] : settings));

    const lost = [
      ...losses(module, assertsAreOn),
      ...(roots.some(({ excludes }) => excludes.length > 0) ? ['the files that its source sets exclude'] : []),
    ];
    if (lost.length > 0) {
      const hint = 'see to these by hand, or delete the moz.build at the root to go on with the Gradle files';
      warnings.push(
        warning([`moz.build cannot say all that ${module.name} has, so its APK will differ`, ...lost].join('\n'), {
          span: { file: join(home, 'moz.build') },
          hint,
        }),
      );
    }
  }
  return { files, warnings };
}
