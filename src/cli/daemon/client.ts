import { connect } from 'node:net';
import { resolve } from 'node:path';
import { findRoot } from '../../frontends/config/places.js';
import { isFolder } from '../../support/files.js';
import { interruptibly } from '../interrupts.js';
import { CANCELLED, Channel, type ClientMessage, type DaemonMessage, type Terminal } from './protocol.js';
import { type RegistryEntry, identityOf, readRegistryEntry, registryFolder, unregister } from './registry.js';

/** A daemon answers between the steps of another build, so only one that is frozen takes this long. */
const GREETING_MS = 10_000;

/** An exit status; or the daemon did nothing, and another may be asked; or it died, and this process is to build. */
export type DaemonReply = number | 'declined' | 'died';

export type Connection = Channel<DaemonMessage, ClientMessage>;

/** Undefined if that daemon is dead or frozen, and then it is forgotten. */
export async function connectTo(registry: string, card: RegistryEntry): Promise<Connection | undefined> {
  const channel: Connection = new Channel(connect(card.address));
  const timer = setTimeout(() => channel.destroy(), GREETING_MS);
  channel.send({ type: 'hello', secret: card.secrets.client });
  const greeting = await channel.receive();
  clearTimeout(timer);
  if (greeting?.type === 'hello' && greeting.secret === card.secrets.daemon) return channel;
  channel.destroy();
  unregister(registry, card);
  return undefined;
}

/** A path such as /dev/stdin, or the /dev/fd/63 of a shell's `<(...)`, means something only to this process. */
export function mayUseDaemon(args: readonly string[]): boolean {
  const inCi = !/^(|0|false)$/i.test(process.env['CI'] ?? '');
  return !inCi && !args.some((arg) => /^--(no-daemon|watch)$|(^|=)\/(dev\/(std|fd|tty)|proc\/self)/.test(arg));
}

/**
 * A daemon that is probably the one for this command line. Loading the real parser would take as long as a build with
 * nothing to do, so this takes any word that names a folder for one to build. A daemon declines a wrong guess.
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

/** Has a daemon run this process's command line, and prints what it prints. */
export async function runInDaemon(card: RegistryEntry, args: readonly string[]): Promise<DaemonReply> {
  const { env, stdout, stderr } = process;
  const registry = registryFolder(env);
  const channel = await connectTo(registry, card);
  if (!channel) return 'declined';
  if (card.identity !== identityOf(env)) {
    unregister(registry, card);
    channel.send({ type: 'retire' });
    await channel.end();
    channel.destroy();
    return 'declined';
  }
  // The mask can be read only by setting it.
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
    unregister(registry, card);
    if (!signal.aborted)
      stderr.write('warning: the daemon ended in the middle of the build, which starts again here\n');
    return 'died';
  });
}
