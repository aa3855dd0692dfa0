import { basename, dirname, extname, join, resolve } from 'node:path';
import { type Dependency, parseCoordinate, requireCoordinate, type Scope } from '../../model/dependency.js';
import { closestMatch, fail } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import { type Folder, missing, requireFile } from './folder.js';
import { isConfiguredPath, objdirOf } from './places.js';
import type { Item } from './python/values.js';
import { jarOutput } from './source-tree.js';
import type { PathItem } from './typed-values.js';
import type { VariableName } from './variable-table.js';

/** Lists of jars, which Makefile.in may set too. */
const JAR_LISTS: readonly (readonly [VariableName, Scope])[] = [
  ['JAVA_BOOTCLASSPATH_JARS', 'boot'],
  ['ANDROID_BOOTCLASSPATH_JARS', 'boot'],
  ['JAVA_CLASSPATH_JARS', 'compileOnly'],
  ['ANDROID_CLASSPATH_JARS', 'compileOnly'],
  ['ANDROID_EXTRA_JARS', 'api'],
];

const LIBRARY_LISTS: readonly (readonly [VariableName, Scope])[] = [
  ['ANDROID_DEPENDENCIES', 'api'],
  ['ANDROID_COMPILE_ONLY_DEPENDENCIES', 'compileOnly'],
  ['JAVA_ANNOTATION_PROCESSORS', 'processor'],
];

/**
 * Returns a placeholder for a module's id. The real id depends on which names are shared, which is known only once all
 * modules are.
 */
export function provisionalId(folder: string, name: string, extension: 'jar' | 'aar' | 'apk'): string {
  return join(folder, `${name}.${extension}`);
}

/** Returns the dependencies of the folder's APK or library. */
export function moduleDependencies(folder: Folder): Dependency[] {
  const { tree, variables, makefile } = folder;
  return distinct([
    ...JAR_LISTS.flatMap(([name, scope]) => [
      ...tree.attemptEach(variables.paths(name), (item) => fileDependency(folder, item, scope)),
      ...jarDependencies(folder, makefile.words(name), scope),
    ]),
    ...LIBRARY_LISTS.flatMap(([name, scope]) =>
      tree.attemptEach(variables.paths(name), (item) => libraryDependencies(folder, item, scope)),
    ),
    ...tree.attemptEach(variables.list('ANDROID_DEPENDENCY_BOMS'), ({ value, origin }): Dependency => {
      return { kind: 'maven', coordinate: requireCoordinate(value, origin), platform: true, scope: 'api', origin };
    }),
  ]);
}

export function moduleExclusions({ tree, variables }: Folder): string[] {
  return tree.attemptEach(variables.list('ANDROID_DEPENDENCY_EXCLUDES'), ({ value, origin }) =>
    /^(\*|[\w.-]+):(\*|[\w.-]+)$/.test(value)
      ? value
      : fail(`'${value}' is not an exclusion`, {
          span: origin,
          hint: 'write group:name, with * for any group or name',
        }),
  );
}

/**
 * Returns dependencies on jars that are named as in a makefile: by an absolute path, or by one relative to the folder.
 */
export function jarDependencies(folder: Folder, words: readonly Item<string>[], scope: Scope): Dependency[] {
  const { settings } = folder.tree;
  // A CONFIG key has one jar on each line, and may have none.
  const jars = words.flatMap(({ value, origin }) =>
    (value.match(/.+/g) ?? []).map((line) => ({ value: line, origin })),
  );
  const items = jars.map((word): PathItem => {
    const [output, source] = [resolve(folder.objdir, word.value), resolve(folder.folder, word.value)];
    // A path from $(DEPTH), which climbs to the top of the objdir, may name a part of a pinned AAR.
    return { ...word, path: isConfiguredPath(settings, output) ? output : source };
  });
  return distinct(folder.tree.attemptEach(items, (item) => fileDependency(folder, item, scope)));
}

function distinct(dependencies: readonly Dependency[]): Dependency[] {
  const seen = new Set<string>();
  return dependencies.filter((dependency) => {
    const key = JSON.stringify({ ...dependency, origin: undefined });
    return !seen.has(key) && seen.add(key);
  });
}

function libraryDependencies(folder: Folder, item: PathItem, scope: Scope): Dependency[] {
  const { value, path, origin } = item;
  if (parseCoordinate(value) || (value.includes(':') && !/[/\\]/.test(value))) {
    return [{ kind: 'maven', coordinate: requireCoordinate(value, origin), scope, origin }];
  }
  if (!isFolder(path)) {
    const isArchive = /^\.(jar|aar)$/.test(extname(path));
    return isArchive ? [fileDependency(folder, item, scope)] : missing(item, 'folder');
  }
  const { variables, jars } = folder.tree.require(path, origin);
  const library = variables.text('ANDROID_LIBRARY_NAME');
  const ids = library
    ? [provisionalId(path, library.value, 'aar')]
    : jars.map(({ name }) => provisionalId(path, name, 'jar'));
  if (ids.length === 0) {
    fail(`${path} builds no library and no jar`, {
      span: origin,
      hint: variables.text('ANDROID_APK_NAME')
        ? 'to test that app, name it in ANDROID_INSTRUMENTATION_TARGET'
        : 'set ANDROID_LIBRARY_NAME in its moz.build',
    });
  }
  return ids.map((id) => ({ kind: 'module', id, scope, origin }));
}

/** A jar that some folder declares is a module, whether it is named in the objdir or beside that folder's sources. */
function fileDependency(folder: Folder, item: PathItem, scope: Scope): Dependency {
  const { tree } = folder;
  const { settings } = tree;
  const { path, origin } = item;
  if (!/^\.(jar|aar)$/.test(extname(path))) {
    fail(`${path} is neither a .jar nor an .aar`, {
      span: origin,
      hint: 'a folder or a Maven coordinate belongs in ANDROID_DEPENDENCIES',
    });
  }
  if (isConfiguredPath(settings, path)) return { kind: 'file', path, scope, origin };

  const isOutput = isInside(settings.objdir, path);
  const output = isOutput ? path : objdirOf(settings, path);
  const isOnDisk = !isOutput && isFile(path);
  const declarer = isOnDisk ? tree.files.get(dirname(path)) : tree.declarerOf(dirname(output));
  const jar = declarer?.jars.find(({ name }) => jarOutput(settings, declarer.folder, name) === output);
  if (declarer && jar) return { kind: 'module', id: provisionalId(declarer.folder, jar.name, 'jar'), scope, origin };

  const nearest = closestMatch(basename(path), declarer?.jars.map(({ name }) => `${name}.jar`) ?? []);
  if (isOutput || (nearest && !isOnDisk)) {
    fail(`no moz.build declares ${basename(path)} there`, {
      span: origin,
      hint: nearest ? `did you mean ${nearest}?` : 'declare it with add_java_jar, or correct its path',
    });
  }
  return { kind: 'file', path: requireFile(folder, item), scope, origin };
}
