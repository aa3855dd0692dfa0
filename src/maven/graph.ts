// This file builds a dependency graph by Gradle's rules, with one version of each library. It walks the graph breadth
// first, and starts again whenever a version that it had assumed loses a conflict.

import type { GraphRequest, GraphRoot } from '../model/dependency.js';
import { getOrCreate, groupBy } from '../support/collections.js';
import { chooseVersion } from './choose-version.js';
import { asProblem, type Component, parseConstraint, type Requirement, type VariantRequest } from './component.js';
import { commonExclusions, type Exclusions, isExcluded } from '../model/exclusions.js';
import type { DependencyGraph, Edge, GraphNode } from './dependency-graph.js';
import { moduleOf } from './layout.js';
import type { Metadata } from './metadata.js';
import type { Requester } from './outcome.js';
import { decidingEdges } from './strictness.js';
import { highest } from './version.js';

export interface GraphContext {
  readonly metadata: Pick<Metadata, 'component' | 'versions'>;
  /** These versions win over every requested version. */
  readonly forced: ReadonlyMap<string, { readonly version: string }>;
  /** The versions in the lock file. */
  readonly locked: ReadonlyMap<string, string>;
  /** This selects whether the walk follows compile dependencies or runtime dependencies. */
  readonly classPath: 'compile' | 'runtime';
}

/** An edge, with the exclusions that were collected on the path to it. */
interface Step {
  readonly edge: Edge;
  readonly exclusions: Exclusions;
}

export function idOf({ module, version }: GraphNode): string {
  return `${module}:${version}`;
}

export function isDependency({ requirement }: Edge): boolean {
  return requirement.kind !== 'constraint';
}

export function requesterOf(edge: Edge): Requester {
  const through: string[] = [];
  for (let node = edge.from; node; node = node.reachedBy.from) through.unshift(idOf(node));
  return { origin: edge.origin, through };
}

function rootStep(root: GraphRoot, request: GraphRequest): Step {
  const { coordinate, platform, constraint, enforced, exclusions, capabilities, rejects, origin, through } = root;
  const { version, classifier, extension } = coordinate;
  const versionConstraint = parseConstraint(version);
  const requirement: Requirement = {
    module: moduleOf(coordinate),
    version: { ...versionConstraint, prefers: versionConstraint.prefers ?? root.prefers, rejects },
    kind: constraint ? 'constraint' : platform ? 'platform' : 'library',
    isApi: true,
    enforced,
    exclusions,
    capabilities,
    artifact: classifier || extension ? { classifier, extension } : undefined,
  };
  return { edge: { from: undefined, requirement, origin, through }, exclusions: request.exclusions };
}

function variantRequestOf({ from, requirement }: Edge, { environment, rules }: GraphRequest): VariantRequest {
  const { kind, capabilities = [], attributes, artifact } = requirement;
  return {
    environment,
    category: kind === 'platform' ? kind : from || rules ? 'library' : 'either',
    capabilities,
    attributes: rules || attributes ? { ...rules?.attributes, ...attributes } : undefined,
    namesFile: artifact?.classifier !== undefined,
  };
}

/**
 * Selects the variant that an edge asks for, and returns the steps to that variant's requirements. It returns none if
 * the variant was visited before and this path would bring in nothing more.
 */
function enter(
  node: GraphNode,
  component: Component,
  step: Step,
  request: GraphRequest,
  context: GraphContext,
): Step[] {
  const { edge, exclusions: above } = step;
  const { exclusions: own = [] } = edge.requirement;
  const variant = component.variant(variantRequestOf(edge, request));
  node.taken.set(edge.requirement, variant);
  const before = node.uses.get(variant);
  const exclusions = before ? commonExclusions(before, [...above, ...own]) : [...above, ...own];
  if (before?.every((pattern) => isExcluded(exclusions, pattern))) return [];
  node.uses.set(variant, exclusions);
  return variant.requirements
    .filter(({ kind, isApi, isCompileOnly }) =>
      context.classPath === 'runtime' ? !isCompileOnly : isApi || kind === 'constraint',
    )
    .filter(({ module, kind }) => !isExcluded(kind === 'redirect' ? request.exclusions : exclusions, module))
    .map((requirement) => ({ edge: { from: node, requirement, origin: edge.origin }, exclusions }));
}

/** One breadth-first attempt to build the graph, starting from the versions that earlier attempts settled on. */
class Walk {
  readonly graph: DependencyGraph = { nodes: new Map(), edges: new Map(), problems: new Map() };
  /** These dependencies are not expanded yet. One stays here until something names a version for its library. */
  private readonly waiting = new Map<string, Step[]>();

