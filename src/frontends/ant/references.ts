// How Ant projects refer to each other: library projects, and the project that a test project tests.
import { readdirSync, realpathSync } from 'node:fs';
import { getOrCreate, unique } from '../../support/collections.js';
import { fail, warning } from '../../support/diagnostic.js';
import { isFolder } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { isAntProject } from './detect.js';
import { type AntProject, type ProjectContext, readProject } from './project.js';
import { resolvePath } from './properties.js';

const LIBRARY_REFERENCE = 'android.library.reference.';
const TESTED = 'tested.project.dir';

export interface LinkedProject extends AntProject {
  /** All the project's libraries, direct or not, in order of precedence: the first wins. */
  readonly libraries: readonly LinkedProject[];
  readonly tested: LinkedProject | undefined;
}

/** Orders libraries so that each comes before those that it uses. One that several use comes after the last of them. */
function inOrder(direct: readonly LinkedProject[]): LinkedProject[] {
  const all = direct.flatMap((library) => [library, ...library.libraries]);
  return unique(all.reverse()).reverse();
}

/** Lists the properties that name libraries. Ant counts from 1, and stops at the first number that is missing. */
function referencesOf({ properties }: AntProject, log: Log): string[] {
  const names: string[] = [];
  while (properties.raw(`${LIBRARY_REFERENCE}${names.length + 1}`) !== undefined) {
    names.push(`${LIBRARY_REFERENCE}${names.length + 1}`);
  }
  for (const name of properties.names.filter((each) => each.startsWith(LIBRARY_REFERENCE) && !names.includes(each))) {
    const diagnostic = warning(`${name} has no effect, as there is no ${LIBRARY_REFERENCE}${names.length + 1}`, {
      span: properties.originOf(name),
      hint: 'number the references from 1, with no gap',
    });
    log({ action: 'diagnostic', diagnostic });
  }
  return names;
}

function folderOf({ baseDir, properties }: AntProject, name: string): string {
  const folder = resolvePath(baseDir, properties.get(name) ?? '');
  if (isAntProject(folder)) return folder;
  const isAbsent = !isFolder(folder);
  const problem = isAbsent
    ? 'does not exist'
    : readdirSync(folder).length === 0
      ? 'is empty'
      : 'has no project.properties';
  return fail(`${name} names ${folder}, which ${problem}`, {
    span: properties.originOf(name),
    hint: `put the project there (if it is a submodule: git submodule update --init), or name its folder with -P ${name}=DIR`,
  });
}

/** Reads the projects in these folders and all that they refer to. Each comes after the projects that it needs. */
export function readLinkedProjects(folders: readonly string[], context: ProjectContext, log: Log): LinkedProject[] {
  const read = new Map<string, LinkedProject>();
  // As with `ant -D`, the given properties reach every project, except those that describe one project's own role and
  // references.
  const shared = Object.entries(context.given).filter(
    ([name]) => !name.startsWith('android.library') && name !== TESTED,
  );
  const forOthers = { ...context, given: Object.fromEntries(shared) };

  const link = (folder: string, users: readonly string[]): LinkedProject =>
    getOrCreate(read, realpathSync(folder), () => {
      const project = readProject(folder, folders.includes(folder) ? context : forOthers);
      const chain = [...users, realpathSync(folder)];
      const follow = (name: string): LinkedProject => {
        const [other, span] = [folderOf(project, name), project.properties.originOf(name)];
        if (chain.includes(realpathSync(other))) {
          fail(`${name} names ${other}, which itself needs this project`, {
            span,
            hint: 'remove one of the references',
          });
        }
        const linked = link(other, chain);
        if (name !== TESTED && !linked.isLibrary) {
          fail(`${name} names ${other}, which is not a library project`, {
            span,
            hint: 'add android.library=true to its project.properties',
          });
        }
        return linked;
      };
      const libraries = inOrder(unique(referencesOf(project, log).map(follow)));
      const isTest = !project.isLibrary && project.properties.get(TESTED) !== undefined;
      return { ...project, libraries, tested: isTest ? follow(TESTED) : undefined };
    });
  for (const folder of folders) link(folder, []);
  return [...read.values()];
}
