import { printable } from '../support/text.js';

/** A row of text cells. */
export type Row = readonly string[];

/** Formats rows with their columns lined up. The columns from index `firstNumber` on are aligned to the right. */
export function table(rows: readonly Row[], { indent = '', firstNumber = Infinity } = {}): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column >= firstNumber ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(column));
  return printable(rows.map((row) => `${(indent + row.map(pad).join('  ')).trimEnd()}\n`).join(''));
}