  constructor(
    private readonly request: GraphRequest,
    private readonly context: GraphContext,
    private readonly settled: ReadonlyMap<string, string>,
  ) {}

  /**
   * Walks the graph, and returns the correct version for each library whose assumed version was wrong. It stops at the
   * first level that raises a version, so the evicted version adds no more requests and causes no more downloads.
   */
  async run(): Promise<Map<string, string>> {
    const { request, graph } = this;
    let steps = request.roots
      .filter(({ isProvided }) => !isProvided)
      .map((root) => rootStep(root, request))
      .filter(({ edge }) => !isExcluded(request.exclusions, edge.requirement.module));
    while (steps.length > 0) {
      const level = groupBy(steps, ({ edge }) => edge.requirement.module);
      const raised = new Map<string, string>();
      for (const [module, arrived] of level) {
        this.record(module, arrived);
        const current = graph.nodes.get(module)?.version;
        const better = current && this.namesHigher(arrived, current) && (await this.choose(module));
        if (better && better !== current && highest([better, current]) === better) raised.set(module, better);
      }
      if (raised.size > 0) return raised;
      steps = (await Promise.all([...level.keys()].map((module) => this.expand(module)))).flat();
    }
    const wrong = new Map<string, string>();
    for (const { module, version } of graph.nodes.values()) {
      const right = await this.choose(module);
      if (right && right !== version) wrong.set(module, right);
    }
    return wrong;
  }

  private record(module: string, arrived: readonly Step[]): void {
    const edges = getOrCreate(this.graph.edges, module, () => []);
    for (const step of arrived) {
      const { from, requirement } = step.edge;
      if (!edges.some((edge) => edge.from === from && edge.requirement === requirement)) edges.push(step.edge);
      if (isDependency(step.edge)) getOrCreate(this.waiting, module, () => []).push(step);
    }
  }

  /**
   * Tells whether a new edge requires a higher version. Ranges are ignored: they are resolved once all edges are known.
   */
  private namesHigher(arrived: readonly Step[], current: string): boolean {
    const named = arrived.flatMap(
      ({ edge }) => /^\[?(\w[^,]*?)\]?$/.exec(edge.requirement.version.requires ?? '')?.[1] ?? [],
    );
    return highest([current, ...named]) !== current;
  }

  private async choose(module: string): Promise<string | undefined> {
    const { forced, locked, metadata } = this.context;
    const override = forced.get(module)?.version;
    const constraints = override
      ? [parseConstraint(override)]
      : decidingEdges(this.graph, module).map((edge) => edge.requirement.version);
    try {
      return await chooseVersion(module, constraints, {
        locked: locked.get(module),
        list: () => metadata.versions(module),
      });
    } catch (thrown) {
      this.graph.problems.set(module, asProblem(thrown));
      return undefined;
    }
  }

  private async expand(module: string): Promise<Step[]> {
    const { nodes, problems } = this.graph;
    const steps = this.waiting.get(module) ?? [];
    if (!steps[0]) return [];
    const reachedBy = steps[0].edge;
    const version = nodes.get(module)?.version ?? this.settled.get(module) ?? (await this.choose(module));
    if (!version) return [];
    this.waiting.delete(module);
    const node = getOrCreate(nodes, module, (): GraphNode => ({
      module,
      version,
      reachedBy,
      uses: new Map(),
      taken: new Map(),
    }));
    try {
      const component = (node.component ??= await this.context.metadata.component(module, version));
      return steps.flatMap((step) => enter(node, component, step, this.request, this.context));
    } catch (thrown) {
      problems.set(module, asProblem(thrown));
      return [];
    }
  }
}

/** Chooses one version of each library. The graph holds only the dependencies of the versions that won. */
export async function buildGraph(request: GraphRequest, context: GraphContext): Promise<DependencyGraph> {
  const settled = new Map<string, string>();
  const tried = new Set<string>();
  // A version may be requested only by a library that it then evicts, which makes the attempts oscillate. Once a state
  // repeats, versions may only rise, so the loop ends with the higher one.
  let mayDowngrade = true;
  for (;;) {
    const walk = new Walk(request, context, settled);
    const wrong = [...(await walk.run())];
    const changes = wrong.filter(
      ([module, version]) =>
        mayDowngrade || highest([version, walk.graph.nodes.get(module)?.version ?? version]) === version,
    );
    if (changes.length === 0) return { ...walk.graph, unstable: wrong.map(([module]) => module) };
    for (const [module, version] of changes) settled.set(module, version);
    const state = JSON.stringify([...settled]);
    mayDowngrade &&= !tried.has(state);
    tried.add(state);
  }
}
