import { basename, resolve } from 'node:path';
import type { Jar } from '../../model/project.js';
import { sortedBy } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import { jarDependencies, provisionalId } from './dependencies.js';
import type { Folder } from './folder.js';
import { javacOptions, listedCode } from './java-code.js';
import type { JarDeclaration } from './java-jar.js';
import type { Draft } from './link.js';
import type { Item } from './python/values.js';
import { jarOutput } from './source-tree.js';
import type { PathItem } from './typed-values.js';

/**
 * Declares the jars of `add_java_jar`. `apk` is the id of the folder's APK, whose R.java files a jar may list as
 * sources.
 */
export function declareJars(folder: Folder, apk: string | undefined): Draft<Jar>[] {
  return folder.tree.attemptEach(folder.jars, (jar) => declareJar(folder, jar, apk));
}

function declareJar(folder: Folder, { name, origin, field }: JarDeclaration, apk: string | undefined): Draft<Jar> {
  const { tree } = folder;
  const from = (base: string, items: readonly Item<string>[]): PathItem[] =>
    items.map((item) => ({ ...item, path: resolve(base, item.value) }));
  const listed = [
    ...from(folder.folder, field('sources')),
    ...from(resolve(folder.objdir, 'generated'), field('generated_sources')),
  ];
  if (listed.length === 0) fail(`the jar ${name} has no sources`, { span: origin, hint: 'add some to its .sources' });

  const isR = ({ path }: PathItem): boolean =>
    apk !== undefined && basename(path) === 'R.java' && isInside(folder.objdir, path) && !folder.generated.has(path);
  const code = listedCode(
    folder,
    listed.filter((item) => !isR(item)),
  );
  const { level, flags } = javacOptions(folder);
  // The jars are sorted by file name, so that their order does not depend on where the tree and the objdir are.
  const extraJars = sortedBy(field('extra_jars'), ({ value }) => basename(value));
  return {
    module: {
      kind: 'jar',
      id: provisionalId(folder.folder, name, 'jar'),
      name,
      folder: folder.folder,
      origin,
      output: jarOutput(tree.settings, folder.folder, name),
      holdsROf: listed.some(isR) ? apk : undefined,
      java: {
        ...code,
        resourceDirs: [],
        level,
        flags: [...flags, ...field('javac_flags').map(({ value }) => value)],
      },
      dependencies: jarDependencies(folder, extraJars, 'compileOnly'),
      exclusions: [],
    },
    levels: { compileSdk: folder.variables.integer('ANDROID_COMPILE_SDK') },
  };
}
