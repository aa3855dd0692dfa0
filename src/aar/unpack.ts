import { join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { isClassEntry } from '../formats/class-names.js';
import { ALL_SYMBOLS } from '../formats/symbols.js';
import type { Part } from '../model/part.js';
import { fail } from '../support/diagnostic.js';
import { isJunk, writeFile } from '../support/files.js';
import { decodeText } from '../support/text.js';
import { checkExpansion } from '../support/zip-limits.js';
import { parseZip, readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';
import { writeZip, type ZipItem } from '../support/zip-writer.js';
import { checkClasses } from './check-jar.js';

/** The path of a library's AAR or jar, with the fields that identify the library. */
export type Archive = Pick<Part, 'key' | 'name' | 'label' | 'origin' | 'folder' | 'isLocalFile'> & {
  readonly path: string;
};

const FILES = {
  classes: 'classes.jar',
  manifest: 'AndroidManifest.xml',
  symbols: 'symbols.txt',
  metadata: 'aar-metadata.properties',
  proguard: 'proguard.txt',
  res: 'res.zip',
  /** This holds the deep links of the navigation graphs. The manifest merger looks for it beside the manifest. */
  navigation: 'navigation.json',
  /** This holds the AAR's assets/, jni/ and aidl/ folders, and under root/ the Java resources of its jars. */
  payload: 'payload.zip',
};

export function aarFile({ folder }: Archive, file: keyof typeof FILES): string {
  return join(folder, FILES[file]);
}

export function jarPart({ path, ...names }: Archive): Part {
  return { ...names, kind: 'library', jars: [path], javaResources: [{ path, prefix: '' }] };
}

/** Describes an AAR by the files that `unpackTask` writes. `resources` is the path of its compiled resources. */
export function aarPart(aar: Archive, resources: string): Part {
  const payload = (prefix: string): { path: string; prefix: string }[] => [{ path: aarFile(aar, 'payload'), prefix }];
  return {
    ...jarPart({ ...aar, path: aarFile(aar, 'classes') }),
    javaResources: payload('root/'),
    aidlArchive: payload('aidl/')[0],
    android: {
      manifest: aarFile(aar, 'manifest'),
      symbols: aarFile(aar, 'symbols'),
      metadata: aarFile(aar, 'metadata'),
      resources: [resources],
      assets: payload('assets/'),
      jni: payload('jni/'),
      proguardFiles: [aarFile(aar, 'proguard')],
    },
  };
}

/**
 * Splits an AAR into one file for each stage that reads it. Entries are copied still compressed and never spread over
 * the disk: hashing and caching Material's thousand files one by one would cost more than all the rest.
 */
export function unpackTask(aar: Archive): Task {
  return {
    name: `unpack:${aar.name}`,
    origin: aar.origin,
    inputs: { files: [aar.path] },
    outputs: Object.values(FILES).map((name) => join(aar.folder, name)),
    run: (context) => unpack(aar, context),
  };
}

async function unpack(aar: Archive, context: TaskContext): Promise<void> {
  const output = (file: keyof typeof FILES): string => context.output(aarFile(aar, file));
  // Assets and raw resources are kept even if they look like junk: the app's rules decide which assets are packed, and
  // a raw resource may have any file ending.
  const isKept = (name: string): boolean =>
    /^assets\/|^res\/raw[^/]*\/\w+\.\w+$/.test(name) || !name.split('/').some(isJunk);
  const entries = readZip(aar.path).filter(({ name }) => isKept(name));
  checkExpansion(entries);
  const copy = (entry: ZipEntry, prefix = ''): ZipItem => ({ name: prefix + entry.name, content: entry });
  const below = (pattern: RegExp): ZipEntry[] => entries.filter(({ name }) => pattern.test(name));
  const text = (name: string): string | undefined => {
    const entry = entries.find((candidate) => candidate.name === name);
    return entry && decodeText(readEntry(entry), `${aar.path}!/${name}`);
  };

  const manifest =
    text('AndroidManifest.xml') ??
    fail(`${aar.label} has no AndroidManifest.xml, so it is not an AAR`, { hint: 'if it is a jar, name it .jar' });
  const { readManifest } = await import('../formats/manifest.js');
  const namespace = readManifest(manifest, `${aar.path}!/AndroidManifest.xml`).package ?? '';
  const res = below(/^res\/[^/]+\/[^/]+$/);
  writeFile(output('manifest'), manifest.replace(/^(<\?xml[^>]*encoding=["'])UTF-16/i, '$1UTF-8'));
  writeFile(output('symbols'), `${namespace}\n${text('R.txt') ?? (res.length > 0 ? ALL_SYMBOLS : '')}`);
  writeFile(output('metadata'), text('META-INF/com/android/build/gradle/aar-metadata.properties') ?? '');
  writeFile(output('navigation'), text('navigation.json') ?? '[]');
  writeFile(output('proguard'), text('proguard.txt') ?? '');
  await writeZip(
    output('res'),
    res.map((entry) => copy(entry)),
  );

  const jars = [...below(/^classes\.jar$/), ...below(/^libs\/.+\.jar$/)];
  const inJars = jars.flatMap((jar) => parseZip(readEntry(jar), `${jar.name} in ${aar.label}`));
  // Only a local AAR's classes are checked for damage. A download has already been checked against its digest.
  if (aar.isLocalFile) checkClasses(inJars);
  else checkExpansion(inJars);
  // An R class that was packed by mistake holds ids from another build, so it is dropped.
  const rClass = `${namespace.replaceAll('.', '/')}/R`;
  const isCode = ({ name }: ZipEntry): boolean =>
    isClassEntry(name)
      ? name !== `${rClass}.class` && !name.startsWith(`${rClass}$`)
      : /^META-INF\/(proguard\/|com\.android\.tools\/|.*\.kotlin_module$)/.test(name);
  const firstOfEach = new Map(
    inJars
      .filter(isCode)
      .reverse()
      .map((entry) => [entry.name, entry]),
  );
  await writeZip(
    output('classes'),
    [...firstOfEach.values()].reverse().map((entry) => copy(entry)),
  );
  await writeZip(output('payload'), [
    ...below(/^(assets|jni|aidl)\//).map((entry) => copy(entry)),
    ...inJars.filter(({ name }) => !name.endsWith('.class')).map((entry) => copy(entry, 'root/')),
  ]);
}
