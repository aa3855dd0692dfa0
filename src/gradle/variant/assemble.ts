import { join } from 'node:path';
import type { Settings } from '../../config/settings.js';
import type { GeneratedFile } from '../../model/project.js';
import { unique } from '../../support/collections.js';
import { closestMatch, fail } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import type { GradleProject } from '../dsl/project.js';
import { JVM_TASKS } from '../dsl/tasks.js';
import type { ModuleOutline, Outline, Passwords } from '../outline.js';
import { type Place, spanOf } from '../syntax/tree.js';
import { androidParts, type AndroidParts, type ModuleContext, testSetNames } from './android-module.js';
import { appOf, testApkOf } from './apk.js';
import { javaCode, kotlinCode, realizeTasks, SourceSets, withKotlin } from './code.js';
import { dependenciesOf } from './dependencies.js';
import { Reader, setting } from './reader.js';
import { consumerRules } from './shrinking.js';
import { signingOf } from './signing.js';
import { allVariants, dashedName, isEnabled, matchingVariant, type Variant, type Wish, wishOf } from './variants.js';

export interface Assembly extends Pick<Outline, 'modules' | 'generated' | 'overrides' | 'release'> {
  readonly reader: Reader;
  readonly passwords: ReadonlyMap<string, Passwords>;
}

/** What a module's dependencies are built for. */
interface Consumer {
  readonly wish: Wish;
  readonly compileSdk: number;
}

/** The modules of the variants that are asked for, and of all that they depend on. */
class Assembler {
  readonly modules = new Map<string, ModuleOutline>();
  readonly generated: GeneratedFile[] = [];
  readonly overrides: Record<string, string> = {};
  readonly passwords = new Map<string, Passwords>();
  private readonly parts = new Map<string, AndroidParts>();
  private readonly underWay = new Set<string>();

  constructor(
    private readonly reader: Reader,
    private readonly settings: Settings,
  ) {}

  /** Its name, or its whole path where two projects share a name. */
  private nameOf(project: GradleProject): string {
    const shared = project.root
      .all()
      .some((other) => other !== project && other.name === project.name && other.roles.size > 0);
    return (shared && project.parent ? project.path.slice(1) : project.name).replace(/[^\w.-]+/g, '-');
  }

  private context(id: string, project: GradleProject, consumer: Consumer): ModuleContext {
    const { reader, settings } = this;
    return {
      id,
      reader,
      forced: this.overrides,
      overrides: settings.overrides,
      generator: { reader, output: join(settings.objdir, 'gradle', id), folder: project.folder, files: this.generated },
      moduleOf: (other, user) => this.dependency(other, consumer, user),
    };
  }

  private once(id: string, user: Place, make: () => ModuleOutline): string | undefined {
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
    if (!this.modules.has(id)) this.modules.set(id, make());
    this.underWay.delete(id);
    return id;
  }

  private dependency(project: GradleProject, consumer: Consumer, user: Place): string | undefined {
    const { reader } = this;
    need(project, reader);
    const [library, jvm] = [project.roles.get('library'), project.roles.get('jvm')];
    if (library) {
      const variant = matchingVariant(project, library, consumer.wish, reader, user);
      return variant && this.android(variant, consumer.wish, user);
    }
    if (jvm) return this.once(this.nameOf(project), user, () => this.jar(project, jvm, consumer));
    if (!project.problems.some(({ kind }) => kind === 'refused')) {
      reader.mistake(`${project.path} is not a library`, user, 'apply com.android.library or java-library in it');
    }
    return undefined;
  }

  private jar(project: GradleProject, place: Place, consumer: Consumer): ModuleOutline {
    const { reader } = this;
    const context = this.context(this.nameOf(project), project, consumer);
    realizeTasks(project, JVM_TASKS, '', reader);
    const sets = new SourceSets(project, ['main'], reader, place);
    const compiler = { project, reader, sets, variant: '', layers: [] };
    const kotlin = kotlinCode(compiler);
    const { dependencies, exclusions } = dependenciesOf(project, '', ['main'], context);
    const java = sets.roots('java');
    return {
      module: {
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
      },
      roots: { java, kotlin: kotlin ? [...java, ...sets.roots('kotlin')] : [], aidl: [] },
    };
  }

  private contextOf(variant: Variant, wish: Wish, suffix = ''): ModuleContext {
    const { project } = variant;
    const compileSdk = this.reader.integer(setting([project.android], 'compileSdk'), 'compileSdk') ?? 0;
    return this.context(`${this.nameOf(project)}-${dashedName(variant)}${suffix}`, project, { wish, compileSdk });
  }

  private signed(variant: Variant, outline: ModuleOutline): ModuleOutline {
    const { signing, key, passwords } = signingOf(variant, this.reader);
    if (passwords) this.passwords.set(outline.module.id, passwords);
    return outline.module.kind === 'apk' ? { ...outline, module: { ...outline.module, signing }, key } : outline;
  }

