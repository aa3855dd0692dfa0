import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { M4 } from '../../../src/frontends/gecko/configure/m4.js';
import { Shell } from '../../../src/frontends/gecko/configure/shell/interpreter.js';
import { ShellVariables } from '../../../src/frontends/gecko/configure/shell/variables.js';
import { isUnknown } from '../../../src/frontends/gecko/configure/unknown.js';

const NAMES = ['A', 'B', 'C'];

async function follow(text: string) {
  const variables = new ShellVariables([]);
  const nothing = () => undefined;
  const shell = new Shell(variables, { commands: new Map(), testFile: nothing, readFile: nothing, warn: nothing });
  expect(await shell.runScript({ text, spanAt: () => ({ file: '' }) }), text).toBeUndefined();
  return NAMES.map((name) => variables.get(name) ?? '(unset)');
}

const name = fc.constantFrom(...NAMES);
const plain = fc.constantFrom('1', '23', 'a', 'Ab-c', 'x.y.z', 'arm-linux', "'a  b'", '""', '"*"', '\\$');
const pattern = fc.constantFrom('*', 'a*', '*.*', '?', '[0-9]*', '*[!a]', '"*"', '*-', '.*', '""');
const filter = fc.constantFrom(
  ...[
    'tr A-Z a-z',
    "tr '[a-z]' '[A-Z]'",
    'tr -d .',
    'tr "[[:upper:]]" "[[:lower:]]"',
    'tr abc x',
    'cut -d. -f2',
    'cut -f 1 -d " "',
  ],
  ...["sed 's/-/_/g'", "sed -e 's/a/<&>/' -e 's|[0-9]*$||'", "sed 's/^\\(.*\\)-\\([^-]*\\)$/\\2/'", "sed 's/a*/x/g'"],
  ...['grep a', 'grep -c ^1', 'tail -n 1', 'head -1', 'wc -c'],
);
const expansion = fc.oneof(
  name.map((each) => `\${${each}}`),
  fc
    .tuple(name, fc.constantFrom('-', ':-', '+', ':+', '=', ':='), fc.constantFrom('d', '', 'e.f'))
    .map((parts) => `\${${parts.join('')}}`),
  fc.tuple(name, fc.constantFrom('#', '##', '%', '%%'), pattern).map((parts) => `\${${parts.join('')}}`),
  fc.tuple(name, filter).map(([each, command]) => `$(echo $${each} | ${command})`),
);
const word = fc
  .array(
    fc.oneof(
      plain,
      expansion,
      expansion.map((text) => `"${text}"`),
    ),
    { minLength: 1, maxLength: 2 },
  )
  .map((parts) => parts.join(''));
const comparison = fc.oneof(
  fc.tuple(fc.constantFrom('-n ', '-z ', '', '! '), word).map((parts) => parts.join('')),
  fc.tuple(word, fc.constantFrom('=', '!=', '-lt', '-ge'), word).map((parts) => parts.join(' ')),
);
/** `chance` is a program, so droidpkg cannot tell its status. */
const condition = fc.oneof(
  comparison.map((text) => `test ${text}`),
  fc.tuple(comparison, fc.constantFrom('-a', '-o'), comparison).map((parts) => `[ ${parts.join(' ')} ]`),
  fc.constantFrom('chance', '! chance', 'false'),
);
const { script } = fc.letrec<{ script: string; statement: string }>((tie) => ({
  script: fc.array(tie('statement'), { minLength: 1, maxLength: 3 }).map((lines) => lines.join('\n')),
  statement: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: fc.tuple(name, word).map((parts) => parts.join('=')), weight: 4 },
    name.map((each) => `unset ${each}`),
    fc
      .tuple(condition, fc.constantFrom('&&', '||'), condition, fc.constantFrom('&&', '||'), name)
      .map((parts) => `${parts.join(' ')}=$?`),
    fc
      .tuple(condition, tie('script'), tie('script'))
      .map(([when, yes, no]) => `if ${when}; then\n${yes}\nelse\n${no}\nfi`),
    fc
      .tuple(word, pattern, tie('script'), pattern, tie('script'))
      .map(([of, a, x, b, y]) => `case ${of} in\n${a}) ${x} ;;\n${b}|1) ${y} ;;\nesac`),
    fc
      .tuple(name, word, word, tie('script'))
      .map(([each, a, b, body]) => `for ${each} in ${a} ${b}; do\n${body}\ndone`),
  ),
}));

test('a variable is either unknown or what bash gives it, whatever the programs answer', async () => {
  const scripts = fc
    .sample(fc.array(script, { minLength: 2, maxLength: 2 }), {
      seed: 13,
      numRuns: 60,
    })
    .map((parts) => parts.join('\n'));
  const show = `printf '%s\\0' ${NAMES.map((each) => `"\${${each}-(unset)}"`).join(' ')}`;
  const all = scripts
    .map((text, index) => `(chance() { return $((n++ % 2)); }; n=${index}\n${text}\n${show})`)
    .join('\n');
  const options = {
    input: all,
    encoding: 'utf8',
    env: { PATH: process.env.PATH, LC_ALL: 'C' },
    stdio: 'pipe',
  } as const;
  const real = execFileSync('bash', ['-f'], options).split('\0');
  let known = 0;
  for (const text of scripts) {
    const theirs = real.splice(0, NAMES.length);
    const ours = await follow(text);
    known += ours.filter((value) => !isUnknown(value)).length;
    expect(
      ours.map((value, index) => (isUnknown(value) ? theirs[index] : value)),
      text,
    ).toEqual(theirs);
  }
  expect(known).toBeGreaterThan(scripts.length * NAMES.length * 0.6);
});

test('a variable stays known if every branch that the script survives agrees on it', async () => {
  const text =
    'A=0; if chance; then A=1 B=2 C=3; elif chance; then exit 1; else A=1 B=4; fi; while chance; do C=5; done';
  expect((await follow(text)).map((value) => (isUnknown(value) ? value.message : value))).toEqual([
    '1',
    'it depends on the result of chance',
    'it depends on this code, which droidpkg does not run',
  ]);
});

function expand(text: string) {
  const m4 = new M4({ provided: () => undefined, read: () => ({ file: 'in', text }) });
  return m4.expand('builtin(include, in)', { file: 'in' });
}

test.each([
  ['define([twice], [$1$1])twice(a)twice([b,c]) twice', 'aab,cb,c '],
  ['define([a], [b])define([b], [c])a [a] [[a]] # a\na dnl a\na', 'c a [a] # a\nc c'],
  ['define([n], [$#:$2])n( (x, y),\n  z )', '2:z '],
  ['ifelse(a, b, 1, c, c, 2, 3) ifelse(\n, , e) ifdef([x], 1, 2) define', '2 e 2 define'],
  ['changequote(,)[0-9]changequote([,])[x] translit(a-b, [-a-z], [_A-Z])', '[0-9]x A_B'],
  ['pushdef([a], 1)pushdef([a], 2)a popdef([a])a patsubst(x.y, [\\(.\\)\\.], [\\1-])', '2 1 x-y'],
])('m4 expands %j', (text, expanded) => {
  expect(expand(text).text).toBe(expanded);
});

test('expanded text keeps the line that it was written on, and a macro that never ends is refused', () => {
  const { text, spanAt } = expand('define([m], [\nbody $1\n])\nm(x)\nafter');
  expect(['body', 'after'].map((each) => spanAt(text.indexOf(each)).line)).toEqual([2, 5]);
  expect(() => expand('define([m], [m(m)])m')).toThrow('the configure script nests its macros too deeply');
});
