// Compiles res folders and the resources of AARs with aapt2.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { withKnownEscapes, withoutAaptForms, withPlainReferences } from '../formats/aapt-forms.js';
import { aaptIgnore } from '../formats/aapt-ignore.js';
import { withoutPublic, withoutStrayText } from '../formats/values-xml.js';
import { decodeAsDeclared } from '../formats/xml-encoding.js';
import { portablePath, productOf, type Folders } from '../model/layout.js';
import type { Part } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { type Diagnostic, failOnErrors } from '../support/diagnostic.js';
import { isJunk, writeFile } from '../support/files.js';
import { count, decodeLeniently, readText, utf16Order } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Aapt2 } from '../toolchain/aapt2.js';
import type { Workspace } from '../toolchain/workspace.js';
import { findBadNames, findDuplicates, isValues } from './check-folder.js';
import { joinedPlurals } from './plurals.js';
import { withHint } from './hints.js';

/** The build system whose rules a res folder was written for. */
type Dialect = 'mozbuild' | 'gradle' | 'aapt';

export function dialectOf({ plugin, madeForAapt }: Apk | Library): Dialect {
  return plugin ? 'gradle' : madeForAapt ? 'aapt' : 'mozbuild';
}

/** Crunching PNGs is slow and only makes them smaller, so only a release does it. */
function flagsFor(release: boolean): string[] {
  return release ? ['--legacy'] : ['--legacy', '--no-crunch'];
}

export function compiledResources(folders: Folders, resDir: string): string {
  return `${productOf(folders, 'res', resDir)}.zip`;
}

/** Returns the name that aapt2 gives a compiled file. */
export function flatName(file: string): string {
  return `${file.replace(/^(values[^/]*\/.*)\.xml$/, '$1.arsc').replace('/', '_')}.flat`;
}

/**
 * Returns the `FOLDER/NAME` under which aapt2 gets a file. aapt read every file in a values folder, and ended any other
 * resource's name at the first dot. aapt2 takes only .xml for values, and ends a name at the last dot.
 */
export function compiledName(name: string, dialect: Dialect): string {
  if (dialect !== 'aapt') return name;
  if (isValues(name)) return name.endsWith('.xml') ? name : `${name}.values.xml`;
  return name.replace(/^([^/]*\/[^.]*).*?((?:\.9(?=\.png$))?\.[^.]*)$/, '$1$2');
}

function nameOf(path: string): string {
  return `${basename(dirname(path))}/${basename(path)}`;
}

/** Leaves out editors' backups and the like. A raw resource such as `raw/data.orig` stays, as it does with Gradle. */
function isResourceFile(name: string, { plugin, ant }: Apk | Library): boolean {
  // The Gradle plugin ignores a folder whose name starts with _, as it does among the assets.
  if (plugin && name.startsWith('_')) return false;
  if (ant && aaptIgnore(ant.ignoredFiles)(name)) return false;
  const parts = name.split('/');
  return parts.length === 2 && (!parts.some(isJunk) || /^raw[^/]*\/\w+\.(orig|rej|sw[op]|ini)$/.test(name));
}

