import { resolve } from 'node:path';
import type { Command } from 'commander';
import { findRoot } from '../../frontends/config/places.js';
import { count } from '../../support/text.js';
import type { DaemonStatus } from '../daemon/protocol.js';
import type { Invocation } from '../invocation.js';

interface DaemonFlags {
  readonly all?: boolean;
  readonly json?: boolean;
}

function describe({ root, pid, busy, builds, uptimeSeconds, jvmPid }: DaemonStatus): string {
  const work = `${count(builds, 'build')} in ${Math.ceil(uptimeSeconds / 60)} min`;
  return `${root}: ${busy ? 'building' : 'idle'}, process ${pid}, ${work}, ${jvmPid ? `JVM ${jvmPid}` : 'no JVM'}`;
}

export function addDaemon(program: Command, invocation: Invocation): void {
  const daemon = program
    .command('daemon')
    .description('see or stop the process that keeps the tools warm between builds')
    .addHelpText('after', '\nExample:\n  droidpkg daemon stop --all');
  const subcommand = (name: string, description: string): Command =>
    daemon
      .command(name)
      .description(description)
      .argument('[dir]', 'a folder of the tree (default: the current one)', '.')
      .option('--all', 'your daemons for every tree')
      .addHelpText('after', `\nExample:\n  droidpkg daemon ${name} --all`);
  const rootOf = (dir: string, { all }: DaemonFlags): string | undefined =>
    all ? undefined : findRoot([resolve(invocation.cwd, dir)], invocation.cwd);
  const print = (lines: readonly string[], root: string | undefined): unknown =>
    invocation.stdout.write(`${lines.join('\n') || `no daemon is running${root ? ` for ${root}` : ''}`}\n`);

  subcommand('status', 'say whether the tree has a daemon, and what it is doing')
    .option('--json', 'print a list of objects')
    .action(async (dir: string, flags: DaemonFlags) => {
      const { daemonStatuses } = await import('../daemon/control.js');
      const root = rootOf(dir, flags);
      const statuses = await daemonStatuses(root, invocation.env);
      print(flags.json ? [JSON.stringify(statuses, null, 2)] : statuses.map(describe), root);
    });
  subcommand('stop', "stop the tree's daemon, cancelling its build").action(async (dir: string, flags: DaemonFlags) => {
    const { stopDaemons } = await import('../daemon/control.js');
    const root = rootOf(dir, flags);
    print(
      (await stopDaemons(root, invocation.env)).map((stopped) => `stopped the daemon of ${stopped}`),
      root,
    );
  });
}
