import type { Module } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import type { Jdk } from '../toolchain/jdk.js';

/** The highest level that every supported JDK has, and the highest that dx reads. */
const DEFAULT_LEVELS = { d8: 17, dx: 8 };
/** The lowest level that every supported JDK has. */
const LOWEST_LEVEL = 8;
const LAST_JDK_WITH_LEVEL_7 = 19;

export type Dexer = keyof typeof DEFAULT_LEVELS;

export interface JavacOptions {
  readonly level: number;
  /** With these, java.* is whatever javac is given: Android's, or else all of the running JDK's. */
  readonly flags: readonly string[];
  /** With these, java.* is the JDK's at that level. */
  readonly releaseFlags: readonly string[];
  /**
   * Like `flags`, for code of level 7 or lower, if the JDK has that level. Java 8 infers types in another way, and so may
   * call another overload: `String.valueOf(generic())` becomes `valueOf(char[])`.
   */
  readonly java7Flags: readonly string[] | undefined;
  readonly encoding: string | undefined;
}

/** The user's flags, without those that droidpkg decides or that mean nothing in a running JVM. */
export function javacOptions({ java, name, origin }: Module, jdk: Jdk, dexer: Dexer): JavacOptions {
  let { level } = java;
  let encoding: string | undefined;
  const kept: string[] = [];
  const given = java.flags.flatMap((flag) => (/^-\S+( +-\S+)+$/.test(flag) ? flag.split(/ +/) : [flag]));
  for (let flag; (flag = given.shift()) !== undefined;) {
    if (flag === '-encoding') encoding = given.shift();
    else if (/^--?(source|target|release)$/.test(flag)) level = Number(given.shift()?.replace(/^1\./, ''));
    // With -Werror, any warning that a newer JDK adds would fail an old tree.
    else if (flag !== '-Werror' && !flag.startsWith('-J')) kept.push(flag);
  }
  const isJava7 = level !== undefined && level < LOWEST_LEVEL && jdk.major <= LAST_JDK_WITH_LEVEL_7;
  level = Math.max(level ?? DEFAULT_LEVELS[dexer], LOWEST_LEVEL);
  if (level > jdk.major) {
    fail(`${name} is written in Java ${level}, but the JDK in ${jdk.home} is version ${jdk.version}`, {
      span: origin,
      hint: `point JAVA_HOME at a JDK ${level} or later`,
    });
  }
  const language = ['-source', String(level), '-target', String(level)];
  // For the JDK's own level, --release would open its archive of older APIs for nothing: a fifth of a small compilation.
  const release = level === jdk.major ? language : ['--release', String(level)];
  // A dexer would only turn javac's newer way of joining strings back into the older.
  const rest = ['-g', '-XDstringConcat=inline', '-implicit:none', ...kept, '-Xlint:-options'];
  const java7Flags = isJava7 ? ['-source', '7', '-target', String(level), ...rest] : undefined;
  return { level, flags: [...language, ...rest], releaseFlags: [...release, ...rest], java7Flags, encoding };
}
