// Reads a module's source sets, and the options of its Java and Kotlin compilers.
import { join } from 'node:path';
import { compareReleases } from '../../../formats/release-number.js';
import type { Dependency } from '../../../model/dependency.js';
import { type KotlinCode, kotlinLibrary } from '../../../model/features.js';
import type { JavaCode } from '../../../model/project.js';
import { unique } from '../../../support/collections.js';
import { warning } from '../../../support/diagnostic.js';
import type { Block } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import { decapitalize } from '../eval/values.js';
import type { SourceRoot } from '../evaluated-build.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { pluginVersion } from './plugin-defaults.js';
import { argument, type Reader, setting, settings } from './reader.js';
import { elements } from '../dsl/container.js';

/** The source sets of one module, in order of precedence: the first wins. */
export class SourceSets {
  readonly blocks: readonly Block[];

  constructor(
    private readonly project: GradleProject,
    names: readonly string[],
    private readonly reader: Reader,
    private readonly place: Place,
  ) {
    const container = elements(project.android, 'sourceSets');
    const blocks: Block[] = [];
    project.attempt(() => blocks.push(...names.map((name) => container.obtain(name))));
    this.blocks = reader.use(...blocks);
  }

  roots(kind: string): SourceRoot[] {
    const { reader, project } = this;
    return this.blocks.flatMap((set) => {
      const block = set.block(kind);
      const purpose = `the ${kind} folders of ${set.name}`;
      const entry = block.entries.get('srcDirs') ?? { value: block.value('srcDirs'), place: this.place };
      const patterns = reader.texts(settings([block], 'excludes'), purpose);
      const excludes = patterns.map((pattern) => pattern.replace(/\/$/, '/**'));
      const folders = reader
        .items([entry], purpose)
        .flatMap((item) => reader.path(item, purpose, project.folder) ?? []);
      return unique(folders).map((folder) => ({ folder, excludes }));
    });
  }

  /** A library may turn its resources off. Its tests keep theirs. */
  private hasResources(): boolean {
    const { project, reader } = this;
    if (!project.roles.has('library') || this.blocks.some(({ name }) => name.startsWith('androidTest'))) return true;
    const entry =
      setting([project.android], 'androidResources.enable') ??
      setting([project.android], 'buildFeatures.androidResources');
    const usual = project.build.property('android.library.defaults.buildfeatures.androidresources');
    return reader.flag(entry, 'whether the library has resources') ?? usual?.trim().toLowerCase() !== 'false';
  }

  /**
   * Returns the existing folders of a kind, such as `res`, that is taken whole. Excluding files from one is an error.
   */
  folders(kind: string): string[] {
    if (kind === 'res' && !this.hasResources()) return [];
    const filtered = setting(this.blocks, `${kind}.excludes`);
    if (filtered)
      this.reader.refuse('exclude', `droidpkg cannot leave files out of the ${kind} folders`, filtered.place);
    return unique(this.roots(kind).map(({ folder }) => folder)).filter((folder) =>
      this.reader.run.inputs.isFolder(folder),
    );
  }

  /** The files of a kind whose names match. */
  files(kind: string, names: RegExp): string[] {
    return this.folders(kind).flatMap((folder) =>
      this.reader.run.inputs.files(folder).flatMap((file) => (names.test(file) ? join(folder, file) : [])),
    );
  }

  /** Returns the path of each source set's manifest, whether or not the file exists. */
  manifests(): string[] {
    return this.blocks.map((set) => {
      const block = set.block('manifest');
      const entry = block.entries.get('srcFile') ?? { value: block.value('srcFile'), place: this.place };
      return (
        this.reader.path(entry, 'the manifest', this.project.folder) ?? join(this.project.folder, 'AndroidManifest.xml')
      );
    });
  }
}

/** Makes the tasks of a module, which runs the scripts' rules on them, and takes over their problems. */
export function realizeTasks(project: GradleProject, names: readonly string[], variant: string, reader: Reader): void {
  project.attempt(() => names.forEach((name) => project.tasks.obtain(name)));
  const isOurs = (name: string): boolean =>
    names.includes(name) ||
    (variant !== '' && name.includes(variant) && !/Test|Lint|ArtProfile|Bundle/.test(name.replace(variant, '')));
  const tasks = reader.use(...[...project.tasks.elements.values()].filter(({ name }) => isOurs(name)));
  project.attempt(() => {
    for (const { name, place } of tasks.flatMap((task) => project.tasks.unmetNeeds(task, names, reader.run))) {
      const advice = 'make its files before the build, in a source folder';
      reader.refuse(name, `the build needs the task ${name}, and droidpkg runs no tasks`, place, advice);
    }
  });
  for (const entry of settings(tasks, 'enabled')) {
    if (reader.flag(entry, 'whether a task runs') === false)
      reader.refuse('enabled', 'this turns off a task that makes the APK', entry.place);
  }
}

