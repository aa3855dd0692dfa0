import { compareReleases } from '../../../formats/release-number.js';
import type { Span } from '../../../support/diagnostic.js';
import type { GradleProject } from '../dsl/project.js';
import { LibraryValue } from '../dsl/catalog.js';
import { spanOf } from '../syntax/tree.js';
import { type Reader, setting } from './reader.js';

export interface DesugaringLibrary {
  /** `desugar_jdk_libs`, or that with `_nio` or `_minimal` after it. */
  readonly name: string;
  readonly version: string;
  readonly origin: Span;
}

/** The module's `coreLibraryDesugaring` dependency, at the highest version that a script gives it. */
export function desugaringLibrary(project: GradleProject, reader: Reader): DesugaringLibrary | undefined {
  const { configurations } = project;
  if (!configurations.elements.has('coreLibraryDesugaring')) return undefined;
  const declared = reader.use(configurations.obtain('coreLibraryDesugaring')).flatMap((found) => found.declared);
  const libraries = declared.flatMap(({ target, options, call }) => {
    if (!(target instanceof LibraryValue && target.group === 'com.android.tools')) {
      reader.refuse(call.name, 'droidpkg desugars only with com.android.tools:desugar_jdk_libs', call.place);
      return [];
    }
    const rich = setting(options, 'version.strictly') ?? setting(options, 'version.require');
    const version = reader.text(rich, `the version of ${target.name}`) ?? target.version.text;
    return [{ name: target.name, version, origin: spanOf(call.place) }];
  });
  const other = declared.find(({ target }) => target instanceof LibraryValue && target.name !== libraries[0]?.name);
  if (other && libraries.length > 1)
    reader.mistake('there are two kinds of desugared library', other.call.place, 'keep one of them');
  return libraries.sort((a, b) => compareReleases(a.version, b.version)).at(-1);
}
