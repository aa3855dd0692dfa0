// Turns the evaluated Gradle projects into the modules of the variants that the user asked for.
import { join } from 'node:path';
import type { Settings } from '../../config/settings.js';
import type { GeneratedFile, Jar } from '../../../model/project.js';
import { getOrCreate, unique } from '../../../support/collections.js';
import { closestMatch, fail } from '../../../support/diagnostic.js';
import { isInside } from '../../../support/paths.js';
import type { GradleProject } from '../dsl/project.js';
import { JVM_TASKS } from '../dsl/tasks.js';
import { dashedName } from '../dsl/variant-api.js';
import type { ScriptProblem } from '../eval/run.js';
import type { EvaluatedModule, EvaluatedBuild, Passwords } from '../evaluated-build.js';
import { withPluginFeatures } from '../plugins/list.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { androidParts, type AndroidParts, type ModuleContext, testSetNames } from './android-module.js';
import { appOf, testApkOf } from './apk.js';
import { javaCode, kotlinCode, realizeTasks, SourceSets, withKotlin } from './code.js';
import { dependenciesOf } from './dependencies.js';
import { type ProjectDependency, refuseExcludedProjects } from './project-exclusions.js';
import { Reader, setting } from './reader.js';
import { RepositoryReader } from './repositories.js';
import { resolutionOf } from './resolution.js';
import { consumerRules } from './shrinking.js';
import { signingOf } from './signing.js';
import {
  allVariants,
  isEnabled,
  matchingVariant,
  sourceSetNames,
  type Variant,
  type VariantRequest,
  variantRequestOf,
} from './variants.js';

export interface Assembly extends Pick<EvaluatedBuild, 'modules' | 'generated' | 'release'> {
  readonly repositories: RepositoryReader;
  readonly reader: Reader;
  readonly passwords: ReadonlyMap<string, Passwords>;
}

/** The consumer of a dependency, which decides the variant of it that is built. */
interface Consumer {
  /** The variant that is being built. `request` is what it asks of every library. */
  readonly app: Variant;
  readonly request: VariantRequest;
  readonly compileSdk: number;
}

/** The modules of the variants that are asked for, and of all that they depend on. */
class Assembler {
  readonly modules = new Map<string, EvaluatedModule>();
  readonly generated: GeneratedFile[] = [];
  readonly passwords = new Map<string, Passwords>();
  private readonly parts = new Map<string, AndroidParts>();
  private readonly underWay = new Set<string>();
  /** The project dependencies of each module, by the module's id. */
  private readonly choices = new Map<string, ProjectDependency[]>();
  /** Caches the id of the module that is chosen for each project and variant request. */
  private readonly chosen = new Map<string, string | undefined>();

  constructor(
    private readonly reader: Reader,
    private readonly repositories: RepositoryReader,
    private readonly settings: Settings,
  ) {}

  /** Returns a project's name, or its whole path if two projects share that name. */
  private nameOf(project: GradleProject): string {
    const shared = project.root
      .all()
      .some((other) => other !== project && other.name === project.name && other.roles.size > 0);
    return (shared && project.parent ? project.path.slice(1) : project.name).replace(/[^\w.-]+/g, '-');
  }

  private context(id: string, project: GradleProject, consumer: Consumer, variant?: Variant): ModuleContext {
    const { reader, settings } = this;
    return {
      id,
      reader,
      repositories: this.repositories,
      app: consumer.app.project,
      need: (other) => need(other, reader),
      generator: { reader, output: join(settings.objdir, 'gradle', id), folder: project.folder, files: this.generated },
      moduleOf: (other, user) => {
        const chosen = this.dependency(other, consumer, user);
        getOrCreate(this.choices, id, () => []).push({ project: other, user, id: chosen });
        return chosen;
      },
      compiledAgainst: (other, user) => variant && this.compiledAgainst(other, variant, consumer, user),
    };
  }

