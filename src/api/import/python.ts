// Writes variable assignments in the Python syntax of a moz.build file.
import type { Scalar, Tuple, WrittenValue } from '../../features/variable.js';
import type { VariableName } from '../../frontends/mozbuild/variable-table.js';

export type Assignments = Partial<Record<VariableName, WrittenValue>>;

const WIDTH = 100;

function literal(value: Scalar | Tuple): string {
  if (typeof value === 'object') return `(${value.tuple.map(literal).join(', ')})`;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number') return String(value);
  return `'${JSON.stringify(value)
    .slice(1, -1)
    .replace(/\\(.)|'/g, (whole, char?: string) => (char === '"' ? char : char ? whole : "\\'"))}'`;
}

function bracketed(head: string, items: readonly string[], tail: string): string[] {
  const line = head + items.join(', ') + tail;
  if (items.length === 0) return [];
  return items.length <= 2 && line.length <= WIDTH ? [line] : [head, ...items.map((item) => `    ${item},`), tail];
}

function statement(name: string, value: WrittenValue): string[] {
  if (value === undefined) return [];
  if (typeof value !== 'object') return [`${name} = ${literal(value)}`];
  if (!('get' in value)) return bracketed(`${name} += [`, value.map(literal), ']');
  return bracketed(
    `${name} = {`,
    [...value].map(([key, item]) => `${literal(key)}: ${literal(item)}`),
    '}',
  );
}

/** A moz.build file with a paragraph for each group. What is unset or empty is left out. */
export function formatMozbuild(groups: readonly Assignments[]): string {
  const paragraphs = groups.map((group) => Object.entries(group).flatMap(([name, value]) => statement(name, value)));
  return paragraphs.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}
