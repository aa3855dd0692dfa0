import { resolve } from 'node:path';
import { preprocess, type Preprocessed, type PreprocessRequest } from '../formats/preprocessor.js';
import { writeAtomically } from '../support/files.js';

export { preprocess };

export interface PreprocessFileRequest extends PreprocessRequest {
  /** The file to write, relative to `root`. */
  readonly output: string;
  /** The file, relative to `root`, in which to write a make rule that lists the files that were read. */
  readonly depend?: string;
}

/** Works like `preprocess`, but writes to a file. An error in the input leaves the file as it was. */
export function preprocessToFile(request: PreprocessFileRequest): Preprocessed {
  const { root, output, depend } = request;
  const result = preprocess(request);
  writeAtomically(resolve(root, output), result.text);
  if (depend !== undefined) writeAtomically(resolve(root, depend), makeRule(output, result.files));
  return result;
}

/** Each source also gets an empty rule, so that make goes on when one is deleted. */
function makeRule(target: string, sources: readonly string[]): string {
  const escape = (path: string): string => path.replace(/[ #]/g, '\\$&').replaceAll('$', () => '$$');
  const list = sources.map(escape).join(' ');
  return `${escape(target)}: ${list}\n${list && `${list}:\n`}`;
}
