// Runs Google's manifest merger. manifest.ts says what it is asked for.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import type { Manifest } from '../formats/manifest.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { required } from '../support/collections.js';
import { fail, failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { writeJson } from '../support/json.js';
import { decodeLeniently, readText } from '../support/text.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import { explainMerger } from './manifest-errors.js';
import { originsFile, parseBlame } from './manifest-origins.js';

/** What droidpkg adds to the manifests that a module has. Each XML text is the content of a `<manifest>`. */
export interface Additions {
  /** Values that replace the manifest's own, under the names that worker/manifest/Merger.java knows. */
  readonly overrides: Record<string, string | number | boolean | undefined>;
  readonly placeholders?: Readonly<Record<string, string>>;
  /** XML that wins over the main manifest. */
  readonly overlay?: string;
  /** XML that the main manifest is merged over, or that stands in for it if the module has none. */
  readonly base?: string;
}

export interface Merge {
  readonly output: string;
  readonly libraries: readonly AndroidLibraryPart[];
  /** The merger's optional features to turn on, by its own names for them. */
  readonly features: readonly string[];
  /** The further inputs that `prepare` depends on. */
  readonly inputs: Pick<Task['inputs'], 'files' | 'values'>;
  /** Runs inside the task, with the module's main manifest. It may throw a Failure. */
  prepare(main: Manifest | undefined): Additions;
}

const USUAL_FEATURES = [
  'SUPPRESS_MANIFEST_PACKAGE_WARNING',
  'USES_SDK_IN_MANIFEST_LENIENT_HANDLING',
  'DISABLE_REPLACE_WARNING',
];

/** Returns the file, beside the manifest of a module or an AAR, that holds the deep links of its navigation graphs. */
export function navigationFile(manifest: string): string {
  return join(manifest, '..', 'navigation.json');
}

function graphFolders({ resDirs }: Apk | Library): string[] {
  return resDirs.map((dir) => join(dir, 'navigation'));
}

async function deepLinksOf({ tools }: Workspace, module: Apk | Library, context: TaskContext): Promise<string> {
  // Of two graphs with one name, the merger takes the first.
  const graphs = graphFolders(module).flatMap((folder) =>
    [...context.list(folder).keys()]
      .filter((name) => /^[^/]+\.xml$/.test(name))
      .map((name) => ({ name: name.slice(0, -'.xml'.length), file: join(folder, name) })),
  );
  if (graphs.length === 0) return '[]';
  const { problems, json } = await tools.worker.call<{ problems: Problem[]; json: string }>(
    'manifest',
    'Navigation.deepLinks',
    {
      graphs: graphs.map((graph) => ({ ...graph, text: decodeLeniently(readFileSync(graph.file)) })),
      placeholders: module.placeholders,
    },
  );
  failOnErrors(problems.map((problem) => ({ ...toDiagnostic(problem), hint: 'correct the deep link or the include' })));
  return json;
}

/** From version 8 of the Gradle plugin, a source manifest may have a package only if it equals the namespace. */
function checkPackage({ plugin, namespace, manifest }: Apk | Library, main: Manifest | undefined): void {
  if (!plugin || parseInt(plugin.version) < 8 || (main?.package ?? namespace) === namespace) return;
  fail(`the manifest has package="${main?.package ?? ''}", but the namespace is ${namespace}`, {
    span: manifest === undefined ? undefined : { file: manifest },
    hint: 'remove the attribute; the namespace and the application id are set in the build script',
  });
}

function writeManifest(content: string, context: TaskContext, packageName?: string): string {
  const path = join(context.scratch(), 'AndroidManifest.xml');
  const named = packageName === undefined ? '' : ` package="${packageName}"`;
  writeFile(
    path,
    `<manifest xmlns:android="http://schemas.android.com/apk/res/android"${named}>${content}</manifest>\n`,
  );
  return path;
}

export function mergeTask(workspace: Workspace, module: Apk | Library, merge: Merge): Task {
  const { manifest, manifestOverlays = [], placeholders, namespace, minSdk, plugin } = module;
  const { output, libraries, features, inputs } = merge;
  const own = [manifest ?? [], manifestOverlays].flat();
  const ofLibraries = libraries.flatMap(({ android, kind }) => [
    android.manifest,
    navigationFile(android.manifest),
    ...(kind === 'module' ? [originsFile(android.manifest)] : []),
  ]);
  const navigation = navigationFile(output);
  return {
    name: `manifest:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [...own, ...graphFolders(module), ...ofLibraries, ...(inputs.files ?? [])],
      values: {
        ...inputs.values,
        features,
        placeholders,
        namespace,
        minSdk,
        main: manifest !== undefined,
        plugin: plugin?.version,
      },
    },
    outputs: [output, originsFile(output), navigation],
    cost: 1,
    async run(context) {
      const { readManifest } = await import('../formats/manifest.js');
      // The files are parsed here first, since the merger's own parser says less about malformed XML.
      const parsed = own.map((file) => readManifest(readText(file, module.origin), file));
      const main = manifest === undefined ? undefined : parsed[0];
      checkPackage(module, main);
      const { overlay, base, ...added } = merge.prepare(main);
      writeFile(context.output(navigation), await deepLinksOf(workspace, module, context));

      const overrides = Object.entries(added.overrides).filter(([, value]) => value !== undefined);
      const generated = base === undefined || manifest === undefined ? [] : [writeManifest(base, context, namespace)];
      const request = {
        library: module.kind === 'library',
        main: manifest ?? writeManifest(base ?? '', context),
        namespace: plugin ? namespace : (main?.package ?? namespace),
        overlays: overlay ? [...manifestOverlays, writeManifest(overlay, context)] : manifestOverlays,
        libraries: [
          ...generated.map((file) => ({ name: 'the generated manifest', file })),
          ...libraries.map(({ label, android }) => ({ name: label, file: android.manifest })),
        ],
        placeholders: { ...placeholders, ...added.placeholders },
        overrides: Object.fromEntries(overrides.map(([name, value]) => [name, String(value)])),
        features: [...features, ...USUAL_FEATURES],
        navigationJsons: [
          context.output(navigation),
          ...libraries.map(({ android }) => navigationFile(android.manifest)),
        ],
      };
      const result = await workspace.tools.worker.call<{ problems: Problem[]; merged?: string; blame?: string }>(
        'manifest',
        'Merger.merge',
        request,
      );
      const diagnostics = explainMerger(result.problems, module, libraries, workspace);
      failOnErrors(diagnostics.filter(({ severity }) => severity === 'error'));
      diagnostics.forEach(context.warn);
      writeFile(context.output(output), required(result.merged, 'the merged manifest').replaceAll('\r\n', '\n'));
      writeJson(context.output(originsFile(output)), parseBlame(result.blame ?? '', workspace));
    },
  };
}
