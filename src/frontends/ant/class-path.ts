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
/** The second holds all of the first. */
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
  /** By file name, one path for each content. */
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
    // An app lists every jar that it packs. A library holds its own, unless an app has one that replaces it.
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
      // Given no path for them, javac runs the annotation processors that it finds on the class path.
      ...files(all.some((jar) => this.hasProcessor(jar)) ? all : [], 'processor'),
    ];
  }

  /** The first jar that was seen with this one's name and content. */
  private canonical(jar: string): string {
    return getOrCreate(this.canonicals, jar, () => {
      const namesakes = getOrCreate(this.distinct, basename(jar), () => []);
      const twin = namesakes.find((other) => readFileSync(other).equals(readFileSync(jar)));
      if (!twin) namesakes.push(jar);
      return twin ?? jar;
    });
  }

  /** Its own jars and those of its libraries, as the SDK's JarListSanitizer leaves them. */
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

  /** A device has an add-on's classes, so code that compiles without them gives the same APK. */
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
