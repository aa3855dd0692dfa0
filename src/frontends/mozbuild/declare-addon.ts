import { join, resolve } from 'node:path';
import type { Dependency } from '../../model/dependency.js';
import type { Addon, AddonCode } from '../../model/extras.js';
import type { Module } from '../../model/project.js';
import { groupBy, required } from '../../support/collections.js';
import { fail, warning } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import { moduleDependencies, moduleExclusions, provisionalId } from './dependencies.js';
import { withRuntime } from './features.js';
import { finalTarget } from './final-target.js';
import type { Folder } from './folder.js';
import { moduleCode } from './java-code.js';
import { configuredMinSdk, type Draft } from './link.js';
import type { Item } from './python/values.js';
import { jarOutput } from './source-tree.js';

/** Whether the folder's Java goes into its add-on as a dex file. */
export function buildsDex({ variables }: Folder): boolean {
  return variables.text('XPI_CODE')?.value.endsWith('.dex') ?? false;
}

function codeName(xpi: Item<string>): string {
  return `${xpi.value}-code`;
}

/**
 * Makes a folder's modules compile against the add-on's host app, and adds the module that becomes the add-on's dex
 * file.
 */
export function withAddonCode(folder: Folder, drafts: readonly Draft[]): Draft[] {
  const { variables, tree } = folder;
  const [xpi, code] = [variables.text('XPI_NAME'), variables.text('XPI_CODE')];
  const host = hostOf(folder);
  const all = [...drafts];
  if (code) {
    const span = code.origin;
    const isApk = variables.text('ANDROID_APK_NAME') !== undefined;
    if (!xpi) fail('this folder builds no add-on to put code in', { span, hint: 'set XPI_NAME' });
    if (!code.value.endsWith(isApk ? '.apk' : '.dex')) {
      fail(`this folder builds ${isApk ? 'an APK' : 'no APK'}, so XPI_CODE must end in ${isApk ? '.apk' : '.dex'}`, {
        span,
        hint: "write 'classes.dex'; for code with resources, set ANDROID_APK_NAME and write 'NAME.apk'",
      });
    }
    if (!isApk) {
      const name = codeName(xpi);
      const own = drafts.map(({ module: { id } }): Dependency => ({ kind: 'module', id, scope: 'api', origin: span }));
      const { java, kotlin } = moduleCode(folder);
      const { dependencies } = withRuntime({ java, kotlin, dependencies: [...own, ...moduleDependencies(folder)] });
      if (java.sources.length + dependencies.length === 0) {
        fail('this folder has no Java for its add-on', { span, hint: 'set JAVA_SOURCE_DIRS, or call add_java_jar' });
      }
      all.push({
        module: {
          kind: 'jar',
          id: provisionalId(folder.folder, name, 'jar'),
          name,
          folder: folder.folder,
          origin: span,
          output: jarOutput(tree.settings, folder.folder, name),
          java,
          kotlin,
          dependencies,
          exclusions: moduleExclusions(folder),
        },
        levels: { compileSdk: variables.integer('ANDROID_COMPILE_SDK') },
      });
    }
  }
  return all.map((draft) => ({
    ...draft,
    module: { ...draft.module, dependencies: [...draft.module.dependencies, ...host] },
  }));
}

function hostOf({ tree, variables }: Folder): Dependency[] {
  const host = variables.path('XPI_HOST');
  if (!host) return [];
  const { path, origin } = host;
  const app =
    tree.require(path, origin).variables.text('ANDROID_APK_NAME') ??
    fail(`${path} builds no app`, {
      span: origin,
      hint: 'an API that is a library or a jar belongs in ANDROID_COMPILE_ONLY_DEPENDENCIES',
    });
  return [{ kind: 'module', id: provisionalId(path, app.value, 'apk'), scope: 'compileOnly', origin }];
}

/** Declares one add-on for each XPI_NAME. Folders that share a name contribute to the same add-on. */
export function declareAddons(folders: readonly Folder[], modules: readonly Module[]): Addon[] {
  const named = folders.flatMap((folder) => {
    const xpi = folder.variables.text('XPI_NAME');
    return xpi?.value ? [{ folder, xpi }] : [];
  });
  return [...groupBy(named, ({ xpi }) => xpi.value).values()].flatMap((group) => {
    const { folder: first, xpi } = required(group[0], 'a folder');
    const { tree, generated } = first;
    return tree.attemptEach([xpi], ({ value: name, origin }): Addon | Addon[] => {
      if (!/^[\w@{][\w.@{}+-]*$/.test(name) || name.endsWith('.xpi')) {
        fail(`'${name}' cannot name an add-on`, { span: origin, hint: 'give a plain name, with no extension' });
      }
      const stage = join(tree.settings.objdir, 'dist', 'xpi-stage', name);
      const code = group.flatMap(({ folder }) => codeOf(folder, xpi, stage, modules));
      if (code.length === 0 && ![...generated.keys()].some((path) => isInside(stage, path))) {
        const diagnostic = warning(`the add-on ${name} has no files, so it is not built`, {
          span: origin,
          hint: 'add FINAL_TARGET_FILES, JAR_MANIFESTS or XPI_CODE',
        });
        tree.log({ action: 'diagnostic', diagnostic });
        return [];
      }
      return { name, origin, stage, folders: group.map(({ folder }) => folder.folder), code };
    });
  });
}

function codeOf(folder: Folder, xpi: Item<string>, stage: string, modules: readonly Module[]): AddonCode[] {
  const { variables, tree } = folder;
  const code = variables.text('XPI_CODE');
  if (!code) return [];
  const path = resolve(finalTarget(folder), code.value);
  if (!isInside(stage, path))
    fail(`${path} is outside the add-on`, { span: code.origin, hint: 'give a path within it' });
  const apkIn = (place: string | undefined): Module | undefined =>
    modules.find((module) => module.folder === place && module.kind === 'apk');
  const module =
    apkIn(folder.folder) ?? modules.find((each) => each.folder === folder.folder && each.name === codeName(xpi));
  const host = apkIn(variables.path('XPI_HOST')?.path);
  const minSdk =
    variables.integer('ANDROID_MIN_SDK')?.value ?? (host?.kind === 'apk' ? host.minSdk : configuredMinSdk(tree));
  return [{ module: required(module, 'the code of an add-on').id, path, minSdk, origin: code.origin }];
}
