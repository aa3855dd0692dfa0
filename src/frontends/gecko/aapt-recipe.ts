import { basename, resolve } from 'node:path';
import { type Folder, requireFolder } from '../mozbuild/folder.js';
import type { Command } from '../mozbuild/make/rules.js';
import type { Item } from '../mozbuild/python/values.js';
import { fail, type Span } from '../../support/diagnostic.js';

/** The options that a tree's make recipe gives aapt, as far as they change the APK. */
export interface AaptOptions {
  readonly finalIds: boolean;
  readonly namespace?: string;
  readonly manifest?: Item<string>;
  readonly resourceConfigs: readonly string[];
  readonly noCompress: readonly string[];
  readonly resDirs: readonly string[];
  readonly assetDirs: readonly string[];
  readonly extraPackages: readonly string[];
}

/** Flags that we can pass over: droidpkg's own aapt2 command has the same effect, or they only say where files are. */
const HARMLESS_SWITCHES = [
  '-f',
  '-m',
  '-v',
  '--auto-add-overlay',
  '--no-version-vectors',
  '--no-crunch',
  '--generate-dependencies',
];
const HARMLESS_OPTIONS = ['-I', '-F', '-J', '-G', '--output-text-symbols', '--ignore-assets', '--max-res-version'];
const FOLLOWED_OPTIONS = ['-M', '--custom-package', '--extra-packages', '-c', '-0', '-S', '-A'];

/** The flags by which the rules shared by all folders pass on what moz.build says, which droidpkg reads for itself. */
const FROM_MOZBUILD = ['-M', '--custom-package', '--extra-packages', '-S', '-A', '--non-constant-id'];

function refuse(flag: string, span: Span): never {
  return fail(`this recipe gives aapt ${flag}, which droidpkg does not follow`, {
    span,
    hint: 'say the same in the manifest or in moz.build, and take it out of the recipe',
  });
}

/**
 * Checks the aapt flags in the shared rules that build every APK but the browser's. Those rules are searched, not
 * evaluated.
 */
export function checkGenericRecipe(text: string, span: Span): void {
  const flags = /\baapt[)}]?\s+p(ackage)?\b.*/i.exec(text)?.[0].match(/(?<=[\s,])--?\w[\w-]*/g) ?? [];
  const other = flags.find((flag) => ![HARMLESS_SWITCHES, HARMLESS_OPTIONS, FROM_MOZBUILD].flat().includes(flag));
  if (other) refuse(other, span);
}

/** Reads the options of the aapt command that makes gecko.ap_, or else of the first aapt command. */
export function aaptOptionsOf(base: Folder, runs: readonly Command[]): AaptOptions | undefined {
  const run = runs.find(({ words }) => basename(words[words.indexOf('-F') + 1] ?? '') === 'gecko.ap_') ?? runs[0];
  if (!run) return undefined;
  const { span } = run;
  const words = [...run.words];
  const given: [flag: string, value: string][] = [];
  for (let flag; (flag = words.shift()) !== undefined;) {
    const takesValue = HARMLESS_OPTIONS.includes(flag) || FOLLOWED_OPTIONS.includes(flag);
    if (!takesValue && flag !== '--non-constant-id' && !HARMLESS_SWITCHES.includes(flag)) refuse(flag, span);
    given.push([flag, (takesValue && words.shift()) || '']);
  }
  const valuesOf = (wanted: string): string[] => given.flatMap(([flag, value]) => (flag === wanted ? value : []));
  const foldersOf = (flag: string): string[] =>
    valuesOf(flag).map((value) => requireFolder(base, { value, origin: span, path: resolve(base.objdir, value) }));
  return {
    finalIds: valuesOf('--non-constant-id').length === 0,
    namespace: valuesOf('--custom-package').at(-1),
    manifest: valuesOf('-M').map((value) => ({ value, origin: span }))[0],
    resourceConfigs: valuesOf('-c').flatMap((list) => list.split(',')),
    noCompress: valuesOf('-0'),
    resDirs: foldersOf('-S'),
    assetDirs: foldersOf('-A'),
    extraPackages: valuesOf('--extra-packages').flatMap((list) => list.split(':')),
  };
}
