// aapt joined the items of two plurals of one name. aapt2 keeps only those of the one that wins.
import { basename, dirname } from 'node:path';
import { readElementsAsWritten } from '../formats/xml.js';
import { entityDeclarations } from '../formats/xml-tokens.js';
import { getOrCreate, groupBy, unique } from '../support/collections.js';

interface Item {
  readonly quantity: string | undefined;
  /** The item's XML, with the namespace declarations of its file added. */
  readonly text: string;
}

/** Returns each `<plurals>` of a values file with its items. Its key is the attributes that name it. */
function pluralsIn(text: string): { key: string; items: Item[] }[] {
  const root = readElementsAsWritten(text);
  if (!root) return [];
  const namespaces = [...root.attributes].filter(([name]) => name.startsWith('xmlns:'));
  return root.children
    .filter(({ name }) => name === 'plurals')
    .map((plurals) => ({
      key: ['name', 'product'].map((name) => `${name}="${plurals.attribute(name) ?? ''}"`).join(' '),
      items: plurals.children.map((item) => {
        const inherited = namespaces
          .filter(([name]) => !item.attributes.has(name))
          .map(([name, uri]) => ` ${name}="${uri}"`);
        return {
          quantity: item.attribute('quantity'),
          text: item.source.replace(/^<[\w-]+/, (tag) => tag + inherited.join('')),
        };
      }),
    }));
}

/** Returns a values file with each `<plurals>` that gains an item from a later text, or undefined if none does. */
function joined(texts: readonly string[]): string | undefined {
  const definitions = groupBy(texts.flatMap(pluralsIn), ({ key }) => key);
  const elements = [...definitions].flatMap(([key, namesakes]) => {
    const items = new Map<string | undefined, string>();
    for (const { quantity, text } of namesakes.flatMap((each) => each.items)) getOrCreate(items, quantity, () => text);
    const gains = items.size > (namesakes[0]?.items.length ?? 0);
    return gains ? `<plurals ${key}>${[...items.values()].join('')}</plurals>\n` : [];
  });
  if (elements.length === 0) return undefined;
  const entities = texts.flatMap(entityDeclarations).map(({ source }) => source);
  return `<!DOCTYPE resources [${unique(entities).join('\n')}]>\n<resources>\n${elements.join('')}</resources>\n`;
}

/**
 * Returns, for each values folder that needs one, a file to link over all the others. `files` are the values files of
 * an APK and its libraries, in order of precedence: the first wins.
 */
export function joinedPlurals(files: readonly string[], read: (file: string) => string): Map<string, string> {
  const result = new Map<string, string>();
  for (const [folder, own] of groupBy(files, (file) => basename(dirname(file)))) {
    if (unique(own.map(dirname)).length < 2) continue;
    const text = joined(own.map(read).filter((each) => each.includes('<plurals')));
    if (text !== undefined) result.set(folder, text);
  }
  return result;
}
