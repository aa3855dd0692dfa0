import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import type { Environment } from '../support/log.js';
import { executableName, findProgram, pathFolders, runProgram } from './programs.js';

export interface Jdk {
  readonly home: string;
  /** Such as 17.0.15. */
  readonly version: string;
  readonly major: number;
}

const OLDEST = 17;
const HINT = `install a JDK ${OLDEST} or later, and point JAVA_HOME or --with-java-bin-path at it`;

export function jdkProgram(jdk: Jdk, name: 'java' | 'javac' | 'keytool'): string {
  return join(jdk.home, 'bin', executableName(name));
}

/** Looks only in the first place that is set: falling back on another JDK would hide the user's mistake. */
function locateJavac(binPath: string | undefined, env: Environment): string {
  const home = env['JAVA_HOME'];
  const [source, folders] = binPath
    ? ['--with-java-bin-path', [binPath]]
    : home
      ? ['JAVA_HOME', [join(home, 'bin')]]
      : ['PATH; JAVA_HOME is not set', pathFolders(env)];
  return (
    findProgram('javac', folders) ??
    fail(`found no JDK\nlooked for javac in ${folders.join(', ') || 'no folder'} (from ${source})`, { hint: HINT })
  );
}

/** Reads the JDK's `release` file. It starts a JVM only if there is none, as when javac is a version manager's shim. */
export async function findJdk(binPath: string | undefined, env: Environment): Promise<Jdk> {
  const javac = locateJavac(binPath, env);
  let home = dirname(dirname(realpathSync(javac)));
  let version: string | undefined;
  if (isFile(join(home, 'release'))) {
    version = /^JAVA_VERSION="(.+)"/m.exec(readFileSync(join(home, 'release'), 'utf8'))?.[1];
  } else {
    const { output } = await runProgram(javac, ['-J-XshowSettings:properties', '-version'], { env });
    home = /^\s*java\.home = (.+)$/m.exec(output)?.[1] ?? home;
    version = /^\s*java\.version = (.+)$/m.exec(output)?.[1];
  }
  if (!version) fail(`cannot tell which JDK ${javac} belongs to`, { hint: HINT });
  const major = parseInt(version.replace(/^1\./, ''));
  if (major < OLDEST) fail(`the JDK in ${home} is version ${version}, which is too old`, { hint: HINT });
  return { home, version, major };
}
