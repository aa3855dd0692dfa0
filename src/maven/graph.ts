import type { GraphRequest, GraphRoot } from '../model/dependency.js';
import { getOrCreate, groupBy } from '../support/collections.js';
import type { Span } from '../support/diagnostic.js';
import { chooseVersion } from './choose-version.js';
import {
  asProblem,
  type Component,
  parseWish,
  type LibraryFault,
  type Requirement,
  type PublishedVariant,
  type VariantWish,
} from './component.js';
import { commonExclusions, type Exclusions, isExcluded } from '../model/exclusions.js';
import { moduleOf } from './layout.js';
import type { Metadata } from './metadata.js';
import type { Requester } from './outcome.js';
import { decidingEdges } from './strictness.js';
import { highest } from './version.js';

export interface Edge {
  /** Unset: the project itself. */
  readonly from: GraphNode | undefined;
  readonly requirement: Requirement;
  /** The line of the project that leads here. */
  readonly origin: Span;
  /** For an edge from a Gradle project: the modules that every path to it leads through. */
  readonly through?: readonly string[];
}

export interface GraphNode {
  readonly module: string;
  readonly version: string;
  /** The first edge that needed it. */
  readonly reachedBy: Edge;
  component?: Component;
  /** The variants in use, each with what is left out below it. */
  readonly uses: Map<PublishedVariant, Exclusions>;
  /** The variant that each edge to it takes. */
  readonly taken: Map<Requirement, PublishedVariant>;
}

export interface DependencyGraph {
  readonly nodes: Map<string, GraphNode>;
  /** By the library that they point at, nearest to the project first. Constraints are among them. */
  readonly edges: Map<string, Edge[]>;
  readonly problems: Map<string, LibraryFault>;
  /** The libraries whose version evicts what asked for it, so that no choice is plainly the right one. */
  readonly unstable?: readonly string[];
}

export interface GraphContext {
  readonly metadata: Pick<Metadata, 'component' | 'versions'>;
  /** Versions that win whatever is asked for. */
  readonly forced: ReadonlyMap<string, { readonly version: string }>;
  /** The lock file's versions. */
  readonly locked: ReadonlyMap<string, string>;
  /** Whether to follow what is compiled against, or what is needed to run. */
  readonly classPath: 'compile' | 'runtime';
}

/** An edge, with what the path to it leaves out. */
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

export function askerOf(edge: Edge): Requester {
  const through: string[] = [];
  for (let node = edge.from; node; node = node.reachedBy.from) through.unshift(idOf(node));
  return { origin: edge.origin, through };
}

function rootStep(root: GraphRoot, request: GraphRequest): Step {
  const { coordinate, platform, constraint, enforced, exclusions, capabilities, rejects, origin, through } = root;
  const { version, classifier, extension } = coordinate;
  const wish = parseWish(version);
  const requirement: Requirement = {
    module: moduleOf(coordinate),
    version: { ...wish, prefers: wish.prefers ?? root.prefers, rejects },
    kind: constraint ? 'constraint' : platform ? 'platform' : 'library',
    isApi: true,
    enforced,
    exclusions,
    capabilities,
    artifact: classifier || extension ? { classifier, extension } : undefined,
  };
  return { edge: { from: undefined, requirement, origin, through }, exclusions: request.exclusions };
}

function wishOf({ from, requirement }: Edge, { environment, rules }: GraphRequest): VariantWish {
  const { kind, capabilities = [], attributes, artifact } = requirement;
  return {
    environment,
    category: kind === 'platform' ? kind : from || rules ? 'library' : 'either',
    capabilities,
    attributes: rules || attributes ? { ...rules?.attributes, ...attributes } : undefined,
    namesFile: artifact?.classifier !== undefined,
  };
}

/** Takes the variant that an edge asks for, and gives the steps that lead on from it, if they are new. */
function enter(
  node: GraphNode,
  component: Component,
  step: Step,
  request: GraphRequest,
  context: GraphContext,
): Step[] {
  const { edge, exclusions: above } = step;
  const { exclusions: own = [] } = edge.requirement;
  const variant = component.variant(wishOf(edge, request));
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

/** One attempt at the graph, breadth first, with the versions that earlier attempts settled on. */
class Walk {
  readonly graph: DependencyGraph = { nodes: new Map(), edges: new Map(), problems: new Map() };
  /** Dependencies on libraries for which nothing has named a version yet. */
  private readonly waiting = new Map<string, Step[]>();

  constructor(
    private readonly request: GraphRequest,
    private readonly context: GraphContext,
    private readonly settled: ReadonlyMap<string, string>,
  ) {}

  /**
   * Gives the versions that turned out wrong. It stops at the first level that raises one, so that a version which
   * has lost gets no further say, and no more of its dependencies are downloaded.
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

  /** Ranges do not count: what they come to is known only when every edge is. */
  private namesHigher(arrived: readonly Step[], current: string): boolean {
    const named = arrived.flatMap(
      ({ edge }) => /^\[?(\w[^,]*?)\]?$/.exec(edge.requirement.version.requires ?? '')?.[1] ?? [],
    );
    return highest([current, ...named]) !== current;
  }

  private async choose(module: string): Promise<string | undefined> {
    const { forced, locked, metadata } = this.context;
    const override = forced.get(module)?.version;
    const wishes = override
      ? [parseWish(override)]
      : decidingEdges(this.graph, module).map((edge) => edge.requirement.version);
    try {
      return await chooseVersion(module, wishes, { locked: locked.get(module), list: () => metadata.versions(module) });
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

/** Chooses one version of each library. The graph holds only what the winners ask for. */
export async function buildGraph(request: GraphRequest, context: GraphContext): Promise<DependencyGraph> {
  const settled = new Map<string, string>();
  const tried = new Set<string>();
  // A version can win only while something that it then evicts asks for it. When attempts go round in such a circle,
  // the higher version stays.
  let mayFall = true;
  for (;;) {
    const walk = new Walk(request, context, settled);
    const wrong = [...(await walk.run())];
    const changes = wrong.filter(
      ([module, version]) =>
        mayFall || highest([version, walk.graph.nodes.get(module)?.version ?? version]) === version,
    );
    if (changes.length === 0) return { ...walk.graph, unstable: wrong.map(([module]) => module) };
    for (const [module, version] of changes) settled.set(module, version);
    const state = JSON.stringify([...settled]);
    mayFall &&= !tried.has(state);
    tried.add(state);
  }
}
