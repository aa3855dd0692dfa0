import { basename } from 'node:path';
import type { Folder } from '../mozbuild/folder.js';
import type { Command } from '../mozbuild/make/rules.js';

/** The commands in a folder's make recipes that run Android's tools, each with the arguments after the tool's name. */
export interface Recipes {
  /** The runs of `aapt package`, without the word `package`. */
  readonly aapt: readonly Command[];
  readonly dx: readonly Command[];
  readonly proguard: readonly Command[];
}

/** Matches a recipe, before it is expanded, that runs one of these tools. Failing to expand such a line is an error. */
const RUNS_A_TOOL = /\$[({](AAPT|DX)|\baapt p|\bdx --dex|proguard\.jar/;

export function recipesOf({ makefile, variables }: Folder): Recipes {
  const folders = (['ANDROID_RES_DIRS', 'ANDROID_ASSETS_DIRS'] as const).map(
    (name) => [name, variables.paths(name).map(({ path }) => path)] as const,
  );
  const given = { AAPT: ['aapt'], DX: ['dx'], JAVA: ['java'], ...Object.fromEntries(folders) };
  const commands = makefile.commands(given, RUNS_A_TOOL).filter(({ words }) => words[0] !== 'echo');
  const runsOf = (tool: string, first: RegExp): Command[] =>
    commands.flatMap(({ words, span }) => {
      const at = words.findIndex((word, index) => basename(word) === tool && first.test(words[index + 1] ?? ''));
      return at < 0 ? [] : { words: words.slice(at + 1), span };
    });
  return {
    aapt: runsOf('aapt', /^p(ackage)?$/).map(({ words, span }) => ({ words: words.slice(1), span })),
    dx: runsOf('dx', /^--/),
    proguard: runsOf('proguard.jar', /^[@-]/),
  };
}