function toolchainOf(project: GradleProject, reader: Reader): number | undefined {
  return reader.integer(
    setting([project.block('kotlin'), project.block('java')], 'toolchain.languageVersion'),
    'the Java toolchain',
  );
}

export interface CompilerContext {
  readonly project: GradleProject;
  readonly reader: Reader;
  readonly sets: SourceSets;
  /** The capitalized name of the variant, such as `FreeDebug`. It is empty for a JVM project. */
  readonly variant: string;
  /** The build type, the flavors and `defaultConfig` of an Android variant. A JVM project has none. */
  readonly layers: readonly Block[];
}

export function javaCode({ project, reader, sets, variant, layers }: CompilerContext, usualLevel?: number): JavaCode {
  const task = project.tasks.obtain(variant ? `compile${variant}JavaWithJavac` : 'compileJava');
  const options = variant ? [project.android.block('compileOptions')] : [];
  const levelEntry =
    setting([task], 'options.release') ??
    setting([task, ...(variant ? options : [project.block('java'), project])], 'sourceCompatibility');
  const encoding = reader.text(
    setting([task], 'options.encoding') ?? setting(options, 'encoding'),
    'the encoding of the sources',
  );
  const debug = setting([task], 'options.debug');
  const level = setting([task], 'options.debugOptions.debugLevel');
  const isFull = /^(?=.*source)(?=.*lines)(?=.*vars)/.test(
    reader.text(level, "javac's debug level") ?? 'source,lines,vars',
  );
  const reduced = reader.flag(debug, "javac's debug information") === false ? debug : isFull ? undefined : level;
  if (reduced) reader.refuse('debug', 'droidpkg cannot leave debug information out of the Java classes', reduced.place);
  const processing = layers.map((layer) => layer.block('javaCompileOptions', 'annotationProcessorOptions'));
  const purpose = 'the annotation processor option';
  const single = processing
    .flatMap((block) => block.calls.get('argument') ?? [])
    .map((call) => [0, 1].map((index) => reader.text(argument(call, '', index), purpose) ?? ''));
  const processors = reader.texts(settings(processing, 'classNames'), 'the annotation processors');
  return {
    sources: [],
    aidl: [],
    resourceDirs: sets.folders('resources'),
    level: reader.integer(levelEntry, 'the Java level') ?? toolchainOf(project, reader) ?? usualLevel,
    flags: [
      ...(encoding && !/^utf-?8$/i.test(encoding) ? ['-encoding', encoding] : []),
      ...[...Object.entries(reader.table(settings(processing, 'arguments'), purpose)), ...single].map(
        (pair) => `-A${pair.join('=')}`,
      ),
      ...(processors.length > 0 ? ['-processor', processors.join()] : []),
      ...reader.texts(settings([task], 'options.compilerArgs'), "javac's arguments"),
    ],
  };
}

function kotlinFlags(options: readonly Block[], reader: Reader): string[] {
  const purpose = "the Kotlin compiler's arguments";
  const valued = (flag: string, name: string): string[] => {
    const value = reader.text(setting(options, name), purpose);
    return value === undefined ? [] : [flag, value];
  };
  const switched = (flag: string, name: string): string[] =>
    reader.flag(setting(options, name), purpose) ? [flag] : [];
  return [
    ...valued('-language-version', 'languageVersion'),
    ...valued('-api-version', 'apiVersion'),
    ...valued('-jvm-default', 'jvmDefault'),
    ...switched('-java-parameters', 'javaParameters'),
    ...switched('-progressive', 'progressiveMode'),
    ...reader.texts(settings(options, 'optIn'), purpose).map((marker) => `-opt-in=${marker}`),
    ...reader.texts(settings(options, 'freeCompilerArgs').reverse(), purpose),
  ];
}

