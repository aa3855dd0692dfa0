import type { Settings } from '../config/settings.js';
import type { Project } from '../../model/project.js';
import { unique } from '../../support/collections.js';
import { type Diagnostic, error, fail, failOnErrors, warning } from '../../support/diagnostic.js';
import type { Log } from '../../support/log.js';
import { isInside } from '../../support/paths.js';
import { findSdk } from '../../toolchain/sdk.js';
import { ClassPaths } from './class-path.js';
import { isAntProject } from './detect.js';
import { AntModules } from './modules.js';
import type { AntProject } from './project.js';
import { readLinkedProjects } from './references.js';

export interface AntRequest {
  readonly release: boolean;
  readonly variant: string | undefined;
  /** The properties of `-P`, which act as those of `ant -D` do. */
  readonly properties: Readonly<Record<string, string>>;
}

const IGNORE = 'droidpkg.ignore';

/**
 * Reports each thing that Ant would do and droidpkg does not, unless the project or one that the user named has waived
 * it.
 */
function checkSteps(projects: readonly AntProject[], asked: readonly AntProject[]): Diagnostic[] {
  const waivedBy = ({ properties }: AntProject): string[] => properties.get(IGNORE)?.split(/[\s,]+/) ?? [];
  const steps = projects.flatMap((project) => {
    const waived = [project, ...asked].flatMap(waivedBy);
    return project.steps.filter(({ name }) => !waived.includes(name));
  });
  const all = unique([...asked.flatMap(waivedBy), ...steps.map(({ name }) => name)]).join(',');
  return steps.map(({ name, description, origin, remedy }) =>
    // -post-build is only a warning: it runs when the APK is finished, and mostly copies it somewhere.
    (name === '-post-build' ? warning : error)(description, {
      span: origin,
      hint: `${remedy}; if that is done or not needed, give -P ${IGNORE}=${all}, or set that in ant.properties`,
    }),
  );
}

/** Warns of a version property that has no effect because the manifest has a version too, which is easy to miss. */
function checkVersions({ properties, manifest, isLibrary }: AntProject): Diagnostic[] {
  return Object.entries({ 'version.code': 'versionCode', 'version.name': 'versionName' }).flatMap(
    ([name, attribute]) => {
      const [given, written] = [properties.raw(name)?.trim(), manifest.attribute('manifest', attribute)];
      if (isLibrary || !given || written === undefined || given === written) return [];
      return warning(`${name} has no effect, as the manifest has android:${attribute}`, {
        span: properties.originOf(name),
        hint: 'remove the attribute from the manifest',
      });
    },
  );
}

/** Reads the Ant projects in the folders that were asked for, and all that they refer to. */
export async function readAntProjects(settings: Settings, request: AntRequest, log: Log): Promise<Project> {
  const { root, dirs, env, options } = settings;
  const { release, variant, properties: given } = request;
  if (variant !== undefined)
    fail('an Ant project has no variants', { hint: 'drop --variant; --release builds the release' });
  const other = dirs.find((dir) => !isAntProject(dir));
  if (other) fail(`${other} is not an Ant project`, { hint: 'name only folders that have a project.properties' });

  const sdk = await findSdk(options.androidSdk, root, env);
  const projects = readLinkedProjects(dirs, { env, sdk, release, given }, log);
  const asked = projects.filter(({ folder }) => dirs.includes(folder));
  const diagnostics = [...checkSteps(projects, asked), ...projects.flatMap(checkVersions)];
  failOnErrors(diagnostics);
  for (const diagnostic of diagnostics) log({ action: 'diagnostic', diagnostic });

  const { modules, generated } = new AntModules(projects, settings, release, new ClassPaths(projects, sdk, log));
  const foldersOf = ({ folder, sourceDirs, resDirs, assetDirs }: AntProject): string[] => [
    folder,
    ...[...sourceDirs, ...resDirs, ...assetDirs].filter((dir) => !isInside(folder, dir)),
  ];
  return {
    folders: unique(projects.flatMap(foldersOf)),
    modules,
    generated,
    alsoAsked: asked.flatMap(({ tested }) => tested?.folder ?? []),
  };
}