  android(variant: Variant, wish: Wish, user: Place): string | undefined {
    const context = this.contextOf(variant, wish);
    return this.once(context.id, user, () => {
      const parts = androidParts(variant, context);
      const { base, roots } = parts;
      this.parts.set(context.id, parts);
      if (variant.project.roles.has('application'))
        return this.signed(variant, { module: appOf(variant, parts, context), roots });
      return {
        module: { ...base, kind: 'library', proguardFiles: consumerRules(variant, parts, context.generator) },
        roots,
      };
    });
  }

  /** Adds the test APK of a module that is there already, if it has any tests. */
  tests(variant: Variant, wish: Wish, id: string): boolean {
    const { reader } = this;
    const [tested, target] = [this.parts.get(id), this.modules.get(id)?.module];
    const sets = new SourceSets(variant.project, testSetNames(variant), reader, variant.place);
    const hasSources = [...sets.roots('java'), ...sets.roots('kotlin')].some(({ folder }) =>
      reader.run.inputs.isFolder(folder),
    );
    if (!tested || !target || !hasSources) return false;
    const context = this.contextOf(variant, wish, '-androidTest');
    const parts = androidParts(variant, context, tested);
    const module = testApkOf(
      variant,
      parts,
      tested,
      target.kind === 'apk' ? target.applicationId : tested.base.namespace,
      reader,
    );
    this.modules.set(context.id, this.signed(variant, { module, roots: parts.roots }));
    return true;
  }
}

/** A project inherits from those above it, so their problems are its own. */
function need(project: GradleProject | undefined, reader: Reader): void {
  if (!project) return;
  reader.projects.add(project);
  reader.use(project);
  need(project.parent, reader);
}

/** The apps that the user points at, or all; the libraries, where there is no app or only they are pointed at. */
function chooseProjects(root: GradleProject, dirs: readonly string[], withTests: boolean): GradleProject[] {
  const having = (role: 'application' | 'library'): GradleProject[] =>
    root.all().filter(({ roles }) => roles.has(role));
  const isAsked = (project: GradleProject): boolean =>
    dirs.some((dir) => isInside(dir, project.folder) || isInside(project.folder, dir));
  const [apps, libraries] = [having('application'), having('library')];
  const askedApps = apps.filter(isAsked);
  if (askedApps.length > 0 && !withTests) return askedApps;
  return [...(askedApps.length > 0 || withTests ? askedApps : apps), ...libraries.filter(isAsked)];
}

function noSuchVariant(name: string, variants: readonly Variant[]): never {
  const names = unique(variants.flatMap((variant) => [variant.buildType.name, variant.name]));
  const nearest = closestMatch(name, names);
  return fail(`there is no variant '${name}'`, {
    hint: nearest ? `did you mean ${nearest}?` : `the variants are ${names.join(', ')}`,
  });
}

export function assemble(root: GradleProject, request: string, settings: Settings): Assembly {
  const reader = new Reader(root.workspace.run);
  const assembler = new Assembler(reader, settings);
  const name = request.replace(/AndroidTest$/, '');
  const withTests = name !== request;
  const projects = chooseProjects(root, settings.dirs, withTests);
  // A project that stopped before its plugin, or that has only plugins which we cannot run, may be an app.
  const isMystery = (project: GradleProject): boolean =>
    !project.isAndroid && !project.roles.has('jvm') && (project.failure !== undefined || projects.length === 0);
  for (const project of [root, ...projects, ...root.all().filter(isMystery)]) need(project, reader);

  const all = projects.flatMap((project) => {
    const place = project.roles.get('application') ?? project.roles.get('library');
    return place ? allVariants(project, reader, place) : [];
  });
  const variants = all.filter(
    (variant) => (variant.name === name || variant.buildType.name === name) && isEnabled(variant, reader),
  );
  let tests = 0;
  for (const variant of variants) {
    const wish = wishOf(variant, reader);
    const id = assembler.android(variant, wish, variant.place);
    if (withTests && id !== undefined && assembler.tests(variant, wish, id)) tests++;
  }
  const isSound = reader.problems.length === 0 && [...reader.projects].every(({ failure }) => !failure);
  if (isSound && projects.length === 0) {
    fail('this Gradle build has no Android app or library', {
      hint: 'include a project that applies com.android.application',
    });
  }
  if (isSound && variants.length === 0) noSuchVariant(name, all);
  if (isSound && withTests && tests === 0)
    fail(`${name} has no instrumented tests`, { hint: 'they go in src/androidTest/java' });
  const { modules, generated, overrides, passwords } = assembler;
  const release = variants.some(({ buildType }) => buildType.value('debuggable') !== true);
  return { modules: [...modules.values()], generated, overrides, release, reader, passwords };
}
