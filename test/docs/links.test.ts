import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { descendants, readMarkdown, type MarkdownNode } from '../rig/markdown.js';
import { REPO, tempTree } from '../rig/tree.js';

const pagesIn = (folder: string) =>
  readdirSync(join(REPO, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

/** The anchor that GitHub gives a heading. */
function anchorOf(heading: MarkdownNode) {
  const text = descendants(heading).map(({ value }) => value ?? '');
  return text
    .join('')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
}

/** The targets of a page's links and images, but for those with a scheme such as `https:`. */
async function relativeLinks(page: string) {
  return (await readMarkdown(page)).flatMap(({ url }) => (url === undefined || /^[a-z]+:/.test(url) ? [] : [url]));
}

async function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#');
  const target = path ? resolve(dirname(page), path) : page;
  if (!existsSync(target)) return false;
  if (anchor === undefined) return true;
  return (await readMarkdown(target)).some((node) => node.type === 'heading' && anchorOf(node) === anchor);
}

async function brokenLinks(page: string) {
  const broken: string[] = [];
  for (const link of await relativeLinks(page)) if (!(await resolves(page, link))) broken.push(link);
  return broken;
}

test.for(['.', 'docs', 'bench'].flatMap(pagesIn))('every relative link and anchor of %s resolves', async (page) => {
  expect(await brokenLinks(join(REPO, page))).toEqual([]);
});

test('the index links to every page of the manual', async () => {
  const links = await relativeLinks(join(REPO, 'docs/README.md'));
  const linked = links.map((link) => join('docs', link.replace(/#.*/, '')));
  expect(pagesIn('docs').filter((page) => !linked.includes(page))).toEqual([join('docs', 'README.md')]);
});

test('a missing page, anchor or image counts as broken, and a heading in a code block is no anchor', async () => {
  const tree = tempTree({
    'a.md': '# A\n\n[1](b.md#1-the-mozbuild) [2](#a) [3](c.md) [4](b.md#comment) [5](#b) ![6](d.png)\n',
    'b.md': '## 1. The `moz.build`\n\n```sh\n# comment\n```\n',
  });
  expect(await brokenLinks(tree.path('a.md'))).toEqual(['c.md', 'b.md#comment', '#b', 'd.png']);
});
