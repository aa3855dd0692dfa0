import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

type ImportGraph = ReadonlyMap<string, readonly string[]>;

const SRC = fileURLToPath(new URL('../src/', import.meta.url));

/** Lists the project's files that `file` imports or re-exports in any way, `import type` and `import()` included. */
function importsOf(file: string, text: string): string[] {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts'));
}

function graphOf(sources: Record<string, string>): ImportGraph {
  return new Map(Object.entries(sources).map(([file, text]) => [file, importsOf(file, text)]));
}

/** Returns the whole path of each cycle that a depth-first search closes. */
function cyclesOf(graph: ImportGraph): string[] {
  const cycles: string[] = [];
  const finished = new Set<string>();
  const visit = (file: string, path: readonly string[]): void => {
    if (path.includes(file)) {
      cycles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    } else if (!finished.has(file)) {
      for (const imported of graph.get(file) ?? []) visit(imported, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

test('the search follows type imports, re-exports and dynamic imports', () => {
  const graph = graphOf({
    'a.ts': "import type { B } from './lower/b.js';",
    'lower/b.ts': "export type { C as B } from './c.js';",
    'lower/c.ts': "export const load = () => import('../a.js');",
  });
  expect(cyclesOf(graph)).toEqual(['a.ts -> lower/b.ts -> lower/c.ts -> a.ts']);
});

// The linter's no-cycle rule passes over `import type`, so it lets a cycle of types through.
test('no files of src import each other in a cycle, even for types alone', () => {
  const files = readdirSync(SRC, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.replaceAll(sep, '/'))
    .sort();
  const graph = graphOf(Object.fromEntries(files.map((file) => [file, readFileSync(SRC + file, 'utf8')])));
  expect(graph.get('index.ts')).toContain('api/build.ts');
  expect(cyclesOf(graph)).toEqual([]);
});
