import { basename, join } from 'node:path';
import { type Manifest, readManifest } from '../../formats/manifest.js';
import { Failure, type Span } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import { type Folder, locateInput, readInput, requireFile } from './folder.js';
import { preprocessInto, withoutInSuffix } from './generate.js';
import type { PathItem } from './typed-values.js';

export interface ModuleManifest extends Manifest {
  readonly path: string;
  /** The file that the user wrote, which for a preprocessed manifest is not `path`. */
  readonly origin: Span;
}

/** The manifest of the folder's APK or library, preprocessed if it is an `.in` file. */
export function findManifest(folder: Folder, declaration: Span): ModuleManifest | undefined {
  const item = namedManifest(folder) ?? usualManifest(folder, declaration);
  if (!item) return undefined;
  const path = item.path.endsWith('.in')
    ? preprocessInto(folder, item, join(folder.objdir, withoutInSuffix(basename(item.path))), {
        filters: ['substitution'],
      })
    : requireFile(folder, item);
  const output = folder.generated.get(path);
  const generated = output && 'text' in output ? output : undefined;
  const written = (span: Span | undefined): Span | undefined => generated?.lines?.[(span?.line ?? 1) - 1] ?? span;
  const origin = { file: generated?.lines?.[0]?.file ?? path };
  try {
    return { ...readManifest(readInput(folder, { ...item, path }), path), path, origin };
  } catch (thrown) {
    if (!(thrown instanceof Failure)) throw thrown;
    throw new Failure(thrown.diagnostics.map((each) => ({ ...each, span: written(each.span) })));
  }
}

function namedManifest(folder: Folder): PathItem | undefined {
  const [word] = folder.makefile.words('ANDROID_MANIFEST_FILE');
  return folder.variables.path('ANDROID_MANIFEST_FILE') ?? (word && locateInput(folder, word));
}

function usualManifest(folder: Folder, origin: Span): PathItem | undefined {
  return ['AndroidManifest.xml', 'AndroidManifest.xml.in']
    .map((value) => locateInput(folder, { value, origin }))
    .find(({ path }) => folder.generated.has(path) || isFile(path));
}
