// This file reads and writes droidpkg.lock, which is TOML.

import { parse, TomlError } from 'smol-toml';
import { parseCoordinate } from '../model/dependency.js';
import { sortedBy } from '../support/collections.js';
import { fail, spanAt } from '../support/diagnostic.js';
import { readText } from '../support/text.js';
import type { Lock, LockedAar, LockedGraph, LockedLibrary, Need } from './lock.js';

const FORMAT_VERSION = 1;
const HEADER = "# Written by droidpkg. Keep it in version control, and refresh it with 'droidpkg deps --update'.";
const REPAIR = "restore it from version control, or delete it and run 'droidpkg deps' to write it afresh";
const NEED = /^([^:\s]+:[^:\s]+)(?::(.*?))?(?: \((runtime|constraint)\))?$/;

type Table = Readonly<Record<string, unknown>>;

function parseToml(text: string, file: string): Table {
  const marker = /^<{7}/m.exec(text);
  if (marker) {
    fail('the lock file has an unresolved merge conflict', {
      span: spanAt(file, text, marker.index, marker[0].length),
      hint: "keep either side, then run 'droidpkg deps' to bring it up to date",
    });
  }
  try {
    return parse(text);
  } catch (thrown) {
    if (!(thrown instanceof TomlError)) throw thrown;
    const why = (thrown.message.split('\n')[0] ?? '').replace('Invalid TOML document: ', '');
    return fail(`the lock file is damaged: ${why}`, {
      span: { file, line: thrown.line, column: thrown.column },
      hint: REPAIR,
    });
  }
}

function constraintsAmong(needs: readonly Need[]): string[] {
  return needs.filter(({ kind }) => kind === 'constraint').map(({ module }) => module);
}

export function readLock(file: string): Lock {
  const text = readText(file);
  const document = parseToml(text, file);
  const damaged = (key: string, expected: string): never => {
    const at = text.indexOf(key);
    const span = at < 0 ? { file } : spanAt(file, text, at, key.length);
    return fail(`the lock file is damaged: ${key} must be ${expected}`, { span, hint: REPAIR });
  };
  const table = (parent: Table, key: string): Table => {
    const value = parent[key] ?? {};
    return typeof value === 'object' && !Array.isArray(value) ? (value as Table) : damaged(key, 'a table');
  };
  const string = (parent: Table, key: string): string => {
    const value = parent[key];
    return typeof value === 'string' ? value : damaged(key, 'a string');
  };
  const strings = (parent: Table, key: string): string[] => {
    const value = parent[key] ?? [];
    return Array.isArray(value) && value.every((item) => typeof item === 'string')
      ? value
      : damaged(key, 'a list of strings');
  };
  const mapOf = <T>(parent: Table, read: (parent: Table, key: string) => T): Map<string, T> =>
    new Map(Object.keys(parent).map((key) => [key, read(parent, key)]));

  const need = (entry: string): Need => {
    const [, module = damaged(entry, 'a coordinate'), asked = '', kind = 'api'] = NEED.exec(entry) ?? [];
    return { module, asked, kind: kind as Need['kind'] };
  };
  const graph = (graphs: Table, name: string): LockedGraph => {
    const entry = table(graphs, name);
    const library = (versions: Table, module: string): LockedLibrary => {
      const contents = table(entry, 'contents');
      if (!(module in contents)) damaged(module, 'listed under contents too');
      const content = table(contents, module);
      const needs = strings(content, 'needs').map(need);
      return {
        constrains: 'constrains' in content ? strings(content, 'constrains') : constraintsAmong(needs),
        version: string(versions, module),
        files: strings(content, 'files'),
        needs: [
          ...needs,
          ...strings(content, 'compiles-with').map((text): Need => ({ ...need(text), kind: 'compile' })),
        ],
      };
    };
    return {
      inputs: {
        environment: string(entry, 'environment'),
        consistentWith: 'consistent-with' in entry ? string(entry, 'consistent-with') : undefined,
        requested: strings(entry, 'requested'),
        excluded: strings(entry, 'excluded'),
        overrides: strings(entry, 'overrides'),
        variants: strings(entry, 'variants'),
      },
      held: strings(entry, 'held'),
      compileOnly: strings(entry, 'compile-only'),
      libraries: mapOf(table(entry, 'versions'), library),
    };
  };
  const coordinate = (text: string): string =>
    /^\w[\w.+-]*$/.test(parseCoordinate(text)?.version ?? '') ? text : damaged(text, 'a coordinate with a version');
  const aar = (aars: Table, name: string): LockedAar => {
    const entry = table(aars, name);
    return {
      source: coordinate(string(entry, 'source')),
      stated: 'stated' in entry ? coordinate(string(entry, 'stated')) : undefined,
      isOverridden: entry['overridden'] === true,
      needs: strings(entry, 'needs').map(coordinate),
      features: strings(entry, 'features'),
    };
  };
  const digest = (digests: Table, key: string): string =>
    /^[0-9a-f]{64}$/.test(string(digests, key)) ? string(digests, key) : damaged(key, '64 hexadecimal digits');

  const format = document['format'];
  if (typeof format === 'number' && format > FORMAT_VERSION) {
    fail(`the lock file has format ${format}, and this droidpkg reads format ${FORMAT_VERSION}`, {
      span: spanAt(file, text, Math.max(0, text.search(/^format\b/m))),
      hint: 'upgrade droidpkg',
    });
  }
  if (format !== FORMAT_VERSION) damaged('format', String(FORMAT_VERSION));
  return {
    graphs: mapOf(table(document, 'graphs'), graph),
    digests: mapOf(table(document, 'sha256'), digest),
    aars: mapOf(table(document, 'aars'), aar),
    featuresOff: mapOf(table(document, 'features-off'), (features, key) => strings(features, key).map(coordinate)),
  };
}

