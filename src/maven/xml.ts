// Looks things up in Maven's XML files, where neither attributes nor namespaces mean anything.
import { localName, readElements, type XmlElement } from '../formats/xml.js';
import { errorMessage, fail } from '../support/diagnostic.js';

export type { XmlElement };

/** Returns the root element, which must be named `root`. Published files are often not well-formed, so this is lenient. */
export function parseXml(text: string, root: string, label: string): XmlElement {
  const hasEndTag = new RegExp(`</(\\w+:)?${root}\\s*>|<${root}\\b[^>]*/>`).test(text);
  if (!hasEndTag) fail(`${label} has no complete <${root}> element`);
  let element: XmlElement | undefined;
  try {
    element = readElements(text);
  } catch (thrown) {
    return fail(`${label} is not well-formed XML: ${errorMessage(thrown)}`);
  }
  return element && localName(element.name) === root ? element : fail(`${label} has no <${root}> element`);
}

/** Returns every element at a path such as `dependencies/dependency`. */
export function elementsAt(parent: XmlElement, path: string): readonly XmlElement[] {
  const childrenNamed = (parents: readonly XmlElement[], name: string): XmlElement[] =>
    parents.flatMap(({ children }) => children.filter((child) => localName(child.name) === name));
  return path.split('/').reduce(childrenNamed, [parent]);
}

/** Returns the text of each element at a path that has no elements in it. */
export function textsAt(parent: XmlElement, path: string): string[] {
  return elementsAt(parent, path).flatMap((element) => (element.children.length === 0 ? element.text : []));
}

/** Returns undefined for an element that is absent or empty. */
export function textAt(parent: XmlElement, path: string): string | undefined {
  return textsAt(parent, path)[0] || undefined;
}
