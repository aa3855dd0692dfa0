// One Ant project: its properties, its manifest and its files, as the SDK's tools/ant/build.xml finds them.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Manifest, readManifest } from '../../formats/manifest.js';
import { readXml } from '../../formats/xml-encoding.js';
import { ANDROID_NAMESPACE, descendants, type XmlElement } from '../../formats/xml.js';
import { parseXml } from '../../formats/xml-check.js';
import { required, unique } from '../../support/collections.js';
import { fail, type Span, spanAt } from '../../support/diagnostic.js';
import { isFile, isFolder, listFiles } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { BuildFile, type Step } from './build-file.js';
import { defineBuiltIns } from './built-in.js';
import { PROJECT_FILES } from './detect.js';
import { AntProperties, resolvePath, splitPath } from './properties.js';

export interface ProjectContext {
  readonly env: Environment;
  readonly sdk: string | undefined;
  readonly release: boolean;
  /** The properties of `-P`, which act as those of `ant -D` do. */
  readonly given: Readonly<Record<string, string>>;
}

export interface AntManifest extends Manifest {
  readonly file: string;
  readonly package: string;
  readonly elements: readonly XmlElement[];
  /** Returns an `android:` attribute of the first element of that name, as it is written. */
  attribute(element: string, name: string): string | undefined;
}

export interface AntProject {
  readonly folder: string;
  readonly baseDir: string;
  readonly name: string;
  readonly origin: Span;
  readonly properties: AntProperties;
  readonly isLibrary: boolean;
  readonly compileSdk: number;
  /** The vendor and the name of the SDK add-on that the project targets, as in `Google Inc.:Google APIs`. */
  readonly addOn: string | undefined;
  readonly manifest: AntManifest;
  readonly sourceDirs: readonly string[];
  /** Every file in `sourceDirs`, with the source folder that holds it. */
  readonly sourceFiles: readonly { readonly path: string; readonly root: string }[];
  readonly resDirs: readonly string[];
  readonly assetDirs: readonly string[];
  readonly nativeDirs: readonly string[];
  readonly jars: readonly string[];
  readonly steps: readonly Step[];
}

export function jarsIn(folder: string): string[] {
  const names = isFolder(folder) ? readdirSync(folder).filter((name) => /^[^.].*\.jar$/i.test(name)) : [];
  return names.sort().map((name) => join(folder, name));
}

function targetOf(properties: AntProperties): Pick<AntProject, 'compileSdk' | 'addOn'> {
  const target = properties.get('target');
  const [, addOn, level] = /^(?:android-|(.+:.+):)([1-9]\d*)$/.exec(target ?? '') ?? [];
  if (level !== undefined) return { compileSdk: Number(level), addOn };
  return fail(target ? `the target '${target}' names no API level` : 'this project has no target', {
    span: properties.originOf('target'),
    hint: 'write one such as target=android-19 in project.properties, or give it with -P',
  });
}

function manifestOf(file: string, origin: Span): AntManifest {
  if (!isFile(file)) fail(`${file} does not exist`, { span: origin, hint: 'an Ant project needs a manifest' });
  const text = readXml(file);
  const manifest = readManifest(text, file);
  const elements = descendants(required(parseXml(text, file), 'the manifest'));
  const first = (element: string): XmlElement | undefined => elements.find(({ name }) => name === element);
  const spanOf = (element: string): Span => spanAt(file, text, (first(element)?.offset ?? 0) + 1, element.length);
  const attribute: AntManifest['attribute'] = (element, name) => first(element)?.attribute(name, ANDROID_NAMESPACE);
  if (!manifest.package || !/^[a-z_]\w*(\.[a-z_]\w*)+$/i.test(manifest.package)) {
    fail(
      manifest.package ? `'${manifest.package}' cannot be the package of a project` : 'the manifest has no package',
      {
        span: spanOf('manifest'),
        hint: 'give it one of two names or more, as in package="org.example"',
      },
    );
  }
  if (manifest.minSdk === undefined && attribute('uses-sdk', 'minSdkVersion') !== undefined) {
    fail('android:minSdkVersion must be a number', { span: spanOf('uses-sdk'), hint: 'write the API level there' });
  }
  return { ...manifest, file, package: manifest.package, elements, attribute };
}

/**
 * Finds code that droidpkg does not compile: RenderScript, which the SDK's rules compiled, and a jni folder that
 * ndk-build has not yet built.
 */
