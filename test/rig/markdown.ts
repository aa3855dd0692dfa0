import { readFileSync } from 'node:fs';
import type { ParserOptions } from 'prettier';
import { parsers } from 'prettier/plugins/markdown';

/** The fields of an mdast node that the tests read. */
export interface MarkdownNode {
  readonly type: string;
  readonly value?: string;
  /** The target of a link or an image. */
  readonly url?: string;
  /** The language of a code block. */
  readonly lang?: string | null;
  readonly children?: readonly MarkdownNode[];
}

/** A node and all the nodes inside it, in the order of the page. */
export function descendants(node: MarkdownNode): MarkdownNode[] {
  return [node, ...(node.children ?? []).flatMap(descendants)];
}

/** Every node of a Markdown file, in the order of the page. */
export async function readMarkdown(file: string): Promise<MarkdownNode[]> {
  return descendants(await parsers.markdown.parse(readFileSync(file, 'utf8'), {} as ParserOptions));
}
