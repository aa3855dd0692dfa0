import { dirname } from 'node:path';
import { matchesPattern } from '../../formats/path-pattern.js';
import { unique } from '../../support/collections.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { resolvePrefixed } from './places.js';
import { asString, isSequence } from './python/values.js';
import { type Fields, fieldsOf, isRecord, record } from './records.js';
import type { FilesBlock } from './sandbox.js';
import { hasBuildFile, type SourceTree } from './source-tree.js';

/** The metadata that `with Files` blocks in the folders above a file give it. Paths start at the root. */
export interface FileInfo {
  readonly path: string;
  readonly bugComponent: readonly [product: string, component: string] | null;
  readonly impactedTests: { readonly files: string[]; readonly tags: string[]; readonly flavors: string[] };
  readonly schedules: { readonly inclusive: string[]; readonly exclusive: string[] };
  /** The blocks that match the file, in the order in which they apply. */
  readonly blocks: readonly Span[];
}

/**
 * Reads the moz.build of each folder from the root down to the file, whatever their DIRS say. The file need not exist.
 */
export function describeFile(tree: SourceTree, path: string): FileInfo {
  const { settings } = tree;
  const folders: string[] = [];
  for (let at = path; at !== settings.root && isInside(settings.root, at);) folders.unshift((at = dirname(at)));
  const blocks = folders.filter(hasBuildFile).flatMap((folder) => {
    const name = relativePosix(folder, path);
    const matches = (pattern: string): boolean =>
      pattern.includes('*') ? matchesPattern(pattern, name) : pattern === name;
    const { filesBlocks } = tree.require(folder);
    return filesBlocks.filter(({ patterns }) => patterns.some(matches)).map((block) => ({ ...block, folder }));
  });

  /** Lists the blocks that set a variable, up to the first of them that also sets FINAL. */
  const setting = (name: string): FilesBlock[] => {
    const all = blocks.filter(({ variables }) => variables.names().includes(name));
    const last = all.findIndex(({ variables }) => variables.read('FINAL') === true);
    return last < 0 ? all : all.slice(0, last + 1);
  };
  const fields = <const Name extends string>(block: FilesBlock, variable: string, names: Name[]): Fields<Name> => {
    const value = block.variables.read(variable);
    return fieldsOf(isRecord(value) ? value : record(variable), names, block.origin);
  };
  const impacted = (field: 'files' | 'tags' | 'flavors'): string[] =>
    unique(
      blocks.flatMap((block) =>
        fields(block, 'IMPACTED_TESTS', ['files', 'tags', 'flavors'])
          .list(field)
          .map(({ value }) => {
            if (field !== 'files') return value;
            return relativePosix(settings.root, resolvePrefixed(settings, value, block.folder, block.folder));
          }),
      ),
    ).sort();
  const schedules = (field: 'inclusive' | 'exclusive'): string[][] =>
    setting('SCHEDULES')
      .map((block) => fields(block, 'SCHEDULES', ['inclusive', 'exclusive']).list(field))
      .filter((items) => items.length > 0)
      .map((items) => items.map(({ value }) => value));
  const owner = setting('BUG_COMPONENT').at(-1);
  return {
    path: relativePosix(settings.root, path),
    bugComponent: owner ? componentOf(owner) : null,
    impactedTests: { files: impacted('files'), tags: impacted('tags'), flavors: impacted('flavors') },
    schedules: {
      inclusive: unique(schedules('inclusive').flat()).sort(),
      exclusive: schedules('exclusive').at(-1) ?? [],
    },
    blocks: blocks.map(({ origin }) => origin),
  };
}

function componentOf({ variables }: FilesBlock): [string, string] {
  const value = variables.read('BUG_COMPONENT');
  const [product, component, ...more] = isSequence(value) ? value.items.map(asString) : [];
  if (product !== undefined && component !== undefined && more.length === 0) return [product, component];
  return fail('BUG_COMPONENT is a pair', {
    span: variables.ownOrigin('BUG_COMPONENT'),
    hint: "write ('Product', 'Component')",
  });
}
