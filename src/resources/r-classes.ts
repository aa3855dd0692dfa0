// Writes R classes straight to bytecode, with their signatures, so that no R.java is ever compiled.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { ClassSignature } from '../formats/class-signatures.js';
import {
  formatSymbols,
  parseLibrarySymbols,
  parseSymbols,
  type ResourceSymbol,
  symbolKey,
} from '../formats/symbols.js';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { AndroidLibraryPart, Part } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { groupBy, required, sortedBy } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { writeJson } from '../support/json.js';
import type { Workspace } from '../toolchain/workspace.js';

/**
 * Returns the part that holds the R classes of a module and of its libraries. In a library module they are only
 * compiled against and never packed, since the app assigns the ids.
 */
export function rPart(folders: Folders, module: Apk | Library): Part {
  const folder = moduleFolder(folders, module);
  return {
    key: `R:${module.id}`,
    name: `${module.id}-R`,
    label: `the R classes of ${module.name}`,
    origin: module.origin,
    folder: join(folder, 'R'),
    kind: 'R',
    jars: [join(folder, 'R.jar')],
    signatures: join(folder, 'R', 'abi'),
    javaResources: [],
  };
}

/**
 * Returns the file that lists a library's R: its package, then an R.txt. A transitive R holds more than the library
 * defines.
 */
export function librarySymbols({ folder }: Pick<Part, 'folder'>): string {
  return join(folder, 'R.txt');
}

export interface ROptions {
  /** An APK's R.txt, which has every symbol with its id. A library has none. */
  readonly linked: string | undefined;
  /** The symbols of the module's own resources, where they are needed: in a library, and for an R that is not transitive. */
  readonly own: string | undefined;
  readonly libraries: readonly AndroidLibraryPart[];
  /** The package whose R class is left out, because the app that this APK tests already has it. */
  readonly taken?: string;
}

