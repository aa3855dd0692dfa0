// Turns Ant projects into modules.
import { join } from 'node:path';
import type { Settings } from '../config/settings.js';
import { ANDROID_NAMESPACE } from '../../formats/xml.js';
import { chooseAbis } from '../../model/abi.js';
import type { AntRules } from '../../model/ant-rules.js';
import type { Dependency } from '../../model/dependency.js';
import type { Apk, GeneratedFile, Library, Module } from '../../model/project.js';
import { getOrCreate, groupBy, required, unique } from '../../support/collections.js';
import type { ClassPaths } from './class-path.js';
import { buildConfigClass, manifestClass } from './generated.js';
import type { AntProject } from './project.js';
import type { LinkedProject } from './references.js';
import { excludedResources, ignoredFiles, javacSettings, manifestDefaults, releaseKey, ruleFiles } from './settings.js';

function hasCode({ manifest }: AntProject): boolean {
  return manifest.attribute('application', 'hasCode') !== 'false';
}

/** Lists the libraries whose manifests are merged into the project's. */
function mergedInto({ isLibrary, properties, libraries }: LinkedProject): readonly LinkedProject[] {
  return !isLibrary && properties.isTrue('manifestmerger.enabled') ? libraries : [];
}

/**
 * Returns whether the project builds a test APK. One that instruments itself is still an app if it has a launcher
 * activity.
 */
function isTest({ tested, manifest }: LinkedProject): boolean {
  const isLaunched = manifest.elements.some(
    (element) => element.attribute('name', ANDROID_NAMESPACE) === 'android.intent.category.LAUNCHER',
  );
  const testsItself = manifest.instrumentations.some(({ targetPackage }) => targetPackage === manifest.package);
  return tested ? manifest.instrumentations.length > 0 : testsItself && !isLaunched;
}

export class AntModules {
  readonly modules: Module[] = [];
  readonly generated: GeneratedFile[] = [];
  private readonly ids = new Map<AntProject, string>();
  /** For each package that several projects share, the id of the jar module that holds its generated classes. */
  private readonly sharedClasses = new Map<string, string>();

  constructor(
    projects: readonly LinkedProject[],
    private readonly settings: Settings,
    private readonly release: boolean,
    private readonly classPaths: ClassPaths,
  ) {
    // Apps get their ids first, so that a library of the same name does not change the name of an APK.
    for (const project of [...projects].sort((a, b) => Number(a.isLibrary) - Number(b.isLibrary))) this.idOf(project);
    for (const [name, samePackage] of groupBy(projects, ({ manifest }) => manifest.package)) {
      if (samePackage.length > 1 && samePackage.some(({ isLibrary }) => isLibrary))
        this.shareClasses(name, samePackage);
    }
    for (const project of projects) this.modules.push(project.isLibrary ? this.library(project) : this.apk(project));
  }