  /** Two variants of an app share a library's module, unless they take different variants of a project below it. */
  private idFor(usual: string, consumer: Consumer): string {
    const choices = this.modules.has(usual) ? (this.choices.get(usual) ?? []) : [];
    const suits = choices.every(
      ({ project, user, id }) => id === undefined || this.dependency(project, consumer, user) === id,
    );
    return suits ? usual : `${usual}-for-${this.nameOf(consumer.app.project)}-${dashedName(consumer.app)}`;
  }

  /** A library is compiled against the variants that it would choose itself, which need not be those that are packed. */
  private compiledAgainst(
    project: GradleProject,
    library: Variant,
    consumer: Consumer,
    user: Place,
  ): string | undefined {
    const place = project.roles.get('library');
    if (!place || library === consumer.app) return undefined;
    const own = { ...consumer, app: library, request: variantRequestOf(library, this.reader) };
    // A library that cannot choose a variant takes the one that its app chose, so the errors of matching are dropped.
    const [chosen, packed] = [own, consumer].map(
      ({ request }) => matchingVariant(project, place, request, new Reader(this.reader.run), user)?.name,
    );
    return chosen === undefined || chosen === packed ? undefined : this.dependency(project, own, user);
  }

  private once(id: string, user: Place, make: () => EvaluatedModule): string | undefined {
    if (this.underWay.has(id)) {
      const cycle = [...this.underWay].slice([...this.underWay].indexOf(id));
      this.reader.mistake(
        `these projects depend on each other: ${[...cycle, id].join(' -> ')}`,
        user,
        'take one of the dependencies out',
      );
      return undefined;
    }
    this.underWay.add(id);
    if (!this.modules.has(id))
      refuseExcludedProjects(getOrCreate(this.modules, id, make).module, this.choices, this.reader);
    this.underWay.delete(id);
    return id;
  }

  private dependency(project: GradleProject, consumer: Consumer, user: Place): string | undefined {
    const key = JSON.stringify([project.path, consumer.request.buildTypes, [...consumer.request.flavors]]);
    return getOrCreate(this.chosen, key, () => this.choose(project, consumer, user));
  }

  private choose(project: GradleProject, consumer: Consumer, user: Place): string | undefined {
    const { reader } = this;
    need(project, reader);
    const [library, jvm] = [project.roles.get('library'), project.roles.get('jvm')];
    if (library) {
      const variant = matchingVariant(project, library, consumer.request, reader, user);
      return variant && this.android(variant, consumer, user);
    }
    if (jvm) {
      const id = this.idFor(this.nameOf(project), consumer);
      return this.once(id, user, () => this.jar(id, project, jvm, consumer));
    }
    if (!project.problems.some((problem) => problem.kind === 'refused' && !isIgnored(problem, this.settings))) {
      reader.mistake(`${project.path} is not a library`, user, 'apply com.android.library or java-library in it');
    }
    return undefined;
  }

  private jar(id: string, project: GradleProject, place: Place, consumer: Consumer): EvaluatedModule {
    const { reader } = this;
    const context = this.context(id, project, consumer);
    realizeTasks(project, JVM_TASKS, '', reader);
    const sets = new SourceSets(project, ['main'], reader, place);
    const compiler = { project, reader, sets, variant: '', layers: [] };
    const kotlin = kotlinCode(compiler);
    const { dependencies, exclusions } = dependenciesOf(project, '', ['main'], context);
    const java = sets.roots('java');
    const jar: Jar = {
      kind: 'jar',
      id: context.id,
      name: context.id,
      folder: project.folder,
      origin: spanOf(place),
      output: join(this.settings.objdir, 'dist', 'jar', `${context.id}.jar`),
      compileSdk: consumer.compileSdk,
      compilesAgainst: 'jdk',
      java: javaCode(compiler),
      kotlin,
      dependencies: withKotlin(dependencies, kotlin, project),
      exclusions,
      resolution: resolutionOf(project, '', ['main'], undefined, context),
    };
    return {
      module: withPluginFeatures(jar, project.plugins, { project, reader, place, android: undefined }),
      roots: { java, kotlin: kotlin ? [...java, ...sets.roots('kotlin')] : [], aidl: [] },
    };
  }

