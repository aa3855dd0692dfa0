import type { Need } from '../maven/lock.js';
import type { Explanation, GraphReport, VersionChange } from '../maven/report.js';
import { parseSelector } from '../maven/version.js';
import { count } from '../support/text.js';

/** Draws a graph as a tree. A library's dependencies are shown once, and its later appearances are marked (*). */
function treeLines({ roots, libraries }: GraphReport): string[] {
  const byModule = new Map(libraries.map((library) => [library.module, library]));
  const shown = new Set<string>();
  const branch = (needs: readonly Need[], indent: string): string[] =>
    needs.flatMap(({ module, asked, kind }, index) => {
      const library = byModule.get(module);
      if (!library) return [];
      const below = kind === 'constraint' ? [] : library.needs;
      const isRepeat = below.length > 0 && shown.has(module);
      if (below.length > 0) shown.add(module);
      const isAsAsked = asked === library.version || asked === `[${library.version}]`;
      const change = isAsAsked ? `:${library.version}` : `${asked && `:${asked}`} -> ${library.version}`;
      const version = library.path === undefined ? change : ` (${library.path})`;
      const isLast = index === needs.length - 1;
      return [
        `${indent}${isLast ? '└──' : '├──'} ${module}${version}${kind === 'api' ? '' : ` (${kind})`}${isRepeat ? ' (*)' : ''}`,
        ...(isRepeat ? [] : branch(below, indent + (isLast ? '    ' : '│   '))),
      ];
    });
  return branch(roots, '');
}

function paragraphs(blocks: readonly (readonly string[])[]): string {
  return blocks.map((lines) => `${lines.join('\n')}\n`).join('\n');
}

export function formatTrees(graphs: readonly GraphReport[]): string {
  if (graphs.length === 0) return 'There are no Maven dependencies.\n';
  const trees = graphs.map((graph) => [
    `${graph.name}: ${count(graph.libraries.length, 'library', 'libraries')}`,
    ...treeLines(graph),
  ]);
  const hasRepeats = trees.some((lines) => lines.some((line) => line.endsWith('(*)')));
  return paragraphs(hasRepeats ? [...trees, ['(*) its dependencies are shown above']] : trees);
}

function verdict({ decidedBy, consistentWith, requests, version }: Explanation): string {
  if (decidedBy === 'override') return 'set under [overrides] in droidpkg.toml';
  if (decidedBy === 'stand-in') return 'a stand-in, since not all of its group was served at the stated version';
  if (decidedBy === 'consistency') return `the version that ${consistentWith ?? ''} has`;
  const asked = requests.map((request) => request.asked).filter(Boolean);
  if (asked.some((text) => text.includes('!!'))) return 'asked for strictly';
  const exact = asked.map(parseSelector).filter(({ kind }) => kind === 'exact');
  if (!version) return 'a file with no version in its name';
  if (!exact.some(({ accepts }) => accepts(version))) return 'the newest that matched when it was locked';
  return exact.every(({ accepts }) => accepts(version)) ? 'as asked for' : 'the highest that is asked for';
}

export function formatExplanations(explanations: readonly Explanation[]): string {
  return paragraphs(
    explanations.map((explanation) => {
      const { graph, module, version, requests } = explanation;
      const won = ({ asked }: { readonly asked: string }): number => Number(parseSelector(asked).accepts(version));
      const width = Math.max(...requests.map(({ asked }) => (asked || 'any').length));
      const lines = requests
        .toSorted((a, b) => won(b) - won(a))
        .map(({ asked, kind, through }) => {
          const path = [graph, ...through].join(' -> ');
          return `  ${(asked || 'any').padEnd(width)}  ${path}${kind === 'constraint' ? ' (constraint)' : ''}`;
        });
      return [`${module}${version && `:${version}`} in ${graph}: ${verdict(explanation)}`, ...lines];
    }),
  );
}

export function formatChanges(changes: readonly VersionChange[]): string {
  if (changes.length === 0) return 'No version has changed.\n';
  const lines = changes.map(({ graph, module, from, to }) =>
    from && to
      ? `${graph}: ${module}:${from} -> ${to}`
      : `${graph}: ${to ? 'added' : 'removed'} ${module}:${to ?? from ?? ''}`,
  );
  return paragraphs([lines]);
}