/** The name that the Kotlin plugin gives a compilation: `app_freeDebug`, or `model` in a JVM project. */
function kotlinModuleName(
  { project, reader, variant }: CompilerContext,
  options: readonly Block[],
  version: string,
): string {
  const purpose = "Kotlin's module name";
  const shared = project.block('kotlin', 'compilerOptions');
  const exact = reader.text(
    setting(
      options.filter((block) => block !== shared),
      'moduleName',
    ),
    purpose,
  );
  if (exact !== undefined) return exact;
  const given = reader.text(setting([shared], 'moduleName'), purpose);
  // The Kotlin that is built into the Android plugin gives every variant the same name.
  if (!project.roles.has('kotlin')) return given ?? project.name;
  const suffixed = (base: string): string =>
    (variant ? `${base}_${decapitalize(variant)}` : base).replace(/[\\/\r\n\t]/g, '_');
  if (given !== undefined) return suffixed(given);
  // Scripts put dates and commits into the names of archives. Code runs the same under any module name.
  const textOr = (name: string, usual: string): string => {
    const value = project.value(name);
    if (typeof value === 'string' || typeof value === 'number') return String(value);
    const place = project.entries.get(name)?.place;
    const message = `this is not known, so the JVM names of Kotlin's internal members have '${usual}' in its place`;
    const hint = 'to choose those names, set kotlin.compilerOptions.moduleName';
    reader.warn(warning(message, { span: place && spanOf(place), hint }));
    return usual;
  };
  const group = compareReleases(version, '2.4') >= 0 ? textOr('group', '') : '';
  return (group && `${group}:`) + suffixed(textOr('archivesBaseName', project.name));
}

/** How the module's Kotlin is compiled, if a plugin would compile any. */
export function kotlinCode(
  context: CompilerContext,
  builtIn?: { version: string; place: Place },
): KotlinCode | undefined {
  const { project, reader, variant } = context;
  const place = project.roles.get('kotlin') ?? builtIn?.place;
  if (!place) return undefined;
  const before = reader.own.length;
  const named = pluginVersion(project, /^org\.jetbrains\.kotlin(\.|:kotlin-gradle-plugin$)/, reader, place);
  const version = builtIn && compareReleases(builtIn.version, named ?? '0') > 0 ? builtIn.version : named;
  if (!version) {
    if (reader.own.length === before)
      reader.mistake('no script gives the version of Kotlin', place, 'give the Kotlin plugin a version');
    return undefined;
  }
  const android = variant ? [project.android] : [];
  const options = [
    project.tasks.obtain(`compile${variant}Kotlin`).block('compilerOptions'),
    ...android.map((block) => block.block('kotlinOptions')),
    project.block('kotlin', 'compilerOptions'),
  ];
  const newBackEnd = setting(options, 'useIR');
  if (newBackEnd && compareReleases(version, '1.5') < 0 && reader.flag(newBackEnd, 'useIR'))
    reader.refuse(
      'useIR',
      "droidpkg does not choose the back end of Kotlin's compiler",
      newBackEnd.place,
      'add -Xuse-ir to freeCompilerArgs',
    );
  return {
    version,
    sources: [],
    jvmTarget: reader.integer(setting(options, 'jvmTarget'), "Kotlin's JVM target") ?? toolchainOf(project, reader),
    flags: kotlinFlags(options, reader),
    moduleName: kotlinModuleName(context, options, version),
    plugins: [],
    origin: spanOf(place),
  };
}

/** Adds Kotlin's standard library, and gives Kotlin's version to those of its libraries that a script names with none. */
export function withKotlin(
  dependencies: readonly Dependency[],
  kotlin: KotlinCode | undefined,
  project: GradleProject,
): Dependency[] {
  if (!kotlin) return [...dependencies];
  const versioned = dependencies.map((entry) =>
    entry.kind === 'maven' && entry.coordinate.group === 'org.jetbrains.kotlin' && !entry.coordinate.version
      ? { ...entry, coordinate: { ...entry.coordinate, version: kotlin.version } }
      : entry,
  );
  const optedOut = project.build.property('kotlin.stdlib.default.dependency', project.folder) === 'false';
  const isStdlib = (entry: Dependency): boolean => entry.kind === 'maven' && entry.coordinate.name === 'kotlin-stdlib';
  return optedOut || versioned.some(isStdlib) ? versioned : [...versioned, kotlinLibrary(kotlin, 'kotlin-stdlib')];
}
