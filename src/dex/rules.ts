// Collects the keep rules for one run of R8 from the app, its modules and its libraries.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TaskContext } from '../engine/task.js';
import { compareReleases } from '../formats/release-number.js';
import type { Folders } from '../model/layout.js';
import type { Part } from '../model/part.js';
import { unique } from '../support/collections.js';
import { fail, type Span, warning } from '../support/diagnostic.js';
import { isFile, statIfPresent } from '../support/files.js';
import { isInside } from '../support/paths.js';
import { decodeLeniently, readText } from '../support/text.js';
import { readEntry, readZip } from '../support/zip-reader.js';
import { R8_VERSION } from '../toolchain/pins.js';
import { parseRules, type Rules, withoutGlobalOptions } from './rule-files.js';

/** Where the rules for one run of R8 come from. */
export interface RuleSources {
  /** Each part contributes its `proguardFiles`, and the rules among its Java resources. */
  readonly parts: readonly Part[];
  /** Further files of rules, which other tasks write. */
  readonly files: readonly string[];
  /** Whether options that act on a whole app are removed from the rules of jars and AARs. */
  readonly confinesLibraries?: boolean;
}

const FOR_ANY_SHRINKER = /^META-INF\/proguard\//i;
const FOR_R8 = /^META-INF\/com\.android\.tools\/r8(?:-from-([^/]+?))?(?:-upto-([^/]+))?\/[^/]+$/i;

function isAtMostOurs(version: string): boolean {
  return compareReleases(version, R8_VERSION) <= 0;
}

/** Whether an entry holds rules for a range of versions that includes the pinned R8. The range's end is exclusive. */
function isForOurR8(name: string): boolean {
  const [matched, from, upTo] = FOR_R8.exec(name) ?? [];
  return matched !== undefined && (!from || isAtMostOurs(from)) && !(upTo && isAtMostOurs(upTo));
}

function metaInfFolders({ kind, javaResources }: Part): string[] {
  return kind === 'module' ? javaResources.map(({ path }) => join(path, 'META-INF')) : [];
}

function filesOf({ android }: Part): readonly string[] {
  return android?.proguardFiles ?? [];
}

/** Returns the rules of a file, and those of all the files that it includes. */
function withIncludes(rules: Rules, root: string, seen: Set<string>): Rules[] {
  return [
    rules,
    ...rules.includes.flatMap(({ path }) => {
      if (seen.has(path) || !isFile(path)) return [];
      seen.add(path);
      return withIncludes(parseRules(path, readText(path), root), root, seen);
    }),
  ];
}

function namedBy(rules: readonly Rules[]): Rules['inputs'] {
  return rules.flatMap(({ includes, inputs }) => [...includes, ...inputs]);
}

/** Returns the inputs that the rules add to R8's task, besides the jars of the parts. */
export function ruleInputs({ root, objdir }: Folders, { parts, files }: RuleSources): string[] {
  const folders = parts.flatMap(metaInfFolders);
  const listed = [...parts.flatMap(filesOf), ...files];
  const seen = new Set(listed);
  const named = listed
    .filter((file) => !isInside(objdir, file) && isFile(file))
    .flatMap((file) => namedBy(withIncludes(parseRules(file, readText(file), root), root, seen)));
  return unique([...listed, ...folders, ...named.map(({ path }) => path)]);
}

/** Returns a part's rules. As under the Gradle plugin, a library's rules for R8 replace those for any shrinker. */
function textsOf(part: Part, root: string, origin: Span, context: TaskContext): { file: string; text: string }[] {
  const inFolders = metaInfFolders(part).flatMap((folder) =>
    [...context.list(folder).keys()].map((name) => {
      const file = join(folder, name);
      return { name: `META-INF/${name}`, file, read: () => readFileSync(file) };
    }),
  );
  const inJars = (part.kind === 'library' ? part.jars : [])
    .flatMap((jar) => readZip(jar))
    .map((entry) => ({
      name: entry.name,
      file: join(root, `${part.label}!`, entry.name),
      read: () => readEntry(entry),
    }));
  const entries = [...inFolders, ...inJars];
  const targetsR8 = entries.some(({ name }) => FOR_R8.test(name));
  const carried = entries.filter(({ name }) => (targetsR8 ? isForOurR8(name) : FOR_ANY_SHRINKER.test(name)));
  const files = targetsR8 && part.kind === 'library' ? [] : filesOf(part);
  return [
    ...files.map((file) => ({ file, text: readText(file, origin) })),
    ...carried.map(({ file, read }) => ({ file, text: decodeLeniently(read()) })),
  ];
}

/** Returns all the rules, ready for R8. `declared` is what `ruleInputs` returned when the task was planned. */
export function readRules(
  { root }: Folders,
  { parts, files, confinesLibraries }: RuleSources,
  { declared, origin }: { readonly declared: readonly string[]; readonly origin: Span },
  context: TaskContext,
): Rules[] {
  const listed = [
    ...parts.flatMap((part) =>
      textsOf(part, root, origin, context).map(({ file, text }) =>
        parseRules(file, confinesLibraries && part.kind === 'library' ? withoutGlobalOptions(text) : text, root),
      ),
    ),
    ...files.map((file) => parseRules(file, readText(file, origin), root)),
  ];
  const seen = new Set(listed.map(({ file }) => file));
  const all = listed.flatMap((rules) => withIncludes(rules, root, seen));
  for (const { path, span } of namedBy(all)) {
    if (!statIfPresent(path)) {
      fail(`${path} does not exist`, { span, hint: 'a path in a file of rules starts from the folder of that file' });
    }
    if (declared.some((input) => isInside(input, path))) continue;
    const hint = "name it in one of the module's own files of rules";
    context.warn(warning(`a change to ${path} will not run R8 again`, { span, hint }));
  }
  return all;
}