/** Compiles a res folder into one archive. Only the files that changed are compiled again. */
export function compileFolderTask(workspace: Workspace, resDir: string, module: Apk | Library, release: boolean): Task {
  const { aapt2 } = workspace.tools;
  const archive = compiledResources(workspace, resDir);
  const index = archive.replace(/zip$/, 'json');
  const { origin, plugin, ant } = module;
  // Ant packed an image that it could not crunch, such as a JPEG named .png, where aapt2 would stop.
  const flags = flagsFor(release && !ant);
  const dialect = dialectOf(module);
  return {
    name: `resources:${portablePath(workspace, resDir)}`,
    origin,
    inputs: { files: [resDir], values: { aapt2: aapt2.id, flags, dialect, ignored: ant?.ignoredFiles } },
    outputs: [archive, index],
    includesJunk: (plugin ?? ant) !== undefined,
    incremental: true,
    cost: 0.5,
    async run(context) {
      const files = [...context.list(resDir)].filter(([name]) => isResourceFile(name, module));
      const [previous] = await Promise.all([
        context.resume({ index, units: files, restore: [archive] }),
        context.need([resDir]),
      ]);
      const changed = files.map(([name]) => name).filter((name) => !previous?.isUnchanged(name));
      const { archives, diagnostics } = await compileFiles(
        aapt2,
        { flags, dialect },
        changed.map((name) => join(resDir, name)),
        context,
      );
      failOnErrors([...findBadNames(resDir, changed), ...diagnostics]);
      failOnErrors(
        findDuplicates(
          resDir,
          files.map(([name]) => name),
          changed,
        ),
      );
      diagnostics.forEach(context.warn);
      const entries = [...(previous ? [archive] : []), ...archives].flatMap((zip) => readZip(zip));
      const flats = new Map(entries.map((entry) => [entry.name, entry]));
      const wanted = new Set(files.map(([name]) => flatName(compiledName(name, dialect))));
      const items = sortedBy(flats, ([name]) => name).filter(([name]) => wanted.has(name));
      await writeZip(
        context.output(archive),
        items.map(([name, content]) => ({ name, content })),
      );
      if (previous) context.report(`${changed.length} of ${count(files.length, 'file')}`);
    },
  };
}

/**
 * Returns the text to give aapt2 in place of a file that it would refuse, or undefined if the file will do. It mends
 * UTF-16 whose declaration still says UTF-8, as an editor leaves it, and removes text between values. In a Gradle
 * project, values also lose their `<public>` elements. In a folder that was made for aapt, the forms that only aapt
 * read are respelled.
 */
