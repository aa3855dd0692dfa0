import { describe, expect, test } from 'vitest';
import { parsePreprocessorFlags, preprocess, type PreprocessRequest } from '../../src/formats/preprocessor.js';
import { ENCODINGS } from '../rig/encodings.js';
import { type Files, tempTree } from '../rig/tree.js';

const textOf = (text: string, request: Partial<PreprocessRequest> = {}) =>
  preprocess({ inputs: [{ file: 'a.txt', text }], root: '/tree', ...request }).text;

async function errorOf(files: Files) {
  const result = await tempTree(files).droidpkg('preprocess', 'a.in');
  expect([result.exitCode, result.stdout]).toEqual([1, '']);
  return result.stderr;
}

describe('conditions', () => {
  const defines = { ON: true, OFF: 0, GONE: false, LEVEL: '021', CHANNEL: 'beta', EMPTY: '', HUGE: '9007199254740993' };

  test.each([
    ['ON', true],
    ['OFF', false],
    ['CHANNEL', false],
    ['UNKNOWN', false],
    ['!UNKNOWN', false],
    ['!EMPTY', true],
    ['defined(EMPTY) && !defined ( GONE )', true],
    ['LEVEL == 21', true],
    ['HUGE == 9007199254740992', false],
    ['CHANNEL == beta', true],
    ['CHANNEL != release', true],
    ['CHANNEL && ON', true],
    ['CHANNEL || ON', false],
    ['ON || ON && OFF', true],
    ['!OFF == 1', true],
  ])('#if %s is %s', (condition, holds) => {
    expect(textOf(`#if ${condition}\nyes\n#else\nno\n#endif\n`, { defines })).toBe(holds ? 'yes\n' : 'no\n');
  });

  test.each([
    [{ A: 1, B: 1 }, 'a\n'],
    [{ B: 1 }, 'b\n'],
    [{}, 'not c\n'],
    [{ C: 3 }, 'three\n'],
    [{ C: 4 }, 'none\n'],
  ])('only the first branch that holds is taken: %o', (defines, expected) => {
    const text = '#ifdef A\na\n#elifdef B\nb\n#elifndef C\nnot c\n#elif C == 3\nthree\n#else\nnone\n#endif\n';
    expect(textOf(text, { defines })).toBe(expected);
  });

  test('nothing runs inside a branch that is left out', () => {
    const text = '#if 0\n#if (\n#else\nhidden\n#error no\n#endif\n#define A\n#endif\n#ifndef A\nkept\n#endif\n';
    expect(textOf(text)).toBe('kept\n');
  });
});

test.each([
  ['#define A two words\n#expand <__A__|__B__>\n', '<two words|>\n'],
  ['#define A\n#undef A\n#define B\n#expand __A__,__B__\n', ',1\n'],
  ['# a comment\n#literal #if\n #if\n', '#if\n #if\n'],
  ['#filter attemptSubstitution\n#define A $&\n@A@ @B@ a@b.c\n', '$& @B@ a@b.c\n'],
  ['#filter substitution\n#define A 1\n#define B @A@@A@\n#if B == 11\n@LINE@ @FILE@\n#endif\n', '5 a.txt\n'],
  ['#filter emptyLines spaces\n\n  a   b\n#unfilter emptyLines\n\n', 'a b\n\n'],
  ['#define U http://x\n#filter substitution slashslash\n@U@ // gone\n', 'http://x \n'],
])('%j gives %j', (text, expected) => {
  expect(textOf(text)).toBe(expected);
});

test('each output line knows its source, and markers are relative to the root', () => {
  const tree = tempTree({
    'app/C.java.in': 'class C {\n//#if 0\n//#endif\n//#includesubst ../@PART@\n tail\n@TWO@\n}\n',
    'parts/part.inc': 'one\nunfinished',
  });
  const defines = { PART: 'parts/part.inc', TWO: 'x\ny' };
  const request = { inputs: ['app/C.java.in'], marker: '//#', filters: ['substitution'], defines, root: tree.root };
  const { text, lines, files } = preprocess(request);
  expect(text).toBe('class C {\none\nunfinished//@line 5 "app/C.java.in"\n tail\nx\ny\n}\n');
  const [main, part] = [tree.path('app/C.java.in'), tree.path('parts/part.inc')];
  expect(lines.map(({ file, line }) => [file, line])).toEqual([
    [main, 1],
    [part, 1],
    [part, 2],
    [main, 5],
    [main, 6],
    [main, 6],
    [main, 7],
  ]);
  expect(files).toEqual([main, part]);
});

test("a make file's flags are read in order", () => {
  const args = ['-DA', '-DB=x = y', '-D', 'C=1', '-UC', '-UD', '-DD=', '-Fspaces', '--marker=//#', 'in', '-I', 'first'];
  expect(parsePreprocessorFlags(args)).toEqual({
    defines: { A: true, B: 'x = y', C: false, D: '' },
    filters: ['spaces'],
    marker: '//#',
    inputs: ['first', 'in'],
  });
  expect(() => parsePreprocessorFlags(['--maker'])).toThrow('unknown preprocessor flag --maker');
  expect(() => parsePreprocessorFlags(['-D'])).toThrow('the preprocessor flag -D needs a value');
});

