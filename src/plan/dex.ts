import { type Dexed, dexPart } from '../dex/dex-parts.js';
import { distinctClassesStamps, duplicateClassesTasks } from '../dex/duplicates.js';
import { dxTask } from '../dex/dx.js';
import { mergeTasks } from '../dex/merge.js';
import { desugaredLibraryOf, type DexTarget, needsClassPath } from '../dex/settings.js';
import { coreLibraryTask, shrinkTask, shrunk } from '../dex/shrink.js';
import type { Task } from '../engine/task.js';
import { jarsOf, type Part } from '../model/part.js';
import type { Apk } from '../model/project.js';
import type { Linked } from '../resources/link.js';
import { unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { jniRulesOf } from './jni.js';
import { PACKED } from './modules.js';
import type { Planner } from './planner.js';
import { type ApkSpec, apkSpecOf } from './apk-spec.js';

/** An APK's dex files, and what else R8 rewrites if it runs. */
export interface Code {
  readonly dex: readonly string[];
  readonly javaResources: string;
  readonly resources: string;
  readonly mapping: string | undefined;
}

/** Turns all of an APK's classes into dex files: through R8, through dx, or part by part through D8. */
export function planDex(planner: Planner, spec: ApkSpec, linked: Linked, javaResources: string): Code {
  const { workspace, options, add } = planner;
  const { apk, app, packed, shrinksCode, shrinksResources } = spec;
  const desugaredLibrary = desugaredLibraryOf(app ?? apk);
  const target = {
    minSdk: apk.minSdk,
    debug: spec.debuggable,
    assertions: apk.assertions ?? false,
    desugaredLibrary,
    platform: workspace.tools.platform(apk),
    // D8 alone reads too little of the platform to need its hidden APIs. Without them, R8 would remove a method that
    // overrides a hidden one.
    wideLibrary: apk.compilesAgainst === undefined && (shrinksCode || desugaredLibrary !== undefined),
  };
  const multidex = { rules: linked.mainDexRules, installs: spec.multidexLibrary !== undefined };

  duplicateClassesTasks(workspace, apk, packed).forEach(add);
  const stamps = distinctClassesStamps(workspace, apk);
  const afterCheck = (task: Task): Task => ({ ...task, inputs: { ...task.inputs, orderOnly: [stamps.all] } });
  const coreLibrary = (usedBy?: string): readonly string[] =>
    desugaredLibrary && !app ? add(coreLibraryTask(workspace, apk, target, usedBy)).outputs : [];

  if (shrinksCode) {
    const confinesLibraries = parseInt(apk.plugin?.version ?? '0') >= 9;
    // The Gradle plugin takes rules from the Java resources of a java-library, and not from those of an Android module.
    const ruled = packed.map((part) =>
      apk.plugin && part.kind === 'module' && part.android ? { ...part, javaResources: [] } : part,
    );
    const inputs = {
      jars: jarsOf(packed),
      classPath: jarsOf(spec.unpacked),
      rules: app
        ? { parts: [], files: [] }
        : { parts: ruled, files: [linked.keepRules, ...jniRulesOf(planner, packed)], confinesLibraries },
      testJars: spec.debuggable ? testJarsOf(planner, apk) : [],
      javaResources,
      resources: shrinksResources ? linked.archive : undefined,
      appMapping: app && shrunk(workspace, app).mapping,
      multidex,
    };
    add(afterCheck(shrinkTask(workspace, apk, inputs, target)));
    const small = shrunk(workspace, apk);
    const resources = shrinksResources ? small.resources : linked.archive;
    return { ...small, dex: [small.dex, ...coreLibrary(spec.debuggable ? undefined : small.dex)], resources };
  }

  if (options.dexer === 'dx' && desugaredLibrary) {
    fail('dx cannot desugar the core library', { span: apk.origin, hint: 'drop --dexer dx: D8 is the default' });
  }
  const mergers =
    options.dexer === 'dx'
      ? [afterCheck(dxTask(workspace, apk, jarsOf(packed)))]
      : mergeTasks(workspace, apk, dexEach(planner, spec, target), target, multidex, stamps);
  const dex = [...mergers.flatMap((task) => add(task).outputs), ...coreLibrary()];
  return { dex, javaResources, resources: linked.archive, mapping: undefined };
}

/**
 * Returns the jars of an app's tests, so that R8 keeps what they use. Only a debuggable app does this, since a release
 * must not differ for having tests.
 */
function testJarsOf(planner: Planner, apk: Apk): string[] {
  const { modules } = planner;
  const tests = modules.all.filter((module): module is Apk => modules.appOf(module) === apk);
  return unique(tests.flatMap((test) => jarsOf(apkSpecOf(planner, test).packed)));
}

function dexEach(planner: Planner, spec: ApkSpec, target: DexTarget): Dexed[] {
  const dexed = spec.packed.filter(hasClasses).map((part) => {
    const classPath = needsClassPath(target) ? mayRead(planner, spec, part) : [];
    // No class extends an R, so a new resource dexes nothing but R.
    const others = classPath.filter((other) => other.kind !== 'R' && hasClasses(other));
    return dexPart(planner.workspace.tools, part, others, target);
  });
  for (const { task } of dexed) planner.add(task);
  return dexed;
}

function hasClasses({ jars }: Part): boolean {
  return jars.length > 0;
}

/** Returns the class path that D8 needs to desugar a part. */
function mayRead({ modules, parts }: Planner, { apk, packed, unpacked }: ApkSpec, part: Part): Part[] {
  if (part.kind === 'R') return [];
  if (part.kind === 'module') return parts.closure(modules.get(part.name), [...PACKED, 'compileOnly', 'boot']);
  // A file says nothing of what it needs, so it may need any other library.
  if (part.isLocalFile) return [...packed, ...unpacked].filter((other) => other.kind === 'library' && other !== part);
  return parts.neededBy(part, apk);
}
