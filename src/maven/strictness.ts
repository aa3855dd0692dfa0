import type { Edge, DependencyGraph, GraphNode } from './graph.js';

/** A library, or the id of one of the project's modules. A moz.build tree counts as one module, with no id. */
type Declarer = GraphNode | string;

function declarerOf({ from, through }: Edge): Declarer {
  return from ?? through?.at(-1) ?? '';
}

function edgesTo(graph: DependencyGraph, node: GraphNode): Edge[] {
  return (graph.edges.get(node.module) ?? []).filter(({ requirement }) => requirement.kind !== 'constraint');
}

/** Who holds a strict version: whoever names it, and those that use the BOM that does. */
function holdersOf(graph: DependencyGraph, edge: Edge): Declarer[] {
  const users = edge.from ? edgesTo(graph, edge.from).filter(({ requirement }) => requirement.kind === 'platform') : [];
  return [edge, ...users].map(declarerOf);
}

/** Whether every path to the declarer of `edge` leads through one of `holders`. */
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

/** Whether an edge is to a BOM that is enforced, or is one of the versions in it. */
export function isEnforced(graph: DependencyGraph, { from, requirement }: Edge): boolean {
  if (requirement.kind !== 'constraint') return requirement.enforced === true;
  return from !== undefined && edgesTo(graph, from).some((edge) => edge.requirement.enforced);
}

/**
 * The edges that have a say in a library's version. An enforced BOM silences all others, and a strict version
 * silences the libraries below the one that holds it.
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
  // In a cycle, each of two libraries can lie below the other.
  return deciding.some((edge) => strict.includes(edge)) ? deciding : edges;
}