describe('droidpkg preprocess', () => {
  test('writes the output and a make rule', async () => {
    const tree = tempTree({ 'my defs': '%define B b\n', 'a.in': '@A@ @B@\n%ifdef C\nc\n%endif\n' });
    const args = ['--marker=%', '-Fsubstitution', '-DA="a=1"', '-DC', '-UC', '-I', 'my defs', 'a.in'];
    const result = await tree.droidpkg('preprocess', ...args, '-o', 'out/a', '--depend', 'out/a.d');
    expect([result.exitCode, result.stdout, result.stderr]).toEqual([0, '', '']);
    expect(tree.read('out/a')).toBe('"a=1" b\n');
    const sources = `${tree.root}/my\\ defs ${tree.root}/a.in`;
    expect(tree.read('out/a.d')).toBe(`out/a: ${sources}\n${sources}:\n`);
  });

  test('reads standard input', async () => {
    const result = await tempTree({ part: 'included\n' }).run(['preprocess'], { input: '#include part\n' });
    expect(result.stdout).toBe('included\n');
  });

  test.each(ENCODINGS)('reads a file saved with %s', (_, save) => {
    const tree = tempTree({ 'a.in': save('#define A é\n#ifdef A\n#expand __A__\n#endif\n') });
    expect(preprocess({ inputs: ['a.in'], root: tree.root }).text).toBe('é\n');
  });

  test('names every undefined variable once, and leaves the output alone', async () => {
    const tree = tempTree({
      'a.in': '#filter substitution\n#include part\n#include part\n#include @DIR@/x\n',
      part: 'id="@PACKGE@"\n',
      out: 'earlier',
    });
    const result = await tree.droidpkg('preprocess', '-DPACKAGE=p', '-o', 'out', 'a.in');
    expect(result.stderr).toMatchInlineSnapshot(`
      "part:1:5: error: PACKGE is not defined
        1 | id="@PACKGE@"
          |     ^^^^^^^^
        hint: did you mean PACKAGE?
      a.in:4:10: error: DIR is not defined
        4 | #include @DIR@/x
          |          ^^^^^
        hint: define it in DEFINES, with -D or with #define
      "
    `);
    expect([result.exitCode, tree.read('out')]).toEqual([1, 'earlier']);
  });

  test('warns of what Mozilla lets pass in silence', async () => {
    const tree = tempTree({ 'a.in': '#filter substition\n#ifdef A || B\n#else\nkept\n' });
    const result = await tree.droidpkg('preprocess', '-DA', 'a.in');
    expect([result.exitCode, result.stdout]).toEqual([0, 'kept\n']);
    expect(result.stderr).toMatchInlineSnapshot(`
      "a.in:1:9: warning: unknown filter substition has no effect
        1 | #filter substition
          |         ^^^^^^^^^^
        hint: did you mean substitution?
      a.in:2:8: warning: 'A || B' is not a name, so it counts as undefined
        2 | #ifdef A || B
          |        ^^^^^^
        hint: give one name and nothing after it, or use #if with defined(NAME)
      a.in:2:1: warning: this block is never closed
        2 | #ifdef A || B
          | ^^^^^^
        hint: end it with #endif
      "
    `);
  });

  test('points at each kind of mistake', async () => {
    const texts = ['#if A && (B)\n', '#if A ==\n', '#endfi\n', 'a\n#else\n', '#include b\n', '#error no API key\n'];
    expect((await Promise.all(texts.map((text) => errorOf({ 'a.in': text })))).join('')).toMatchInlineSnapshot(`
      "a.in:1:10: error: unexpected '(' in this condition
        1 | #if A && (B)
          |          ^
        hint: a condition is made of names, integers, defined(NAME), !, ==, !=, && and ||, with no parentheses
      a.in:1:9: error: this condition is incomplete
        1 | #if A ==
          |         ^
        hint: a condition is made of names, integers, defined(NAME), !, ==, !=, && and ||, with no parentheses
      a.in:1:1: error: unknown directive #endfi
        1 | #endfi
          | ^^^^^^
        hint: did you mean #endif?
      a.in:2:1: error: #else has no #if before it
        2 | #else
          | ^^^^^
        hint: remove it, or add the #if that is missing
      a.in:1:10: error: cannot include b: there is no such file
        1 | #include b
          |          ^
        hint: the path starts at the including file
      a.in:1:1: error: no API key
        1 | #error no API key
          | ^^^^^^
      "
    `);
  });

  test('shows an include cycle', async () => {
    expect(await errorOf({ 'a.in': '#include b\n', b: '#include a.in\n' })).toMatchInlineSnapshot(`
      "b:1:10: error: includes nest more than 100 deep
        1 | #include a.in
          |          ^^^^
        a.in -> b -> a.in
        hint: remove the include, or guard it with #ifndef
      "
    `);
  });

  test('stops definitions that double without end', () => {
    const text = `#filter substitution\n#define A text\n${'#define A @A@@A@\n'.repeat(60)}`;
    expect(() => textOf(text)).toThrow('the input expands to more than 1000000 lines or 100000000 characters');
  });
});