/** A JSON string literal is also a valid TOML string. */
function quote(text: string): string {
  return JSON.stringify(text);
}

function entries<T>(map: ReadonlyMap<string, T>, format: (value: T) => string): string[] {
  return sortedBy(map, ([key]) => key).map(([key, value]) => `${quote(key)} = ${format(value)}`);
}

function formatList(items: readonly string[]): string {
  return `[${items.map(quote).join(', ')}]`;
}

function formatAar({ source, stated, isOverridden, needs, features }: LockedAar): string {
  const fields = [
    `source = ${quote(source)}`,
    ...(stated === undefined ? [] : [`stated = ${quote(stated)}`]),
    ...(isOverridden ? ['overridden = true'] : []),
    ...(needs.length > 0 ? [`needs = ${formatList(needs)}`] : []),
    ...(features.length > 0 ? [`features = ${formatList(features)}`] : []),
  ];
  return `{ ${fields.join(', ')} }`;
}

function formatContent({ files, needs, constrains }: LockedLibrary): string {
  const format = ({ module, asked, kind }: Need): string =>
    module + (asked && `:${asked}`) + (kind === 'api' || kind === 'compile' ? '' : ` (${kind})`);
  // Compile-only dependencies have a key of their own. An older droidpkg ignores that key, and so does not pack them.
  const compile = needs.filter(({ kind }) => kind === 'compile');
  const others = needs.filter((need) => !compile.includes(need));
  const fields = Object.entries({
    files,
    needs: others.map(format),
    'compiles-with': compile.map(format),
    constrains: constrains.join() === constraintsAmong(needs).join() ? [] : constrains,
  })
    .filter(([, items]) => items.length > 0)
    .map(([name, items]) => `${name} = ${formatList(items)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

function formatGraph(name: string, { inputs, held, compileOnly, libraries }: LockedGraph): string[] {
  const { environment, consistentWith, requested, excluded, overrides, variants } = inputs;
  const table = `graphs.${/^[\w-]+$/.test(name) ? name : quote(name)}`;
  return [
    '',
    `[${table}]`,
    `environment = ${quote(environment)}`,
    ...(consistentWith === undefined ? [] : [`consistent-with = ${quote(consistentWith)}`]),
    ...Object.entries({ requested, excluded, overrides, variants, held, 'compile-only': compileOnly }).flatMap(
      ([key, items]) => (items.length > 0 ? [`${key} = [`, ...items.map((item) => `  ${quote(item)},`), ']'] : []),
    ),
    '',
    `[${table}.versions]`,
    ...entries(libraries, ({ version }) => quote(version)),
    '',
    `[${table}.contents]`,
    ...entries(libraries, formatContent),
  ];
}

/**
 * Formats the lock file without a TOML library, one fact a line, so that diffs are clear and merges seldom conflict.
 */
export function formatLock({ graphs, digests, aars, featuresOff }: Lock): string {
  return [
    HEADER,
    `format = ${FORMAT_VERSION}`,
    ...sortedBy(graphs, ([name]) => name).flatMap(([name, graph]) => formatGraph(name, graph)),
    // An older droidpkg ignores these two tables, so adding them did not need a new format version.
    ...(aars.size > 0 ? ['', '[aars]', ...entries(aars, formatAar)] : []),
    ...(featuresOff.size > 0 ? ['', '[features-off]', ...entries(featuresOff, formatList)] : []),
    '',
    '[sha256]',
    ...entries(digests, quote),
    '',
  ].join('\n');
}
