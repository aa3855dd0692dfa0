import { join } from 'node:path';
import { javacOptions } from '../../javac/options.js';
import type { EclipseProject } from '../../model/extras.js';
import { jarsOf, type Part } from '../../model/part.js';
import type { Module, Project } from '../../model/project.js';
import { classPathOf } from '../../plan/code.js';
import { generatedFor, type Planner } from '../../plan/planner.js';
import { getOrCreate, unique } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { isFolder, listFiles } from '../../support/files.js';
import { eclipseFiles, type EclipseSetting } from './eclipse-files.js';
import { sourceFoldersOf } from './source-folders.js';
import type { BackendFiles } from './write.js';

const FOLDER = 'android_eclipse';
const DEFAULTS = { api: 35, javaLevel: 8 };

function nameOf({ id }: Module): string {
  return id.replace(/[^\w.+-]/g, '-');
}

function hasCode({ parts }: Planner, module: Module): boolean {
  return parts.of(module).jars.length > 0;
}

/**
 * Returns a module's sources, jars and processors, of which some are task outputs, and the projects that it refers to.
 * Eclipse compiles no Kotlin, so a module with Kotlin also gets its own built jars on its class path.
 */
function contentOf(
  planner: Planner,
  module: Module,
): Record<'sources' | 'jars' | 'processors' | 'references', string[]> {
  const { modules, parts } = planner;
  const classPath = [...parts.classPath(module, ['boot']), ...classPathOf(planner, module)];
  const isModule = ({ kind }: Part): boolean => kind === 'module';
  const { processors } = generatedFor(planner, module);
  return {
    sources: [...module.java.sources, ...generatedFor(planner, module).java],
    jars: unique(
      jarsOf([...(module.kotlin ? [parts.of(module)] : []), ...classPath.filter((part) => !isModule(part))]),
    ),
    processors: processors.flatMap((part) => {
      const built = isModule(part) ? modules.get(part.name) : undefined;
      return built?.kind === 'jar' ? [built.output] : part.jars;
    }),
    references: classPath
      .filter(isModule)
      .map(({ name }) => modules.get(name))
      .filter((each) => hasCode(planner, each))
      .map(nameOf),
  };
}

/** Returns the paths that the projects refer to. Those that tasks write must be built before the projects are written. */
export function eclipseNeeds(planner: Planner, { eclipseProjects = [] }: Project): string[] {
  return [
    ...planner.modules.all
      .filter((each) => hasCode(planner, each))
      .flatMap((module) => {
        const { sources, jars, processors } = contentOf(planner, module);
        return [...sources, ...jars, ...processors];
      }),
    ...eclipseProjects.flatMap(({ jars, links }) => [...jars, ...links.map(({ target }) => target)]),
  ];
}

/**
 * Makes an Eclipse project for each module with code, and for each that moz.build declares. A declared project replaces
 * a module's project of the same name.
 */
export async function eclipseBackend(planner: Planner, project: Project): Promise<BackendFiles> {
  const { workspace, options, modules } = planner;
  const { tools, objdir } = workspace;
  const platformOf = async (compileSdk: number, origin: Module['origin']): Promise<string[]> => {
    const platform = tools.platform({ compileSdk, origin });
    return [...(await platform.publicApi()), ...(await platform.optionalLibraries())].map(({ path }) => path);
  };
  const projects = new Map<string, readonly [EclipseProject, EclipseSetting]>();
  const api = modules.all[0]?.compileSdk ?? DEFAULTS.api;
  for (const declared of project.eclipseProjects ?? []) {
    const { name, origin } = declared;
    const setting = { ...DEFAULTS, api, platform: await platformOf(api, origin), processors: [] };
    const [first] = getOrCreate(projects, name, () => [declared, setting] as const);
    if (first === declared) continue;
    fail(`two Eclipse projects are named ${name}`, {
      span: origin,
      notes: [{ message: 'the other is named here', span: first.origin }],
      hint: 'rename one of them',
    });
  }
  for (const module of modules.all.filter((each) => hasCode(planner, each) && !projects.has(nameOf(each)))) {
    const { origin, compileSdk } = module;
    const { sources, jars, processors, references } = contentOf(planner, module);
    const files = sources
      .flatMap((path) => (isFolder(path) ? listFiles(path).map((name) => join(path, name)) : path))
      .filter((path) => path.endsWith('.java'));
    const { level: javaLevel } = javacOptions(module, tools.jdk, options.dexer);
    projects.set(nameOf(module), [
      { name: nameOf(module), origin, ...sourceFoldersOf(files, objdir), jars, references, filters: [] },
      { api: compileSdk, javaLevel, platform: await platformOf(compileSdk, origin), processors },
    ]);
  }
  return new Map([...projects].flatMap(([name, both]) => eclipseFiles(join(objdir, FOLDER, name), ...both)));
}
