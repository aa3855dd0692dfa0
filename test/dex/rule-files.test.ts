import { expect, test } from 'vitest';
import { parseRules, withoutGlobalOptions } from '../../src/dex/rule-files.js';

function parse(source: string) {
  const { text, includes, inputs } = parseRules('/t/app/rules.pro', source, '/t');
  expect(text.split('\n')).toHaveLength(source.split('\n').length);
  const paths = (files: typeof inputs) => files.map(({ path }) => path);
  return { text: text.replace(/\s+/g, ' ').trim(), includes: paths(includes), inputs: paths(inputs) };
}

test.each([
  '-printseeds seeds.txt',
  '-printmapping "my maps/map.txt" # kept for later',
  "-printusage\n  'usage.txt'",
  '-printconfiguration',
  '-dump classes.txt -printseeds',
])('%j is dropped, and the rules around it stay', (option) => {
  const { text } = parse(`-dontwarn a.** ${option}\n-keep class A { *; }`);
  expect(text.replace(' # kept for later', '')).toBe('-dontwarn a.** -keep class A { *; }');
});

test('a path starts from the folder of its file, or from the base directory', () => {
  const source = `-libraryjars libs/a.jar(!META-INF/**):"libs/b c.jar" -injars ../in.jar
-applymapping old.txt
-include more.pro
-basedirectory words
-obfuscationdictionary a.txt -classobfuscationdictionary <user.dir>/b.txt
@last.pro`;
  expect(parse(source)).toEqual({
    text: [
      '-libraryjars "/t/app/libs/a.jar"(!META-INF/**):"/t/app/libs/b c.jar" -injars "/t/in.jar"',
      '-applymapping "/t/app/old.txt"',
      '-obfuscationdictionary "/t/app/words/a.txt" -classobfuscationdictionary "/t/b.txt"',
    ].join(' '),
    includes: ['/t/app/more.pro', '/t/app/words/last.pro'],
    inputs: ['app/libs/a.jar', 'app/libs/b c.jar', 'in.jar', 'app/old.txt', 'app/words/a.txt', 'b.txt'].map(
      (name) => `/t/${name}`,
    ),
  });
});

test.each([
  '# -include gone.pro',
  '-keep\n@a.Keep\nclass *',
  '-keep , allowobfuscation @interface a.B',
  '-keep @a.Keep public @interface *',
  '-if class * extends @a.Keep * -keep class <1> {\n@a.Keep\n<methods>; }',
  '-libraryjars "<java.home>/jmods/java.base.jmod"',
  '-include',
])('%j names no file of the tree', (source) => {
  expect(parse(source)).toEqual({ text: source.replace(/\s+/g, ' '), includes: [], inputs: [] });
});

test('an at sign after a whole class specification includes a file', () => {
  expect(parse('-keep class a.B\n@one.pro\n-keep class * { *; } @two.pro').includes).toEqual([
    '/t/app/one.pro',
    '/t/app/two.pro',
  ]);
});

test("the options that act on a whole app can be taken out of a library's rules", () => {
  const source =
    '  -dontobfuscate # why\n-repackageclasses\n-repackageclasses a.b\n-include x.pro\n-keep class A\n-dontwarn **';
  expect(withoutGlobalOptions(source)).toBe('\n\n-repackageclasses a.b\n\n-keep class A\n-dontwarn **');
});
