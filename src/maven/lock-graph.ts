// This file resolves one dependency graph against the repositories, and turns it into its entry in the lock file.

import { basename } from 'node:path';
import type { GraphRequest } from '../model/dependency.js';
import { compare, getOrCreate, groupBy, sortedBy, unique } from '../support/collections.js';
import { fail, Failure, failOnErrors, warning } from '../support/diagnostic.js';
import type { Log } from '../support/log.js';
import { allOrFail } from './all-or-fail.js';
import { checkGraph, type Forced, providers } from './check-graph.js';
import { type FileChoice, formatConstraint, type Requirement, type PublishedVariant } from './component.js';
import { requesterOf, buildGraph, type GraphContext, idOf, isDependency } from './graph.js';
import type { DependencyGraph, GraphNode } from './dependency-graph.js';
import { fileName, libraryPath } from './layout.js';
import {
  fileKey,
  inputsOf,
  type LockedGraph,
  type LockedLibrary,
  namesVariant,
  type Need,
  type Overrides,
} from './lock.js';
import { isAbsent, Metadata, publishedName } from './metadata.js';
import type { NotFound, Repositories } from './repositories.js';
import { isPlaceholder } from './rules.js';
import { highest, parseSelector } from './version.js';

export interface LockerOptions {
  readonly repositories: Repositories;
  readonly lockFile: string;
  readonly overrides: Overrides;
  /** If this is true, ranges and snapshots move to their newest versions. */
  readonly update: boolean;
  /** The SHA-256 that each known file must have. The locker adds the digests of new files to this map. */
  readonly digests: Map<string, string>;
  readonly log?: Log;
}

/**
 * Resolves a request and downloads its files. `base` is the graph whose versions it must share, such as the app's for a
 * test APK. `previous` is this request's graph in the lock file.
 */
export type Locker = (
  request: GraphRequest,
  base: LockedGraph | undefined,
  previous: LockedGraph | undefined,
) => Promise<LockedGraph>;

function versionsOf(graph: LockedGraph | undefined): Map<string, string> {
  return new Map([...(graph?.libraries ?? [])].map(([module, { version }]) => [module, version]));
}

/** Tells whether a requirement's own version or range accepts `version`. */
function asksFor({ version: constraint }: Requirement, version: string): boolean {
  return parseSelector(constraint.strictly ?? constraint.requires ?? constraint.prefers ?? '').accepts(version);
}

function filesFor(
  { module, version }: GraphNode,
  { artifact }: Requirement,
  variant: PublishedVariant,
): readonly FileChoice[] {
  if (!artifact) return variant.files;
  if (artifact.extension === 'pom') return [];
  const [group = '', name = ''] = module.split(':');
  const named = (extension: string): string => fileName({ group, name, version, ...artifact, extension });
  if (artifact.classifier)
    return [{ names: artifact.extension ? [named(artifact.extension)] : ['jar', 'aar'].map(named) }];
  const { extension = 'jar' } = artifact;
  const own = variant.files.flatMap(({ names }) => names);
  if (own.length === 0 || variant.files.some(({ names }) => names[0]?.endsWith(`.${extension}`))) return variant.files;
  // The library's own files are the fallback, as the winning version may be packaged differently from the requested
  // one.
  return [{ names: unique([named(extension), ...own]) }];
}

/**
 * Returns a library's dependencies for the lock file, in declared order and with one entry for each library. A
 * constraint is included only if it is what explains the chosen version.
 */
function needsOf(graph: DependencyGraph, node: GraphNode): Need[] {
  const isListed = (requirement: Requirement): boolean => {
    const target = graph.nodes.get(requirement.module);
    const edges = graph.edges.get(requirement.module) ?? [];
    if (!target || target === node || !edges.some((edge) => edge.requirement === requirement && edge.from === node))
      return false;
    if (requirement.kind !== 'constraint') return true;
    const isExplained = edges.some((edge) => isDependency(edge) && asksFor(edge.requirement, target.version));
    return !isExplained && asksFor(requirement, target.version);
  };
  const requirements = [...node.uses.keys()].flatMap((variant) => variant.requirements).filter(isListed);
  return [...groupBy(requirements, ({ module }) => module)].map(([module, sameModule]) => {
    const dependencies = sameModule.filter(({ kind }) => kind !== 'constraint');
    const kind = dependencies.length === 0 ? 'constraint' : dependencies.some(({ isApi }) => isApi) ? 'api' : 'runtime';
    return {
      module,
      asked: highest(sameModule.map(({ version }) => formatConstraint(version)).filter(Boolean)) ?? '',
      kind,
    };
  });
}

