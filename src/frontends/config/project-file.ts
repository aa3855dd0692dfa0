import { dirname } from 'node:path';
import { parseCoordinate } from '../../model/dependency.js';
import type { GradleSettings } from '../../model/gradle-settings.js';
import { OPTIONAL_AAR_COMPONENTS, type StaticAar, unknownComponentHint } from '../../model/static-aar.js';
import { closestMatch, type Diagnostic, error, failOnErrors, type Span } from '../../support/diagnostic.js';
import type { Environment } from '../../support/log.js';
import { resolveRepository, resolveUserPath } from './places.js';
import { readToml, type TomlEntry, type TomlValue } from './toml.js';

/** What droidpkg.toml says. Paths are absolute. */
export interface ProjectFile {
  readonly repositories: readonly string[] | undefined;
  readonly config: Readonly<Record<string, string>>;
  readonly aars: readonly StaticAar[];
  readonly overrides: Readonly<Record<string, string>>;
  readonly gradle: GradleSettings;
}

type TomlString = TomlValue & { readonly text: string };

const TOP_KEYS = ['repositories', 'config', 'aars', 'overrides', 'gradle'] as const;

/** Checks the types of TOML values. A value of the wrong type is reported and left out, so that reading can go on. */
class Checker {
  readonly diagnostics: Diagnostic[] = [];

  refuse(message: string, span: Span, hint: string): void {
    this.diagnostics.push(error(message, { span, hint }));
  }

  private mismatch(name: string, wanted: string, { kind, span }: TomlValue, example: string): void {
    const found = `${/^[ai]/.test(kind) ? 'an' : 'a'} ${kind}`;
    this.refuse(`${name} must be ${wanted}, not ${found}`, span, `for example: ${example}`);
  }

  table(entry: TomlEntry | undefined, header = entry?.key ?? ''): TomlEntry[] {
    if (entry?.value.kind === 'table') return [...entry.value.entries.values()];
    if (entry) this.mismatch(header, 'a table', entry.value, `[${header}]`);
    return [];
  }

  /** Indexes a table's entries by key, and reports any key that is not among `keys`. */
  fields<K extends string>(entries: readonly TomlEntry[], keys: readonly K[]): Partial<Record<K, TomlEntry>> {
    const fields: Partial<Record<K, TomlEntry>> = {};
    for (const entry of entries) {
      const key = keys.find((known) => known === entry.key);
      if (key) fields[key] = entry;
      else {
        const nearest = closestMatch(entry.key, keys);
        const hint = nearest ? `did you mean ${nearest}?` : `the keys here are ${keys.join(', ')}`;
        this.refuse(`unknown key ${entry.key}`, entry.keySpan, hint);
      }
    }
    return fields;
  }

  string(name: string, value: TomlValue, example: string): TomlString | undefined {
    if (value.kind !== 'string') this.mismatch(name, 'a string', value, example);
    else if (value.text === '') this.refuse(`${name} is empty`, value.span, `for example: ${example}`);
    else return value;
    return undefined;
  }

  strings({ key, value }: TomlEntry, example: string): TomlString[] {
    if (value.kind === 'array')
      return value.items.flatMap((item) => this.string(`each of ${key}`, item, example) ?? []);
    this.mismatch(key, 'an array', value, example);
    return [];
  }
}

/** Reads droidpkg.toml, and reports all its mistakes at once. */
export function readProjectFile(file: string, env: Environment): ProjectFile {
  const check = new Checker();
  const root = dirname(file);
  const top = check.fields([...readToml(file).entries.values()], TOP_KEYS);
  const project = {
    repositories:
      top.repositories &&
      check
        .strings(top.repositories, 'repositories = ["central", "third_party/m2"]')
        .map(({ text }) => resolveRepository(text, root, env)),
    config: Object.fromEntries(check.table(top.config).flatMap((entry) => configKey(entry, check))),
    aars: check.table(top.aars).flatMap((entry) => staticAar(entry, check, (path) => resolveUserPath(path, root, env))),
    overrides: Object.fromEntries(check.table(top.overrides).flatMap((entry) => override(entry, check))),
    gradle: gradleSettings(top.gradle, check),
  };
  failOnErrors(check.diagnostics.sort(byPosition));
  return project;
}

function byPosition({ span: a }: Diagnostic, { span: b }: Diagnostic): number {
  return (a?.line ?? 0) - (b?.line ?? 0) || (a?.column ?? 0) - (b?.column ?? 0);
}

