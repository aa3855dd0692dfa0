import type { Module } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import type { Jdk } from '../toolchain/jdk.js';

/**
 * The default Java level: with D8, the highest that every supported JDK has, and with dx, the highest that dx reads.
 */
const DEFAULT_LEVELS = { d8: 17, dx: 8 };
/** The lowest level that every supported JDK has. */
const LOWEST_LEVEL = 8;
const LAST_JDK_WITH_LEVEL_7 = 19;

export type Dexer = keyof typeof DEFAULT_LEVELS;

export interface JavacOptions {
  readonly level: number;
  /** The usual flags. With them, java.* is what javac is given: Android's classes, or else the running JDK's. */
  readonly flags: readonly string[];
  /** The flags with which java.* is the JDK's API as it was at `level`. */
  readonly releaseFlags: readonly string[];
  /**
   * Like `flags`, for code of level 7 or lower, if the JDK has that level. Java 8 infers types in another way, and so may
   * call another overload: `String.valueOf(generic())` becomes `valueOf(char[])`.
   */
  readonly java7Flags: readonly string[] | undefined;
  readonly encoding: string | undefined;
}

/**
 * Makes javac's flags from the user's, leaving out those that droidpkg decides or that mean nothing in a running JVM.
 */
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
  // At the JDK's own level, --release would needlessly open the archive of older APIs, which takes a fifth of a small
  // compilation's time.
  const release = level === jdk.major ? language : ['--release', String(level)];
  // Strings are joined inline, since the dexer would only turn javac's newer way of joining them back into that.
  const rest = ['-g', '-XDstringConcat=inline', '-implicit:none', ...kept, '-Xlint:-options'];
  const java7Flags = isJava7 ? ['-source', '7', '-target', String(level), ...rest] : undefined;
  return { level, flags: [...language, ...rest], releaseFlags: [...release, ...rest], java7Flags, encoding };
}
