// The Kotlin compiler's coordinate and command line, which differ from one version to the next.
import { compareReleases } from '../formats/release-number.js';
import { KOTLIN_GROUP, type KotlinCode } from '../model/features.js';

/** A plugin of the compiler: the Maven coordinate of its jar, and the flags that it adds. */
export interface KotlinPluginUse {
  readonly coordinate: string;
  readonly flags: readonly string[];
}

export function isAtLeast({ version }: KotlinCode, major: number, minor: number): boolean {
  return compareReleases(version, `${major}.${minor}`) >= 0;
}

export function compilerCoordinate({ version }: KotlinCode): string {
  return `${KOTLIN_GROUP}:kotlin-compiler-embeddable:${version}`;
}

/** This is the highest Java release that every supported JDK and dexer has. */
const DEFAULT_TARGET = 17;

/** Returns the part of the command line that names no file. The module's own flags replace droidpkg's. */
export function compilerFlags(
  kotlin: KotlinCode,
  moduleName: string,
  javaLevel: number | undefined,
  plugins: readonly KotlinPluginUse[],
): string[] {
  // With -Werror, what the platform's stand-in lacks in annotations would fail a build that is sound.
  const given = kotlin.flags.filter((flag) => flag !== '-Werror');
  const unlessGiven = (flag: string, value: string): string[] =>
    given.some((each) => each.split('=', 1)[0] === flag) ? [] : [flag, value];
  const target = kotlin.jvmTarget ?? (isAtLeast(kotlin, 1, 6) ? (javaLevel ?? DEFAULT_TARGET) : 8);
  return [
    ...['-no-stdlib', '-no-reflect', '-no-jdk'],
    ...unlessGiven('-module-name', moduleName),
    ...unlessGiven('-jvm-target', target > 8 ? String(target) : '1.8'),
    ...plugins.flatMap(({ flags }) => flags),
    ...given,
  ];
}
