// The jars of Ant projects: those in libs/, those that javac alone sees, and those of an SDK add-on.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseProperties } from '../../formats/properties.js';
import type { Dependency, Scope } from '../../model/dependency.js';
import { getOrCreate, groupBy, unique } from '../../support/collections.js';
import { fail, warning } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { readZip } from '../../support/zip-reader.js';
import { type AntProject, jarsIn } from './project.js';
import { resolvePath, splitPath } from './properties.js';
import type { LinkedProject } from './references.js';

const PROCESSORS = 'META-INF/services/javax.annotation.processing.Processor';
/** The v13 support jar contains all of the v4 jar, so only v13 is packed where both are present. */
const [SUPPORT_V4, SUPPORT_V13] = ['android-support-v4.jar', 'android-support-v13.jar'];

function addOnJars({ addOn, compileSdk }: AntProject, sdk: string | undefined): string[] | undefined {
  const parent = sdk && join(sdk, 'add-ons');
  const folders = parent && isFolder(parent) ? readdirSync(parent).map((name) => join(parent, name)) : [];
  const found = folders.sort().find((folder) => {
    const file = join(folder, 'manifest.ini');
    const facts = parseProperties(isFile(file) ? readFileSync(file, 'utf8') : '');
    return ['vendor', 'name', 'api'].map((key) => facts.get(key)?.trim()).join(':') === `${addOn ?? ''}:${compileSdk}`;
  });
  return found === undefined ? undefined : jarsIn(join(found, 'libs'));
}

export class ClassPaths {
  /** For each file name, one path for each different content seen under that name. */
  private readonly distinct = new Map<string, string[]>();
  private readonly canonicals = new Map<string, string>();
  private readonly processors = new Map<string, boolean>();

  constructor(
    private readonly projects: readonly LinkedProject[],
    private readonly sdk: string | undefined,
    private readonly log: Log,
  ) {}

  dependenciesOf(project: LinkedProject): Dependency[] {
    const { properties, origin } = project;
    const files = (paths: readonly string[], scope: Scope): Dependency[] =>
      paths.map((path) => ({ kind: 'file', path, scope, origin }));
    const jars = this.jarsOf(project);
    // An app lists every jar that it packs. A library packs its own jars, unless a project that uses it has a
    // replacement.
    const users = this.projects.filter(({ libraries }) => libraries.includes(project));
    const isOwn = (jar: string): boolean =>
      project.jars.some((own) => this.canonical(own) === jar) && users.every((user) => this.jarsOf(user).includes(jar));
    const packed = project.isLibrary ? jars.filter(isOwn) : jars;
    const forJavac = splitPath(properties.get('java.compiler.classpath') ?? '')
      .map((path) => resolvePath(project.baseDir, path))
      .filter(isFile);
    const unpacked = [...jars.filter((jar) => !packed.includes(jar)), ...forJavac];
    const all = [...packed, ...unpacked];
    return [
      ...files(packed, 'implementation'),
      ...files([...unpacked, ...this.addOnOf(project)], 'compileOnly'),
      // Ant gives javac no processor path, so javac runs the annotation processors that it finds on the class path.
      ...files(all.some((jar) => this.hasProcessor(jar)) ? all : [], 'processor'),
    ];
  }

  /** Returns the first jar that was seen with this one's name and content, so that copies count as one jar. */
  private canonical(jar: string): string {
    return getOrCreate(this.canonicals, jar, () => {
      const sameName = getOrCreate(this.distinct, basename(jar), () => []);
      const twin = sameName.find((other) => readFileSync(other).equals(readFileSync(jar)));
      if (!twin) sameName.push(jar);
      return twin ?? jar;
    });
  }

  /** Lists the jars of a project and its libraries without duplicates, as the SDK's JarListSanitizer does. */
  private jarsOf(project: LinkedProject): string[] {
    const jars = unique(
      [...project.libraries, project].flatMap(({ jars: own }) => own.map((jar) => this.canonical(jar))),
    );
    const byName = groupBy(jars, (jar) => basename(jar));
    for (const [name, [first = '', second]] of byName) {
      if (second === undefined || name === 'classes.jar') continue;
      fail(`${project.name} and its libraries have different jars named ${name}`, {
        span: { file: second },
        notes: [{ message: 'the other is here', span: { file: first } }],
        hint: 'copy the newer one over the other',
      });
    }
    return byName.has(SUPPORT_V13) ? jars.filter((jar) => basename(jar) !== SUPPORT_V4) : jars;
  }

  private hasProcessor(jar: string): boolean {
    return getOrCreate(this.processors, jar, () => readZip(jar).some(({ name }) => name === PROCESSORS));
  }

  /**
   * Finds the jars of the SDK add-on that the project targets. A missing add-on is only a warning: its classes come
   * from the device, so code that compiles without them gives the same APK.
   */
  private addOnOf(project: AntProject): string[] {
    const { addOn, compileSdk, properties } = project;
    const jars = addOn === undefined ? [] : addOnJars(project, this.sdk);
    if (jars) return jars;
    const diagnostic = warning(
      `the add-on ${addOn ?? ''} is not installed, so android-${compileSdk} stands in for it`,
      {
        span: properties.originOf('target'),
        hint: "if the code uses the add-on's classes, point ANDROID_HOME at an SDK that has it, or name its jar in java.compiler.classpath",
      },
    );
    this.log({ action: 'diagnostic', diagnostic });
    return [];
  }
}