  private contextOf(variant: Variant, consumer: Omit<Consumer, 'compileSdk'>, suffix = ''): ModuleContext {
    const { project } = variant;
    const compileSdk = this.reader.integer(setting([project.android], 'compileSdk'), 'compileSdk') ?? 0;
    const own = { ...consumer, compileSdk };
    return this.context(
      this.idFor(`${this.nameOf(project)}-${dashedName(variant)}${suffix}`, own),
      project,
      own,
      variant,
    );
  }

  private signed(variant: Variant, evaluated: EvaluatedModule): EvaluatedModule {
    const { signing, signatureSchemes, key, passwords } = signingOf(variant, this.reader);
    if (passwords) this.passwords.set(evaluated.module.id, passwords);
    return evaluated.module.kind === 'apk'
      ? { ...evaluated, module: { ...evaluated.module, signing, signatureSchemes }, key }
      : evaluated;
  }

  android(variant: Variant, consumer: Omit<Consumer, 'compileSdk'>, user: Place): string | undefined {
    const context = this.contextOf(variant, consumer);
    return this.once(context.id, user, () => {
      const parts = androidParts(variant, context);
      const { base, roots } = parts;
      this.parts.set(context.id, parts);
      const { project, name } = variant;
      const resolution = resolutionOf(
        project,
        name,
        sourceSetNames(variant),
        variantRequestOf(variant, this.reader),
        context,
      );
      if (project.roles.has('application'))
        return this.signed(variant, { module: { ...appOf(variant, parts, context), resolution }, roots });
      return {
        module: {
          ...base,
          resolution,
          kind: 'library',
          proguardFiles: consumerRules(variant, parts, context.generator),
        },
        roots,
      };
    });
  }

  /** Adds the test APK of a module that has already been added. Returns false if the module has no tests. */
  tests(variant: Variant, request: VariantRequest, id: string): boolean {
    const { reader } = this;
    const [tested, target] = [this.parts.get(id), this.modules.get(id)?.module];
    const sets = new SourceSets(variant.project, testSetNames(variant), reader, variant.place);
    const hasSources = [...sets.roots('java'), ...sets.roots('kotlin')].some(({ folder }) =>
      reader.run.inputs.isFolder(folder),
    );
    if (!tested || !target || !hasSources) return false;
    const context = this.contextOf(variant, { app: variant, request }, '-androidTest');
    const parts = androidParts(variant, context, tested);
    const module = testApkOf(
      variant,
      parts,
      tested,
      target.kind === 'apk' ? target.applicationId : tested.base.namespace,
      reader,
    );
    const resolution = resolutionOf(
      variant.project,
      `${variant.name}AndroidTest`,
      testSetNames(variant),
      request,
      context,
    );
    refuseExcludedProjects(module, this.choices, reader);
    this.modules.set(context.id, this.signed(variant, { module: { ...module, resolution }, roots: parts.roots }));
    return true;
  }
}

function isIgnored(problem: ScriptProblem, { gradle }: Settings): boolean {
  return problem.kind === 'refused' && gradle.ignore.includes(problem.name);
}

/** A project inherits from those above it, so their problems are its own. */
function need(project: GradleProject | undefined, reader: Reader): void {
  if (!project) return;
  reader.projects.add(project);
  reader.use(project);
  need(project.parent, reader);
}

function isAsked({ folder }: GradleProject, dirs: readonly string[]): boolean {
  return dirs.some((dir) => isInside(dir, folder) || isInside(folder, dir));
}

/**
 * Returns the apps in `dirs`. If there are none, it returns all apps and the libraries in `dirs`. With tests, it
 * returns the apps and the libraries in `dirs`.
 */
