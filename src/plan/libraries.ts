// Works out which Maven dependency graphs a project needs resolved, with the roots and exclusions of each.
import {
  type Dependency,
  type GraphRequest,
  type GraphRoot,
  type LibraryGraph,
  type Purpose,
  requireCoordinate,
  type Scope,
} from '../model/dependency.js';
import { commonExclusions, type Exclusions, isExcluded } from '../model/exclusions.js';
import type { Module, Project } from '../model/project.js';
import { unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { Modules, PACKED } from './modules.js';

export function graphName({ id }: Module, purpose: Purpose): string {
  return purpose === 'packed' ? id : `${id} ${purpose}`;
}

/** What all the paths to a module have in common. */
interface Path {
  readonly exclusions: Exclusions;
  /** The ids of the modules that lie on every path, ending with the module's own. */
  readonly through: readonly string[];
}

function withConstraints({ dependencies, resolution }: Module): Dependency[] {
  return [...dependencies, ...(resolution?.constraints ?? [])];
}

/** Returns the Maven dependencies among `declared`, and those that the modules among `declared` pack, transitively. */
function rootsOf(modules: Modules, start: Module, declared: readonly Dependency[], own: Exclusions): GraphRoot[] {
  const dependenciesOf = (module: Module): readonly Dependency[] =>
    module === start
      ? declared
      : [...modules.dependenciesOf(module), ...(module.resolution?.constraints ?? [])].filter(({ scope }) =>
          PACKED.includes(scope),
        );
  const paths = new Map<Module, Path>([[start, { exclusions: own, through: [start.id] }]]);
  const queue = [...paths];
  for (const [module, path] of queue) {
    for (const dependency of dependenciesOf(module)) {
      if (dependency.kind !== 'module') continue;
      const next = modules.get(dependency.id);
      // The request itself holds the exclusions of `start`, and in a moz.build tree those of a library reach no further.
      const above = module === start || !start.resolution ? [] : path.exclusions;
      const exclusions = unique([...above, ...(dependency.exclusions ?? []), ...next.exclusions]);
      const through = [...path.through, next.id];
      const before = paths.get(next);
      const common = before && {
        exclusions: commonExclusions(before.exclusions, exclusions),
        through: before.through.filter((id) => through.includes(id)),
      };
      const isSame =
        common?.through.length === before?.through.length &&
        before?.exclusions.every((pattern) => isExcluded(common?.exclusions ?? [], pattern));
      if (isSame) continue;
      paths.set(next, common ?? { exclusions, through });
      queue.push([next, common ?? { exclusions, through }]);
    }
  }

  return [...paths].flatMap(([module, path]) =>
    dependenciesOf(module).flatMap((root): GraphRoot[] => {
      if (root.kind !== 'maven') return [];
      const exclusions = [...(root.exclusions ?? []), ...path.exclusions];
      if (!start.resolution) return [{ ...root, exclusions }];
      const { group, name } = root.coordinate;
      if (module !== start && isExcluded(path.exclusions, `${group}:${name}`)) return [];
      return [{ ...root, exclusions, through: path.through }];
    }),
  );
}

/** Gradle's own lock file holds each library strictly to its version. */
function lockedBy({ id, resolution, origin }: Module, purpose: Purpose): GraphRoot[] {
  return (resolution?.rules[purpose].locked ?? []).map((notation) => ({
    kind: 'maven',
    coordinate: requireCoordinate(`${notation}!!`, origin),
    constraint: true,
    scope: 'implementation',
    origin,
    through: [id],
  }));
}

function bringsLibraries(roots: readonly GraphRoot[]): boolean {
  return roots.some(({ constraint }) => !constraint);
}

/**
 * The Maven graphs to resolve. Each module has its own, so that a library is compiled once whatever uses it. What is
 * only compiled against and what javac runs are resolved apart, so that they change no version in the APK.
 */
export function graphRequests(project: Project): GraphRequest[] {
  const modules = new Modules(project);
  const inScopes = (dependencies: readonly Dependency[], scopes: readonly Scope[]): Dependency[] =>
    dependencies.filter(({ scope }) => scopes.includes(scope));
  const packedBy = (module: Module): GraphRoot[] => {
    const declared = [...modules.dependenciesOf(module), ...(module.resolution?.constraints ?? [])];
    const roots = rootsOf(modules, module, inScopes(declared, PACKED), module.exclusions);
    const app = module.resolution && modules.appOf(module);
    if (!app) return roots;
    // Gradle resolves what a test APK packs without its app's dependencies. A module that both use counts for both.
    const own = rootsOf(modules, module, inScopes(withConstraints(module), PACKED), module.exclusions);
    const provided = roots.filter(({ through }) => through?.includes(app.id));
    return [...own, ...provided.map((root) => ({ ...root, isProvided: true }))];
  };

  return modules.all.flatMap((module) => {
    const { exclusions, resolution } = module;
    const app = modules.appOf(module);
    const packed = packedBy(module);
    const exported = modules
      .closure(module, [...PACKED, 'compileOnly'])
      .slice(1)
      .flatMap(({ dependencies }) => dependencies.filter((dependency) => dependency.exported));
    const unpacked = [...inScopes(withConstraints(module), ['compileOnly', 'boot']), ...exported];
    const compileOnly = rootsOf(modules, module, unpacked, []);
    const givesVersions = packed
      .filter(({ platform, constraint }) => platform ?? constraint)
      .map((root) => ({ ...root, isProvided: undefined }));
    const request = (purpose: Purpose, roots: readonly GraphRoot[], rest: Partial<GraphRequest>): GraphRequest[] => {
      if (!bringsLibraries(roots)) return [];
      const environment = resolution && module.kind === 'jar' ? 'jvm' : 'android';
      const all = [...roots, ...lockedBy(module, purpose)];
      const rules = resolution?.rules[purpose];
      return [{ name: graphName(module, purpose), roots: all, exclusions, environment, rules, ...rest }];
    };
    return [
      ...request('packed', packed, {
        consistentWith: app && bringsLibraries(packedBy(app)) ? graphName(app, 'packed') : undefined,
      }),
      ...request('compile-only', bringsLibraries(compileOnly) ? [...compileOnly, ...givesVersions] : [], {
        consistentWith: bringsLibraries(packed) ? graphName(module, 'packed') : undefined,
      }),
      ...request('processors', rootsOf(modules, module, inScopes(withConstraints(module), ['processor']), []), {
        exclusions: resolution?.processorExclusions ?? [],
        environment: 'jvm',
      }),
    ];
  });
}

/** Gradle takes a project and a library with the same group and name for two versions of one thing, and packs one. */
export function checkNamesakes(modules: Modules, apk: Module, graphs: ReadonlyMap<string, LibraryGraph>): void {
  for (const { resolution, origin } of modules.closure(apk, PACKED).slice(1)) {
    const library = resolution?.module && graphs.get(graphName(apk, 'packed'))?.get(resolution.module);
    if (!library) continue;
    const [group = '', name = ''] = library.module.split(':');
    fail(
      `${apk.name} needs both this project and the library ${library.module}:${library.version}, which has its name`,
      {
        span: origin,
        hint: `exclude(group = "${group}", module = "${name}") from the dependency that brings it; droidpkg deps --why shows which`,
      },
    );
  }
}
