import { closestMatch, fail, type Span } from '../../support/diagnostic.js';
import { asString, extend, type Item, type Opaque, type Sequence } from './python/values.js';
import { stringList } from './typed-values.js';

const FIELDS = ['sources', 'generated_sources', 'extra_jars', 'javac_flags'] as const;

type Field = (typeof FIELDS)[number];

/** What `add_java_jar` declared. */
export interface JarDeclaration {
  readonly name: string;
  readonly origin: Span;
  readonly field: (name: Field) => readonly Item<string>[];
}

/** Adds a jar to `jars`, and gives the object through which the file fills it in. */
export function addJavaJar(jars: JarDeclaration[], given: Item): Opaque {
  const [name, origin] = [asString(given), given.origin];
  if (!name || /[/\\]|\.jar/.test(name)) {
    fail(`'${name}' cannot be the name of a jar`, { span: origin, hint: 'give a name with no slash and no .jar' });
  }
  const earlier = jars.find((jar) => jar.name === name);
  if (earlier) {
    fail(`this folder already has a jar named ${name}`, {
      span: origin,
      notes: [{ message: 'it was added here', span: earlier.origin }],
      hint: 'give each jar a name of its own',
    });
  }

  const fields = new Map<string, Sequence>(FIELDS.map((field) => [field, stringList()]));
  const list = (field: string): Sequence => {
    const nearest = closestMatch(field, FIELDS);
    const hint = nearest ? `did you mean ${nearest}?` : `it has ${FIELDS.join(', ')}`;
    return fields.get(field) ?? fail(`a jar has no attribute '${field}'`, { hint });
  };
  jars.push({ name, origin, field: (field) => list(field).items as Item<string>[] });
  return {
    type: 'object',
    name: 'a jar',
    attribute: (field) => (field === 'name' ? name : list(field)),
    setAttribute: (field, item) => {
      if (item.value === list(field)) return;
      fields.set(field, stringList());
      extend(list(field), item);
    },
  };
}
