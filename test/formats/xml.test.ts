import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readElements, readElementsAsWritten } from '../../src/formats/xml.js';
import { tokensOf } from '../../src/formats/xml-tokens.js';

test('the tokens of any text add up to that text', () => {
  const piece = fc.constantFrom(...'<|>|/|a|"|\'| |\n|<!--|-->|<![CDATA[|]]>|<?|?>|<!|[|<a|</a>'.split('|'));
  fc.assert(
    fc.property(fc.string({ unit: piece }), (xml) => {
      const tokens = tokensOf(xml);
      expect(tokens.map(({ source }) => source).join('')).toBe(xml);
      expect(tokens.filter(({ source, offset }) => !xml.startsWith(source, offset))).toEqual([]);
    }),
  );
});

test('an element knows its place, and markup in a comment, a CDATA section or a value is no element', () => {
  const [first, second] = ['<a k="1>2"><![CDATA[<c>]]></a>', "<b k='/>'/>"];
  const xml = `<?xml version="1.0"?>\r\n<!-- <no> -->\r\n<r>\r\n${first}<?it's <no>?>${second}</r>`;
  const children = readElements(xml)!.children;
  expect(children.map(({ offset, end }) => xml.slice(offset, end))).toEqual([first, second]);
  expect(children.map((child) => [child.attribute('k'), child.text])).toEqual([
    ['1>2', '<c>'],
    ['/>', ''],
  ]);
});

test('an attribute is found under the prefix that the nearest declaration gives its namespace', () => {
  const root = readElements('<r xmlns:p="one"><a p:k="1"/><a xmlns:p="two" xmlns:q="one" p:k="2" q:k="3"/></r>')!;
  expect(root.children.map((child) => child.attribute('k', 'one'))).toEqual(['1', '3']);
});

test('entities are expanded once, unless the text is read as it is written', () => {
  const xml = '<!DOCTYPE r [<!ENTITY own "x">]><r k=" &own;&amp;lt;&other; "> 1<!-- c -->&lt;2 </r>';
  const [decoded, written] = [readElements(xml)!, readElementsAsWritten(xml)!];
  expect([decoded.attribute('k'), decoded.text]).toEqual(['x&lt;&other;', '1<2']);
  expect(written.attribute('k')).toBe(' &own;&amp;lt;&other; ');
});

test.each(['<a>one<br>two</a>', '<a>one</br>two</a>', '<a>one</misspelled>', '<a>1 < 2</a>'])(
  'the fault in %s does not move the elements after it',
  (faulty) => {
    expect(readElements(`<r>${faulty}<b/></r>`)!.children.map(({ name }) => name)).toEqual(['a', 'b']);
  },
);

test.each([
  ['<r><!-- </r>', '<r> is not closed'],
  ['<!DOCTYPE r [<!ENTITY e SYSTEM "other.xml">]><r/>', 'External entities are not supported'],
  [
    `<!DOCTYPE r [<!ENTITY e "${'x'.repeat(1000)}">]><r>${'&e;'.repeat(101)}</r>`,
    'Entities expand to more than 100000 characters',
  ],
])('a text that cannot be read whole is refused: %#', (xml, message) => {
  expect(() => readElements(xml)).toThrow(message);
});

test('a numeric reference is expanded once, and one that names no character stays', () => {
  const root = readElements('<r k="a&#38;amp;&#x1F600;&#010;b">&amp;#38;&#x110000;&#q;</r>');
  expect([root?.attribute('k'), root?.text]).toEqual(['a&amp;😀\nb', '&#38;&#x110000;&#q;']);
});