function chooseProjects(root: GradleProject, dirs: readonly string[], withTests: boolean): GradleProject[] {
  const having = (role: 'application' | 'library'): GradleProject[] =>
    root.all().filter(({ roles }) => roles.has(role));
  const [apps, libraries] = [having('application'), having('library')];
  const askedApps = apps.filter((app) => isAsked(app, dirs));
  if (askedApps.length > 0 && !withTests) return askedApps;
  return [
    ...(askedApps.length > 0 || withTests ? askedApps : apps),
    ...libraries.filter((library) => isAsked(library, dirs)),
  ];
}

function noSuchVariant(name: string, variants: readonly Variant[]): never {
  const names = unique(variants.flatMap((variant) => [variant.buildType.name, variant.name]));
  const nearest = closestMatch(name, names);
  return fail(`there is no variant '${name}'`, {
    hint: nearest ? `did you mean ${nearest}?` : `the variants are ${names.join(', ')}`,
  });
}

export function assemble(root: GradleProject, requested: string, settings: Settings): Assembly {
  const reader = new Reader(root.build.run);
  const repositories = new RepositoryReader(root.build, reader, settings.gradle.ignore.includes('repository'));
  const assembler = new Assembler(reader, repositories, settings);
  const name = requested.replace(/AndroidTest$/, '');
  const withTests = name !== requested;
  const projects = chooseProjects(root, settings.dirs, withTests);
  const isUnknown = (project: GradleProject): boolean => !project.isAndroid && !project.roles.has('jvm');
  // A plugin that we cannot run may be what makes a project with a manifest the app that the user wants.
  const hasAskedApp = projects.some((project) => project.roles.has('application') && isAsked(project, settings.dirs));
  const hiddenApps = root
    .all()
    .filter(
      (project) =>
        isUnknown(project) &&
        !hasAskedApp &&
        isAsked(project, settings.dirs) &&
        project.problems.some(({ kind }) => kind === 'refused') &&
        reader.run.inputs.isFile(join(project.folder, 'src', 'main', 'AndroidManifest.xml')),
    );
  // A project whose script failed before it applied its plugin may be the app too.
  const mayBeApp = (project: GradleProject): boolean =>
    isUnknown(project) && (project.failure !== undefined || projects.length === 0);
  for (const project of [root, ...projects, ...hiddenApps, ...root.all().filter(mayBeApp)]) need(project, reader);
  for (const { path, problems, failure } of hiddenApps) {
    const [first] = problems;
    if (first?.kind !== 'refused' || failure || !problems.every((problem) => isIgnored(problem, settings))) continue;
    const message = `${path} is no Android app or library without ${first.name}, which droidpkg.toml ignores`;
    reader.mistake(message, first.place, 'apply com.android.application or com.android.library in the project itself');
  }

  const all = projects.flatMap((project) => {
    const place = project.roles.get('application') ?? project.roles.get('library');
    return place ? allVariants(project, reader, place) : [];
  });
  const variants = all.filter(
    (variant) => (variant.name === name || variant.buildType.name === name) && isEnabled(variant, reader),
  );
  let tests = 0;
  for (const variant of variants) {
    const request = variantRequestOf(variant, reader);
    const id = assembler.android(variant, { app: variant, request }, variant.place);
    if (withTests && id !== undefined && assembler.tests(variant, request, id)) tests++;
  }
  const isSound =
    reader.problems.every((problem) => isIgnored(problem, settings)) &&
    [...reader.projects].every(({ failure }) => !failure);
  if (isSound && projects.length === 0) {
    fail('this Gradle build has no Android app or library', {
      hint: 'include a project that applies com.android.application',
    });
  }
  if (isSound && variants.length === 0) noSuchVariant(name, all);
  if (isSound && withTests && tests === 0)
    fail(`${name} has no instrumented tests`, { hint: 'they go in src/androidTest/java' });
  const { modules, generated, passwords } = assembler;
  const release = variants.some(({ buildType }) => buildType.value('debuggable') !== true);
  return { modules: [...modules.values()], generated, release, reader, repositories, passwords };
}