function constrainedBy({ nodes, edges }: DependencyGraph, node: GraphNode): string[] {
  const isActiveConstraint = (requirement: Requirement): boolean =>
    requirement.kind === 'constraint' &&
    nodes.has(requirement.module) &&
    (edges.get(requirement.module) ?? []).some((edge) => edge.requirement === requirement);
  const requirements = [...node.uses.keys()].flatMap((variant) => variant.requirements);
  return unique(requirements.filter(isActiveConstraint).map(({ module }) => module));
}

function failOnDifferentFiles(node: GraphNode): never {
  return fail(
    `two repositories have different files for ${idOf(node)}, and the projects do not agree on which to ask`,
    {
      span: node.reachedBy.origin,
      hint: 'give the projects the same repositories, or keep the library to one with exclusiveContent',
    },
  );
}

function forcedBy(by: string, versions: Iterable<readonly [string, string]>): [string, Forced][] {
  return [...versions].map(([module, version]) => [module, { version, by }]);
}

/**
 * Adds another graph's libraries to `libraries`. A library that is already there gains the dependencies that it lacks,
 * with their kind changed to `kind` if that is given.
 */
function addLibraries(
  libraries: Map<string, LockedLibrary>,
  more: LockedGraph['libraries'],
  kind?: Need['kind'],
): void {
  for (const [module, library] of more) {
    const known = libraries.get(module);
    const lacking = library.needs
      .filter((need) => need.kind !== 'constraint' && !known?.needs.some((each) => each.module === need.module))
      .map((need) => ({ ...need, kind: kind ?? need.kind }));
    libraries.set(module, known ? { ...known, needs: [...known.needs, ...lacking] } : library);
  }
}

