import { resolve } from 'node:path';
import { getOrCreate } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import { copyInto, eachListed } from './copy-files.js';
import { type Folder, readInput } from './folder.js';
import { addGenerated, preprocessInto, withoutInSuffix } from './generate.js';
import { installChrome, type Registration } from './jar-manifests.js';

/** The objdir folder that a folder's files are installed in. */
export function finalTarget({ tree: { settings }, variables }: Folder): string {
  const path = resolve(settings.objdir, variables.finalTarget());
  if (isInside(settings.objdir, path)) return path;
  return fail(`${path} is outside the objdir`, {
    span: (variables.text('FINAL_TARGET') ?? variables.text('DIST_SUBDIR'))?.origin,
    hint: 'droidpkg never writes into the sources',
  });
}

/**
 * Declares the files that FINAL_TARGET_FILES, FINAL_TARGET_PP_FILES and JAR_MANIFESTS install. All folders are handled
 * together, because several may add lines to one chrome.manifest, the file that tells Gecko where its user interface is.
 */
export function installFiles(folders: readonly Folder[]): void {
  const manifests = new Map<string, Registration[]>();
  for (const folder of folders) {
    for (const registration of folder.tree.attempt(() => installChrome(folder, finalTarget(folder))) ?? []) {
      getOrCreate(manifests, registration.manifest, () => []).push(registration);
    }
  }
  // If FINAL_TARGET_FILES installs a chrome manifest that we also generate, our lines are appended to the user's.
  const usersLines = new Map<string, string>();
  for (const folder of folders) {
    folder.tree.attempt(() => {
      const target = finalTarget(folder);
      eachListed(folder, 'FINAL_TARGET_FILES', target, (input, output) =>
        manifests.has(output) ? usersLines.set(output, readInput(folder, input)) : copyInto(folder, input, output),
      );
      eachListed(folder, 'FINAL_TARGET_PP_FILES', target, (input, output) =>
        preprocessInto(folder, input, withoutInSuffix(output), { installed: true }),
      );
    });
  }
  for (const [path, [first, ...others]] of manifests) {
    if (!first) continue;
    const lines = [...new Set([first, ...others].map(({ line }) => line))].sort();
    const text = [usersLines.get(path)?.trimEnd() ?? [], lines, ''].flat().join('\n');
    first.folder.tree.attempt(() => addGenerated(first.folder, { path, text, installed: true }, first.origin));
  }
}
