// A static AAR is a library that moz.build files use through CONFIG keys, such as ANDROID_NAME_AAR_LIB, which hold
// paths into its exploded folder. This file computes those keys and the tasks that explode the archives.

import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Task } from '../engine/task.js';
import { readManifest } from '../formats/manifest.js';
import { keyPrefix, type StaticAar, versionOfSource } from '../model/static-aar.js';
import { type Diagnostic, error, fail, failOnErrors, Failure } from '../support/diagnostic.js';
import { isFile, writeFile } from '../support/files.js';
import { decodeText } from '../support/text.js';
import { parseZip, readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import { type AarComponents, checkContract, CLASSES, componentsOf, editList } from './components.js';
import { explodedLayout, explodedName, writeExploded } from './explode.js';

/** A static AAR whose archive is on disk. */
export type FetchedAar = StaticAar & { readonly path: string };

export interface StaticAars {
  readonly config: Readonly<Record<string, string>>;
  readonly tasks: readonly Task[];
}

interface Configured {
  /** The CONFIG values, by the part of the key after `ANDROID_NAME_`. A key whose value is undefined is not set. */
  readonly keys: Readonly<Record<string, string | undefined>>;
  readonly write: (folder: string) => void | Promise<void>;
}

/**
 * Checks each archive against its contract. The CONFIG keys name files that the tasks have yet to write, since
 * moz.build files are read before anything runs.
 */
export function configureStaticAars(aars: readonly FetchedAar[], objdir: string): StaticAars {
  const config: Record<string, string> = {};
  const tasks: Task[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const aar of aars) {
    const stem = stemOf(aar);
    const folder = join(objdir, 'dist', 'exploded-aar', stem);
    try {
      checkUnique(aar, aars);
      if (!isFile(aar.path)) {
        fail(`${aar.path} does not exist`, { hint: 'a source is group:name:version, or a path from the root' });
      }
      const configure = extname(aar.path).toLowerCase() === '.jar' ? configureJar : configureAar;
      const { keys, write } = configure(aar, stem, folder);
      for (const [key, value] of Object.entries(keys)) if (value) config[keyPrefix(aar) + key] = value;
      tasks.push({
        name: `explode:${aar.name}`,
        origin: aar.origin,
        inputs: { files: [aar.path], values: { stem } },
        outputs: [folder],
        cache: 'none',
        run: ({ output }) => write(output(folder)),
      });
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      diagnostics.push(
        ...thrown.diagnostics.map((diagnostic) => ({ ...diagnostic, span: diagnostic.span ?? aar.origin })),
      );
    }
  }
  failOnErrors(diagnostics);
  return { config, tasks };
}

/** Returns NAME-VERSION, or just NAME for a file that has no version in its name. */
function stemOf({ name, source }: StaticAar): string {
  const version = versionOfSource(source);
  return version ? `${name}-${version}` : name;
}

function checkUnique(aar: StaticAar, all: readonly StaticAar[]): void {
  const first = all.find((other) => keyPrefix(other) === keyPrefix(aar) || stemOf(other) === stemOf(aar));
  if (!first || first === aar) return;
  throw new Failure([
    error(`${aar.name} would have the same CONFIG keys or folder as ${first.name}`, {
      notes: [{ message: `${first.name} is declared here`, span: first.origin }],
      hint: 'rename one of them',
    }),
  ]);
}

function configureJar({ path, source, expects }: FetchedAar, stem: string, folder: string): Configured {
  if (expects.length > 0)
    fail(`${source} is a plain jar, which has no ${expects.join(' or ')}`, { hint: 'remove expects' });
  // The jar is copied into the objdir because class paths are sorted. If they held a path in the download folder, that
  // folder's name could change their order, and so the APK.
  return {
    keys: { JAR: path, JAR_LIB: join(folder, `${stem}.jar`) },
    write: (to) => writeFile(join(to, `${stem}.jar`), readFileSync(path)),
  };
}

/**
 * Checks a library that the Gecko tree does not list, but that a stand-in (a substitute version) depends on. Only
 * the jars of such a library are packed, so it must have no resources, assets or native code.
 */
function checkUnlisted({ source, neededBy = '', fromTree }: StaticAar, components: AarComponents): Diagnostic[] {
  const features = (fromTree?.features ?? []).map((feature) => `${feature} = false`);
  const turnOff = features.length > 0 ? `, or set ${features.join(' and ')} under [config]` : '';
  const leftOut = (['res', 'assets', 'jni'] as const).flatMap((component) => components[component][0]?.name ?? []);
  if (leftOut.length === 0)
    return checkContract(components, { label: source, expects: [], allows: ['libs'], hint: () => '' });
  const message = `the stand-in for ${neededBy} needs ${source}, which the tree does not list, so nothing would pack its ${leftOut.join(' and ')}`;
  const hint = `add a repository that has the version that the tree states, or choose another version of ${neededBy} in droidpkg.toml${turnOff}`;
  return [error(message, { hint })];
}

function checkComponents(aar: StaticAar, components: AarComponents): Diagnostic[] {
  const { name, source: label, expects, fromTree, neededBy } = aar;
  if (!fromTree) return checkContract(components, { label, expects, hint: editList('expects') });
  if (neededBy) return checkUnlisted(aar, components);
  // The tree's configure macro only requires a res/ in the exploded folder, and exploding always creates one.
  return checkContract(components, {
    label,
    expects,
    allows: ['res'],
    hint: (component, isPresent) =>
      `the tree's line ${isPresent ? 'does not provide for' : 'requires'} ${component}; choose another version under [overrides] in droidpkg.toml, or replace the library with an [aars.${name}] table`,
  });
}

function configureAar(aar: FetchedAar, stem: string, folder: string): Configured {
  const { path, source } = aar;
  const entries = readZip(path, source);
  const components = componentsOf(entries);
  failOnErrors(checkComponents(aar, components));
  const { manifest, assets, jni, libs } = components;
  // There is only one CONFIG key for libs/, so several jars there are merged into one.
  const joined = libs.length > 1 ? `${stem}-libs.jar` : undefined;
  const internal = joined ?? (libs[0] && explodedName(libs[0].name, stem));
  return {
    keys: {
      AAR: path,
      AAR_LIB: join(folder, explodedName(CLASSES, stem)),
      AAR_RES: join(folder, 'res'),
      AAR_ASSETS: assets[0] && join(folder, 'assets'),
      AAR_JNI: jni[0] && join(folder, 'jni'),
      AAR_PACKAGE: manifest && packageOf(manifest),
      AAR_INTERNAL_LIB: internal && join(folder, internal),
    },
    async write(to) {
      await writeExploded(explodedLayout(entries, stem), to);
      if (joined) await joinJars(libs, join(to, joined));
    },
  };
}

function labelOf({ archive, name }: ZipEntry): string {
  return `${archive.label}!/${name}`;
}

function packageOf(manifest: ZipEntry): string {
  const label = labelOf(manifest);
  return (
    readManifest(decodeText(readEntry(manifest), label), label).package ||
    fail(`${label} names no package`, { hint: "an AAR's <manifest> needs a package attribute, which places its R" })
  );
}

/** Merges jars into one. As on a class path, the first entry with a given name wins. */
async function joinJars(jars: readonly ZipEntry[], path: string): Promise<void> {
  const byName = new Map<string, ZipEntry>();
  for (const entry of jars.flatMap((jar) => parseZip(readEntry(jar), labelOf(jar)))) {
    if (!byName.has(entry.name)) byName.set(entry.name, entry);
  }
  await writeZip(
    path,
    [...byName].map(([name, content]) => ({ name, content })),
  );
}
