import { readToml, type TomlValue } from '../../config/toml.js';
import { fail } from '../../../support/diagnostic.js';
import { type Call, Host } from '../eval/call.js';
import { Named } from '../eval/native.js';
import { Provider } from '../eval/provider.js';
import { Unknown, type Value } from '../eval/values.js';

export interface CatalogVersion {
  /** The version as one string, which is how a script reads it. */
  readonly text: string;
  readonly strictly?: string;
  readonly require?: string;
  readonly prefer?: string;
  readonly reject?: readonly string[];
}

/** A Maven library as a script holds it. */
export class LibraryValue extends Named {
  constructor(
    readonly group: string,
    readonly name: string,
    readonly version: CatalogVersion,
  ) {
    super([group, name, version.text].filter(Boolean).join(':'), {
      group: () => group,
      name: () => name,
      version: () => version.text,
      module: () => new LibraryValue(group, name, NO_VERSION),
    });
  }
}

export class PluginValue extends Named {
  constructor(
    readonly id: string,
    readonly version: string,
  ) {
    super(id, { pluginId: () => id, version: () => version });
  }
}

const NO_VERSION: CatalogVersion = { text: '' };

function normalized(alias: string): string {
  return alias.replace(/[-_]/g, '.');
}

/** A version catalog, or a part of one: `libs`, `libs.androidx`, `libs.androidx.core`. */
export class Catalog extends Host {
  constructor(
    /** The catalog's entries by their full dotted names, such as `versions.kotlin`. */
    readonly leaves: ReadonlyMap<string, Value>,
    private readonly path = '',
  ) {
    super();
  }

  override plain(): Value {
    return this.leaves.get(this.path) ?? null;
  }

  call(call: Call): Value | undefined {
    const kind = /^find(Library|Version|Bundle|Plugin)$/.exec(call.name)?.[1]?.toLowerCase();
    if (kind)
      return new Provider(this.leaves.get((kind === 'library' ? '' : `${kind}s.`) + normalized(call.text())) ?? null);
    if (!call.isProperty) return this.leaves.has(this.path) ? new Provider(this.plain()).call(call) : undefined;
    const path = this.path ? `${this.path}.${call.name}` : call.name;
    const exists = [...this.leaves.keys()].some((name) => name === path || name.startsWith(`${path}.`));
    return exists ? new Catalog(this.leaves, path) : undefined;
  }

  override missing(call: Call): Value {
    return Unknown.at(call.place, 'is not in the version catalog');
  }
}

function field(table: TomlValue, key: string): TomlValue | undefined {
  return table.kind === 'table' ? table.entries.get(key)?.value : undefined;
}

function textOf(value: TomlValue | undefined): string | undefined {
  return value?.kind === 'string' ? value.text : undefined;
}

/** Reads `1.0`, `1.0!!` (strictly) and `[1,2)!!1.5` (strictly, with a preference). */
export function parseVersion(notation: string): CatalogVersion {
  const [text = '', prefer] = notation.split('!!');
  return { text, require: text, strictly: prefer === undefined ? undefined : text, prefer };
}

export function readCatalog(file: string): Catalog {
  const top = readToml(file);
  const section = (name: string): [string, TomlValue][] => {
    const table = field(top, name);
    return table?.kind === 'table' ? [...table.entries].map(([key, { value }]) => [normalized(key), value]) : [];
  };
  const versions = new Map(section('versions'));

  function versionOf(value: TomlValue | undefined): CatalogVersion {
    if (!value || value.kind === 'string') return parseVersion(value?.text ?? '');
    const reference = field(value, 'ref');
    if (reference) {
      const named = versions.get(normalized(textOf(reference) ?? ''));
      if (named && !field(named, 'ref')) return versionOf(named);
      fail(`the catalog has no version named '${textOf(reference) ?? ''}'`, {
        span: reference.span,
        hint: 'add it under [versions]',
      });
    }
    const [strictly, require, prefer] = ['strictly', 'require', 'prefer'].map((key) => textOf(field(value, key)));
    const [rejected, rejectAll] = [field(value, 'reject'), field(value, 'rejectAll')];
    if (rejectAll?.kind === 'boolean' && rejectAll.text === 'true') return { text: '', reject: ['+'] };
    const reject = rejected?.kind === 'array' ? rejected.items.flatMap((item) => textOf(item) ?? []) : undefined;
    return { text: strictly ?? require ?? prefer ?? '', strictly, require: strictly ?? require, prefer, reject };
  }

  function libraryOf(value: TomlValue): LibraryValue {
    const notation = textOf(value) ?? textOf(field(value, 'module'));
    const [group, name, version] = notation?.split(':').map((part) => part.trim()) ?? [
      textOf(field(value, 'group')),
      textOf(field(value, 'name')),
    ];
    if (!group || !name)
      fail('this library has no group and name', { span: value.span, hint: 'write module = "group:name"' });
    return new LibraryValue(group, name, version ? parseVersion(version) : versionOf(field(value, 'version')));
  }

  const leaves = new Map<string, Value>();
  for (const [alias, value] of versions) leaves.set(`versions.${alias}`, versionOf(value).text);
  for (const [alias, value] of section('libraries')) leaves.set(alias, libraryOf(value));
  for (const [alias, value] of section('bundles')) {
    const member = (item: TomlValue): Value =>
      leaves.get(normalized(textOf(item) ?? '')) ??
      fail(`the catalog has no library named '${textOf(item) ?? ''}'`, {
        span: item.span,
        hint: 'add it under [libraries]',
      });
    leaves.set(`bundles.${alias}`, value.kind === 'array' ? value.items.map(member) : []);
  }
  for (const [alias, value] of section('plugins')) {
    const [id = '', version] = (textOf(value) ?? textOf(field(value, 'id')))?.split(':') ?? [];
    leaves.set(`plugins.${alias}`, new PluginValue(id, version ?? versionOf(field(value, 'version')).text));
  }
  return new Catalog(leaves);
}
