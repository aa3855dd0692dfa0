import { expect, test } from 'vitest';
import { aaptIgnore } from '../../src/formats/aapt-ignore.js';
import { packagingMatcher } from '../../src/formats/packaging-glob.js';

test.for<[string, string, string]>([
  ['a.txt', 'a.txt', 'x/a.txt ba.txt'],
  ['/META-INF/*.SF', 'META-INF/A.SF', 'META-INF/x/A.SF A.SF'],
  ['META-INF/**', 'META-INF/a META-INF/x/b', 'META-INFO/a'],
  ['*.txt', '', 'a.txt x/a.txt'],
  ['**.txt', 'a.txt x/a.txt', 'a.text'],
  ['**/a.txt', 'a.txt x/y/a.txt x/data.txt', 'a.txt/x'],
  ['**/tmp*', 'tmp1 x/tmp', 'tmp/x atmp'],
  ['**/gen/**', 'gen/a x/gen/y/a', 'gen x/a'],
  ['META-INF/{AL2.0,LGPL2.1}', 'META-INF/AL2.0 META-INF/LGPL2.1', 'META-INF/AL2x0'],
  ['lib/*/lib[!a-c]?.so', 'lib/x86/libd1.so', 'lib/x86/liba1.so lib/x86/deep/libd1.so'],
  ['a+(b)$*', 'a+(b)$1', 'aab'],
])('the packaging pattern %s matches what it does under the Gradle plugin', ([pattern, matched, others]) => {
  const names = `${matched} ${others}`.trim().split(' ');
  expect(names.filter(packagingMatcher([pattern])).join(' ')).toBe(matched);
});

test("aapt's patterns match any name on a path, in any case, and of the kind that they ask for", () => {
  const isIgnored = aaptIgnore(['!*.MD', '<dir>_*', '<file>tmp*', 'CVS', '']);
  const names = ['a.md', 'x/_y/a', '_a', 'tmp1', 'tmp/a', 'cvs/a', 'cvs2/a'];
  expect(names.filter(isIgnored)).toEqual(['a.md', 'x/_y/a', 'tmp1', 'cvs/a']);
});
