import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadSettings } from '../../../src/frontends/config/load-settings.js';
import { readMozbuildTree } from '../../../src/frontends/mozbuild/read-tree.js';
import { Failure } from '../../../src/support/diagnostic.js';
import { APP, MANIFEST } from '../../rig/mozbuild.js';
import { tempTree } from '../../rig/tree.js';

/** Whatever `file` holds, reading ends, and each error has a line. Anything else that is thrown fails the test. */
async function survives(file: string, texts: fc.Arbitrary<string>, numRuns: number) {
  const tree = tempTree({ 'moz.build': APP, 'AndroidManifest.xml': MANIFEST });
  const settings = await loadSettings({ cwd: tree.root, env: tree.env, dirs: [] }, () => {});
  const outcomes = new Set<string>();
  const property = fc.property(texts, (text) => {
    tree.write({ [file]: text });
    try {
      readMozbuildTree(settings, () => {});
      outcomes.add('read');
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      expect(thrown.diagnostics.length).toBeGreaterThan(0);
      for (const { span, message } of thrown.diagnostics) expect(span?.line, message).toBeGreaterThan(0);
      outcomes.add('refused');
    }
  });
  fc.assert(property, { seed: 45, numRuns });
  expect(outcomes.size).toBe(2);
}

function soup(tokens: string) {
  const token = fc.oneof(
    { arbitrary: fc.constantFrom(...tokens.split(' '), ' ', ' ', '\n', '\n\t', '\n  '), weight: 20 },
    fc.string({ unit: 'binary-ascii', maxLength: 2 }),
  );
  return fc.array(token, { maxLength: 14 }).map((parts) => parts.join(''));
}

const pick = (words: string) => fc.constantFrom(...words.split(' '));

const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const part = tie('expression');
  const parts = fc.array(part, { maxLength: 3 }).map((items) => items.join(', '));
  const compose = (...pieces: (string | fc.Arbitrary<string>)[]) =>
    fc
      .tuple(...pieces.map((piece) => (typeof piece === 'string' ? fc.constant(piece) : piece)))
      .map((all) => all.join(''));
  return {
    expression: fc.oneof(
      { maxDepth: 3 },
      pick(
        String.raw`0 1 -3 999999999 None True '' 'a.b' '%s%' '{}{' '!/..' 'a:b:c' '\0' [] {} x CONFIG DIRS DEFINES EXPORTS len`,
      ),
      compose('[', parts, ']'),
      compose('{', part, ': ', part, '}'),
      compose('(', part, ' ', pick('+ - * / % ** << >> & | < == in and , is'), ' ', part, ')'),
      compose('(', part, ')[', part, ']'),
      compose('(', part, ')[', part, '::', part, ']'),
      compose('[', part, ' for x in ', part, ']'),
      compose(
        pick('int range sorted zip dict set min sum str enumerate include export add_java_jar template Files'),
        '(',
        parts,
        ')',
      ),
      compose(
        '(',
        part,
        ').',
        pick('split rsplit replace format join zfill pop insert sort update extend index get'),
        '(',
        parts,
        ')',
      ),
    ),
  };
});

test('any text as a moz.build', () =>
  survives(
    'moz.build',
    soup(
      String.raw`x DIRS = += ( ) [ ] { } , : . * ** ; @ ' " ''' f' \ # 1 'a' if elif else for in not def lambda with del return`,
    ),
    1500,
  ));

test('any expression as the value of any kind of variable', () => {
  const names = `x x[0] x[1:] DIRS DEFINES['a'] JAVA_VERSION ANDROID_MIN_SDK ANDROID_VERSION_CODE ANDROID_BUILD_CONFIG
    ANDROID_DEPENDENCIES ANDROID_MANIFEST_FILE ANDROID_INSTRUMENTATION_TARGET OBJDIR_PP_FILES.a jar.extra_jars`;
  const statement = fc.tuple(fc.constantFrom(...names.split(/\s+/)), pick('= +='), expression);
  const start = `${APP}x = [1]\njar = add_java_jar('j')\njar.generated_sources = ['R.java']\n`;
  return survives(
    'moz.build',
    statement.map((parts) => start + parts.join(' ')),
    1500,
  );
});

test('any text as a Makefile.in', () =>
  survives(
    'Makefile.in',
    soup(
      String.raw`JAVAFILES= JAVAC_FLAGS= PP_TARGETS=A A A= := += $( $(A) ) ( , $ : % * [ / .. ' \ # ifdef ifeq else endif define endef include $(wildcard $(call $(eval $(word $(foreach $(srcdir)`,
    ),
    1500,
  ));
