import type { Abi } from '../formats/abi-table.js';
import { readJson } from '../support/json.js';

/** The earlier wins. Each file is a JSON array of entries. */
export function readAbiTables(files: readonly string[]): Map<string, Abi> {
  return new Map(files.toReversed().flatMap((file) => readJson<[string, Abi][]>(file)));
}
