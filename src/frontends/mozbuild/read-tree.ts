import { dirname } from 'node:path';
import type { Settings } from '../config/settings.js';
import type { Project } from '../../model/project.js';
import { getOrCreate, groupBy, unique } from '../../support/collections.js';
import { fail, failOnErrors } from '../../support/diagnostic.js';
import type { Log } from '../../support/log.js';
import { isInside } from '../../support/paths.js';
import { declareAddons } from './declare-addon.js';
import { declareFolder } from './declare-folder.js';
import { triggeredFolders } from './dumbmake.js';
import { eclipseProjectOf } from './eclipse-project.js';
import { installFiles } from './final-target.js';
import type { Folder, Output } from './folder.js';
import { FOREIGN_VARIABLES } from './foreign-variables.js';
import { fillObjdir, substituteFiles } from './generate.js';
import { type Draft, link } from './link.js';
import { localize } from './locales.js';
import { Makefile } from './make/makefile.js';
import { objdirOf } from './places.js';
import type { BuildFile } from './sandbox.js';
import { declareScriptedFiles } from './scripted-files.js';
import { hasBuildFile, SourceTree } from './source-tree.js';
import { testManifestsOf } from './test-manifests.js';

/** What a kind of tree adds to the meaning of its build files. */
export interface Conventions {
  /** Values that a Makefile.in would get from `$(shell)`. */
  readonly makeFallbacks: ReadonlyMap<string, () => string>;
  /** If false, dist/bin belongs to an application that droidpkg does not build, so only add-ons are installed. */
  readonly buildsApplication: boolean;
  readonly declare: (folder: Folder) => Draft[];
}

const PLAIN: Conventions = {
  makeFallbacks: new Map(),
  buildsApplication: true,
  declare: declareFolder,
};
const INSTALLING = ['FINAL_TARGET_FILES', 'FINAL_TARGET_PP_FILES', 'JAR_MANIFESTS'] as const;
const GENERATING = ['CONFIGURE_SUBST_FILES', 'GENERATED_FILES'] as const;
const NAMES_SHOWN = 2;

/** Reads the root moz.build and its DIRS, the folders that were asked for, and whatever those refer to. */
export function readMozbuildTree(settings: Settings, log: Log): Project {
  const tree = new SourceTree(settings, log);
  if (hasBuildFile(settings.root)) tree.walkFrom(settings.root);
  // A file that failed may have led to the other folders, and given them templates that they need.
  if (tree.errors.length === 0) {
    for (const dir of askedFolders(tree).sort()) walkAsked(tree, dir);
  }
  return projectOf(tree, PLAIN);
}

/** Returns the folders that the user named, and those that build/dumbmake-dependencies adds to them. */
export function askedFolders(tree: SourceTree): string[] {
  tree.alsoAsked.push(...triggeredFolders(tree));
  return [...tree.settings.dirs, ...tree.alsoAsked];
}

/**
 * Reads a folder that the user named. If it has no moz.build, it stands for the folders below it that are already read
 * or, failing those, for the nearest folder above it that has one.
 */
export function walkAsked(tree: SourceTree, dir: string, top = tree.settings.root): void {
  if (!hasBuildFile(dir) && [...tree.files.keys()].some((folder) => isInside(dir, folder))) return;
  for (let folder = dir; isInside(top, folder); folder = dirname(folder)) {
    if (hasBuildFile(folder)) {
      if (folder !== dir) tree.alsoAsked.push(folder);
      tree.walkFrom(folder);
      return;
    }
    if (folder === top) break;
  }
  fail('there is no moz.build in this folder', {
    span: { file: dir },
    hint: "name a folder that has one, or start an app with 'droidpkg init'",
  });
}

