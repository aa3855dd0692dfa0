import { basename, extname, join } from 'node:path';
import { checkJarTask } from '../aar/check-jar.js';
import { aarFile, aarPart, type Archive, jarPart, unpackTask } from '../aar/unpack.js';
import type { Dependency, LibraryGraph, Purpose, ResolvedLibrary, Scope } from '../model/dependency.js';
import { portablePath, productOf } from '../model/layout.js';
import type { Part } from '../model/part.js';
import type { Apk, Module } from '../model/project.js';
import { compileArchiveTask } from '../resources/compile.js';
import { rPart } from '../resources/r-classes.js';
import { getOrCreate, once, required } from '../support/collections.js';
import { fail, type Span } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { isInside } from '../support/paths.js';
import type { Workspace } from '../toolchain/workspace.js';
import { graphName } from './libraries.js';
import { type Modules, PACKED } from './modules.js';
import { type OrderedGraph, usersFirst } from './order.js';
import type { TaskList } from './task-list.js';

/** A module, a file or a Maven library, as one module's graph sees it. */
interface Node {
  readonly parts: readonly Part[];
  /** Returns the node's dependencies. If `api` is true, it returns only those that the node's users compile against. */
  needs(api: boolean): readonly Node[];
  /** The libraries whose versions it constrains. */
  constrains?(): readonly Node[];
  /**
   * Whether this is a plain file among a Gradle module's dependencies. Such a file is ordered right after that module,
   * ahead of its libraries.
   */
  readonly followsUser?: boolean;
}

/** Turns dependencies into parts, and adds the tasks that unpack the AARs among them. */
export class Parts {
  private readonly ofModules = new Map<Module, Part>();
  private readonly ofArchives = new Map<string, Part>();
  private readonly nodes = new Map<string, Node>();
  private readonly nodeOfPart = new Map<string, Node>();

  constructor(
    private readonly workspace: Workspace,
    private readonly modules: Modules,
    private readonly graphs: ReadonlyMap<string, LibraryGraph>,
    private readonly tasks: TaskList,
  ) {}

  /** Returns a module's own code, resources and files. The module must have been planned. */
  of(module: Module): Part {
    return required(this.ofModules.get(module), `the part of ${module.id}`);
  }

  /** Records what planning a module has returned. */
  set(module: Module, part: Part): void {
    this.ofModules.set(module, part);
  }

  /**
   * Returns what a module compiles against through its dependencies of these scopes. Tests also see what the tested
   * module packs.
   */
  classPath(module: Module, scopes: readonly Scope[]): Part[] {
    const tested =
      module.kind === 'apk' && module.testTarget !== undefined && scopes.includes('api')
        ? [this.modules.get(module.testTarget)]
        : [];
    const packed = scopes.filter((scope) => PACKED.includes(scope));
    const roots = [
      ...this.roots(module, module, scopes),
      ...tested.flatMap((each) => this.roots(each, module, packed)),
    ];
    return partsFrom(roots, true);
  }

  /**
   * Returns all that a module's dependencies of these scopes need at run time, in order of precedence: the first wins.
   */
  closure(module: Module, scopes: readonly Scope[]): Part[] {
    const parts = partsFrom(this.roots(module, module, scopes), false, this.constrained(module, module, 'packed'));
    if (!scopes.includes('compileOnly') || !this.hasCompileOnlyApi()) return parts;
    // A library may add to the compile class path something that is not packed, which then counts as compile-only too.
    const known = new Set([...parts, ...this.closure(module, PACKED)].map(({ key }) => key));
    return [
      ...parts,
      ...this.classPath(module, ['api', 'implementation', 'compileOnly']).filter(({ key }) => !known.has(key)),
    ];
  }

  /** Returns the transitive dependencies of one of an APK's libraries. */
  neededBy(part: Part, apk: Apk): Part[] {
    const node = this.nodeOfPart.get(`${graphName(apk, 'packed')} ${part.key}`);
    return partsFrom(node ? [node] : [], false).filter(({ key }) => key !== part.key);
  }

  private readonly hasCompileOnlyApi = once(
    () =>
      this.modules.all.some(({ dependencies }) => dependencies.some(({ exported }) => exported)) ||
      [...this.graphs.values()].some((graph) => [...graph.values()].some(({ isCompileOnly }) => isCompileOnly)),
  );

  /** The dependencies of `module`, at the versions that `viewer` resolved. */
  private roots(module: Module, viewer: Module, scopes: readonly Scope[], inherited?: Purpose): Node[] {
    const purposeOf = ({ scope }: Dependency): Purpose =>
      inherited ?? (scope === 'processor' ? 'processors' : PACKED.includes(scope) ? 'packed' : 'compile-only');
    const dependencies = this.modules.dependenciesOf(module).filter(({ scope }) => scopes.includes(scope));
    return dependencies.flatMap((dependency) => this.nodeOf(dependency, viewer, purposeOf(dependency)) ?? []);
  }

  private constrained({ resolution }: Module, viewer: Module, purpose: Purpose): Node[] {
    const constraints = (resolution?.constraints ?? []).filter(({ scope }) => PACKED.includes(scope));
    return constraints.flatMap((constraint) => this.nodeOf(constraint, viewer, purpose) ?? []);
  }

  /** Returns a module's `compileOnlyApi` dependencies, which its users compile against and nobody packs. */
  private exported({ dependencies }: Module, viewer: Module): Node[] {
    return dependencies.flatMap((each) => (each.exported ? (this.nodeOf(each, viewer, 'compile-only') ?? []) : []));
  }

