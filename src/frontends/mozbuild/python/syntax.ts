import { parser } from '@lezer/python';
import { errorMessage, fail, type Span, spanAt } from '../../../support/diagnostic.js';
import { abridge, type Abridged } from './abridge.js';

/** A node of the concrete syntax tree, with its punctuation and without its comments. */
export interface SyntaxNode {
  readonly name: string;
  readonly text: string;
  readonly offset: number;
  readonly span: Span;
  readonly children: SyntaxNode[];
}

const MAX_NESTING = 150;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };
const BRACKETS_STRINGS_AND_COMMENTS = /[()[\]{}]|#.*|("""|''')[^]*?\1|(["'])(?:\\[^]|(?!\2).)*\2/g;

const strictParser = parser.configure({ strict: true });

/** The name of a node that stands for a syntax error. Only a lenient parse produces such nodes. */
export const ERROR_NODE = '⚠';

export function parseSyntax(text: string, file: string, isLenient: boolean): SyntaxNode {
  const abridged = abridge(text);
  const cursor = (isLenient ? parser.parse(abridged.text) : parseStrictly(abridged, text, file)).cursor();
  // Nodes are made in the order of their starts, so the line only moves forward.
  let line = 1;
  let lineStart = 0;
  let lineEnd = text.indexOf('\n');

  const nodeAt = (name: string, from: number, to: number): SyntaxNode => {
    for (; lineEnd >= 0 && lineEnd < from; lineEnd = text.indexOf('\n', lineStart)) {
      line++;
      lineStart = lineEnd + 1;
    }
    const span = { file, line, column: from - lineStart + 1, length: to - from };
    return { name, text: text.slice(from, to), offset: from, span, children: [] };
  };

  const read = (depth: number): SyntaxNode => {
    const node = nodeAt(cursor.name, abridged.original(cursor.from), abridged.original(cursor.to));
    if (depth > MAX_NESTING) {
      fail(`this is nested more than ${MAX_NESTING} deep`, { span: node.span, hint: 'give some of its parts names' });
    }
    if (!cursor.firstChild()) return node;
    do {
      if (cursor.name !== 'Comment') node.children.push(read(depth + 1));
      const run = cursor.name === ',' ? abridged.cuts.get(cursor.to) : undefined;
      for (const { 0: literal, index } of run?.matchAll(/'.*'/g) ?? []) {
        const from = abridged.original(cursor.to) + index;
        const to = from + literal.length;
        node.children.push(nodeAt('String', from, to), nodeAt(',', to, to + 1));
      }
    } while (cursor.nextSibling());
    cursor.parent();
    return node;
  };
  return read(0);
}

function parseStrictly(abridged: Abridged, text: string, file: string): ReturnType<typeof parser.parse> {
  try {
    return strictParser.parse(abridged.text);
  } catch (thrown) {
    const stop = abridged.original(Number(/\d+$/.exec(errorMessage(thrown))?.[0] ?? 0));
    const open = unclosedBracket(text);
    if (open !== undefined && open <= stop) {
      fail(`this '${text.charAt(open)}' is never closed`, {
        span: spanAt(file, text, open),
        hint: `add the missing '${CLOSERS[text.charAt(open)] ?? ''}'`,
      });
    }
    return fail('invalid syntax', {
      span: spanAt(file, text, Math.min(stop, text.trimEnd().length)),
      hint: 'moz.build files are Python: look for a missing comma, colon or quote, or for uneven indentation',
    });
  }
}

/**
 * Finds the offset of a bracket that is never closed. The parser notices one only lines later, where nothing is wrong.
 */
function unclosedBracket(text: string): number | undefined {
  const open: number[] = [];
  for (const { 0: token, index } of text.matchAll(BRACKETS_STRINGS_AND_COMMENTS)) {
    if ('([{'.includes(token)) open.push(index);
    else if (')]}'.includes(token)) {
      const opener = open.pop();
      if (opener === undefined || CLOSERS[text.charAt(opener)] !== token) return opener;
    }
  }
  return open.pop();
}

/** Refuses Python that the grammar knows and moz.build files may not use. */
export function unsupported(what: string, node: SyntaxNode, hint = 'write it in a simpler way'): never {
  return fail(`moz.build files cannot use ${what}`, { span: node.span, hint });
}

/** Splits a list of nodes at each node that is named `separator`. */
export function splitAt(nodes: readonly SyntaxNode[], separator: string): SyntaxNode[][] {
  const runs: SyntaxNode[][] = [[]];
  for (const node of nodes) {
    if (node.name === separator) runs.push([]);
    else runs.at(-1)?.push(node);
  }
  return runs;
}

export function commaSeparated(nodes: readonly SyntaxNode[]): SyntaxNode[][] {
  return splitAt(nodes, ',').filter((run) => run.length > 0);
}

/** Returns a node that valid code always has. Where it is missing, the code has a syntax error. */
export function nth(nodes: readonly SyntaxNode[], index: number, parent: SyntaxNode): SyntaxNode {
  return nodes.at(index) ?? fail('invalid syntax', { span: parent.span, hint: 'a part of this is missing' });
}