export function locker({ repositories, lockFile, overrides, update, digests, log }: LockerOptions): Locker {
  const fetched = new Set<string>();
  const metadataOf = new Map<Repositories, Metadata>();

  /** Fetches the first of the names that exists, and returns it. The list is empty if an optional file is missing. */
  async function fetchFile(
    searched: Repositories,
    node: GraphNode,
    { names, isOptional }: FileChoice,
  ): Promise<string[]> {
    const { module, version, component } = node;
    const failures: NotFound[] = [];
    for (const name of names.map((each) => publishedName(each, component?.snapshot))) {
      const key = fileKey(module, version, name);
      // An update ignores the locked digest of a snapshot with no timestamp in its name, as that file is meant to
      // change.
      const sha256 = update && name.includes('-SNAPSHOT') ? undefined : digests.get(key);
      const path = libraryPath(module, version, name);
      const library = { module, version };
      const search = {
        path,
        label: idOf(node),
        library,
        sha256,
        lockKey: key,
        from: component?.source,
        refresh: update,
      };
      const result = await searched.find(search);
      if (result.kind === 'found') {
        // The lock file has one digest for each file, so all graphs must get the same content for it.
        if (fetched.has(key) && digests.get(key) !== result.sha256) failOnDifferentFiles(node);
        fetched.add(key);
        searched.noteServed(search, result);
        digests.set(key, result.sha256);
        return [name];
      }
      if (fetched.has(key) && result.misses.some(({ kind }) => kind === 'changed')) failOnDifferentFiles(node);
      failures.push(result);
      if (!isAbsent(result)) break;
    }
    const failure = failures.find((each) => !isAbsent(each)) ?? (isOptional ? undefined : failures[0]);
    if (failure) throw new Failure([failure.report({ ...requesterOf(node.reachedBy), pinnedBy: basename(lockFile) })]);
    return [];
  }

  /** `provider` is another library that contains this one. The entry then has no files, and only points to it. */
  async function lockLibrary(
    searched: Repositories,
    graph: DependencyGraph,
    node: GraphNode,
    provider: GraphNode | undefined,
  ): Promise<[string, LockedLibrary]> {
    const { module, version } = node;
    if (provider)
      return [
        module,
        { version, files: [], constrains: [], needs: [{ module: provider.module, asked: '', kind: 'api' }] },
      ];
    const choices = [...node.taken]
      .flatMap(([requirement, variant]) => filesFor(node, requirement, variant))
      .map((choice) => ({ ...choice, names: choice.names.filter((name) => /\.(jar|aar)$/.test(name)) }));
    const files = unique((await allOrFail(choices.map((choice) => fetchFile(searched, node, choice)))).flat());
    return [module, { version, files, needs: needsOf(graph, node), constrains: constrainedBy(graph, node) }];
  }

  return async (request, base, previous) => {
    const searched = repositories.forGraph(request);
    const metadata = getOrCreate(metadataOf, searched, () => new Metadata(searched, update, digests));
    const locked = versionsOf(update ? undefined : previous);
    const consistent = new Map([...versionsOf(base)].filter(([module]) => !base?.compileOnly.includes(module)));
    const forced = new Map([
      ...forcedBy('a force in the build scripts', Object.entries(request.rules?.forced ?? {})),
      ...forcedBy('[overrides] in droidpkg.toml', Object.entries(overrides)),
      ...forcedBy(request.consistentWith ?? '', consistent),
    ]);
    const resolve = async (
      classPath: GraphContext['classPath'],
    ): Promise<[DependencyGraph, Map<string, LockedLibrary>]> => {
      const graph = await buildGraph(request, { metadata, forced, locked, classPath });
      failOnErrors(checkGraph(graph, request, forced));
      const provided = providers(graph);
      const lock = (node: GraphNode): Promise<[string, LockedLibrary]> =>
        lockLibrary(searched, graph, node, isPlaceholder(node) ? undefined : provided.get(node.module)?.[0]);
      return [graph, new Map(await allOrFail([...graph.nodes.values()].map(lock)))];
    };

    const [graph, libraries] = await resolve('runtime');
    for (const module of request.rules ? (graph.unstable ?? []) : []) {
      const message = `${module}:${libraries.get(module)?.version ?? ''} evicts the library that asks for it, so Gradle may choose another version`;
      const hint = 'choose its version under [overrides] in droidpkg.toml';
      log?.({ action: 'diagnostic', diagnostic: warning(message, { hint }) });
    }
    const variants = [...graph.nodes.values()].flatMap(({ uses }) => [...uses.keys()]);
    // A library is held if `base` keeps it at a version that this graph would not have chosen.
    const isHeld = ({ module, version }: GraphNode): boolean => {
      const asked = (graph.edges.get(module) ?? []).map(({ requirement }) => formatConstraint(requirement.version));
      return consistent.has(module) && highest(asked.filter(Boolean)) !== version;
    };
    const held = [...graph.nodes.values()].filter(isHeld).map(({ module }) => module);

    const onRuntimePath = new Set(libraries.keys());
    if (variants.some(({ requirements }) => requirements.some(({ isCompileOnly }) => isCompileOnly))) {
      for (const [module, { version }] of libraries) forced.set(module, { version, by: request.name });
      const [, compiledAgainst] = await resolve('compile');
      addLibraries(libraries, compiledAgainst, 'compile');
    }
    // A test APK sees the libraries of the app that it instruments.
    if (base && request.roots.some(({ isProvided }) => isProvided)) {
      for (const module of consistent.keys()) onRuntimePath.add(module);
      addLibraries(libraries, base.libraries);
    }

    // Libraries are sorted as in the lock file, so a build sees the same order whether it resolved or read them.
    const ordered = new Map(sortedBy(libraries, ([module]) => module));
    const choseVariants = variants.some(({ hasSiblings }) => hasSiblings) || namesVariant(request, ordered);
    return {
      inputs: inputsOf(request, overrides, ordered, choseVariants),
      libraries: ordered,
      held: held.sort(compare),
      compileOnly: [...ordered.keys()].filter((module) => !onRuntimePath.has(module)),
    };
  };
}
