import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { parseLibrarySymbols } from '../formats/symbols.js';
import type { ViewBinding } from '../model/features.js';
import { androidParts } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { getOrCreate, groupBy, once, sortedBy } from '../support/collections.js';
import { failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { count } from '../support/text.js';
import { type Feature, type FeatureContext, inField } from './feature.js';
import type { Binding } from './view-binding/binding-class.js';
import { compiledResources } from '../resources/compile.js';
import { ownSymbols } from '../resources/own-symbols.js';

/** The library with the interface that binding classes implement. */
const RUNTIME = { group: 'androidx.databinding', name: 'viewbinding', version: '8.13.2' };

/** Generates a Java class for each layout, with a field for each view that has an id. */
export const viewBinding: Feature<ViewBinding> = {
  name: 'view-binding',
  storage: inField('viewBinding'),
  readsResources: true,
  variable: {
    name: 'ANDROID_VIEW_BINDING',
    type: 'bool',
    scope: 'module',
    doc: 'Generates a binding class for each layout',
    read: ({ isOn, origin }) => (isOn ? { origin } : undefined),
    write: () => true,
  },
  runtime: ({ origin }) => [{ kind: 'maven', coordinate: RUNTIME, scope: 'api', origin }],
  generate(context) {
    const { module, addTask } = context;
    return module.kind === 'jar' ? {} : { java: addTask(viewBindingTask(context, module)).outputs };
  },
};

interface LayoutFile {
  readonly name: string;
  readonly folder: string;
  readonly path: string;
}

/** Returns the files of each layout, by its name. If two res folders have the same file, the first folder wins. */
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

function viewBindingTask(
  { workspace, folder: output, classPath, moduleOf }: FeatureContext,
  module: Apk | Library,
): Task {
  const { namespace } = module;
  const upstream = classPath().flatMap((part) => moduleOf(part) ?? []);
  const libraries = androidParts(classPath());
  // A layout may include a layout of another module, and then holds that module's binding class.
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
      // It waits for aapt2, so that a malformed file is reported only once.
      orderOnly: resDirs.map((dir) => compiledResources(workspace, dir)),
      values: { modules: bound.map((each) => [each.namespace, each.resDirs.length]) },
    },
    outputs: [output],
    async run(context) {
      const [{ readLayout }, { bindingClass, bindingSource, disagreements }] = await Promise.all([
        import('./view-binding/layouts.js'),
        import('./view-binding/binding-class.js'),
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

/** Returns the package whose R has each id. If several have it, the first file wins. */
function packagesOfIds(symbolFiles: readonly string[]): Map<string, string> {
  return new Map(
    symbolFiles.toReversed().flatMap((file) => {
      const { namespace, symbols = [] } = parseLibrarySymbols(readFileSync(file, 'utf8'));
      return symbols.filter(({ type }) => type === 'id').map(({ name }) => [name, namespace] as const);
    }),
  );
}
