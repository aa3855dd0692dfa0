import { join, resolve } from 'node:path';
import { type Folder, locateInput, requireFile } from '../mozbuild/folder.js';
import type { Command } from '../mozbuild/make/rules.js';
import type { Item } from '../mozbuild/python/values.js';
import { warning } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import { APP_FOLDER } from './detect.js';
import type { Recipes } from './recipes.js';

/** The inputs that the browser's make recipes give ProGuard and dx. */
export interface DexOptions {
  /** The jars that the recipes name. Most are also in the Makefile.in's lists of jars. */
  readonly jars: readonly Item<string>[];
  readonly proguardFiles: readonly string[];
}

const USUAL_RULES = `${APP_FOLDER}/config/proguard/proguard.cfg`;
const HARMLESS_FLAGS = /^-(injars|outjars|libraryjars|optimizationpasses|verbose|print\w+|dontwarn|dontnote)$/;

function valuesOf({ words, span }: Command, flag: string): Item<string>[] {
  return words.flatMap((word, index) =>
    words[index - 1] === flag ? word.split(':').map((value) => ({ value, origin: span })) : [],
  );
}

/**
 * Reads the dx and ProGuard commands. ProGuard runs twice, and we follow the run whose output dx takes: the other only
 * strips the libraries.
 */
export function dexOptionsOf(base: Folder, { dx, proguard }: Recipes): DexOptions {
  const { settings, log } = base.tree;
  const inputs = dx
    .filter(({ words }) => words.some((word) => /^--output=(.*\/)?classes\.dex$/.test(word)))
    .flatMap(({ words, span }) => words.flatMap((value) => (value.startsWith('-') ? [] : { value, origin: span })));
  const dexed = new Set(inputs.map(({ value }) => resolve(base.objdir, value)));
  const outputsOf = (run: Command): string[] =>
    valuesOf(run, '-outjars').map(({ value }) => resolve(base.objdir, value));
  const run = proguard.find((each) => outputsOf(each).some((path) => dexed.has(path)));
  const between = proguard.flatMap(outputsOf);
  const jars = [...inputs, ...(run ? valuesOf(run, '-injars') : [])].filter(
    ({ value }) => value.endsWith('.jar') && !between.includes(resolve(base.objdir, value)),
  );
  if (!run) return { jars, proguardFiles: [join(settings.root, USUAL_RULES)].filter(isFile) };

  const { words, span } = run;
  const rule = words.find((word) => word.startsWith('-') && !HARMLESS_FLAGS.test(word));
  if (rule) {
    const hint = 'move it into a file of rules, and name that with @FILE';
    const diagnostic = warning(`a release is shrunk without ${rule}, which this recipe gives ProGuard`, { span, hint });
    log({ action: 'diagnostic', diagnostic });
  }
  const files = words.flatMap((word) =>
    word.startsWith('@') ? locateInput(base, { value: word.slice(1), origin: span }) : [],
  );
  return { jars, proguardFiles: files.map((file) => requireFile(base, file)) };
}
