// This file applies Gradle's rules for strict versions and enforced platforms, which overrule other requests.

import type { DependencyGraph, Edge, GraphNode } from './dependency-graph.js';

/** A dependency is declared by a library, or by the project module with this id. A moz.build tree has the empty id. */
type Declarer = GraphNode | string;

function declarerOf({ from, through }: Edge): Declarer {
  return from ?? through?.at(-1) ?? '';
}

function edgesTo(graph: DependencyGraph, node: GraphNode): Edge[] {
  return (graph.edges.get(node.module) ?? []).filter(({ requirement }) => requirement.kind !== 'constraint');
}

/**
 * Returns the declarers that impose a strict version: the one that states it and, if that is a BOM, the BOM's users.
 */
function holdersOf(graph: DependencyGraph, edge: Edge): Declarer[] {
  const users = edge.from ? edgesTo(graph, edge.from).filter(({ requirement }) => requirement.kind === 'platform') : [];
  return [edge, ...users].map(declarerOf);
}

/** Tells whether every path from the project to the declarer of `edge` goes through one of `holders`. */
function liesBelow(graph: DependencyGraph, edge: Edge, holders: readonly Declarer[]): boolean {
  if (!edge.from) return (edge.through ?? []).slice(0, -1).some((id) => holders.includes(id));
  const above = new Set([edge.from]);
  for (const node of above) {
    for (const { from, through = [''] } of edgesTo(graph, node)) {
      if (from && !holders.includes(from)) above.add(from);
      if (!from && !through.some((id) => holders.includes(id))) return false;
    }
  }
  return true;
}

/** Tells whether an edge points at an enforced BOM, or is one of the constraints in such a BOM. */
export function isEnforced(graph: DependencyGraph, { from, requirement }: Edge): boolean {
  if (requirement.kind !== 'constraint') return requirement.enforced === true;
  return from !== undefined && edgesTo(graph, from).some((edge) => edge.requirement.enforced);
}

/**
 * Returns the edges that decide a library's version. An enforced BOM overrules all other edges, and a strict version
 * overrules the requests of its declarer's transitive dependencies.
 */
export function decidingEdges(graph: DependencyGraph, module: string): Edge[] {
  const edges = graph.edges.get(module) ?? [];
  const enforced = edges.filter((edge) => isEnforced(graph, edge));
  if (enforced.length > 0) return enforced;
  const strict = edges.filter(({ requirement }) => requirement.version.strictly);
  if (strict.length === 0) return edges;
  const ofTree = strict.find(({ from, through }) => !from && !through);
  if (ofTree) return [ofTree];
  const deciding = edges.filter((edge) => {
    const holders = strict.filter(({ from }) => !from || from !== edge.from).flatMap((each) => holdersOf(graph, each));
    return !liesBelow(graph, edge, holders);
  });
  // In a cycle, two strict versions can overrule each other. All the edges count then.
  return deciding.some((edge) => strict.includes(edge)) ? deciding : edges;
}
