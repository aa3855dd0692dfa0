import type { GraphRequest } from '../model/dependency.js';
import { getOrCreate, groupBy, unique } from '../support/collections.js';
import { type Diagnostic, error } from '../support/diagnostic.js';
import { isAllowed } from './choose-version.js';
import { formatWish, problem } from './component.js';
import { askerOf, type Edge, type DependencyGraph, idOf, isDependency, type GraphNode } from './graph.js';
import { PROVIDED_BY_GUAVA } from './rules.js';
import { decidingEdges } from './strictness.js';
import { highest, parseSelector } from './version.js';

function whoAsks({ from, through }: Edge): string {
  return from ? idOf(from) : (through?.at(-1) ?? 'the project');
}

function overrideHint(module: string): string {
  return `choose its version in droidpkg.toml, under [overrides]: "${module}" = "VERSION"`;
}

function versionConflict(graph: DependencyGraph, { module, version }: GraphNode): Diagnostic | undefined {
  const edges = decidingEdges(graph, module);
  const wishes = edges.map(({ requirement }) => requirement.version);
  if (isAllowed(version, wishes)) return undefined;
  const asksForIt = ({ requirement: { version: wish } }: Edge): boolean =>
    parseSelector(wish.strictly ?? wish.requires ?? wish.prefers ?? '').accepts(version);
  const unhappy = edges.find(asksForIt) ?? edges[0];
  const lines = edges.map((edge) => {
    const { rejects = [] } = edge.requirement.version;
    const asked = formatWish(edge.requirement.version).replace(/(.*)!!.*/, 'strictly $1') || 'any version';
    return `${whoAsks(edge)} asks for ${asked}${rejects.length > 0 ? `, but not ${rejects.join(' or ')}` : ''}`;
  });
  return error([`no version of ${module} suits all that ask for it`, ...unique(lines)].join('\n'), {
    span: unhappy?.origin,
    hint: overrideHint(module),
  });
}

/** The app's version runs on the device. That overrules what the tests' libraries ask for, but not the tests themselves. */
function heldBack(edges: readonly Edge[], { module, version }: GraphNode): Diagnostic | undefined {
  const direct = edges.find(({ from, through, requirement: { version: wish } }) => {
    if (from || through?.length !== 1) return false;
    const asked = parseSelector(wish.strictly ?? wish.requires ?? version);
    return !isAllowed(version, [wish]) || (asked.kind === 'exact' && highest([asked.version, version]) !== version);
  });
  return (
    direct &&
    error(`the tests ask for ${module}:${formatWish(direct.requirement.version)}, but run with the app's ${version}`, {
      span: direct.origin,
      hint: 'give the app and its tests the same version',
    })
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
  return problem(message, overrideHint(start.module)).report(askerOf(start.reachedBy));
}

/** The libraries that claim to provide each capability, besides the library of that name. */
export function providers({ nodes }: DependencyGraph): Map<string, GraphNode[]> {
  const found = new Map<string, GraphNode[]>();
  for (const node of nodes.values()) {
    // A multiplatform root repeats the capabilities of the library that it points at.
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
    // Gradle does not let a library take the place of the one whose name it claims.
    const namesake = rules && !PROVIDED_BY_GUAVA.includes(capability) ? graph.nodes.get(capability) : undefined;
    const isPacked = namesake && [...namesake.uses.keys()].some(({ files }) => files.length > 0);
    const second = rival ?? claimsFirst ?? (isPacked ? namesake : undefined);
    if (!second) return [];
    const message = `${idOf(first)} and ${idOf(second)} both provide ${capability}`;
    return problem(message, 'exclude one of the two').report(askerOf(second.reachedBy));
  });
}

/** A version that wins whatever is asked for. */
export interface Forced {
  readonly version: string;
  /** Completes "that version comes from ...". */
  readonly by: string;
}

/** All that is wrong with a finished graph. Nothing can be wrong with the version of a library in `forced`. */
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
      // Blame whoever asked for the version that won.
      const winner = edges.find(({ requirement }) => node && formatWish(requirement.version) === node.version);
      const diagnostic = fault.report(askerOf(winner ?? first));
      const by = forced.get(module)?.by;
      return by ? { ...diagnostic, notes: [{ message: `that version comes from ${by}` }] } : diagnostic;
    }
    if (!node) {
      // The BOM that could not be read may well have listed it.
      if (lacksBom) return [];
      return problem(`${module} has no version`, `write it as ${module}:VERSION, or add a BOM that lists it`).report(
        askerOf(first),
      );
    }
    const check = forced.has(module) ? undefined : versionConflict;
    const held = isOfTests && forced.get(module)?.by === request.consistentWith ? heldBack(edges, node) : undefined;
    return redirectCycle(graph, node) ?? check?.(graph, node) ?? held ?? [];
  });
  const alike = groupBy(faults, ({ message }) => message.split('\n', 1)[0]);
  return [...[...alike.values()].flatMap(([first]) => first ?? []), ...capabilityConflicts(graph, request)];
}
