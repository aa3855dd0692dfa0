import { connect } from 'node:net';
import { resolve } from 'node:path';
import { findRoot } from '../../frontends/config/places.js';
import { isFolder } from '../../support/files.js';
import { interruptibly } from '../interrupts.js';
import { CANCELLED, Channel, type ClientMessage, type DaemonMessage, type Terminal } from './protocol.js';
import { type RegistryEntry, identityOf, readRegistryEntry, registryFolder, unregister } from './registry.js';

/** Even a busy daemon replies between the steps of its build, so only a frozen one takes this long. */
const GREETING_MS = 10_000;

/**
 * The result of sending a command to a daemon. A number is the exit status. After `declined`, another daemon may be
 * tried. After `died`, this process must run the build itself.
 */
export type DaemonReply = number | 'declined' | 'died';

export type Connection = Channel<DaemonMessage, ClientMessage>;

/** Connects to a daemon and exchanges secrets. If it is dead or frozen, this unregisters it and returns undefined. */
export async function connectTo(registry: string, entry: RegistryEntry): Promise<Connection | undefined> {
  const channel: Connection = new Channel(connect(entry.address));
  const timer = setTimeout(() => channel.destroy(), GREETING_MS);
  channel.send({ type: 'hello', secret: entry.secrets.client });
  const greeting = await channel.receive();
  clearTimeout(timer);
  if (greeting?.type === 'hello' && greeting.secret === entry.secrets.daemon) return channel;
  channel.destroy();
  unregister(registry, entry);
  return undefined;
}

/**
 * Tells whether a daemon may run this command line. It may not in CI, with --no-daemon or --watch, or if an argument is
 * a path that only this process can open, such as /dev/stdin or the /dev/fd/63 of a shell's `<(...)`.
 */
export function mayUseDaemon(args: readonly string[]): boolean {
  const inCi = !/^(|0|false)$/i.test(process.env['CI'] ?? '');
  return !inCi && !args.some((arg) => /^--(no-daemon|watch)$|(^|=)\/(dev\/(std|fd|tty)|proc\/self)/.test(arg));
}

/**
 * Guesses which running daemon serves this command line. Loading the real parser would take as long as a no-op build,
 * so any argument that names a folder is taken for one to build. A daemon declines a wrong guess.
 */
export function guessDaemon(args: readonly string[]): RegistryEntry | undefined {
  let cwd = process.cwd();
  const words: string[] = [];
  args.forEach((arg, index) => {
    if (args[index - 1] === '-C') cwd = resolve(cwd, arg);
    else if (!arg.startsWith('-')) words.push(arg);
  });
  if (words.shift() !== 'build') return undefined;
  const registry = registryFolder(process.env);
  try {
    const folders = [...words.map((word) => resolve(cwd, word)), cwd].filter(isFolder);
    return folders.map((folder) => readRegistryEntry(registry, findRoot([folder], cwd))).find(Boolean);
  } catch {
    return undefined;
  }
}

function terminalOf({ isTTY, columns }: Partial<Terminal>): Terminal {
  return { isTTY: isTTY ?? false, columns };
}

/** Runs this process's command line in a daemon, and prints its output. */
export async function runInDaemon(entry: RegistryEntry, args: readonly string[]): Promise<DaemonReply> {
  const { env, stdout, stderr } = process;
  const registry = registryFolder(env);
  const channel = await connectTo(registry, entry);
  if (!channel) return 'declined';
  if (entry.identity !== identityOf(env)) {
    unregister(registry, entry);
    channel.send({ type: 'retire' });
    await channel.end();
    channel.destroy();
    return 'declined';
  }
  // The umask can be read only by setting it.
  const umask = process.umask(0);
  process.umask(umask);
  const terminals = { stdout: terminalOf(stdout), stderr: terminalOf(stderr) };
  channel.send({ type: 'run', args, cwd: process.cwd(), env, umask, ...terminals });
  return interruptibly(async (signal) => {
    signal.addEventListener('abort', () => channel.send({ type: 'cancel' }));
    let message = await channel.receive();
    for (; message?.type === 'stderr'; message = await channel.receive()) stderr.write(message.text);
    channel.destroy();
    if (message?.type === 'declined') return 'declined';
    if (message?.type === 'exit') {
      stdout.write(message.stdout);
      if (message.code !== CANCELLED || signal.aborted) return message.code;
      stderr.write('error: the build was cancelled, because its daemon was stopped\n');
      return 1;
    }
    unregister(registry, entry);
    if (!signal.aborted)
      stderr.write('warning: the daemon ended in the middle of the build, which starts again here\n');
    return 'died';
  });
}
