import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { limiter } from '../../support/collections.js';
import { statIfPresent, writeAtomically } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { VERSION } from '../../support/version.js';
import { GRACE_MS } from '../interrupts.js';
import { run } from '../program.js';
import {
  CANCELLED,
  Channel,
  type ClientMessage,
  type CommandLine,
  type DaemonMessage,
  type DaemonStatus,
} from './protocol.js';
import { type RegistryEntry, registryEntryPath, identityOf, isRegistered, unregister } from './registry.js';
import { WarmTools } from './warm-tools.js';

const DEFAULT_IDLE_SECONDS = 3600;
const CHECK_MS = 1_000;

type Client = Channel<ClientMessage, DaemonMessage>;

function setEnvironment(env: Environment): void {
  for (const name of Object.keys(process.env)) if (!(name in env)) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, env);
}

/** Runs the builds of one tree, one at a time. Whatever it keeps between builds, each build checks before using it. */
export class Daemon {
  private readonly entry: RegistryEntry;
  private readonly rootInode: number | undefined;
  private readonly ownEnvironment = { ...process.env };
  private readonly tools = new WarmTools();
  private readonly inTurn = limiter(1);
  /** The builds that are running or waiting. */
  private readonly accepted = new Set<AbortController>();
  private builds = 0;
  private idleSeconds = DEFAULT_IDLE_SECONDS;
  private lastUsed = Date.now();
  private retired = false;

  constructor(
    private readonly registry: string,
    root: string,
  ) {
    const name = randomBytes(8).toString('hex');
    this.rootInode = statIfPresent(root)?.ino;
    this.entry = {
      root,
      pid: process.pid,
      address: process.platform === 'win32' ? `\\\\.\\pipe\\droidpkg-${name}` : join(registry, `${name}.sock`),
      identity: identityOf(process.env),
      secrets: { client: randomUUID(), daemon: randomUUID() },
    };
  }

  /**
   * Starts listening and registers. If two daemons start at once, the later entry wins and the other exits after its
   * build.
   */
  async listen(): Promise<void> {
    process.umask(0o077);
    const server = createServer((socket) => void this.serve(new Channel(socket)));
    await once(server.listen(this.entry.address), 'listening');
    process.on('exit', () => {
      this.tools.stop();
      unregister(this.registry, this.entry);
    });
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => this.stop());
    writeAtomically(registryEntryPath(this.registry, this.entry.root), JSON.stringify(this.entry));
    setInterval(() => this.check(), CHECK_MS);
  }

  /**
   * Tells whether the root is still the same folder. The tools run in it, so they cannot serve a new one of that name.
   */
  private hasTree(): boolean {
    return statIfPresent(this.entry.root)?.ino === this.rootInode;
  }

  private check(): void {
    const idle = this.accepted.size === 0 && Date.now() - this.lastUsed > this.idleSeconds * 1000;
    const listening = process.platform === 'win32' || statIfPresent(this.entry.address) !== undefined;
    // A daemon that was replaced before its first build waits a few seconds for the client that started it.
    const reachable =
      (listening && isRegistered(this.registry, this.entry)) || (this.builds === 0 && process.uptime() < 5);
    if (idle || !reachable || !this.hasTree()) this.retire();
  }

  private retire(): void {
    this.retired = true;
    unregister(this.registry, this.entry);
    if (this.accepted.size === 0) process.exit();
  }

  private stop(): void {
    for (const build of this.accepted) build.abort();
    this.retire();
  }

  private status(): DaemonStatus {
    const { root, pid } = this.entry;
    const [busy, uptimeSeconds] = [this.accepted.size > 0, Math.round(process.uptime())];
    return { root, pid, version: VERSION, builds: this.builds, busy, uptimeSeconds, jvmPid: this.tools.jvmPid };
  }

  private async serve(client: Client): Promise<void> {
    const greeting = await client.receive();
    if (greeting?.type !== 'hello' || greeting.secret !== this.entry.secrets.client) {
      client.destroy();
      return;
    }
    client.send({ type: 'hello', secret: this.entry.secrets.daemon });
    const request = await client.receive();
    if (request?.type === 'run') await this.accept(request, client);
    else if (request?.type === 'status') client.send({ type: 'status', status: this.status() });
    else if (request?.type === 'retire') this.retire();
    // After `stop`, the connection stays open until the process exits, which tells the client that it has.
    if (request?.type === 'stop') this.stop();
    else await client.end();
  }

  private async accept(command: CommandLine, client: Client): Promise<void> {
    if (this.retired || !this.hasTree()) {
      client.send({ type: 'declined' });
      return;
    }
    if (this.accepted.size > 0) client.send({ type: 'stderr', text: 'waiting for another build of this tree\n' });
    const controller = new AbortController();
    const { signal } = controller;
    const cancelled = { type: 'exit', code: CANCELLED, stdout: '' } as const;
    const leaveQueue = (): void => client.send(cancelled);
    signal.addEventListener('abort', leaveQueue);
    // The only message that a client can send now is `cancel`, and a closed connection means the same.
    void client.receive().then(() => this.accepted.has(controller) && controller.abort());
    this.accepted.add(controller);
    await this.inTurn(async () => {
      signal.removeEventListener('abort', leaveQueue);
      if (signal.aborted) return;
      const answer = await this.asClient(command, () => this.run(command, client, signal)).catch(
        () => ({ type: 'declined' }) as const,
      );
      client.send(controller.signal.aborted ? cancelled : answer);
    });
    this.accepted.delete(controller);
    this.lastUsed = Date.now();
    await client.end();
    this.check();
  }

  /**
   * Runs `work` with the client's current folder, environment and umask. They are set on the process because Node
   * itself reads them, as when it creates a file.
   */
  private async asClient<T>({ cwd, env, umask }: CommandLine, work: () => Promise<T>): Promise<T> {
    process.chdir(cwd);
    if (process.umask(umask) !== umask) this.tools.stop();
    setEnvironment(env);
    this.idleSeconds = Number(env['DROIDPKG_DAEMON_IDLE']) || DEFAULT_IDLE_SECONDS;
    try {
      return await work();
    } finally {
      setEnvironment(this.ownEnvironment);
      process.chdir(join(this.registry, '..'));
    }
  }

  private async run(command: CommandLine, client: Client, signal: AbortSignal): Promise<DaemonMessage> {
    const outcome = { stdout: '', declined: false };
    // If cancelled work does not end in time, the daemon exits: starting a new one costs less than blocking the next
    // build.
    let deadline: NodeJS.Timeout | undefined;
    const giveUp = (): void => {
      client.send({ type: 'exit', code: CANCELLED, stdout: '' });
      process.exit();
    };
    signal.addEventListener('abort', () => (deadline = setTimeout(giveUp, GRACE_MS)));
    const code = await run(command.args, {
      cwd: command.cwd,
      env: command.env,
      stdout: { ...command.stdout, write: (text) => (outcome.stdout += text) },
      stderr: { ...command.stderr, write: (text) => text && client.send({ type: 'stderr', text }) },
      host: { signal, processes: this.tools },
      handOver: (root) => {
        outcome.declined = root !== this.entry.root;
        if (!outcome.declined) this.builds++;
        return Promise.resolve(outcome.declined ? 0 : undefined);
      },
    });
    clearTimeout(deadline);
    return outcome.declined ? { type: 'declined' } : { type: 'exit', code, stdout: outcome.stdout };
  }
}