/** Turns the build files that have been read, and those that they refer to, into a project. */
export function projectOf(tree: SourceTree, conventions: Conventions): Project {
  const generated = new Map<string, Output>();
  const folders = new Map<BuildFile, Folder | undefined>();
  const drafts: Draft[] = [];
  // Declaring a folder may read more files, which this loop then reaches too.
  for (const file of tree.files.values()) {
    // A module may use a file that any folder generates, so every folder read so far declares its generated files
    // first.
    for (const each of folders.size < tree.files.size ? tree.read() : []) {
      getOrCreate(folders, each, () =>
        tree.attempt(() => generateIn(openFolder(tree, each, generated, conventions), conventions)),
      );
    }
    const folder = file && folders.get(file);
    if (folder)
      drafts.push(...(tree.attempt(() => conventions.declare(folder).map((draft) => localize(folder, draft))) ?? []));
  }
  const opened = [...folders.values()].filter((folder) => folder !== undefined);
  installFiles(opened.filter((folder) => installs(folder, conventions)));
  const modules = tree.errors.length === 0 ? link(tree, drafts) : [];
  const addons = tree.errors.length === 0 ? declareAddons(opened, modules) : [];
  const eclipseProjects = opened.flatMap(({ folder, eclipseProjects: declared }) =>
    tree.attemptEach(declared, (each) => eclipseProjectOf(folder, each)),
  );
  failOnErrors([...new Map(tree.errors.map((each) => [JSON.stringify(each), each])).values()]);
  reportSkipped(tree, opened, conventions);
  const outputs = [...generated.values()];
  return {
    folders: [...tree.files.keys()],
    alsoAsked: tree.alsoAsked,
    inputs: [...opened.flatMap(({ files, makefile }) => [...files, ...makefile.files]), ...tree.inputs],
    modules,
    generated: outputs.filter((output) => 'text' in output),
    copied: outputs.filter((output) => 'source' in output),
    scripted: outputs.filter((output) => 'script' in output),
    addons,
    testManifests: opened.flatMap(testManifestsOf),
    eclipseProjects,
  };
}

function installs({ variables }: Folder, { buildsApplication }: Conventions): boolean {
  return buildsApplication || Boolean(variables.text('XPI_NAME')?.value);
}

function generates(folder: Folder, conventions: Conventions): boolean {
  const { jars, variables } = folder;
  const name = variables.text('ANDROID_APK_NAME') ?? variables.text('ANDROID_LIBRARY_NAME');
  return installs(folder, conventions) || jars.length > 0 || name !== undefined;
}

/**
 * Declares a folder's generated files. Returns undefined if any failed, since its modules would only add follow-on
 * errors.
 */
function generateIn(folder: Folder, conventions: Conventions): Folder | undefined {
  const errorsBefore = folder.tree.errors.length;
  if (generates(folder, conventions)) substituteFiles(folder);
  fillObjdir(folder, !generates(folder, conventions));
  if (generates(folder, conventions)) declareScriptedFiles(folder);
  return folder.tree.errors.length === errorsBefore ? folder : undefined;
}

function openFolder(
  tree: SourceTree,
  file: BuildFile,
  generated: Folder['generated'],
  conventions: Conventions,
): Folder {
  const { settings, log } = tree;
  const { folder, variables, jars } = file;
  const names = ['ANDROID_APK_NAME', 'ANDROID_APK_PACKAGE', 'ANDROID_LIBRARY_NAME', 'ANDROID_LIBRARY_PACKAGE'] as const;
  const named = names.flatMap((name) => {
    const item = variables.text(name);
    return item ? [[name, [item.value]] as const] : [];
  });
  const backend = Object.fromEntries<readonly string[]>([
    ...named,
    ['JAVA_JAR_TARGETS', jars.map(({ name }) => name)],
    ...jars.map(({ name, field }) => {
      return [`${name}_PP_JAVAFILES`, field('generated_sources').map(({ value }) => `generated/${value}`)] as const;
    }),
  ]);
  const makefile = new Makefile({
    folder,
    settings,
    log,
    backend,
    fallbacks: conventions.makeFallbacks,
    outputs: (outputFolder) => tree.outputs(outputFolder),
    // In a folder with no module, a Makefile.in can only be about things that droidpkg does not build.
    isRead: named.length > 0 || jars.length > 0,
  });
  return { ...file, tree, objdir: objdirOf(settings, folder), makefile, generated };
}

function reportSkipped(tree: SourceTree, folders: readonly Folder[], conventions: Conventions): void {
  const used = new Set(tree.read().flatMap(({ variables }) => variables.names()));
  const unused = folders.flatMap((folder) =>
    [
      ...(installs(folder, conventions) ? [] : INSTALLING),
      ...(generates(folder, conventions) ? [] : GENERATING),
    ].filter((name) => folder.variables.get(name)),
  );
  const skipped = [
    ...[...FOREIGN_VARIABLES].filter(([name]) => used.has(name)),
    ...unique(unused).map((name) => [name, { topic: 'chrome and scripts' }] as const),
  ];
  const parts = Array.from(
    groupBy(skipped, ([, { topic }]) => topic),
    ([topic, entries]) => {
      const names = entries.map(([name]) => name).sort();
      const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
      return `${topic} (${names.slice(0, NAMES_SHOWN).join(', ')}${more})`;
    },
  );
  if (folders.some(({ makefile }) => makefile.recipeLines().length > 0)) parts.push('make recipes');
  if (parts.length > 0)
    tree.log({ action: 'info', message: `skipped, as outside droidpkg's scope: ${parts.join('; ')}` });
}
