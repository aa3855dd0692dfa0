import type { Call } from './call.js';
import { hashed } from './collection-methods.js';
import { FileValue } from './files.js';
import { Native } from './native.js';
import { known, Unknown, type Value } from './values.js';

const STRING_OR_NUMBER = /"(?:\\.|[^"\\])*"|-?\d[\d.eE+-]*/g;

function toValue(data: unknown, call: Call): Value {
  if (Array.isArray(data)) return data.map((item) => toValue(item, call));
  if (typeof data === 'number') return Number.isSafeInteger(data) ? data : Unknown.at(call.place);
  if (data === null || typeof data === 'string' || typeof data === 'boolean') return data;
  // The order of the keys depends on the slurper and on its version.
  return hashed(new Map(Object.entries(data as object).map(([key, item]) => [key, toValue(item, call)])));
}

function parse(text: string, call: Call): Value {
  // JavaScript would read `1.0` as 1, so each number with a fraction is replaced by an infinite one, which `toValue`
  // makes unknown.
  const marked = text.replace(STRING_OR_NUMBER, (token) => (/^-?\d+[.eE]/.test(token) ? '1e999' : token));
  try {
    return toValue(JSON.parse(marked), call);
  } catch {
    // Groovy's parser takes some text that is not JSON.
    return Unknown.at(call.place);
  }
}

/** Groovy's `JsonSlurper`. */
export const JSON_SLURPER = new Native({
  parseText: (call) => parse(call.text(), call),
  parse: (call) => {
    const source = known(call.value(0));
    const isFile = source instanceof FileValue && call.args.length === 1;
    return isFile ? parse(new FileValue(source.path).read(call), call) : undefined;
  },
});
