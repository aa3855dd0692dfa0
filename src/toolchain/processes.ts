import type { Environment } from '../support/log.js';
import { Aapt2Daemon } from './aapt2-daemon.js';
import { Jvm } from './jvm.js';

/** The tools that keep running from task to task, and in a daemon from build to build. Each starts on first use. */
export class ToolProcesses {
  private running: { command: string; jvm: Jvm } | undefined;
  private daemons: Aapt2Daemon[] = [];

  /** Returns the one worker. It starts a new one if the last has died, or was started with another command line. */
  jvm(
    java: string,
    args: readonly string[],
    options: { env: Environment; cwd: string },
    onStart: (jvm: Jvm) => void,
  ): Jvm {
    const command = JSON.stringify([java, args, options.cwd]);
    if (this.running?.command !== command || !this.running.jvm.alive) {
      this.running?.jvm.stop();
      this.running = { command, jvm: new Jvm(java, args, options) };
      onStart(this.running.jvm);
    }
    return this.running.jvm;
  }

  /** Returns an aapt2 daemon that is not busy, and starts one if there is none. */
  aapt2(program: string, cwd: string): Aapt2Daemon {
    this.daemons = this.daemons.filter(({ alive }) => alive);
    const free = this.daemons.find((daemon) => !daemon.busy && daemon.program === program && daemon.cwd === cwd);
    if (free) return free;
    const started = new Aapt2Daemon(program, cwd);
    this.daemons.push(started);
    return started;
  }

  /** Stops all the tools, so that any work under way fails. They start again when they are next used. */
  stop(): void {
    this.running?.jvm.stop();
    for (const daemon of this.daemons) daemon.stop();
    [this.running, this.daemons] = [undefined, []];
  }
}
