import { CATEGORIES } from '../api/inspect/artifact.js';
import { type Change, type Comparison, growthOf } from '../api/inspect/compare.js';
import type { Inspection } from '../api/inspect/summary.js';
import { sum } from '../support/collections.js';
import { displayPath } from '../support/render-diagnostic.js';
import { count, formatBytes } from '../support/text.js';
import { type Row, table } from './table.js';

const FORMATS = { apk: 'APK', aab: 'app bundle', aar: 'AAR' } as const;
const MAX_CHANGES = 15;

function grouped(amount: number): string {
  return amount.toLocaleString('en-US');
}

function versionCodeOf({ versionCode, decodedVersionCode: decoded }: Inspection): string | null {
  if (!decoded) return versionCode === null ? null : String(versionCode);
  if (decoded.scheme === 'v0') return `${decoded.code} (as v0: built on ${decoded.date})`;
  const hour = decoded.buildId.replace(/(....)(..)(..)(..).*/, '$1-$2-$3 $4:00 UTC');
  return `${decoded.code} (as v1: built ${hour} for ${decoded.abis.join(' or ')})`;
}

function signatureOf({ signature }: Inspection): string | null {
  if (!signature) return null;
  if (signature.verified) return `verified (${signature.schemes.join(', ')})`;
  return signature.signers.length === 0 ? 'none' : `does not verify: ${signature.errors[0] ?? ''}`;
}

/** Returns the labelled facts about a file. Each value gets a line, so a fact with no values is not shown. */
function factsOf(file: Inspection): [label: string, values: string[]][] {
  const { alignment, signature } = file;
  const yesOrNo = (value: boolean | null): string | null => (value === null ? null : value ? 'yes' : 'no');
  const facts: Record<string, string | number | null | readonly string[]> = {
    package: file.package,
    'version name': file.versionName,
    'version code': versionCodeOf(file),
    'min SDK': file.minSdk,
    'target SDK': file.targetSdk,
    'compile SDK': file.compileSdk,
    debuggable: file.format === 'aar' ? null : yesOrNo(file.debuggable),
    launcher: file.launcher,
    tests: file.instrumentations.map(({ runner, targetPackage }) => `${targetPackage}, with ${runner}`),
    permissions: file.permissions,
    ABIs: file.abis.join(', ') || 'any (no native code)',
    signature: signatureOf(file),
    signer: signature?.signers.flatMap(({ subject, sha256 }) => [subject, `SHA-256 ${sha256}`]) ?? [],
    aligned: yesOrNo(alignment.entries),
    '16 KB pages': yesOrNo(alignment.pages16k),
  };
  return Object.entries(facts).map(([label, value]) => [label, [value ?? []].flat().map(String)]);
}

function headline({ path, format, bytes }: Inspection, cwd: string): string {
  return `${displayPath(path, cwd)}: ${FORMATS[format]}, ${formatBytes(bytes)}`;
}

function numbers(rows: readonly Row[]): string {
  return rows.length > 1 ? table(rows, { indent: '  ', firstNumber: 1 }) : '';
}

function labelled(label: string, values: readonly string[]): Row[] {
  return values.map((value, index) => [index === 0 ? label : '', value]);
}

export function describeInspection(file: Inspection, cwd: string): string {
  const { code, sizes, bytes, format } = file;
  const facts = factsOf(file).flatMap(([label, values]) => labelled(label, values));
  const codeRows = code.map(({ name, classes, methods, references }) => [
    name,
    ...[classes, methods, references ?? []].flat().map(grouped),
  ]);
  const sizeRows = CATEGORIES.filter((category) => sizes[category] > 0).map((category) => [
    category,
    grouped(sizes[category]),
    `${Math.round((100 * sizes[category]) / bytes)}%`,
  ]);
  return [
    `${headline(file, cwd)}\n${table(facts, { indent: '  ' })}`,
    numbers([['Code', 'classes', 'methods', format === 'aar' ? '' : 'method references'], ...codeRows]),
    numbers([['Size', 'bytes', 'share'], ...sizeRows]),
  ]
    .filter(Boolean)
    .join('\n');
}

function changeTable(title: string, changes: readonly Change[]): string {
  const rows = changes.slice(0, MAX_CHANGES).map((change) => {
    const growth = growthOf(change);
    const sides = [change.before, change.after].map((side) => (side === null ? '-' : grouped(side)));
    return [change.name || '(default package)', ...sides, `${growth > 0 ? '+' : ''}${grouped(growth)}`];
  });
  const rest = changes.length - rows.length;
  const more = rest > 0 ? `  and ${count(rest, 'other')}, which --json lists\n` : '';
  return numbers([[title, 'before', 'after', 'change'], ...rows]) + more;
}

export function describeComparison({ before, after, entries, packages }: Comparison, cwd: string): string {
  const later = new Map(factsOf(after));
  const facts = factsOf(before).flatMap(([label, old]) => {
    const now = later.get(label) ?? [];
    const only = (sign: string, own: string[], other: string[]): string[] =>
      own.filter((value) => !other.includes(value)).map((value) => `${sign} ${value}`);
    return labelled(label, [...only('-', old, now), ...only('+', now, old)]);
  });
  const totals: [string, (file: Inspection) => number][] = [
    ['bytes', ({ bytes }) => bytes],
    ...CATEGORIES.map((name): (typeof totals)[number] => [`  ${name}`, ({ sizes }) => sizes[name]]),
    ['classes', ({ code }) => sum(code, ({ classes }) => classes)],
    ['methods', ({ code }) => sum(code, ({ methods }) => methods)],
  ];
  const changed = totals
    .map(([name, measure]) => ({ name, before: measure(before), after: measure(after) }))
    .filter((change) => growthOf(change) !== 0);
  return [
    `- ${headline(before, cwd)}\n+ ${headline(after, cwd)}\n`,
    table(facts, { indent: '  ' }),
    changeTable('Total', changed),
    changeTable('Bytes of', entries) || 'Every entry has the same content in both.\n',
    changeTable('Methods in', packages),
  ]
    .filter(Boolean)
    .join('\n');
}
