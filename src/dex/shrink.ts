// Shrinks and dexes an app with R8, and dexes the desugared core library with L8.
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { distPath, type Folders, moduleFolder } from '../model/layout.js';
import { keepsPackages } from '../model/plugin-rules.js';
import type { Apk } from '../model/project.js';
import { failOnErrors } from '../support/diagnostic.js';
import { required } from '../support/collections.js';
import { DESUGARED_LIBRARY_PINS } from '../toolchain/pins.js';
import type { Problem } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import { type Multidex, withMultidex } from './merge.js';
import { readRules, ruleInputs, type RuleSources } from './rules.js';
import { dexDiagnostics, dexSettings, type DexTarget, dexValues, NATIVE_MULTIDEX } from './settings.js';

/** Rules that keep what the platform reaches by reflection or by name in any app. */
const PLATFORM_RULES = `
-keepattributes SourceFile,LineNumberTable,Signature,InnerClasses,EnclosingMethod,AnnotationDefault,RuntimeVisible*Annotations
-renamesourcefileattribute SourceFile
-keepclasseswithmembernames,includedescriptorclasses class * { native <methods>; }
-keepclassmembers enum * { public static **[] values(); public static ** valueOf(java.lang.String); }
-keepclassmembers class * implements android.os.Parcelable { public static final ** CREATOR; }
-keepclassmembers class * { @android.webkit.JavascriptInterface <methods>; }
-keepclassmembers public class * extends android.view.View { void set*(***); *** get*(); }
-keepclassmembers class * extends android.app.Activity { public void *(android.view.View); }
-keep @androidx.annotation.Keep class * { *; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <methods>; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <fields>; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <init>(...); }
-dontwarn android.support.**
-dontwarn androidx.**
`;

/** A test APK is not shrunk. R8 only renames its references to match the app's new names. */
const TEST_RULES = '-dontshrink\n-dontoptimize\n-keep class ** { *; }\n-keepattributes *\n-dontwarn **\n';

export interface Shrunk {
  readonly dex: string;
  readonly javaResources: string;
  readonly resources: string;
  readonly mapping: string;
}

export function shrunk(folders: Folders, apk: Apk): Shrunk {
  const file = (name: string): string => join(moduleFolder(folders, apk), 'shrunk', name);
  return {
    dex: file('dex.zip'),
    javaResources: file('java-resources.zip'),
    resources: file('resources.ap_'),
    mapping: distPath(folders, 'mapping', apk.name, 'mapping.txt'),
  };
}

export interface ShrinkInputs {
  readonly jars: readonly string[];
  /** Code that the app refers to, and that is not packed. */
  readonly classPath: readonly string[];
  readonly rules: RuleSources;
  /** The code of the app's tests. R8 keeps whatever it uses. */
  readonly testJars: readonly string[];
  readonly javaResources: string;
  /** The linked resources in the proto format. They are set only if they are to be shrunk too. */
  readonly resources: string | undefined;
  /** For a test APK, the mapping of its app. */
  readonly appMapping: string | undefined;
  readonly multidex: Multidex;
}

export function shrinkTask(workspace: Workspace, apk: Apk, inputs: ShrinkInputs, target: DexTarget): Task {
  const { tools, root } = workspace;
  const { jars, classPath, rules, testJars, javaResources, resources, appMapping, multidex } = inputs;
  const outputs = shrunk(workspace, apk);
  const mode = apk.shrinkerMode ?? 'strict';
  const declared = ruleInputs(workspace, rules);
  return {
    name: `r8:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: [
        jars,
        classPath,
        declared,
        testJars,
        javaResources,
        resources ?? [],
        appMapping ?? [],
        multidex.rules,
      ].flat(),
      values: {
        ...dexValues(tools, target),
        mode,
        keepsPackages: keepsPackages(apk.plugin),
        confinesLibraries: rules.confinesLibraries,
        counts: [jars.length, classPath.length, testJars.length],
        installs: target.minSdk < NATIVE_MULTIDEX && multidex.installs,
      },
    },
    outputs: [outputs.dex, outputs.javaResources, outputs.mapping, ...(resources ? [outputs.resources] : [])],
    isFinal: true,
    cost: 30,
    skipAfterFailure: true,
    async run(context) {
      const { output, warn } = context;
      const own = appMapping ? `${TEST_RULES}-applymapping "${appMapping}"\n` : PLATFORM_RULES;
      const given = readRules(workspace, rules, { declared, origin: apk.origin }, context);
      const placesClasses = given.some(({ text }) =>
        /^[^#\n]*-(repackageclasses|flattenpackagehierarchy)\b/m.test(text),
      );
      const request = {
        settings: await dexSettings(tools, target),
        mode,
        jars,
        testJars,
        classPath: classPath.map((path) => ({ path })),
        rules: [
          {
            file: join(root, '(droidpkg)'),
            text: keepsPackages(apk.plugin) && !placesClasses ? `${own}-dontrepackage\n` : own,
          },
          ...given.map(({ file, text }) => ({ file, text })),
        ],
        javaResources,
        resources,
        dexOutput: output(outputs.dex),
        javaResourcesOutput: output(outputs.javaResources),
        resourcesOutput: output(outputs.resources),
        mappingOutput: output(outputs.mapping),
      };
      const problems = await withMultidex(apk, multidex, (mainDexRules) =>
        tools.worker.call('r8', 'Shrinker.shrink', { ...request, mainDexRules }),
      );
      const diagnostics = dexDiagnostics(problems, `R8 on ${apk.name}`, apk.origin);
      failOnErrors(diagnostics.filter(({ severity }) => severity === 'error'));
      diagnostics.slice(0, 5).forEach(warn);
    },
  };
}

/**
 * Dexes the classes that desugared code calls in place of java.*. If `usedBy` names a dex archive, only the classes
 * that it uses are kept.
 */
export function coreLibraryTask(workspace: Workspace, apk: Apk, target: DexTarget, usedBy: string | undefined): Task {
  const { tools } = workspace;
  const output = join(moduleFolder(workspace, apk), 'merged', 'core-library.zip');
  return {
    name: `l8:${apk.id}`,
    origin: apk.origin,
    inputs: { files: usedBy ? [usedBy] : [], values: dexValues(tools, target) },
    outputs: [output],
    cost: 8,
    skipAfterFailure: true,
    async run(context) {
      const problems = await tools.worker.call<Problem[]>('r8', 'CoreLibrary.dex', {
        settings: await dexSettings(tools, { ...target, assertions: false }),
        jars: await Promise.all(
          Object.values(DESUGARED_LIBRARY_PINS[required(target.desugaredLibrary, 'the desugared library')]).map(
            tools.downloads.fetch,
          ),
        ),
        usedBy,
        scratch: context.scratch(),
        output: context.output(output),
      });
      failOnErrors(
        dexDiagnostics(
          problems.filter(({ error }) => error),
          'cannot dex the desugared core library',
          apk.origin,
        ),
      );
    },
  };
}
