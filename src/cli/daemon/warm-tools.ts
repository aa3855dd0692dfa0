import { dirname, join } from 'node:path';
import { statIfPresent } from '../../support/files.js';
import type { Jvm } from '../../toolchain/jvm.js';
import { ToolProcesses } from '../../toolchain/processes.js';

/** What a JVM, or a program that it starts, reads. The rest of one build's environment must not outlive that build. */
const JVM_VARIABLE =
  /^(_?JAVA_.*|JDK_.*|(DY)?LD_.*|MALLOC_.*|LANG|LC_.*|TZ|HOME|TMPDIR|TE?MP|USERPROFILE|SystemRoot)$/i;

/** Much of javac and D8 runs only a few times for each edit, and would otherwise stay interpreted for hundreds of them. */
const COMPILE_SOON = '-XX:CompileThresholdScaling=0.02';

/** Changes when a JDK is upgraded in place. */
function stampOfJdk(java: string): unknown {
  const stats = statIfPresent(join(dirname(java), '..', 'lib', 'modules'));
  return [stats?.ino, stats?.ctimeMs];
}

/** Tools that serve one build after another. A JVM that a build would not have started just so is replaced. */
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
    // Other arguments mean another JVM. They are public, so they hold a count and not the conditions themselves.
    const own = [`-Ddroidpkg.generation=${this.generation}`, COMPILE_SOON];
    this.latest = super.jvm(java, [...own, ...args], { ...options, env }, ...rest);
    return this.latest;
  }
}