function configKey({ key, keySpan, value }: TomlEntry, check: Checker): [string, string][] {
  if (key === 'repositories') {
    check.refuse('repositories is inside [config]', keySpan, 'move it above the first table');
  } else if (!/^[A-Za-z_]\w*$/.test(key)) {
    check.refuse(`'${key}' cannot be a CONFIG key`, keySpan, 'use letters, digits and _, with no digit first');
  } else if (value.kind === 'boolean') return [[key, value.text === 'true' ? '1' : '']];
  else if (value.kind === 'string' || value.kind === 'integer') return [[key, value.text]];
  else check.refuse(`${key} must be a string, an integer or a boolean`, value.span, 'put the value in quotes');
  return [];
}

function staticAar(entry: TomlEntry, check: Checker, resolvePath: (path: string) => string): StaticAar[] {
  const { key: name, keySpan: origin } = entry;
  const example = 'source = "com.android.support:design:23.2.1"';
  if (!/^[A-Za-z0-9][\w-]*$/.test(name)) {
    check.refuse(
      `'${name}' cannot name an AAR`,
      origin,
      'it becomes part of CONFIG keys: use letters, digits, - and _',
    );
  }
  const fields = check.fields(check.table(entry, `aars.${name}`), ['source', 'expects']);
  const listed = fields.expects ? check.strings(fields.expects, 'expects = ["res"]') : [];
  for (const { text, span } of listed) {
    const hint = unknownComponentHint(text);
    if (hint) check.refuse(`unknown component ${text}`, span, hint);
  }
  if (!fields.source && entry.value.kind === 'table') {
    check.refuse(`aars.${name} has no source`, origin, `give a Maven coordinate or a path, as in ${example}`);
  }
  const source = fields.source && check.string('source', fields.source.value, example);
  if (!source) return [];
  const coordinate = parseCoordinate(source.text);
  if (coordinate && !/^\w[\w.+-]*(?<!\+)$/.test(coordinate.version)) {
    check.refuse(`${source.text} is not pinned`, source.span, 'give one exact version, as group:name:version');
  }
  const expects = OPTIONAL_AAR_COMPONENTS.filter((component) => listed.some(({ text }) => text === component));
  return [{ name, source: coordinate ? source.text : resolvePath(source.text), expects, origin }];
}

function override({ key, keySpan, value }: TomlEntry, check: Checker): [string, string][] {
  const example = '"androidx.core:core" = "1.13.1"';
  if (!/^[\w.+-]+:[\w.+-]+$/.test(key)) {
    check.refuse(`'${key}' does not name a library`, keySpan, `write group:name in quotes, as in ${example}`);
    return [];
  }
  const version = check.string('a version', value, example);
  return version ? [[key, version.text]] : [];
}

function gradleSettings(entry: TomlEntry | undefined, check: Checker): GradleSettings {
  const { ignore, values } = check.fields(check.table(entry), ['ignore', 'values']);
  return {
    ignore: ignore ? check.strings(ignore, 'ignore = ["com.example.plugin"]').map(({ text }) => text) : [],
    values: Object.fromEntries(check.table(values, 'gradle.values').flatMap((value) => gradleValue(value, check))),
  };
}

function textOrNumber(value: TomlValue | undefined): string | number | undefined {
  return value?.kind === 'string' ? value.text : value?.kind === 'integer' ? Number(value.text) : undefined;
}

function gradleValue({ key, keySpan, value }: TomlEntry, check: Checker): [string, GradleSettings['values'][string]][] {
  const plain = value.kind === 'boolean' ? value.text === 'true' : textOrNumber(value);
  if (plain !== undefined) return [[key, plain]];
  if (value.kind !== 'table' || !value.entries.has('env')) {
    const hint = 'for example: "gitHash()" = { env = "COMMIT" }, with the whole key in quotes';
    check.refuse(`${key} must be a string, an integer, a boolean or a table with env`, keySpan, hint);
    return [];
  }
  const fields = check.fields([...value.entries.values()], ['env', 'default']);
  const env = fields.env && check.string('env', fields.env.value, 'env = "COMMIT"');
  const fallback = textOrNumber(fields.default?.value);
  if (fields.default && fallback === undefined) {
    check.refuse('default must be a string or an integer', fields.default.value.span, 'put the value in quotes');
  }
  return env ? [[key, { env: env.text, default: fallback, origin: keySpan }]] : [];
}
