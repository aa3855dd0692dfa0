// Makes the manifest of an Ant project's APK as the SDK's Ant rules did.
import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { withEmptyNames, withKnownEscapes, withPlainReferences } from '../formats/aapt-forms.js';
import { readXml } from '../formats/xml-encoding.js';
import { ANDROID_NAMESPACE } from '../formats/xml.js';
import type { AntRules } from '../model/ant-rules.js';
import { portablePath } from '../model/layout.js';
import type { Apk, Library } from '../model/project.js';
import { required } from '../support/collections.js';
import { type Diagnostic, Failure } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { writeJson } from '../support/json.js';
import { escapeMarkup } from '../support/markup.js';
import { readText } from '../support/text.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import { mergedManifest } from './manifest.js';
import { originsFile } from './manifest-origins.js';
import { navigationFile } from './merge-manifests.js';

/** Matches a version code that refers to a resource. It is removed, and the manifest's defaults supply the number. */
const REFERRED_VERSION_CODE = /[\w.-]+:versionCode\s*=\s*(["'])@.*?\1/g;

/** The answer of worker/ant/Merger.java. */
interface Merged {
  readonly ok: boolean;
  readonly findings: readonly { readonly problem: Problem; readonly other?: Problem }[];
}

async function merge(
  { tools }: Workspace,
  main: string,
  libraries: readonly string[],
  context: TaskContext,
): Promise<string> {
  const output = join(context.scratch(), 'AndroidManifest.xml');
  // The merger reads every file as UTF-8, whatever it declares.
  const originals = new Map([main, ...libraries].map((file) => [join(context.scratch(), 'AndroidManifest.xml'), file]));
  for (const [copy, file] of originals) writeFile(copy, readXml(file));
  const [first, ...others] = originals.keys();
  const request = { main: first, libraries: others, output };
  const { ok, findings } = await tools.worker.call<Merged>('ant', 'Merger.merge', request);
  const inSources = (problem: Problem): Diagnostic =>
    toDiagnostic({ ...problem, file: originals.get(problem.file ?? '') ?? main });
  const diagnostics = findings.map(({ problem, other }): Diagnostic => ({
    ...inSources(problem),
    notes: other && [{ message: "the library's is here", span: inSources(other).span }],
    hint: 'make the manifests agree, or mark the element in the app with tools:merge="override"',
  }));
  // The merger gives up after some of what it calls warnings.
  if (!ok) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    throw new Failure(errors.length > 0 ? errors : diagnostics.map((each) => ({ ...each, severity: 'error' })));
  }
  diagnostics.forEach(context.warn);
  return readText(output);
}

/**
 * Adds the default attributes to a manifest. Each goes right after its element's name, so every line keeps its number.
 */
async function withDefaults(text: string, file: string, defaults: AntRules['manifestDefaults']): Promise<string> {
  const { parseXml } = await import('../formats/xml-check.js');
  const root = required(parseXml(text, file), 'the manifest');
  const declared = [...text.matchAll(/xmlns:([\w.-]+)/g)].map(([, name = '']) => name);
  const prefix = declared.find((name) => root.attribute(`xmlns:${name}`) === ANDROID_NAMESPACE);
  const { debuggable, ...versions } = defaults;
  const additions = [
    { element: root.children.find(({ name }) => name === 'application'), values: { debuggable } },
    { element: root, values: versions },
  ];
  return additions.reduce((result, { element, values }) => {
    const attributes = Object.entries<string | undefined>(values).flatMap(([name, value]) =>
      value === undefined ? [] : ` ${prefix ?? 'android'}:${name}="${escapeMarkup(value)}"`,
    );
    if (!element || attributes.length === 0) return result;
    const isDeclared = prefix !== undefined || element.attribute('xmlns:android') !== undefined;
    const namespace = isDeclared ? '' : ` xmlns:android="${ANDROID_NAMESPACE}"`;
    const end = element.offset + `<${element.name}`.length;
    return result.slice(0, end) + namespace + attributes.join('') + result.slice(end);
  }, text);
}

/** An Ant project's manifest is packed as it is written. Today's merger would add to it, and refuse some that Ant took. */
export function antManifestTask(workspace: Workspace, module: Apk | Library, rules: AntRules): Task {
  const { mergedManifests, manifestDefaults } = rules;
  const main = required(module.manifest, 'the manifest of an Ant project');
  const output = mergedManifest(workspace, module);
  return {
    name: `manifest:${module.id}`,
    origin: module.origin,
    inputs: { files: [main, ...mergedManifests], values: { ...manifestDefaults } },
    outputs: [output, originsFile(output), navigationFile(output)],
    cost: mergedManifests.length > 0 ? 0.5 : undefined,
    async run(context) {
      const merges = mergedManifests.length > 0;
      const text = merges ? await merge(workspace, main, mergedManifests, context) : readXml(main);
      const plain = withPlainReferences(text);
      const own = manifestDefaults.versionCode === undefined ? plain : plain.replace(REFERRED_VERSION_CODE, '');
      writeFile(
        context.output(output),
        withEmptyNames(withKnownEscapes(await withDefaults(own, main, manifestDefaults))),
      );
      const file = portablePath(workspace, main);
      const origins = merges ? [] : text.split('\n').map((_, index) => ({ file, line: index + 1 }));
      writeJson(context.output(originsFile(output)), origins);
      writeFile(context.output(navigationFile(output)), '[]');
    },
  };
}
