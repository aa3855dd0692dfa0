import { basename, dirname, join, resolve, sep } from 'node:path';
import { packageOfSource } from '../../formats/java-package.js';
import type { KotlinCode } from '../../model/features.js';
import type { JavaCode } from '../../model/project.js';
import { required, unique } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { type Folder, locateInput, readInput, requireFile, requireFolder } from './folder.js';
import { preprocessInto, withoutInSuffix } from './generate.js';
import { kotlinOf } from './kotlin.js';
import type { MatchedRule } from './make/rules.js';
import { objdirOf } from './places.js';
import { type Item, str } from './python/values.js';
import type { PathItem } from './typed-values.js';

/** The level and the flags that all Java in a folder shares. */
export function javacOptions({ variables, makefile }: Folder): Pick<JavaCode, 'level' | 'flags'> {
  const flags = [...variables.strings('JAVAC_FLAGS'), ...makefile.flags('JAVAC_FLAGS').value];
  const version = variables.get('JAVA_VERSION') ?? makefile.words('JAVA_VERSION')[0];
  if (!version) return { level: undefined, flags };
  const level = Number(/^(?:1\.)?([5-9]|[1-9]\d)$/.exec(str(version.value))?.[1]);
  if (!level)
    fail(`${str(version.value)} is not a Java version`, { span: version.origin, hint: 'give one such as 8 or 17' });
  return { level, flags };
}

/** The code of the folder's APK or library. */
export function moduleCode(folder: Folder): { java: JavaCode; kotlin: KotlinCode | undefined } {
  const { tree, variables, makefile } = folder;
  const found = tree.attemptEach(variables.paths('JAVA_SOURCE_DIRS'), (dir) => sourcesIn(folder, dir));
  const listed = listedCode(
    folder,
    makefile.words('JAVAFILES').map((word) => locateInput(folder, word)),
  );
  const java = {
    sources: unique([...found, listed].flatMap(({ sources }) => sources)),
    aidl: [...found, listed].flatMap(({ aidl }) => aidl),
    resourceDirs: tree.attemptEach(variables.paths('JAVA_RESOURCE_DIRS'), (dir) => requireFolder(folder, dir)),
    ...javacOptions(folder),
  };
  const kotlinSources = found.flatMap(({ kotlin }) => kotlin);
  return { java, kotlin: kotlinOf(folder, kotlinSources) };
}

/**
 * Sorts Java files that are listed one by one into sources and AIDL. A file that a make rule derives from an .aidl file
 * stands for that file.
 */
export function listedCode(folder: Folder, items: readonly PathItem[]): Pick<JavaCode, 'sources' | 'aidl'> {
  const found = folder.tree.attemptEach(items, (item) => {
    if (!item.path.endsWith('.java')) {
      fail(`${basename(item.path)} is not a .java file`, { span: item.origin, hint: 'list only Java sources here' });
    }
    const { settings } = folder.tree;
    const isOutput = isInside(settings.objdir, item.path);
    const isThere = folder.generated.has(item.path) || (!isOutput && isFile(item.path));
    const rules = isThere ? [] : folder.makefile.rulesFor(isOutput ? item.path : objdirOf(settings, item.path));
    return rules.length > 0 ? aidlOf(folder, item, rules) : requireFile(folder, item);
  });
  return {
    sources: unique(found.filter((each) => typeof each === 'string')),
    aidl: found.filter((each) => typeof each !== 'string'),
  };
}

/**
 * Finds the .aidl file that a rule compiles. If the rule leaves it to `vpath` or to the rule of a stamp file, the
 * folder is searched.
 */
function aidlOf(folder: Folder, item: PathItem, rules: readonly MatchedRule[]): JavaCode['aidl'][number] {
  const { tree, makefile } = folder;
  const name = `${basename(item.path, '.java')}.aidl`;
  const { line } = required(rules.find(({ recipe }) => recipe.length > 0) ?? rules[0], 'a rule');
  const named = rules
    .flatMap(({ prerequisites }) => prerequisites.filter((value) => basename(value) === name))
    .map((value) => locateInput(folder, { value, origin: line.span }));
  const packageOf = (input: PathItem): string[] => packageOfSource(readInput(folder, input))?.split('.') ?? [];
  const search = (): PathItem | undefined =>
    tree
      .listFiles(folder.folder)
      .filter((value) => basename(value) === name)
      .map((value) => locateInput(folder, { value, origin: line.span }))
      .find((input) => dirname(item.path).endsWith(packageOf(input).join(sep)));
  const runsAidl = makefile.recipeLines().some(({ text }) => /\baidl\b/i.test(text));
  const input =
    named.find(({ path }) => folder.generated.has(path) || isFile(path)) ??
    (runsAidl ? search() : undefined) ??
    named[0] ??
    fail(`a make recipe generates ${item.value}, and droidpkg runs none but aidl's`, {
      span: item.origin,
      notes: [{ message: 'this is its rule', span: line.span }],
      hint: 'generate it with GENERATED_FILES or PP_TARGETS instead',
    });
  return { path: input.path, root: resolve(input.path, '../'.repeat(packageOf(input).length + 1)) };
}

function sourcesIn(folder: Folder, dir: PathItem): Pick<JavaCode, 'sources' | 'aidl'> & { kotlin: Item<string>[] } {
  const { tree } = folder;
  const { objdir } = tree.settings;
  const root = requireFolder(folder, dir);
  const files = isInside(objdir, root)
    ? [...folder.generated.keys()].filter((path) => isInside(root, path))
    : tree.listFiles(root).map((name) => join(root, name));
  const ending = (suffix: string): string[] => files.filter((path) => path.endsWith(suffix));

  const preprocessed = tree.attemptEach(ending('.java.in'), (path) => {
    const output = join(folder.objdir, 'generated/preprocessed', withoutInSuffix(relativePosix(root, path)));
    return preprocessInto(folder, { ...dir, path }, output, { marker: '//#', filters: ['substitution'] });
  });
  return {
    sources: [...ending('.java'), ...preprocessed],
    aidl: ending('.aidl').map((path) => ({ path, root })),
    kotlin: ending('.kt').map((value) => ({ value, origin: dir.origin })),
  };
}
