import { join } from 'node:path';
import type { BuildConfigField, GeneratedFile } from '../../../model/project.js';
import { sortedBy } from '../../../support/collections.js';
import type { Block } from '../dsl/block.js';
import type { Call } from '../eval/call.js';
import { spanOf } from '../syntax/tree.js';
import { argument, type Reader } from './reader.js';

/** Where one module's generated files go. */
export interface Generator {
  readonly reader: Reader;
  /** The module's folder of generated files, in the objdir. */
  readonly output: string;
  readonly folder: string;
  readonly files: GeneratedFile[];
}

/**
 * Returns the call of `buildConfigField` or `resValue` that wins for each name. Overridden values are not read, so they
 * may be unknown.
 */
function fields(
  layers: readonly Block[],
  method: string,
  reader: Reader,
  describe: (type: string, name: string) => string,
): (BuildConfigField & { call: Call })[] {
  const declared = layers
    .toReversed()
    .flatMap((layer) => layer.calls.get(method) ?? [])
    .map((call) => ({
      call,
      type: reader.text(argument(call, 'type', 0), method) ?? '',
      name: reader.text(argument(call, 'name', 1), method) ?? '',
    }));
  const winners = new Map(declared.map((field) => [describe(field.type, field.name), field]));
  return sortedBy(winners, ([label]) => label).map(([label, field]) => ({
    ...field,
    value: reader.text(argument(field.call, 'value', 2), label) ?? 'null',
  }));
}

export function buildConfigFields(layers: readonly Block[], reader: Reader): BuildConfigField[] {
  return fields(layers, 'buildConfigField', reader, (_, name) => `BuildConfig.${name}`).map(
    ({ type, name, value }) => ({ type, name, value }),
  );
}

function escaped(text: string): string {
  return text.replace(/[&<>"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Writes what `resValue` declares. Gives its resource folder, if there is anything in it. */
export function resValues(layers: readonly Block[], { reader, output, folder, files }: Generator): string[] {
  const values = fields(layers, 'resValue', reader, (type, name) => `@${type}/${name}`);
  const [first] = values;
  if (!first) return [];
  const lines = values.map(({ type, name, value }) =>
    type === 'string'
      ? `  <string name="${escaped(name)}" translatable="false">${escaped(value)}</string>`
      : /^(array|attr|plurals|style)$/.test(type)
        ? `  <${type} name="${escaped(name)}">${escaped(value)}</${type}>`
        : `  <item type="${escaped(type)}" name="${escaped(name)}">${escaped(value)}</item>`,
  );
  files.push({
    path: join(output, 'res', 'values', 'gradleResValues.xml'),
    text: ['<resources>', ...lines, '</resources>', ''].join('\n'),
    folder,
    lines: [first, ...values, first].map(({ call }) => spanOf(call.place)),
  });
  return [join(output, 'res')];
}
