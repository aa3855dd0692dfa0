import { expect, test } from 'vitest';
import { under } from '../rig/makers.js';
import { tempTree } from '../rig/tree.js';
import { javaClass, library } from './apps.js';

test('modules that need the JDK each see its API at their own level, one after another', async () => {
  const module = (name: string, level: number, code: string, after = '') =>
    library(
      name,
      `JAVA_VERSION = ${level}\nANDROID_DEPENDENCIES += [${after && `'../${after}'`}]`,
      under('src', javaClass(`org.example.${name}.A`, `Object value = ${code};`)),
    );
  const [since9, since12] = ['String.class.getModule()', '"text".describeConstable()'];
  const tree = tempTree({
    'moz.build': "DIRS += ['a', 'b', 'c', 'd', 'e']\n",
    ...module('a', 8, 'java.awt.Color.RED'),
    ...module('b', 11, since9, 'a'),
    ...module('c', 17, since12, 'b'),
    ...module('d', 8, since9, 'c'),
    ...module('e', 11, since12, 'c'),
  });
  const errors = (await tree.buildError('-j', '1')).match(/^\S+ error: .*/gm);
  expect(errors).toEqual([
    expect.stringMatching(/^d\/src\S+A.java:4:30: error: cannot find symbol/),
    expect.stringMatching(/^e\/src\S+A.java:4:24: error: cannot find symbol/),
  ]);
});