export function repaired(path: string, dialect: Dialect): string | undefined {
  const name = compiledName(nameOf(path), dialect);
  if (name.startsWith('raw') || !name.endsWith('.xml')) return undefined;
  const bytes = readFileSync(path);
  const isUnicode = utf16Order(bytes) !== undefined || isUtf8(bytes);
  const text = isUnicode ? decodeLeniently(bytes) : dialect === 'aapt' ? decodeAsDeclared(bytes) : undefined;
  if (text === undefined) return undefined;
  const plain = dialect === 'aapt' ? withPlainReferences(text) : text;
  const adapt = { gradle: withoutPublic, aapt: withoutAaptForms, mozbuild: (same: string) => same }[dialect];
  const tidy = isValues(name) ? withoutStrayText(adapt(plain)) : dialect === 'aapt' ? withKnownEscapes(plain) : plain;
  return utf16Order(bytes) || tidy !== text ? tidy.replace(/^(<\?xml[^>]*encoding=["'])[\w-]+/, '$1UTF-8') : undefined;
}

async function compileFiles(
  aapt2: Aapt2,
  { flags, dialect }: { readonly flags: readonly string[]; readonly dialect: Dialect },
  paths: readonly string[],
  context: TaskContext,
): Promise<{ archives: string[]; diagnostics: Diagnostic[] }> {
  const isRenamed = (path: string): boolean => compiledName(nameOf(path), dialect) !== nameOf(path);
  const copies = new Map(
    paths.map((path) => [path, repaired(path, dialect) ?? (isRenamed(path) ? readFileSync(path) : undefined)]),
  );
  const runs = [paths.filter((path) => copies.get(path) === undefined).map((path) => aapt2.path(path))].filter(
    (args) => args.length > 0,
  );
  for (const [path, content] of copies) {
    if (content === undefined) continue;
    const copy = join(context.scratch(), compiledName(nameOf(path), dialect));
    writeFile(copy, content);
    runs.push(['--source-path', aapt2.path(path), copy]);
  }
  const result = { archives: [] as string[], diagnostics: [] as Diagnostic[] };
  for (const args of runs) {
    const archive = join(context.scratch(), 'compiled.zip');
    result.archives.push(archive);
    for (const diagnostic of await aapt2.run('compile', archive, [...flags, ...args]))
      result.diagnostics.push(await explained(diagnostic, (name) => paths.find((path) => aapt2.path(path) === name)));
  }
  return result;
}

/**
 * Improves an error of aapt2, which gives no place for a bad file name or for malformed XML, and never blames an
 * encoding.
 */
async function explained(diagnostic: Diagnostic, fileNamed: (name: string) => string | undefined): Promise<Diagnostic> {
  const { message, span } = diagnostic;
  const misnamed = fileNamed(/^invalid file path '(.*)'$/.exec(message)?.[1] ?? '');
  const file = misnamed ?? span?.file;
  if (
    file !== undefined &&
    isValues(nameOf(file)) &&
    !file.endsWith('.xml') &&
    (misnamed ?? /^xml parser/.test(message))
  ) {
    return {
      ...diagnostic,
      span: { file },
      hint: 'a values folder is for .xml files of values; move this one out of it',
    };
  }
  if (misnamed) return withHint({ ...diagnostic, span: { file: misnamed } });
  if (!span || !/^(xml parser error|not well-formed|mismatched tag)/.test(message)) return withHint(diagnostic);
  const { findXmlFault } = await import('../formats/xml-check.js');
  return findXmlFault(readText(span.file), span.file) ?? withHint(diagnostic);
}

/**
 * If two `<plurals>` have one name, aapt merged their items, where aapt2 keeps only those of one. This compiles the
 * merged ones for these modules, and returns no archive if there are none.
 */
export async function compileJoinedPlurals(
  aapt2: Aapt2,
  modules: readonly (Apk | Library)[],
  context: TaskContext,
): Promise<string[]> {
  const files = modules.flatMap((module) =>
    module.resDirs.flatMap((dir) =>
      [...context.list(dir).keys()]
        .filter((name) => isValues(name) && isResourceFile(name, module))
        .map((name) => join(dir, name)),
    ),
  );
  const read = (file: string): string => {
    const bytes = readFileSync(file);
    return decodeAsDeclared(bytes) ?? decodeLeniently(bytes);
  };
  const paths = [...joinedPlurals(files, read)].map(([folder, text]) => {
    const path = join(context.scratch(), folder, 'plurals.xml');
    writeFile(path, text);
    return path;
  });
  const { archives, diagnostics } = await compileFiles(
    aapt2,
    { flags: flagsFor(false), dialect: 'aapt' },
    paths,
    context,
  );
  failOnErrors(diagnostics);
  return archives;
}

/** Compiles the archive of an AAR's resources. Its warnings are not the user's to act on. */
export function compileArchiveTask(
  { tools: { aapt2 } }: Workspace,
  library: Pick<Part, 'name' | 'label' | 'origin'>,
  archive: string,
  output: string,
): Task {
  const flags = flagsFor(false);
  return {
    name: `resources:${library.name}`,
    origin: library.origin,
    inputs: { files: [archive], values: { aapt2: aapt2.id, flags } },
    outputs: [output],
    cost: 0.2,
    async run(context) {
      if (readZip(archive).length === 0) return writeZip(context.output(output), []);
      const diagnostics = await aapt2.run('compile', context.output(output), [...flags, '--zip', aapt2.path(archive)]);
      failOnErrors(diagnostics.map((diagnostic) => inLibrary(diagnostic, library)));
    },
  };
}

/** A place inside an archive cannot be shown, so the error points at the line that asked for the library. */
export function inLibrary(diagnostic: Diagnostic, { label, origin }: Pick<Part, 'label' | 'origin'>): Diagnostic {
  const place = [diagnostic.span?.file.replace(/^.*@/, ''), diagnostic.span?.line].filter(Boolean).join(':');
  return { ...diagnostic, message: `${diagnostic.message}\nin ${place} of ${label}`, span: origin };
}