function compilerSteps({ baseDir, sourceFiles, nativeDirs, properties }: Omit<AntProject, 'steps'>): Step[] {
  const steps: Step[] = [];
  const script = sourceFiles.find(({ path }) => /\.(rs|fs)$/.test(path));
  if (script || properties.isTrue('renderscript.support.mode')) {
    steps.push({
      name: 'renderscript',
      description: 'this project uses RenderScript, which droidpkg does not compile',
      origin: script ? { file: script.path } : properties.originOf('renderscript.support.mode'),
      remedy: "put what llvm-rs-cc makes into src and res/raw, and any support library's files into libs",
    });
  }
  const jni = join(baseDir, 'jni');
  const hasLibraries = nativeDirs.some((dir) => listFiles(dir).some((name) => /^[^/]+\/[^/]+\.so$/.test(name)));
  const source = hasLibraries ? undefined : listFiles(jni).find((name) => /\.(mk|c|cc|cpp|cxx)$/.test(name));
  if (source !== undefined) {
    steps.push({
      name: 'jni',
      description: 'this project has native code and no libs/ABI/*.so, and droidpkg does not compile C or C++',
      origin: { file: join(jni, source) },
      remedy: 'run ndk-build',
    });
  }
  return steps;
}

/**
 * Finds folders and jars that only Eclipse's .classpath names. Without a build.xml, Eclipse may have been the project's
 * only build.
 */
function eclipseSteps({ folder, sourceDirs, jars }: Omit<AntProject, 'steps'>): Step[] {
  const file = join(folder, '.classpath');
  if (isFile(join(folder, 'build.xml')) || !isFile(file)) return [];
  const text = readXml(file);
  const known = [...sourceDirs, ...jars].map((path) => basename(path));
  return (parseXml(text, file)?.children ?? []).flatMap((entry): Step | [] => {
    const [kind, path = ''] = [entry.attribute('kind'), entry.attribute('path')];
    const place = resolvePath(folder, path);
    const isUsed =
      kind === 'lib' ? isFile(place) : kind === 'src' && !/^(\/|gen$|\.apt_generated$)/.test(path) && isFolder(place);
    if (!isUsed || known.includes(basename(place)) || sourceDirs.includes(place)) return [];
    return {
      name: '.classpath',
      description: `Eclipse builds this project with ${path}, and the Ant rules do not`,
      origin: spanAt(file, text, entry.offset + 1, entry.name.length),
      remedy: kind === 'lib' ? 'name its folder in jar.libs.dir' : "list it in source.dir, as in 'src;more'",
    };
  });
}

export function readProject(folder: string, { env, sdk, release, given }: ProjectContext): AntProject {
  const origin = { file: PROJECT_FILES.map((name) => join(folder, name)).find(isFile) ?? join(folder, 'build.xml') };
  const properties = new AntProperties(origin.file);
  for (const [name, text] of Object.entries(given)) properties.define(name, text);
  // `sdk.dir` is defined first, because a local.properties that was checked in names the SDK of someone else's machine.
  if (sdk) properties.define('sdk.dir', sdk);
  else properties.defineUnknown('sdk.dir');
  defineBuiltIns(properties, env);
  const buildFile = new BuildFile(folder, properties, env);
  const { baseDir } = buildFile;

  /** Returns the paths in the first of these properties that is set, or else the `usual` path. */
  const paths = (names: readonly string[], usual: string): string[] => {
    const name = names.find((each) => properties.get(each) !== undefined);
    const listed = splitPath((name && properties.get(name)) ?? usual);
    const found = listed.map((path) => resolvePath(baseDir, path));
    const absent = found.find(
      (path, index) => ![usual, 'gen'].includes(listed[index] ?? '') && !isFolder(path) && !isFile(path),
    );
    // Only missing sources or resources are an error. Ant creates or skips a missing folder of assets or jars.
    if (absent && name && /^(source|resource)\./.test(name)) {
      fail(`${absent} does not exist`, { span: properties.originOf(name), hint: `correct ${name}` });
    }
    return found;
  };
  // gen/ holds what an earlier build generated. It is left out, because droidpkg generates those classes afresh.
  const sourceDirs = unique(paths(['source.absolute.dir', 'source.dir'], 'src')).filter(
    (dir) => dir !== join(baseDir, 'gen'),
  );
  const jarDirs = [
    join(baseDir, 'libs'),
    ...paths(['jar.libs.absolute.dir', 'external.libs.dir', 'jar.libs.dir'], 'libs'),
  ];
  const [manifest = ''] = paths(['manifest.abs.file', 'manifest.file'], 'AndroidManifest.xml');
  const project = {
    folder,
    baseDir,
    name: properties.get('ant.project.name') ?? basename(folder),
    origin,
    properties,
    isLibrary: properties.get('android.library')?.toLowerCase() === 'true',
    ...targetOf(properties),
    manifest: manifestOf(manifest, origin),
    sourceDirs,
    sourceFiles: sourceDirs.flatMap((root) => listFiles(root).map((name) => ({ path: join(root, name), root }))),
    resDirs: paths(['resource.absolute.dir', 'resource.dir'], 'res').filter(isFolder),
    assetDirs: paths(['asset.absolute.dir', 'asset.dir'], 'assets').filter(isFolder),
    nativeDirs: paths(['native.libs.absolute.dir', 'native.libs.dir'], 'libs').filter(isFolder),
    jars: unique(jarDirs).flatMap(jarsIn),
  };
  return { ...project, steps: [...buildFile.steps(release), ...compilerSteps(project), ...eclipseSteps(project)] };
}
