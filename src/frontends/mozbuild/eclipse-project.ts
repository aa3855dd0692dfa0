import { resolve } from 'node:path';
import type { EclipseProject } from '../../model/extras.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { native } from './python/signature.js';
import { asString, isSequence, type Item, type Opaque, type Value } from './python/values.js';
import { fieldsOf, record, type Struct } from './records.js';

/** What `add_android_eclipse_project` or its library form declared. */
export interface EclipseDeclaration {
  readonly name: Item<string>;
  readonly struct: Struct;
  readonly entries: readonly { readonly struct: Struct; readonly origin: Span }[];
}

const PROJECT_FIELDS = [
  'package_name',
  'is_library',
  'manifest',
  'res',
  'assets',
  'libs',
  'extra_jars',
  'included_projects',
  'referenced_projects',
  'filtered_resources',
  'recursive_make_targets',
] as const;
const ENTRY_FIELDS = ['path', 'srcdir', 'dstdir', 'exclude_patterns', 'ignore_warnings'] as const;

/**
 * Adds a project to `projects`, and returns the object that the moz.build fills in. A project with no manifest is a
 * library.
 */
export function addEclipseProject(projects: EclipseDeclaration[], given: Item, manifest?: Item): Opaque {
  const name = { ...given, value: asString(given) };
  if (!/^\w[\w .+-]*$/.test(name.value)) {
    fail(`'${name.value}' cannot be the name of a project`, { span: name.origin, hint: 'give a plain name' });
  }
  const struct = record('an Eclipse project');
  if (manifest && !asString(manifest)) fail('a project needs a manifest', { hint: 'give its path' });
  struct.fields.set(manifest ? 'manifest' : 'is_library', manifest ?? { value: true });
  const entries: EclipseDeclaration['entries'][number][] = [];
  const addEntry = native(
    'add_classpathentry',
    ['path', 'srcdir', 'dstdir', 'exclude_patterns?', 'ignore_warnings?'],
    (values, { span }) => {
      const entry = record('a class path entry');
      ENTRY_FIELDS.forEach((field, index) => values[index] && entry.fields.set(field, values[index]));
      entries.push({ struct: entry, origin: span });
      return entry;
    },
  );
  projects.push({ name, struct, entries });
  const own = new Map<string, Value>([
    ['name', name.value],
    [addEntry.name, addEntry],
  ]);
  return { ...struct, attribute: (key) => own.get(key) ?? struct.attribute?.(key) };
}

export function eclipseProjectOf(folder: string, { name, struct, entries }: EclipseDeclaration): EclipseProject {
  const project = fieldsOf(struct, PROJECT_FIELDS, name.origin);
  const strings = (items: readonly Item<string>[]): string[] => items.map(({ value }) => value).sort();
  const link = (as: string, item: Item<string> | undefined): EclipseProject['links'] =>
    item ? [{ name: as, target: resolve(folder, item.value) }] : [];
  const sources = entries.map((entry) => fieldsOf(entry.struct, ENTRY_FIELDS, entry.origin));
  const libs = struct.fields.get('libs')?.value;
  const libraries = strings(project.list('included_projects'));
  return {
    name: name.value,
    origin: name.origin,
    links: [
      ...link('AndroidManifest.xml', project.text('manifest')),
      ...link('res', project.text('res')),
      ...link('assets', project.text('assets')),
      ...sources.flatMap((source) => link(source.text('dstdir')?.value ?? 'src', source.text('srcdir'))),
      ...(isSequence(libs) ? libs.items : []).flatMap(({ value, origin }) => {
        const [from, to] = isSequence(value) ? value.items : [];
        if (!from || !to) fail('an item of libs is a pair', { span: origin, hint: 'write (source, destination)' });
        return link(asString(to), { ...from, value: asString(from) });
      }),
    ],
    sources: sources.map((source) => ({
      path: source.text('path')?.value ?? 'src',
      excluding: strings(source.list('exclude_patterns')),
      ignoresWarnings: source.flag('ignore_warnings'),
    })),
    jars: strings(project.list('extra_jars')).map((jar) => resolve(folder, jar)),
    references: [...strings(project.list('referenced_projects')), ...libraries],
    filters: strings(project.list('filtered_resources')),
    android: { isLibrary: project.flag('is_library'), libraries },
  };
}
