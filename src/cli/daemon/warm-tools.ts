import { dirname, join } from 'node:path';
import { statIfPresent } from '../../support/files.js';
import type { Jvm } from '../../toolchain/jvm.js';
import { ToolProcesses } from '../../toolchain/processes.js';

/**
 * The JVM gets only the variables that it or its child programs read, because it outlives the build that started it and
 * must not keep the rest of that build's environment.
 */
const JVM_VARIABLE =
  /^(_?JAVA_.*|JDK_.*|(DY)?LD_.*|MALLOC_.*|LANG|LC_.*|TZ|HOME|TMPDIR|TE?MP|USERPROFILE|SystemRoot)$/i;

/**
 * This makes the JIT compile sooner. Much of javac and D8 runs only a few times for each edit, and would otherwise stay
 * interpreted for hundreds of edits.
 */
const COMPILE_SOON = '-XX:CompileThresholdScaling=0.02';

/** Returns a value that changes when a JDK is upgraded in place. */
function stampOfJdk(java: string): unknown {
  const stats = statIfPresent(join(dirname(java), '..', 'lib', 'modules'));
  return [stats?.ino, stats?.ctimeMs];
}

/** Keeps tools running from one build to the next. The JVM is replaced if a build would have started it differently. */
export class WarmTools extends ToolProcesses {
  private conditions: string | undefined;
  private generation = 0;
  private latest: Jvm | undefined;

  get jvmPid(): number | undefined {
    return this.latest?.alive ? this.latest.pid : undefined;
  }

  override jvm(...[java, args, options, ...rest]: Parameters<ToolProcesses['jvm']>): Jvm {
    const names = Object.keys(options.env).filter((name) => JVM_VARIABLE.test(name));
    const env = Object.fromEntries(names.sort().map((name) => [name, options.env[name]]));
    const conditions = JSON.stringify([env, stampOfJdk(java)]);
    if (conditions !== this.conditions) this.generation++;
    this.conditions = conditions;
    // Changing an argument forces a new JVM. Other users can read arguments, so this one holds only a counter.
    const own = [`-Ddroidpkg.generation=${this.generation}`, COMPILE_SOON];
    this.latest = super.jvm(java, [...own, ...args], { ...options, env }, ...rest);
    return this.latest;
  }
}
