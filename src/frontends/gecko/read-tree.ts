import { join } from 'node:path';
import type { Settings } from '../config/settings.js';
import type { Project } from '../../model/project.js';
import { declareFolder } from '../mozbuild/declare-folder.js';
import { askedFolders, projectOf, walkAsked } from '../mozbuild/read-tree.js';
import { runBuildFile } from '../mozbuild/sandbox.js';
import { SourceTree } from '../mozbuild/source-tree.js';
import { unique } from '../../support/collections.js';
import { isFile } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { isInside } from '../../support/paths.js';
import { APP_FOLDER } from './detect.js';
import { appVersionCode, declareMainApp } from './main-app.js';
import { genericRules, isBase } from './packaging-rules.js';
import { withUnpackedLibraries } from './unpacked-libraries.js';

/** The root moz.build includes these templates for every folder. */
const TEMPLATES_FILE = 'build/templates.mozbuild';

/**
 * Reads a Gecko tree, given the settings from `configureGecko`. It starts at the folders that the user named, because
 * the root moz.build leads to all of Gecko.
 */
export function readGeckoTree(given: Settings, log: Log): Project {
  const settings = withUnpackedLibraries(given);
  const { root, configured } = settings;
  const app = join(root, APP_FOLDER);
  const templates = join(root, TEMPLATES_FILE);
  const tree = new SourceTree(
    settings,
    log,
    isFile(templates) ? runBuildFile(templates, undefined, settings, log) : undefined,
  );
  for (const file of [templates, ...(configured?.inputs ?? [])]) tree.inputs.add(file);
  // Any folder of the app may contribute to its APK, so asking for one of them reads them all.
  const dirs = askedFolders(tree).flatMap((dir) =>
    isInside(dir, app) ? [app] : isInside(app, dir) ? [app, dir] : [dir],
  );
  for (const dir of unique(dirs).sort()) walkAsked(tree, dir, isInside(app, dir) ? app : dir);
  const withTreeRules = genericRules(tree);
  return projectOf(tree, {
    makeFallbacks: new Map([
      ['MOZ_APP_BUILDID', settings.buildId],
      ['MOZ_BUILDID', settings.buildId],
      ['ANDROID_VERSION_CODE', () => String(appVersionCode(settings))],
    ]),
    buildsApplication: false,
    declare: (folder) => withTreeRules(folder, isBase(folder) ? declareMainApp(folder) : declareFolder(folder)),
  });
}
