import { join } from 'node:path';
import { PROJECT_FILE } from '../frontends/config/places.js';
import { hasGradleScripts } from '../frontends/gradle/is-gradle-project.js';
import { readGradleProject } from '../frontends/gradle/read-project.js';
import { mozbuildTree, projectFileText } from './import/mozbuild-tree.js';
import { error, fail, failOnErrors, warning } from '../support/diagnostic.js';
import { isFile, writeAtomically } from '../support/files.js';
import { logOf, settingsOf, type TreeOptions } from './project.js';

export interface ImportOptions extends TreeOptions {
  /** If this is true, existing files are overwritten. */
  readonly force?: boolean;
}

/** Converts one variant of a Gradle project to moz.build files, and returns their paths. The Gradle files are kept. */
export async function importGradle(options: ImportOptions = {}): Promise<string[]> {
  const { variant, release = false, properties = {} } = options;
  const [settings, log] = [await settingsOf(options), logOf(options)];
  const { root } = settings;
  if (!hasGradleScripts(root))
    fail(`there is no Gradle project in ${root}`, { hint: 'run this beside its settings.gradle' });
  const reading = await readGradleProject({ ...settings, dirs: [root] }, { variant, release, properties }, log);
  const tree = mozbuildTree(reading, settings);
  const files = new Map(tree.files);
  const inTheWay = options.force ? [] : [...files.keys()].filter(isFile);
  failOnErrors(inTheWay.map((file) => error(`${file} exists`, { hint: 'add --force to replace it' })));

  const [projectFile, text] = [join(root, PROJECT_FILE), projectFileText(reading, root)];
  const warnings = [...tree.warnings];
  if (!isFile(projectFile)) files.set(projectFile, text || '# This file marks the root of the tree.\n');
  else if (text) warnings.push(warning(`check that ${projectFile} says this\n${text.trimEnd()}`));
  for (const [path, content] of files) writeAtomically(path, content);
  for (const diagnostic of warnings) log({ action: 'diagnostic', diagnostic });
  return [...files.keys()];
}
