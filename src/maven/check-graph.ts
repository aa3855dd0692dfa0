import type { GraphRequest } from '../model/dependency.js';
import { getOrCreate, groupBy, unique } from '../support/collections.js';
import { type Diagnostic, error } from '../support/diagnostic.js';
import { isAllowed } from './choose-version.js';
import { formatConstraint, problem } from './component.js';
import type { DependencyGraph, Edge, GraphNode } from './dependency-graph.js';
import { idOf, isDependency, requesterOf } from './graph.js';
import { PROVIDED_BY_GUAVA } from './rules.js';
import { decidingEdges } from './strictness.js';
import { highest, parseSelector } from './version.js';

function requesterName({ from, through }: Edge): string {
  return from ? idOf(from) : (through?.at(-1) ?? 'the project');
}

function overrideHint(module: string): string {
  return `choose its version in droidpkg.toml, under [overrides]: "${module}" = "VERSION"`;
}

function versionConflict(graph: DependencyGraph, { module, version }: GraphNode): Diagnostic | undefined {
  const edges = decidingEdges(graph, module);
  const constraints = edges.map(({ requirement }) => requirement.version);
  if (isAllowed(version, constraints)) return undefined;
  const asksForIt = ({ requirement: { version: constraint } }: Edge): boolean =>
    parseSelector(constraint.strictly ?? constraint.requires ?? constraint.prefers ?? '').accepts(version);
  const blamedEdge = edges.find(asksForIt) ?? edges[0];
  const lines = edges.map((edge) => {
    const { rejects = [] } = edge.requirement.version;
    const asked = formatConstraint(edge.requirement.version).replace(/(.*)!!.*/, 'strictly $1') || 'any version';
    return `${requesterName(edge)} asks for ${asked}${rejects.length > 0 ? `, but not ${rejects.join(' or ')}` : ''}`;
  });
  return error([`no version of ${module} suits all that ask for it`, ...unique(lines)].join('\n'), {
    span: blamedEdge?.origin,
    hint: overrideHint(module),
  });
}

/**
 * Reports a test dependency that the app's version of the library does not satisfy. The app's version is the one that
 * runs on the device. It silently overrules the tests' transitive dependencies, but not those that the tests declare.
 */
function testVersionConflict(edges: readonly Edge[], { module, version }: GraphNode): Diagnostic | undefined {
  const direct = edges.find(({ from, through, requirement: { version: constraint } }) => {
    if (from || through?.length !== 1) return false;
    const asked = parseSelector(constraint.strictly ?? constraint.requires ?? version);
    return (
      !isAllowed(version, [constraint]) || (asked.kind === 'exact' && highest([asked.version, version]) !== version)
    );
  });
  return (
    direct &&
    error(
      `the tests ask for ${module}:${formatConstraint(direct.requirement.version)}, but run with the app's ${version}`,
      {
        span: direct.origin,
        hint: 'give the app and its tests the same version',
      },
    )
  );
}

function redirectCycle(graph: DependencyGraph, start: GraphNode): Diagnostic | undefined {
  const path: GraphNode[] = [];
  let node: GraphNode | undefined = start;
  while (node && !path.includes(node)) {
    path.push(node);
    const next: string | undefined = [...node.uses.keys()]
      .flatMap((variant) => variant.requirements)
      .find(({ kind }) => kind === 'redirect')?.module;
    node = next === undefined ? undefined : graph.nodes.get(next);
  }
  if (node !== start || path.some(({ module }) => module < start.module)) return undefined;
  const message = `libraries are relocated to each other in a cycle: ${[...path, start].map(idOf).join(' -> ')}`;
  return problem(message, overrideHint(start.module)).report(requesterOf(start.reachedBy));
}

/**
 * Maps each capability to the libraries that declare it. A library's implicit capability, its own name, is left out.
 */
export function providers({ nodes }: DependencyGraph): Map<string, GraphNode[]> {
  const found = new Map<string, GraphNode[]>();
  for (const node of nodes.values()) {
    // Variants without files are skipped: a multiplatform root repeats the capabilities of the library it redirects to.
    const variants = [...node.uses.keys()].filter(({ files }) => files.length > 0);
    for (const capability of unique(variants.flatMap((variant) => variant.capabilities))) {
      getOrCreate(found, capability, () => []).push(node);
    }
  }
  return found;
}

function capabilityConflicts(graph: DependencyGraph, { rules }: GraphRequest): Diagnostic[] {
  const all = providers(graph);
  return [...all].flatMap(([capability, [first, rival]]) => {
    if (!first) return [];
    const claimsFirst = all.get(first.module)?.find(({ module }) => module === capability && module < first.module);
    // In Gradle, a library that declares another's name as a capability conflicts with it, rather than replacing it.
    const namesake = rules && !PROVIDED_BY_GUAVA.includes(capability) ? graph.nodes.get(capability) : undefined;
    const isPacked = namesake && [...namesake.uses.keys()].some(({ files }) => files.length > 0);
    const second = rival ?? claimsFirst ?? (isPacked ? namesake : undefined);
    if (!second) return [];
    const message = `${idOf(first)} and ${idOf(second)} both provide ${capability}`;
    return problem(message, 'exclude one of the two').report(requesterOf(second.reachedBy));
  });
}

/** A forced version wins over every requested version. */
export interface Forced {
  readonly version: string;
  /** The source of the version, worded to complete the note "that version comes from ...". */
  readonly by: string;
}

/** Returns every error in a finished graph. Libraries in `forced` are exempt from the check for version conflicts. */
export function checkGraph(
  graph: DependencyGraph,
  request: GraphRequest,
  forced: ReadonlyMap<string, Forced>,
): Diagnostic[] {
  const isOfTests = request.roots.some(({ isProvided }) => isProvided);
  const lacksBom = [...graph.problems.keys()].some((module) =>
    graph.edges.get(module)?.some(({ requirement }) => requirement.kind === 'platform'),
  );
  const faults = [...graph.edges].flatMap(([module, edges]) => {
    const first = edges.find(isDependency);
    if (!first) return [];
    const node = graph.nodes.get(module);
    const fault = graph.problems.get(module);
    if (fault) {
      // The error points at the dependency that requested the winning version.
      const winner = edges.find(({ requirement }) => node && formatConstraint(requirement.version) === node.version);
      const diagnostic = fault.report(requesterOf(winner ?? first));
      const by = forced.get(module)?.by;
      return by ? { ...diagnostic, notes: [{ message: `that version comes from ${by}` }] } : diagnostic;
    }
    if (!node) {
      // A BOM failed to load and may have supplied this version, so the BOM's error is enough.
      if (lacksBom) return [];
      return problem(`${module} has no version`, `write it as ${module}:VERSION, or add a BOM that lists it`).report(
        requesterOf(first),
      );
    }
    const check = forced.has(module) ? undefined : versionConflict;
    const testConflict =
      isOfTests && forced.get(module)?.by === request.consistentWith ? testVersionConflict(edges, node) : undefined;
    return redirectCycle(graph, node) ?? check?.(graph, node) ?? testConflict ?? [];
  });
  const byFirstLine = groupBy(faults, ({ message }) => message.split('\n', 1)[0]);
  return [...[...byFirstLine.values()].flatMap(([first]) => first ?? []), ...capabilityConflicts(graph, request)];
}
