// The files that the SDK's tools wrote or supplied for an Ant project.
import { ANDROID_NAMESPACE } from '../../formats/xml.js';
import type { AntManifest } from './project.js';

const COMMON_RULES = `
# The licensing service is found by its interface's name, and resources are looked up by theirs.
-keep public class com.android.vending.licensing.ILicensingService
-keep public class com.google.vending.licensing.ILicensingService
-keepclassmembers class **.R$* { public static <fields>; }
-keepattributes *Annotation*
`;

/** Stand-ins for the files in the SDK's tools/proguard, without the rules that droidpkg gives R8 for every app. */
export const SDK_RULES = new Map([
  ['proguard-android.txt', `-dontoptimize\n${COMMON_RULES}`],
  ['proguard-android-optimize.txt', `-allowaccessmodification\n${COMMON_RULES}`],
]);

/** Writes Ant's BuildConfig class. Unlike in the Gradle plugin's, DEBUG is always a compile-time constant. */
export function buildConfigClass(packageName: string, debug: boolean): string {
  const field = `public static final boolean DEBUG = ${String(debug)};`;
  return `package ${packageName};\n\npublic final class BuildConfig {\n  ${field}\n}\n`;
}

/**
 * Writes the Manifest class as aapt does, with a field for each declared permission, named after the last part of its
 * name. Returns undefined if the manifests declare none.
 */
export function manifestClass(packageName: string, manifests: readonly AntManifest[]): string | undefined {
  const elements = manifests.flatMap((manifest) => manifest.elements);
  const classes = ['permission', 'permission-group'].flatMap((kind) => {
    const names = elements
      .filter(({ name }) => name === kind)
      .map((element) => element.attribute('name', ANDROID_NAMESPACE) ?? '')
      .filter((name) => /^([\w.]*\.)?[a-z_]\w*$/i.test(name));
    const fields = new Map(names.map((name) => [name.slice(name.lastIndexOf('.') + 1), name]));
    const lines = [...fields].map(([field, name]) => `    public static final String ${field} = "${name}";\n`);
    return lines.length > 0 ? `  public static final class ${kind.replace('-', '_')} {\n${lines.join('')}  }\n` : [];
  });
  if (classes.length === 0) return undefined;
  return `package ${packageName};\n\npublic final class Manifest {\n${classes.join('')}}\n`;
}
