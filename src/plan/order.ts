import { getOrCreate } from '../support/collections.js';

export interface OrderedGraph<T> {
  readonly needsOf: (node: T) => readonly T[];
  /** Returns the libraries whose versions the node constrains. */
  readonly constrainedBy: (node: T) => readonly T[];
  readonly isBom: (node: T) => boolean;
}

/**
 * All that `roots` lead to, in the order in which resources and manifests win: breadth first, as declared, but never a
 * library before one that uses it. That is Gradle's order, in which to constrain a library's version, as a BOM does,
 * counts as using it. Cycles are allowed.
 */
export function usersFirst<T>(roots: readonly T[], graph: OrderedGraph<T>, constrainedByRoot: readonly T[] = []): T[] {
  const { needsOf, constrainedBy, isBom } = graph;
  const reached = new Set(roots);
  // Gradle reads the project's BOMs before it reads what any library needs.
  const mentioned = new Set([...roots, ...constrainedByRoot, ...roots.filter(isBom).flatMap(constrainedBy)]);
  const users = new Map<T, T[]>();
  /** A constraint on a library that nothing has needed yet takes effect after the first need. */
  const lateUsers = new Map<T, T[]>();
  for (const node of reached) {
    for (const needed of needsOf(node)) {
      reached.add(needed);
      mentioned.add(needed);
      getOrCreate(users, needed, () => []).push(node);
    }
    for (const constrained of constrainedBy(node)) {
      mentioned.add(constrained);
      getOrCreate(reached.has(constrained) ? users : lateUsers, constrained, () => []).push(node);
    }
  }

  const [seen, ordered] = [new Set<T>(), new Set<T>()];
  const queue = [...mentioned].filter((node) => reached.has(node));
  for (let node; (node = queue.shift()) !== undefined;) {
    if (ordered.has(node)) continue;
    const all = seen.has(node) ? [] : [...(users.get(node) ?? []), ...(lateUsers.get(node) ?? [])];
    seen.add(node);
    const waitingFor = all.filter((user) => !seen.has(user));
    if (waitingFor.length > 0) queue.unshift(...waitingFor, node);
    else ordered.add(node);
  }
  return [...ordered];
}
