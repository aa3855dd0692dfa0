import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import { download } from './downloads.js';
import { RIG_CACHE } from './tree.js';

const CHECKER_JARS = [
  'com.android.tools.build:apksig:9.5.3',
  'com.android.tools.smali:smali-dexlib2:3.0.9',
  'com.google.code.gson:gson:2.11.0',
  'com.google.guava:guava:33.4.8-jre',
  'com.google.guava:failureaccess:1.0.3',
  'org.ow2.asm:asm:9.8',
  'org.ow2.asm:asm-tree:9.8',
];

/** These JVMs are short-lived, so the optimising compiler would cost more than it returns. */
export const JVM_FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

export function jdkTool(name: string) {
  return process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', name) : name;
}

export function installedJdks() {
  const parent = '/usr/lib/jvm';
  const homes = (existsSync(parent) ? readdirSync(parent) : []).map((name) => join(parent, name));
  return [process.env.JAVA_HOME, ...homes].flatMap((home) => {
    if (!home || !existsSync(join(home, 'release')) || !existsSync(join(home, 'bin/javac'))) return [];
    return { home, version: Number(/^JAVA_VERSION="(\d+)/m.exec(readFileSync(join(home, 'release'), 'utf8'))?.[1]) };
  });
}

/** The home of an installed JDK of at least this version. */
export function findJdk(version: number) {
  return installedJdks().find((jdk) => jdk.version >= version)?.home;
}

/** Makes a folder of the rig's cache unless it is there. Two test files may do so at once. */
export async function cachedFolder(name: string, create: (folder: string) => Promise<unknown>, parent = RIG_CACHE) {
  const folder = join(parent, name);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const aside = mkdtempSync(`${folder}-`);
  try {
    await create(aside);
    renameSync(aside, folder);
  } catch (thrown) {
    if (!existsSync(folder)) throw thrown;
  } finally {
    rmSync(aside, { recursive: true, force: true });
  }
  return folder;
}

/** Compiles a folder of java/ once, and gives the class path that runs it. */
export async function compileProgram(name: string, jars: string[]) {
  const folder = join(import.meta.dirname, 'java', name);
  const sources = readdirSync(folder).map((file) => join(folder, file));
  const hash = createHash('sha256').update(jars.join());
  for (const source of sources) hash.update(readFileSync(source));
  const classes = await cachedFolder(`${name}-${hash.digest('hex').slice(0, 16)}`, (out) =>
    execa(jdkTool('javac'), [
      ...JVM_FLAGS.map((flag) => `-J${flag}`),
      ...['--release', '17', '-proc:none', '-cp', jars.join(delimiter), '-d', out, ...sources],
    ]),
  );
  return [classes, ...jars];
}

async function startChecker() {
  const classpath = await compileProgram('checker', await Promise.all(CHECKER_JARS.map(download)));
  const jvm = spawn(jdkTool('java'), [...JVM_FLAGS, '-cp', classpath.join(delimiter), 'Checker'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  // It leaves when its input closes, which is when this process ends.
  jvm.unref();
  const output = (jvm.stdout as Socket).unref();
  const answers = createInterface(output)[Symbol.asyncIterator]();
  let waiting = 0;
  return async (request: string[]) => {
    if (waiting++ === 0) output.ref();
    jvm.stdin.write(`${JSON.stringify(request)}\n`);
    const { done, value } = await answers.next();
    if (--waiting === 0) output.unref();
    if (done) throw new Error('the checker has died');
    const { result, error } = JSON.parse(value);
    if (error) throw new Error(error);
    return result;
  };
}

let checker: ReturnType<typeof startChecker> | undefined;

/** Runs a command of Checker.java. One JVM serves a whole test file. */
export async function askChecker<T>(command: 'apk' | 'listing' | 'signature' | 'javac', ...args: string[]): Promise<T> {
  return (await (checker ??= startChecker()))([command, ...args]);
}
