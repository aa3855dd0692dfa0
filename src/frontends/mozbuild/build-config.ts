import type { BuildConfigField } from '../../model/project.js';
import { fail } from '../../support/diagnostic.js';
import type { Folder } from './folder.js';
import { asString, isSequence, type Item, wrongType } from './python/values.js';

/** The fields of ANDROID_BUILD_CONFIG. Undefined: the module has no BuildConfig. */
export function buildConfigOf({ tree, variables }: Folder): BuildConfigField[] | undefined {
  if (!variables.get('ANDROID_BUILD_CONFIG')?.value) return undefined;
  return tree.attemptEach(variables.entries('ANDROID_BUILD_CONFIG'), (entry) => {
    if (!/^[A-Za-z_$][\w$]*$/.test(entry.key)) {
      fail(`'${entry.key}' cannot be the name of a Java field`, {
        span: entry.origin,
        hint: 'use letters, digits and _',
      });
    }
    return { name: entry.key, ...toJava(entry) };
  });
}

function toJava(item: Item): Omit<BuildConfigField, 'name'> {
  const { value } = item;
  if (typeof value === 'string') return { type: 'String', value: JSON.stringify(value) };
  if (typeof value === 'boolean') return { type: 'boolean', value: String(value) };
  if (typeof value === 'number') {
    return value === (value | 0) ? { type: 'int', value: String(value) } : { type: 'long', value: `${value}L` };
  }
  const [type, expression, extra] = isSequence(value) ? value.items : [];
  if (type && expression && !extra) return { type: asString(type), value: asString(expression) };
  return wrongType("a string, an integer, a bool or ('type', 'Java expression')", item);
}
