import { extname } from 'node:path';
import type { Module } from '../../model/project.js';
import { groupBy, required } from '../../support/collections.js';
import { error, fail } from '../../support/diagnostic.js';
import { relativePosix } from '../../support/paths.js';
import type { Item } from './python/values.js';
import type { SourceTree } from './source-tree.js';
import type { PathItem } from './typed-values.js';

type Level = 'compileSdk' | 'minSdk' | 'targetSdk';

/** A module as its own folder describes it: with provisional ids, and without what depends on other folders. */
export interface Draft<M extends Module = Module> {
  readonly module: M extends Module ? Omit<M, Level> : never;
  /** The SDK levels that the module's moz.build or manifest states. */
  readonly levels: Partial<Record<Level, Item<number>>>;
  /** The folder that a test APK's moz.build names as its target. */
  readonly targetFolder?: PathItem;
  /** The packages that a test APK's manifest instruments. */
  readonly targetPackages?: readonly string[];
}

const DEFAULT_COMPILE_SDK = 35;
const DEFAULT_MIN_SDK = 21;
const CONFIG_KEYS: Readonly<Record<Level, string>> = {
  compileSdk: 'ANDROID_COMPILE_SDK',
  minSdk: 'MOZ_ANDROID_MIN_SDK_VERSION',
  targetSdk: 'ANDROID_TARGET_SDK',
};

/**
 * Turns drafts into modules, once every folder has been declared: it settles their ids, test targets and SDK levels.
 */
export function link(tree: SourceTree, drafts: readonly Draft[]): Module[] {
  checkOutputNames(tree, drafts);
  const ids = chooseIds(tree, drafts);
  const idOf = (provisional: string): string => required(ids.get(provisional), `the module ${provisional}`);
  // Targets are kept by folder, since the jars beside a test APK are compiled against the same platform as it is.
  const targets = new Map(
    drafts
      .filter(({ module }) => module.kind === 'apk' && module.role === 'test')
      .map((test) => [test.module.folder, tree.attempt(() => findTarget(test, drafts))]),
  );

  return tree.attemptEach(drafts, (draft): Module => {
    const { module } = draft;
    const target = targets.get(module.folder);
    const { compileSdk, minSdk, targetSdk } = levelsOf(tree, draft, target);
    const dependencies = module.dependencies.map((each) =>
      each.kind === 'module' ? { ...each, id: idOf(each.id) } : each,
    );
    const linked = { id: idOf(module.id), dependencies, compileSdk };
    switch (module.kind) {
      case 'jar':
        return { ...module, ...linked, holdsROf: module.holdsROf && idOf(module.holdsROf) };
      case 'library':
        return { ...module, ...linked, minSdk };
      case 'apk':
        if (minSdk > targetSdk) {
          fail(`the min SDK of ${module.name}, ${minSdk}, is above its target SDK, ${targetSdk}`, {
            span: (draft.levels.targetSdk ?? draft.levels.minSdk ?? module).origin,
            hint: 'lower ANDROID_MIN_SDK, or raise ANDROID_TARGET_SDK',
          });
        }
        return { ...module, ...linked, minSdk, targetSdk, testTarget: target && idOf(target.module.id) };
    }
  });
}

/**
 * Refuses two APKs, or two libraries, of one name, since they go to one folder. Case is ignored, as some file systems
 * do.
 */
function checkOutputNames(tree: SourceTree, drafts: readonly Draft[]): void {
  const modules = drafts.map(({ module }) => module).filter(({ kind }) => kind !== 'jar');
  for (const [first, ...others] of groupBy(modules, ({ kind, name }) => `${kind}:${name.toLowerCase()}`).values()) {
    for (const { kind, name, origin } of others) {
      tree.errors.push(
        error(`two ${kind === 'apk' ? 'APKs' : 'libraries'} are named ${name}`, {
          span: origin,
          notes: [{ message: 'the other is named here', span: first?.origin }],
          hint: 'rename one of them',
        }),
      );
    }
  }
}

/**
 * Maps each provisional id to the shortest of `name`, `name.jar` and `folder/name.jar` that no other module could have.
 */
function chooseIds({ settings }: SourceTree, drafts: readonly Draft[]): Map<string, string> {
  const choices = drafts.map(({ module: { id, name } }) => ({ id, short: [name, name + extname(id)] }));
  const users = groupBy(
    choices.flatMap(({ short }) => short),
    (choice) => choice.toLowerCase(),
  );
  const isFree = (choice: string): boolean => users.get(choice.toLowerCase())?.length === 1;
  return new Map(choices.map(({ id, short }) => [id, short.find(isFree) ?? relativePosix(settings.root, id)]));
}

function findTarget({ targetFolder, targetPackages = [] }: Draft, drafts: readonly Draft[]): Draft | undefined {
  const testable = drafts.filter(
    ({ module }) => module.kind === 'library' || (module.kind === 'apk' && module.role === 'app'),
  );
  if (!targetFolder) {
    return testable.find(({ module }) => module.kind === 'apk' && targetPackages.includes(module.applicationId));
  }
  return (
    testable.find(({ module }) => module.folder === targetFolder.path) ??
    fail(`${targetFolder.path} builds no app and no library`, {
      span: targetFolder.origin,
      hint: 'name the folder whose moz.build sets ANDROID_APK_NAME or ANDROID_LIBRARY_NAME',
    })
  );
}

/** Returns the min SDK for code that states none of its own. */
export function configuredMinSdk({ settings }: SourceTree): number {
  return Number(settings.config[CONFIG_KEYS.minSdk] || DEFAULT_MIN_SDK);
}

function levelsOf({ settings }: SourceTree, draft: Draft, target: Draft | undefined): Record<Level, number> {
  const chosen = (level: Level): number | undefined => {
    const stated = draft.levels[level] ?? target?.levels[level];
    const text = stated ? String(stated.value) : settings.config[CONFIG_KEYS[level]];
    if (!text) return undefined;
    if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
    const subject = stated ? text : `CONFIG's ${CONFIG_KEYS[level]}, '${text}',`;
    return fail(`${subject} is not an API level`, { span: stated?.origin, hint: 'give a whole number, such as 21' });
  };
  const compileSdk = chosen('compileSdk') ?? DEFAULT_COMPILE_SDK;
  const targetSdk = chosen('targetSdk') ?? compileSdk;
  return { compileSdk, minSdk: chosen('minSdk') ?? Math.min(DEFAULT_MIN_SDK, targetSdk), targetSdk };
}
