import type { Dependency, Scope } from '../model/dependency.js';
import type { Apk, Module, Project } from '../model/project.js';
import { required, unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';

export const PACKED: readonly Scope[] = ['api', 'implementation', 'runtimeOnly'];

/** A project's modules, and how they depend on each other. */
export class Modules {
  /** Every module, after all those that it depends on. */
  readonly dependenciesFirst: readonly Module[];
  private readonly byId: ReadonlyMap<string, Module>;

  constructor(project: Project) {
    this.byId = new Map(project.modules.map((module) => [module.id, module]));
    const done = new Set<Module>();
    for (const module of project.modules) this.checkCycles(module, [], done);
    this.dependenciesFirst = [...done];
  }

  get all(): Module[] {
    return [...this.byId.values()];
  }

  get(id: string): Module {
    return required(this.byId.get(id), `module ${id}`);
  }

  /** The app that a test APK instruments. A library has no APK, so its tests hold it and instrument themselves. */
  appOf(module: Module): Apk | undefined {
    const target = module.kind === 'apk' && module.testTarget !== undefined ? this.get(module.testTarget) : undefined;
    return target?.kind === 'apk' ? target : undefined;
  }

  /** Returns the dependencies that a module declares. A test APK also depends on the module that it tests. */
  dependenciesOf(module: Module): readonly Dependency[] {
    if (module.kind !== 'apk' || module.testTarget === undefined) return module.dependencies;
    return [...module.dependencies, { kind: 'module', id: module.testTarget, scope: 'api', origin: module.origin }];
  }

  /** Returns `start` and every module that its dependencies of these scopes lead to. */
  closure(start: Module, scopes: readonly Scope[]): Module[] {
    const found = new Set([start]);
    for (const module of found) {
      for (const dependency of this.dependenciesOf(module)) {
        if (dependency.kind === 'module' && scopes.includes(dependency.scope)) found.add(this.get(dependency.id));
      }
    }
    return [...found];
  }

  private checkCycles(module: Module, path: readonly Module[], done: Set<Module>): void {
    if (done.has(module)) return;
    const here = [...path, module];
    for (const dependency of unique(this.dependenciesOf(module))) {
      if (dependency.kind !== 'module') continue;
      const next = this.get(dependency.id);
      if (here.includes(next)) {
        const cycle = [...here.slice(here.indexOf(next)), next].map(({ name }) => name).join(' -> ');
        fail(`these depend on each other in a cycle: ${cycle}`, {
          span: dependency.origin,
          hint: 'move what they share into a library of its own',
        });
      }
      this.checkCycles(next, here, done);
    }
    done.add(module);
  }
}
