import type { Module } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import type { Jdk } from '../toolchain/jdk.js';

/** The highest level that every supported JDK has, and the highest that dx reads. */
const DEFAULT_LEVELS = { d8: 17, dx: 8 };
/** JDK 20 dropped the levels below this. Their sources compile at it unchanged. */
const LOWEST_LEVEL = 8;

export type Dexer = keyof typeof DEFAULT_LEVELS;

export interface JavacOptions {
  readonly level: number;
  /** With these, java.* is whatever javac is given: Android's, or else all of the running JDK's. */
  readonly flags: readonly string[];
  /** With these, java.* is the JDK's at that level. */
  readonly releaseFlags: readonly string[];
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
  return { level, flags: [...language, ...rest], releaseFlags: [...release, ...rest], encoding };
}
