import { basename, join, resolve } from 'node:path';
import { packageOfSource } from '../formats/java-package.js';
import type { KotlinCode } from '../model/features.js';
import type { JavaCode } from '../model/project.js';
import { unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { isInside, relativePosix } from '../support/paths.js';
import { kotlinOf } from './features.js';
import { type Folder, locateInput, readInput, requireFile, requireFolder } from './folder.js';
import { preprocessInto, withoutIn } from './generate.js';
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

/** Java files that are listed one by one. One that a make rule derives from an .aidl file stands for that file. */
export function listedCode(folder: Folder, items: readonly PathItem[]): Pick<JavaCode, 'sources' | 'aidl'> {
  const found = folder.tree.attemptEach(items, (item) => {
    if (!item.path.endsWith('.java')) {
      fail(`${basename(item.path)} is not a .java file`, { span: item.origin, hint: 'list only Java sources here' });
    }
    const { settings } = folder.tree;
    const isOutput = isInside(settings.objdir, item.path);
    const isThere = folder.generated.has(item.path) || (!isOutput && isFile(item.path));
    const rule = isThere ? undefined : folder.makefile.ruleFor(isOutput ? item.path : objdirOf(settings, item.path));
    return rule ? aidlOf(folder, item, rule) : requireFile(folder, item);
  });
  return {
    sources: unique(found.filter((each) => typeof each === 'string')),
    aidl: found.filter((each) => typeof each !== 'string'),
  };
}

function aidlOf(folder: Folder, item: PathItem, { prerequisites, line }: MatchedRule): JavaCode['aidl'][number] {
  const value =
    prerequisites.find((name) => name.endsWith('.aidl')) ??
    fail(`a make recipe generates ${item.value}, and droidpkg runs none but aidl's`, {
      span: item.origin,
      notes: [{ message: 'this is its rule', span: line.span }],
      hint: 'generate it with GENERATED_FILES or PP_TARGETS instead',
    });
  const input = locateInput(folder, { value, origin: line.span });
  const depth = packageOfSource(readInput(folder, input))?.split('.').length ?? 0;
  return { path: input.path, root: resolve(input.path, '../'.repeat(depth + 1)) };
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
    const output = join(folder.objdir, 'generated/preprocessed', withoutIn(relativePosix(root, path)));
    return preprocessInto(folder, { ...dir, path }, output, { marker: '//#', filters: ['substitution'] });
  });
  return {
    sources: [...ending('.java'), ...preprocessed],
    aidl: ending('.aidl').map((path) => ({ path, root })),
    kotlin: ending('.kt').map((value) => ({ value, origin: dir.origin })),
  };
}