  private nodeOf(dependency: Dependency, viewer: Module, purpose: Purpose): Node | undefined {
    const graph = graphName(viewer, purpose);
    const { origin } = dependency;
    switch (dependency.kind) {
      case 'maven':
        return this.libraryNode(graph, `${dependency.coordinate.group}:${dependency.coordinate.name}`, origin);
      case 'file':
        return this.node(graph, `file:${dependency.path}`, () => ({
          parts: [this.filePart(dependency.path, origin)],
          needs: () => [],
          followsUser: viewer.resolution && !dependency.isArtifact,
        }));
      case 'module':
        return this.node(graph, `module:${dependency.id}`, () => {
          const module = this.modules.get(dependency.id);
          const withR =
            module.kind === 'jar' && module.holdsROf !== undefined ? this.modules.get(module.holdsROf) : module;
          return {
            parts: [this.of(module), ...(withR.kind === 'apk' ? [rPart(this.workspace, withR)] : [])],
            constrains: () => this.constrained(module, viewer, purpose),
            needs: (api) =>
              api
                ? [...this.roots(module, viewer, ['api'], purpose), ...this.exported(module, viewer)]
                : this.roots(module, viewer, PACKED, purpose),
          };
        });
    }
  }

  private node(graph: string, id: string, create: () => Node): Node {
    return getOrCreate(this.nodes, `${graph} ${id}`, () => {
      const node = create();
      for (const { key } of node.parts) this.nodeOfPart.set(`${graph} ${key}`, node);
      return node;
    });
  }

  /** Returns undefined if the graph lacks the library, as it does when the library is excluded. */
  private libraryNode(graph: string, id: string, origin: Span): Node | undefined {
    const library = this.graphs.get(graph)?.get(id);
    if (!library) return undefined;
    return this.node(graph, id, () => {
      const nodesOf = (ids: readonly string[]): (() => Node[]) =>
        once(() => ids.flatMap((other) => this.libraryNode(graph, other, origin) ?? []));
      const [toCompile, toRun] = [nodesOf(library.apiDependencies), nodesOf(library.dependencies)];
      return {
        parts: this.libraryParts(library, origin),
        needs: (api) => (api ? toCompile() : toRun()),
        constrains: nodesOf(library.constrains ?? []),
      };
    });
  }

  private libraryParts({ module, version, files }: ResolvedLibrary, origin: Span): Part[] {
    const [group = '', name = ''] = module.split(':');
    const usual = `${name}-${version}`;
    const taken = new Set<string>();
    return files.map(({ path, extension }) => {
      const stem = basename(path, extname(path));
      const inName = stem.startsWith(`${usual}-`) ? stem.slice(usual.length) : '';
      // Module metadata may give files any names, and a jar and an AAR may share one.
      const classifier = taken.has(inName) ? `-${stem}-${extension}` : inName;
      taken.add(inName);
      const distinction = classifier || (stem === usual ? '' : `-${stem}`);
      const folder = join(this.workspace.objdir, 'libraries', group, usual + distinction);
      const names = {
        key: module + classifier,
        name: name + classifier,
        label: `${module}:${version}${classifier.replace('-', ':')}`,
      };
      return this.archivePart({ ...names, origin, folder, path }, extension === 'aar');
    });
  }

  private filePart(path: string, origin: Span): Part {
    const { workspace } = this;
    if (!isInside(workspace.objdir, path) && !isFile(path))
      fail(`${path} does not exist`, { span: origin, hint: 'correct the path, or add the file' });
    const label = portablePath(workspace, path).replace(/^!\/.*\//, '');
    const names = { key: `file:${portablePath(workspace, path)}`, name: basename(path, extname(path)), label };
    return this.archivePart(
      { ...names, origin, folder: productOf(workspace, 'libraries', path), path, isLocalFile: true },
      path.endsWith('.aar'),
      !isInside(workspace.objdir, path),
    );
  }

  private archivePart(archive: Archive, isAar: boolean, isInTree = false): Part {
    return getOrCreate(this.ofArchives, archive.folder, () => {
      if (!isAar && isInTree) this.tasks.add(checkJarTask(archive));
      if (!isAar) return jarPart(archive);
      const compiled = join(archive.folder, 'compiled.zip');
      this.tasks.add(unpackTask(archive));
      this.tasks.add(compileArchiveTask(this.workspace, archive, aarFile(archive, 'res'), compiled));
      return aarPart(archive, compiled);
    });
  }
}

/** The parts that these nodes lead to, in order of precedence. Of two versions of a library, the first stays. */
function partsFrom(roots: readonly Node[], api: boolean, constrained: readonly Node[] = []): Part[] {
  const needs = new Map<Node, readonly Node[]>();
  const needsOf = (node: Node): readonly Node[] => getOrCreate(needs, node, () => node.needs(api));
  const files = (nodes: readonly Node[]): Node[] => nodes.filter(({ followsUser }) => followsUser);
  const others = (nodes: readonly Node[]): Node[] => nodes.filter(({ followsUser }) => !followsUser);
  const graph: OrderedGraph<Node> = {
    needsOf: (node) => others(needsOf(node)),
    constrainedBy: (node) => node.constrains?.() ?? [],
    isBom: ({ parts }) => parts.length === 0,
  };
  const ordered = usersFirst(others(roots), graph, constrained);
  const keys = new Set<string>();
  return [...files(roots), ...ordered.flatMap((node) => [node, ...files(needsOf(node))])]
    .flatMap(({ parts }) => parts)
    .filter(({ key }) => !keys.has(key) && keys.add(key));
}
