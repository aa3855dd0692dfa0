import { join } from 'node:path';
import { moduleFolder } from '../model/layout.js';
import { androidParts } from '../model/part.js';
import { antManifestTask } from '../resources/ant-manifest.js';
import type { Demands } from '../resources/library-demands.js';
import { convertTask, type Linked, linked, linkTask } from '../resources/link.js';
import { apkManifestTask } from '../resources/manifest.js';
import { ownSymbols, ownSymbolsTask } from '../resources/own-symbols.js';
import { rTask } from '../resources/r-classes.js';
import { unique } from '../support/collections.js';
import { withGenerated } from './features.js';
import { generatedFor, type Planner } from './planner.js';
import { type ApkSpec, without } from './apk-spec.js';

const RUNNERS = {
  androidx: 'androidx.test.runner.AndroidJUnitRunner',
  junit3: 'android.test.InstrumentationTestRunner',
};

/** Plans an APK's manifest, its linked resources and its R classes. */
export function planResources(planner: Planner, spec: ApkSpec): Linked {
  const { workspace, modules, parts, add } = planner;
  const { apk, app, packed, debuggable, proto } = spec;
  const generated = generatedFor(planner, apk);
  const libraries = androidParts(packed.slice(1));
  const runner =
    apk.testRunner ?? RUNNERS[packed.some(({ key }) => key === 'androidx.test:runner') ? 'androidx' : 'junit3'];
  const instrumentation = apk.role === 'test' ? { runner, targetPackage: (app ?? apk).applicationId } : undefined;
  const installer = apk.plugin ? apk.plugin.legacyMultidex : spec.multidexLibrary;
  const multidex = apk.role === 'app' ? installer : undefined;
  // A derived code changes with every commit. It is stamped last, so that nothing before is built again for it.
  const versionCode = apk.versionCode?.kind === 'derived' && !spec.bundles ? 1 : spec.versionCode();
  const demands = libraries.map((part): Demands => {
    const module = part.kind === 'module' ? modules.get(part.name) : undefined;
    return { part, metadata: module?.kind === 'library' ? module.metadata : undefined };
  });
  const options = {
    libraries,
    demands,
    versionCode,
    debuggable,
    instrumentation,
    multidex,
    overlay: generated.manifest || undefined,
  };
  add(apk.ant ? antManifestTask(workspace, apk, apk.ant) : apkManifestTask(workspace, apk, options));

  // A test library's resources may refer to those of a library that the app holds, and an APK can only link to its own.
  const needed = app ? unique(libraries.flatMap((library) => parts.neededBy(library, apk))) : [];
  const all = [...libraries, ...without(androidParts(needed), libraries)];
  const built = all.flatMap(({ kind, name }) => (kind === 'module' ? modules.get(name) : []));
  const archives = parts.of(apk).android?.resources ?? [];
  add(
    linkTask(workspace, apk, {
      own: archives,
      libraries: all,
      modules: built.filter((each) => each.kind === 'library'),
      proto,
    }),
  );

  const result = linked(workspace, apk);
  if (apk.nonTransitiveR) add(ownSymbolsTask(workspace, withGenerated(apk, generated)));
  const own = apk.nonTransitiveR ? ownSymbols(workspace, apk) : undefined;
  add(rTask(workspace, apk, { linked: result.symbols, own, libraries, taken: app?.namespace }));
  return result;
}

/** Returns the resources in the form that the APK holds, and plans their conversion if they need one. */
export function planFinalResources(
  { workspace, options, add }: Planner,
  { apk, proto, debuggable }: ApkSpec,
  kept: string,
): string {
  const release = options.release && !debuggable && !apk.ant;
  if (!proto && !release) return kept;
  const output = join(moduleFolder(workspace, apk), 'final-resources.ap_');
  add(convertTask(workspace, apk, kept, output, { proto, release }));
  return output;
}
