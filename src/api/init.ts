import { basename, join, resolve } from 'node:path';
import { hasGradleScripts } from '../frontends/gradle/is-gradle-project.js';
import { checkName, checkPackage, packageFor } from './init/names.js';
import { filesFor, type SourceLanguage } from './init/template.js';
import { fail } from '../support/diagnostic.js';
import { isFile, statIfPresent, writeAtomically } from '../support/files.js';

export interface InitOptions {
  /** The folder for the app, which is created if it is missing. The default is `cwd`. */
  readonly dir?: string;
  readonly cwd?: string;
  /** The default is Java. */
  readonly language?: SourceLanguage;
  /** The name that a device shows. The default is the folder's name. */
  readonly name?: string;
  /** The default is `org.example.` followed by the name. */
  readonly package?: string;
}

export interface NewApp {
  readonly root: string;
  readonly package: string;
  readonly files: readonly string[];
}

/** Writes a small app with a test APK. It writes nothing if any of its files is there already. */
export function init(options: InitOptions = {}): NewApp {
  const root = resolve(options.cwd ?? '', options.dir ?? '');
  const { language = 'java', name = basename(root), package: id = packageFor(name) } = options;
  checkName(name);
  checkPackage(id);
  const hint = 'name a new folder, as in droidpkg init notes';
  if (isFile(root)) fail(`${root} is a file, not a folder`, { hint });
  if (hasGradleScripts(root)) fail(`${root} holds a Gradle project`, { hint: 'droidpkg build builds it as it is' });

  const files = [...filesFor(language, name, id)].map(([path, text]) => ({ path: join(root, path), text }));
  const inTheWay = files.map(({ path }) => path).filter((path) => statIfPresent(path));
  if (inTheWay.length > 0) fail(['init would replace these files', ...inTheWay].join('\n'), { hint });
  for (const { path, text } of files) writeAtomically(path, text);
  return { root, package: id, files: files.map(({ path }) => path) };
}