export function rTask(workspace: Workspace, module: Apk | Library, { linked, own, libraries, taken }: ROptions): Task {
  const { jars, signatures } = rPart(workspace, module);
  const [jar, table] = [required(jars[0], 'R.jar'), join(required(signatures, 'the signatures of R'), '0.json')];
  const { namespace, nonTransitiveR = false } = module;
  const { extraPackages = [], finalIds = false } = module.kind === 'apk' ? module : {};
  const symbolsOf = (library: AndroidLibraryPart): string =>
    library.kind === 'module' ? librarySymbols(library) : library.android.symbols;
  const symbolFiles = libraries.map(symbolsOf);
  const listing = module.kind === 'library' ? librarySymbols({ folder: moduleFolder(workspace, module) }) : undefined;
  const isGradle = module.plugin !== undefined;
  return {
    name: `R:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [linked ?? [], own ?? [], symbolFiles].flat(),
      values: { namespace, extraPackages, finalIds, nonTransitiveR, taken, isGradle },
    },
    outputs: [jar, required(signatures, 'the signatures of R'), listing ?? []].flat(),
    cost: 0.3,
    async run({ output }) {
      const read = (file: string): ReturnType<typeof parseLibrarySymbols> =>
        parseLibrarySymbols(readFileSync(file, 'utf8'));
      const ownSymbols = own === undefined ? undefined : read(own).symbols;
      // As with Gradle, a library has an R even if that is empty. In a moz.build tree, a folder of plain Java has none.
      const declared = libraries
        .map((library) => ({ ...read(symbolsOf(library)), kind: library.kind }))
        .filter(
          (library) =>
            library.namespace !== '' && (isGradle || library.kind === 'library' || library.symbols?.length !== 0),
        );
      const everything = linked
        ? parseSymbols(readFileSync(linked, 'utf8'))
        : [ownSymbols, ...declared.map(({ symbols }) => symbols)].flatMap((symbols) => symbols ?? []).map(withoutId);
      const values = new Map(everything.map((symbol) => [symbolKey(symbol), symbol]));
      if (listing) {
        const held = nonTransitiveR ? (ownSymbols ?? []) : [...values.values()];
        writeFile(output(listing), `${namespace}\n${formatSymbols(sortedBy(held, symbolKey))}`);
      }
      const packages = groupBy(
        [
          { namespace, symbols: nonTransitiveR ? ownSymbols : undefined },
          ...extraPackages.map((name) => ({ namespace: name, symbols: undefined })),
          ...declared,
        ],
        (wanted) => wanted.namespace,
      );
      if (taken) packages.delete(taken);
      const indexes = linked ? indexesOfStyleables(everything) : new Map<string, string[]>();
      const classes = [...packages].map(([name, wanted]) => {
        const keys = new Set(wanted.flatMap(({ symbols }) => symbols?.map(symbolKey) ?? [...values.keys()]));
        // Several modules may add attributes to one styleable, so each R that has the styleable gets them all.
        for (const key of [...keys]) for (const index of indexes.get(key) ?? []) keys.add(index);
        const symbols = [...keys].sort().flatMap((key) => values.get(key) ?? []);
        return {
          name: `${name.replaceAll('.', '/')}/R`,
          constants: finalIds && (isGradle || name === namespace || extraPackages.includes(name)),
          types: groupBy(symbols, ({ type }) => type),
        };
      });
      const [tooLarge] = await workspace.tools.worker.call<string[]>('core', 'RClasses.write', {
        classes: classes.map((r) => ({
          ...r,
          types: Object.fromEntries([...r.types].map(([type, symbols]) => [type, symbols.map(toField)])),
        })),
        output: output(jar),
      });
      if (tooLarge !== undefined) {
        fail(`${tooLarge.replace(/[/$]/g, '.')} has more fields than a class can hold, which is about 32,000`, {
          hint: 'use fewer resources of that type: arrays and assets hold much data under one name',
        });
      }
      writeJson(
        output(table),
        sortedBy(classes.flatMap(signaturesOf), ([name]) => name),
      );
    },
  };
}

/** Returns the keys of each styleable's indexes, by the styleable's key. In aapt2's R.txt they follow the styleable. */
function indexesOfStyleables(symbols: readonly ResourceSymbol[]): Map<string, string[]> {
  const found = new Map<string, string[]>();
  let current: string[] = [];
  for (const symbol of symbols.filter(({ type }) => type === 'styleable')) {
    if (typeof symbol.value === 'number') current.push(symbolKey(symbol));
    else found.set(symbolKey(symbol), (current = []));
  }
  return found;
}

/** Blanks a symbol's id, so that a library is not compiled again when only the ids in some R.txt differ. */
function withoutId(symbol: ResourceSymbol): ResourceSymbol {
  return { ...symbol, value: typeof symbol.value === 'number' ? 0 : [] };
}

function toField({ name, value }: ResourceSymbol): object {
  return typeof value === 'number' ? { name, value } : { name, array: value };
}

/**
 * An id is part of a signature only if it is a constant, so a new resource recompiles nothing that does not name it.
 */
function signaturesOf(r: {
  name: string;
  constants: boolean;
  types: ReadonlyMap<string, ResourceSymbol[]>;
}): [string, ClassSignature][] {
  const signature = (identifier: string, hash: string, fields: ClassSignature['fields']): ClassSignature => ({
    identifier,
    hash,
    fields,
    constants: false,
    mentions: [],
  });
  const hashOf = ({ value }: ResourceSymbol): string =>
    typeof value !== 'number' ? '[]' : r.constants ? String(value) : '';
  return [
    [r.name, signature('R', '', {})],
    ...[...r.types].map(([type, symbols]): [string, ClassSignature] => [
      `${r.name}$${type}`,
      signature(type, '', Object.fromEntries(symbols.map((symbol) => [symbol.name, hashOf(symbol)]))),
    ]),
  ];
}
