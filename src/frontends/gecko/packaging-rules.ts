import { basename, join } from 'node:path';
import { jarDependencies } from '../mozbuild/dependencies.js';
import type { Folder } from '../mozbuild/folder.js';
import type { Draft } from '../mozbuild/link.js';
import type { SourceTree } from '../mozbuild/source-tree.js';
import { unique } from '../../support/collections.js';
import { isFile } from '../../support/files.js';
import { checkGenericRecipe } from './aapt-recipe.js';
import { APP_FOLDER } from './detect.js';

/** The make rules for every APK but the browser's. */
const GENERIC_RULES = 'config/makefiles/java-build.mk';
/** In Firefox 43, this file adds the two CLASS_PATHS variables of each folder's Makefile.in to every javac command. */
const JAVAC_RULES = 'config/android-common.mk';
const CLASS_PATHS = ['JAVA_BOOTCLASSPATH', 'JAVA_CLASSPATH'];
/** The make rules of `mach package`. Firefox 47 moved them into the first of these files. */
const PACKAGE_RULES = ['upload-files-APK.mk', 'upload-files.mk'].map((name) => `toolkit/mozapps/installer/${name}`);
const USUAL_ROOT_FILES = ['application.ini', 'platform.ini', 'package-name.txt', 'ua-update.json', 'removed-files'];
const STORES_DEX = /\$\(ZIP\) -j?0 .*classes\.dex/;

/** Reads the first of these makefiles that the tree has, with its continued lines joined and its comments removed. */
function makefileText(tree: SourceTree, ...names: readonly string[]): string {
  const file = names.map((name) => join(tree.settings.root, name)).find(isFile);
  return file
    ? tree
        .readText(file)
        .replace(/\\\n/g, ' ')
        .replace(/^\s*#.*/gm, '')
    : '';
}

/** Returns whether a makefile runs aapt so that R's fields are constants, which they are without --non-constant-id. */
function makesFinalIds(text: string): boolean {
  return /\baapt[)}]?\s+p(ackage)?\b/i.test(text) && !text.includes('--non-constant-id');
}

/**
 * Returns a function that applies the tree's shared make rules to a folder's modules. The rules depend too much on make
 * to be evaluated, so their text is searched.
 */
export function genericRules(tree: SourceTree): (folder: Folder, drafts: readonly Draft[]) => Draft[] {
  const text = makefileText(tree, GENERIC_RULES);
  const forApks = { ...(makesFinalIds(text) && { finalIds: true }), ...(STORES_DEX.test(text) && { storeDex: true }) };
  const javacRules = makefileText(tree, JAVAC_RULES);
  const lists = CLASS_PATHS.filter((name) => javacRules.includes(`$(${name})`));
  return (folder, drafts) => {
    const words = drafts.length > 0 ? lists.flatMap((name) => folder.makefile.words(name, ':')) : [];
    const shared = jarDependencies(
      folder,
      words.filter(({ value }) => basename(value) !== 'android.jar'),
      'compileOnly',
    );
    return drafts.map(({ module, ...draft }): Draft => {
      const dependencies = [...module.dependencies, ...shared];
      if (module.kind === 'jar') return { ...draft, module: { ...module, dependencies } };
      const isGeneric = module.kind === 'apk' && !isBase(folder);
      if (isGeneric) checkGenericRecipe(text, { file: join(tree.settings.root, GENERIC_RULES) });
      return { ...draft, module: { ...module, dependencies, madeForAapt: true, ...(isGeneric && forApks) } };
    });
  };
}

/** Returns whether this is mobile/android/base, which builds the browser with rules of its own. */
export function isBase({ folder, tree }: Folder): boolean {
  return folder === join(tree.settings.root, APP_FOLDER, 'base');
}

/** Searches the text of the browser's Makefile.in instead, for when none of its active rules runs aapt. */
export function baseMakesFinalIds(tree: SourceTree): boolean {
  return makesFinalIds(makefileText(tree, `${APP_FOLDER}/base/Makefile.in`));
}

/**
 * Finds what the tree's packaging step does with the browser's APK. Up to Firefox 47 it runs zip, and later a Python
 * script.
 */
export function appPackaging(tree: SourceTree): { storesDex: boolean; rootFiles: string[] } {
  const text = makefileText(tree, ...PACKAGE_RULES);
  const listed = [...text.matchAll(/^ROOT_FILES\s*[:+]?=(.*)/gm)].flatMap(([, words = '']) => words.split(/\s+/));
  const rootFiles = unique([...USUAL_ROOT_FILES, ...listed.filter((word) => /^[\w.-]+$/.test(word))]);
  return { storesDex: STORES_DEX.test(text), rootFiles };
}