  private idOf(project: AntProject): string {
    return getOrCreate(this.ids, project, () => {
      const name = project.name.replace(/[/\\:*?"<>|]/g, '_');
      const taken = [...this.ids.values()].map((id) => id.toLowerCase());
      let id = name;
      for (let number = 2; taken.includes(id.toLowerCase()); number++) id = `${name}-${number}`;
      return id;
    });
  }

  /** A release whose manifest says that it is debuggable is packed as a debug build is. */
  private isDebug({ manifest }: AntProject): boolean {
    return !this.release || manifest.debuggable === true;
  }

  private write(project: AntProject, name: string, text: string): string {
    const path = join(this.settings.objdir, 'ant', this.idOf(project), name);
    this.generated.push({ path, text, folder: project.folder });
    return path;
  }

  /** Generates BuildConfig and Manifest for projects that all have the same package. */
  private generateClasses(projects: readonly LinkedProject[]): string[] {
    const owner = required(projects.find(({ isLibrary }) => !isLibrary) ?? projects[0], 'a project');
    const manifests = unique(projects.flatMap((each) => [each, ...mergedInto(each)])).map(({ manifest }) => manifest);
    const permissions = manifestClass(owner.manifest.package, manifests);
    return [
      this.write(owner, 'BuildConfig.java', buildConfigClass(owner.manifest.package, this.isDebug(owner))),
      ...(permissions === undefined ? [] : [this.write(owner, 'Manifest.java', permissions)]),
    ];
  }

  /**
   * Puts the generated classes of one package into a jar that its projects share. A library may have the package of its
   * app, and an APK can hold only one BuildConfig for it.
   */
  private shareClasses(packageName: string, projects: readonly LinkedProject[]): void {
    const { folder, origin, compileSdk } = required(projects[0], 'a project');
    const id = `${packageName}.BuildConfig`;
    this.sharedClasses.set(packageName, id);
    this.modules.push({
      kind: 'jar',
      id,
      name: id,
      folder,
      origin,
      compileSdk,
      dependencies: [],
      exclusions: [],
      java: { sources: this.generateClasses(projects), aidl: [], resourceDirs: [], level: 8, flags: [] },
      output: join(this.settings.objdir, 'ant', `${id}.jar`),
    });
  }

  private common(
    project: LinkedProject,
    rules: Partial<AntRules>,
  ): Omit<Library, 'kind' | 'assetDirs' | 'proguardFiles'> {
    const { folder, origin, compileSdk, manifest, libraries, isLibrary, resDirs, nativeDirs } = project;
    const files = hasCode(project) ? project.sourceFiles : [];
    const shared = this.sharedClasses.get(manifest.package);
    const generated = shared === undefined && hasCode(project) ? this.generateClasses([project]) : [];
    // An app lists all its libraries itself, so that they keep Ant's order.
    const scope = isLibrary ? 'compileOnly' : 'implementation';
    const dependencies: Dependency[] = [
      ...libraries.map((library): Dependency => ({ kind: 'module', id: this.idOf(library), scope, origin })),
      ...(shared === undefined ? [] : [{ kind: 'module', id: shared, scope: 'api', origin } as const]),
      ...this.classPaths.dependenciesOf(project),
    ];
    return {
      id: this.idOf(project),
      name: this.idOf(project),
      folder,
      origin,
      compileSdk,
      dependencies,
      exclusions: [],
      compilesAgainst: 'android',
      madeForAapt: true,
      java: {
        sources: [...files.map(({ path }) => path).filter((path) => path.endsWith('.java')), ...generated],
        aidl: files.filter(({ path }) => path.endsWith('.aidl')),
        resourceDirs: hasCode(project) ? project.sourceDirs : [],
        ...javacSettings(project),
      },
      namespace: manifest.package,
      minSdk: Math.max(manifest.minSdk ?? 1, 1),
      manifest: manifest.file,
      placeholders: {},
      resDirs,
      jniDirs: nativeDirs,
      buildConfig: undefined,
      ant: {
        ignoredFiles: ignoredFiles(project),
        mergedManifests: [],
        manifestDefaults: {},
        excludedResources: {},
        ...rules,
      },
    };
  }

  /** Ant packs no assets of a library, and reads none of its rules for shrinking. */
  private library(project: LinkedProject): Library {
    return { ...this.common(project, {}), kind: 'library', assetDirs: [], proguardFiles: [] };
  }

  private apk(project: LinkedProject): Apk {
    const { manifest, properties, libraries, tested, assetDirs } = project;
    const { release, settings } = this;
    const debuggable = this.isDebug(project);
    const excluded = libraries.map((library) => [this.idOf(library), excludedResources(library)] as const);
    const defaults = manifestDefaults(project, debuggable);
    const common = this.common(project, {
      mergedManifests: mergedInto(project).map((library) => library.manifest.file),
      manifestDefaults: defaults,
      excludedResources: Object.fromEntries(excluded.filter(([, globs]) => globs.length > 0)),
    });
    const role = isTest(project) ? 'test' : 'app';
    const code = defaults.versionCode;
    return {
      ...common,
      ...chooseAbis([], { abis: role === 'app' ? settings.abis : undefined, target: undefined }),
      kind: 'apk',
      name: `${common.id}-${release ? 'release' : 'debug'}`,
      role,
      testTarget: tested && this.idOf(tested),
      applicationId: manifest.package,
      targetSdk: manifest.targetSdk ?? common.minSdk,
      versionCode:
        code === undefined
          ? undefined
          : { kind: 'fixed', code: Number(code), perAbi: false, origin: properties.originOf('version.code') },
      versionName: defaults.versionName,
      assetDirs,
      resourceConfigs:
        properties
          .get('aapt.resource.filter')
          ?.split(/[\s,]+/)
          .filter(Boolean) ?? [],
      proguardFiles: debuggable ? [] : ruleFiles(project, (name, text) => this.write(project, name, text)),
      shrinkerMode: 'compatible',
      signing: release ? releaseKey(project, settings.env) : undefined,
      debuggable,
      finalIds: true,
      packaging: { excludes: [], pickFirsts: [], merges: [] },
      extraPackages: [],
      extraEntries: [],
      coreLibraryDesugaring: false,
      shrinkResources: false,
    };
  }
}
