import { fail, warning } from '../../support/diagnostic.js';
import { buildsDex, withAddonCode } from './declare-addon.js';
import { declareApk, declareLibrary } from './declare-android.js';
import { declareJars } from './declare-jar.js';
import { provisionalId } from './dependencies.js';
import type { Folder } from './folder.js';
import type { Draft } from './link.js';
import type { Item } from './python/values.js';
import { type VariableDefinition, VARIABLES } from './variable-table.js';

const NEEDS: Readonly<Record<Exclude<VariableDefinition['scope'], 'folder'>, readonly [what: string, hint: string]>> = {
  apk: ['no APK', 'set ANDROID_APK_NAME'],
  library: ['no library', 'set ANDROID_LIBRARY_NAME'],
  module: ['neither an APK nor a library', 'set ANDROID_APK_NAME or ANDROID_LIBRARY_NAME'],
};

/** Declares the modules of a folder: its jars, and its APK or library. */
export function declareFolder(folder: Folder): Draft[] {
  const { tree, variables } = folder;
  const [apk, library] = [variables.text('ANDROID_APK_NAME'), variables.text('ANDROID_LIBRARY_NAME')];
  if (apk && library) {
    fail('a folder builds an APK or a library, not both', {
      span: library.origin,
      notes: [{ message: 'the APK is named here', span: apk.origin }],
      hint: 'move the library into a folder of its own',
    });
  }
  warnOfUnusedVariables(folder, {
    folder: true,
    apk: !!apk,
    library: !!library,
    module: !!(apk ?? library) || buildsDex(folder),
  });

  const packageFor = (name: Item<string>, variable: 'ANDROID_APK_PACKAGE' | 'ANDROID_LIBRARY_PACKAGE'): Item<string> =>
    variables.text(variable) ??
    fail(`${name.value} has no package`, { span: name.origin, hint: `add ${variable} = 'org.example.name'` });
  const jars = declareJars(folder, apk && provisionalId(folder.folder, apk.value, 'apk'));
  const main = tree.attempt(() => {
    if (apk) return declareApk(folder, apk, packageFor(apk, 'ANDROID_APK_PACKAGE'));
    return library && declareLibrary(folder, library, packageFor(library, 'ANDROID_LIBRARY_PACKAGE'));
  });
  return withAddonCode(folder, main ? [...jars, main] : jars);
}

function warnOfUnusedVariables(
  { tree, variables, exports }: Folder,
  builds: Record<VariableDefinition['scope'], boolean>,
): void {
  for (const [name, { scope }] of Object.entries(VARIABLES)) {
    const span = variables.ownOrigin(name);
    if (!span || scope === 'folder' || builds[scope] || exports.has(name)) continue;
    const [what, remedy] = NEEDS[scope];
    const hint = `${remedy}, or hand it to the folders below with export('${name}')`;
    const diagnostic = warning(`${name} has no effect, since this folder builds ${what}`, { span, hint });
    tree.log({ action: 'diagnostic', diagnostic });
  }
}
