import { basename, dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { packageOfSource } from '../../formats/java-package.js';
import { evaluateCondition, type Mozinfo, type ValueLine } from '../../formats/manifest-condition.js';
import type { DeclaredManifest } from '../../model/extras.js';
import type { Apk, Module, Project } from '../../model/project.js';
import { getOrCreate, unique } from '../../support/collections.js';
import { type Diagnostic, error, fail, failOnErrors, Failure, type Span, warning } from '../../support/diagnostic.js';
import { isFile, listFiles, statIfPresent } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { readText } from '../../support/text.js';
import { type ManifestEntry, type TestMetadata, readTestManifest, textOf } from './manifest.js';

/** An entry of a test manifest, with its conditions evaluated. Paths are absolute. */
export interface Test {
  /** The name of the test's section in the manifest. */
  readonly name: string;
  readonly path: string;
  /** The manifest that a moz.build names. `origin` may be in another manifest that this one includes. */
  readonly manifest: string;
  readonly origin: Span;
  readonly flavor: string;
  readonly subsuite: string | null;
  readonly tags: readonly string[];
  /** The reason why the test must not run, or null if it runs. */
  readonly disabled: string | null;
  readonly expected: 'pass' | 'fail';
  readonly supportFiles: readonly string[];
  /** For an instrumentation test, these are its class and the name of the test APK that contains it, if one does. */
  readonly className: string | null;
  readonly apk: string | null;
  /** Every manifest key that applies to the test, with its value as written. */
  readonly metadata: Readonly<Record<string, string>>;
}

const FILE_KEYS = ['head', 'tail', 'support-files'];

/** Returns the tests of all of a project's manifests, in the order in which they are declared. */
export function resolveTests(project: Project, mozinfo: Mozinfo, log: Log = () => undefined): Test[] {
  const errors: Diagnostic[] = [];
  const attempt = <T>(step: () => readonly T[]): readonly T[] => {
    try {
      return step();
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      errors.push(...thrown.diagnostics);
      return [];
    }
  };
  const apks = apksBySource(project);
  const expanded = new Map<readonly ValueLine[], readonly string[]>();
  const supportFilesOf = (metadata: TestMetadata): string[] =>
    unique(
      FILE_KEYS.flatMap((key) => metadata.get(key) ?? []).flatMap((lines) =>
        getOrCreate(expanded, lines, () => expandFiles(lines, metadata, log)),
      ),
    );

  const tests = (project.testManifests ?? []).flatMap((declared) =>
    attempt(() => {
      const { entries, defaults } = readTestManifest(declared.path, declared.origin);
      if (entries.length === 0 && supportFilesOf(defaults).length === 0 && !defaults.has('support-files')) {
        fail(`${declared.path} lists no test and no support file`, {
          span: declared.origin,
          hint: 'add one, or remove it',
        });
      }
      errors.push(...unusedGeneratedFiles(defaults, entries));
      return entries.flatMap((entry) =>
        attempt(() => [
          {
            ...describe(entry, declared, mozinfo),
            supportFiles: supportFilesOf(entry.metadata),
            apk: apks.get(entry.path)?.name ?? null,
          },
        ]),
      );
    }),
  );
  errors.push(...duplicates(tests));
  failOnErrors([...new Map(errors.map((each) => [JSON.stringify(each), each])).values()]);
  return tests;
}

function describe(
  { name, path, span, metadata }: ManifestEntry,
  { path: manifest, flavor }: DeclaredManifest,
  mozinfo: Mozinfo,
): Omit<Test, 'supportFiles' | 'apk'> {
  // A jetpack-addon test need not exist yet, because its harness builds it.
  if (flavor !== 'jetpack-addon' && !path.includes('://') && !statIfPresent(path)) {
    fail(`the test ${path} does not exist`, { span, hint: 'a path starts at the folder of its manifest' });
  }
  const values = (key: string): readonly (readonly ValueLine[])[] => metadata.get(key) ?? [];
  const where = (key: string, holds: boolean): string[] =>
    values(key)
      .filter((lines) => Boolean(evaluateCondition(lines, mozinfo)) === holds)
      .map((lines) => `${key}: ${oneLine(lines)}`);
  const reasons = [
    ...values('disabled').map((lines) => oneLine(lines) || 'disabled'),
    ...where('skip-if', true),
    ...where('run-if', false),
  ];
  const written = Object.fromEntries(Array.from(metadata, ([key, all]) => [key, joinValues(key, all)]));
  return {
    name,
    path,
    manifest,
    origin: span,
    flavor,
    subsuite: subsuiteOf(values('subsuite')[0] ?? [], mozinfo),
    tags: written['tags']?.match(/\S+/g) ?? [],
    disabled: reasons[0] ?? null,
    expected: where('fail-if', true).length > 0 || written['expected'] === 'fail' ? 'fail' : 'pass',
    className: flavor === 'instrumentation' ? classNameOf(path) : null,
    metadata: written,
  };
}

function oneLine(lines: readonly ValueLine[]): string {
  return textOf(lines).trim().replaceAll('\n', ' ');
}

function joinValues(key: string, all: readonly (readonly ValueLine[])[]): string {
  // Harnesses expect server-root to be absolute, since it may be inherited from a manifest in another folder.
  const [line] = all[0] ?? [];
  if (key === 'server-root' && line) return resolve(dirname(line.span.file), line.text);
  if (key !== 'skip-if' || all.length === 1) return all.map(textOf).join('\n');
  return all.map((lines) => `(${textOf(lines).replace(/#.*/g, '')})`).join(' || ');
}

/** Returns a test's subsuite. With `subsuite = name,condition`, it has one only if the condition is true. */
function subsuiteOf([first, ...rest]: readonly ValueLine[], mozinfo: Mozinfo): string | null {
  const comma = first?.text.indexOf(',') ?? -1;
  if (!first || comma < 0) return first?.text || null;
  const span = { ...first.span, column: (first.span.column ?? 1) + comma + 1 };
  const holds = evaluateCondition([{ text: first.text.slice(comma + 1), span }, ...rest], mozinfo);
  return holds ? first.text.slice(0, comma).trim() : null;
}

function classNameOf(path: string): string | null {
  if (!/\.(java|kt)$/.test(path) || !isFile(path)) return null;
  const inPackage = packageOfSource(readText(path));
  return (inPackage ? `${inPackage}.` : '') + basename(path).replace(/\.\w+$/, '');
}

/**
 * Expands a list of support files and globs, which are relative to the manifest that lists them. A path that starts
 * with `/` is a destination in the harness, for the file of that name beside the manifest.
 */
function expandFiles(lines: readonly ValueLine[], metadata: TestMetadata, log: Log): string[] {
  const generated = wordsOf(metadata, 'generated-files');
  return lines.flatMap(({ text, span }) =>
    [...text.replace(/(^|\s)#.*/, '').matchAll(/\S+/g)].flatMap(({ 0: word, index }) => {
      const folder = dirname(span.file);
      if (word.includes('*')) {
        const { base, glob } = picomatch.scan(word);
        const matches = picomatch(glob);
        const start = resolve(folder, base);
        return listFiles(start).flatMap((name) => (matches(name) ? join(start, name) : []));
      }
      if (generated.includes(word)) return [];
      const path = resolve(folder, word.startsWith('/') ? basename(word) : word);
      if (statIfPresent(path)) return [path];
      const diagnostic = warning(`${path} does not exist`, {
        span: { ...span, column: (span.column ?? 1) + index, length: word.length },
        hint: 'correct its path, or list it in generated-files too',
      });
      log({ action: 'diagnostic', diagnostic });
      return [];
    }),
  );
}

function wordsOf(metadata: TestMetadata, key: string): string[] {
  return metadata.get(key)?.flatMap((lines) => textOf(lines).match(/\S+/g) ?? []) ?? [];
}

function unusedGeneratedFiles(defaults: TestMetadata, entries: readonly ManifestEntry[]): Diagnostic[] {
  const isNamed = (file: string): boolean =>
    [{ name: '', metadata: defaults }, ...entries].some(
      ({ name, metadata }) => name === file || FILE_KEYS.some((key) => wordsOf(metadata, key).includes(file)),
    );
  const details = {
    span: defaults.get('generated-files')?.[0]?.[0]?.span,
    hint: 'list it in support-files too, or remove it',
  };
  return wordsOf(defaults, 'generated-files').flatMap((file) =>
    isNamed(file) ? [] : error(`no test uses the generated file ${file}`, details),
  );
}

function duplicates(tests: readonly Test[]): Diagnostic[] {
  const seen = new Map<string, Test>();
  return tests.flatMap((test) => {
    if ('dupe-manifest' in test.metadata) return [];
    const first = getOrCreate(seen, `${test.flavor} ${test.path}`, () => test);
    if (first.manifest === test.manifest) return [];
    return error(`two manifests list ${test.name}`, {
      span: test.origin,
      notes: [{ message: `${first.manifest} lists it here`, span: first.origin }],
      hint: "if it is to run twice, add 'dupe-manifest =' to [DEFAULT]",
    });
  });
}

/** Maps each source file to the test APK that contains it, either as its own or through a module that it packs. */
function apksBySource({ modules }: Project): Map<string, Apk> {
  const byId = new Map(modules.map((module) => [module.id, module]));
  const found = new Map<string, Apk>();
  for (const apk of modules) {
    if (apk.kind !== 'apk' || apk.role !== 'test') continue;
    const held = new Set<Module>([apk]);
    for (const { dependencies, java, kotlin } of held) {
      for (const source of [...java.sources, ...(kotlin?.sources ?? [])]) getOrCreate(found, source, () => apk);
      for (const each of dependencies) {
        const module = each.kind === 'module' && ['api', 'implementation'].includes(each.scope) && byId.get(each.id);
        if (module) held.add(module);
      }
    }
  }
  return found;
}
