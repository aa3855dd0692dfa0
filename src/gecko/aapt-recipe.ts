import { resolve } from 'node:path';
import { type Folder, requireFolder } from '../mozbuild/folder.js';
import { fail } from '../support/diagnostic.js';
import { relativePosix } from '../support/paths.js';
import { makefileText, makesFinalIds } from './packaging-rules.js';

/** What the recipe that runs aapt asks for, beyond the folders and packages that moz.build lists. */
export interface AaptOptions {
  readonly finalIds: boolean;
  readonly namespace?: string;
  /** Unset: there is no recipe to say. */
  readonly resourceConfigs?: readonly string[];
  readonly noCompress: readonly string[];
  readonly resDirs: readonly string[];
  readonly assetDirs: readonly string[];
  readonly extraPackages: readonly string[];
}

const AAPT = /^[@+-]*(?:\$[({]AAPT[)}]|aapt)\s+p(?:ackage)?\s(.*)/s;
/** aapt2 as droidpkg runs it does these in any case, or they only say where files are. */
const HARMLESS_SWITCHES = [
  '-f',
  '-m',
  '-v',
  '--auto-add-overlay',
  '--no-version-vectors',
  '--no-crunch',
  '--generate-dependencies',
];
const HARMLESS_OPTIONS = [
  '-M',
  '-I',
  '-F',
  '-J',
  '-G',
  '--output-text-symbols',
  '--ignore-assets',
  '--max-res-version',
];
const FOLLOWED_OPTIONS = ['--custom-package', '--extra-packages', '-c', '-0', '-S', '-A'];

/** Reads the first recipe of base/Makefile.in that runs `aapt package`. */
export function aaptOptionsOf(base: Folder): AaptOptions {
  const { tree, makefile } = base;
  const line = makefile.recipeLines().find(({ text }) => AAPT.test(text));
  if (!line) {
    const text = makefileText(tree, `${relativePosix(tree.settings.root, base.folder)}/Makefile.in`);
    return { finalIds: makesFinalIds(text), noCompress: [], resDirs: [], assetDirs: [], extraPackages: [] };
  }

  const { span } = line;
  const words = makefile.command({ text: line.text.replace(AAPT, '$1'), span });
  const given: [flag: string, value: string][] = [];
  for (let flag; (flag = words.shift()) !== undefined;) {
    const takesValue = HARMLESS_OPTIONS.includes(flag) || FOLLOWED_OPTIONS.includes(flag);
    if (!takesValue && flag !== '--non-constant-id' && !HARMLESS_SWITCHES.includes(flag)) {
      fail(`this recipe gives aapt ${flag}, which droidpkg does not follow`, {
        span,
        hint: 'say the same in the manifest or in moz.build, and take it out of the recipe',
      });
    }
    given.push([flag, (takesValue && words.shift()) || '']);
  }
  const valuesOf = (wanted: string): string[] => given.flatMap(([flag, value]) => (flag === wanted ? value : []));
  const foldersOf = (flag: string): string[] =>
    valuesOf(flag).map((value) => requireFolder(base, { value, origin: span, path: resolve(base.objdir, value) }));
  return {
    finalIds: valuesOf('--non-constant-id').length === 0,
    namespace: valuesOf('--custom-package').at(-1),
    resourceConfigs: valuesOf('-c').flatMap((list) => list.split(',')),
    noCompress: valuesOf('-0'),
    resDirs: foldersOf('-S'),
    assetDirs: foldersOf('-A'),
    extraPackages: valuesOf('--extra-packages').flatMap((list) => list.split(':')),
  };
}
