import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { parseLibrarySymbols } from '../formats/symbols.js';
import { moduleFolder } from '../model/layout.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk, Library, Module } from '../model/project.js';
import { getOrCreate, groupBy, once, sortedBy } from '../support/collections.js';
import { failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { count } from '../support/text.js';
import type { Workspace } from '../toolchain/workspace.js';
import type { Binding } from './binding-class.js';
import { compiledResources } from './compile.js';
import { ownSymbols } from './own-symbols.js';

interface LayoutFile {
  readonly name: string;
  readonly folder: string;
  readonly path: string;
}

/** By name. Of two for one configuration, that of the earlier res folder stays. */
function layoutFiles({ resDirs }: Apk | Library, context: TaskContext): Map<string, LayoutFile[]> {
  const files = new Map<string, LayoutFile>();
  for (const dir of resDirs) {
    for (const file of context.list(dir).keys()) {
      const [, folder, name] = /^(layout(?:-[^/]+)?)\/([^/.]+)\.xml$/.exec(file) ?? [];
      if (folder && name) getOrCreate(files, file, () => ({ name, folder, path: join(dir, file) }));
    }
  }
  return groupBy(
    sortedBy(files.values(), ({ folder }) => folder),
    ({ name }) => name,
  );
}

/** Writes a folder of Java sources. `upstream` and `libraries` are what the module is compiled against. */
export function viewBindingTask(
  workspace: Workspace,
  module: Apk | Library,
  upstream: readonly Module[],
  libraries: readonly AndroidLibraryPart[],
): Task {
  const { namespace } = module;
  const output = join(moduleFolder(workspace, module), 'view-binding');
  const bound = [module, ...upstream].flatMap((each) => (each.kind !== 'jar' && each.viewBinding ? [each] : []));
  const resDirs = bound.flatMap((each) => each.resDirs);
  // A layout may use an id that a library defines, and which an R that is not transitive lacks.
  const symbolFiles = module.nonTransitiveR
    ? [ownSymbols(workspace, module), ...libraries.map(({ android }) => android.symbols)]
    : [];
  return {
    name: `view-binding:${module.id}`,
    origin: module.viewBinding?.origin,
    inputs: {
      files: [...resDirs, ...symbolFiles],
      // So that aapt2 alone reports a malformed file.
      orderOnly: resDirs.map((dir) => compiledResources(workspace, dir)),
      values: { modules: bound.map((each) => [each.namespace, each.resDirs.length]) },
    },
    outputs: [output],
    async run(context) {
      const [{ readLayout }, { bindingClass, bindingSource, disagreements }] = await Promise.all([
        import('./layouts.js'),
        import('./binding-class.js'),
      ]);
      const filesOf = new Map(bound.map((each) => [each, layoutFiles(each, context)]));
      const bindings = new Map<string, Binding | undefined>();
      const binding = (name: string): Binding | undefined =>
        getOrCreate(bindings, name, () => {
          const [owner, files] = [...filesOf].find(([, each]) => each.has(name)) ?? [];
          const layouts = files?.get(name)?.flatMap(({ path, folder }) => readLayout(path, folder) ?? []) ?? [];
          return owner && layouts.length > 0 ? { namespace: owner.namespace, name, layouts } : undefined;
        });
      const packages = once(() => packagesOfIds(symbolFiles));
      const lookup = { binding, packageOfId: (id: string) => packages().get(id) ?? namespace };

      const own = [...(filesOf.get(module)?.keys() ?? [])].flatMap((name) => binding(name) ?? []);
      failOnErrors(own.flatMap(disagreements));
      mkdirSync(context.output(output), { recursive: true });
      for (const each of own) {
        writeFile(
          context.output(`${join(output, ...bindingClass(each).split('.'))}.java`),
          bindingSource(each, lookup),
        );
      }
      context.report(count(own.length, 'layout'));
    },
  };
}

/** The earlier wins. */
function packagesOfIds(symbolFiles: readonly string[]): Map<string, string> {
  return new Map(
    symbolFiles.toReversed().flatMap((file) => {
      const { namespace, symbols = [] } = parseLibrarySymbols(readFileSync(file, 'utf8'));
      return symbols.filter(({ type }) => type === 'id').map(({ name }) => [name, namespace] as const);
    }),
  );
}
