import { sortedBy } from '../../support/collections.js';
import type { Environment } from '../../support/log.js';
import { connectTo } from './client.js';
import type { DaemonStatus } from './protocol.js';
import { type RegistryEntry, readRegistry, registryFolder } from './registry.js';

/**
 * Sends a request to the daemon of `root`, or to all of this user's if it is undefined. Returns the live ones' replies.
 */
async function ask(
  type: 'status' | 'stop',
  root: string | undefined,
  env: Environment,
): Promise<{ entry: RegistryEntry; status: DaemonStatus | undefined }[]> {
  const registry = registryFolder(env);
  const entries = readRegistry(registry).filter((entry) => root === undefined || entry.root === root);
  const answers = sortedBy(entries, (entry) => entry.root).map(async (entry) => {
    const channel = await connectTo(registry, entry);
    if (!channel) return [];
    channel.send({ type });
    const answer = await channel.receive();
    channel.destroy();
    return [{ entry, status: answer?.type === 'status' ? answer.status : undefined }];
  });
  return (await Promise.all(answers)).flat();
}

export async function daemonStatuses(root: string | undefined, env: Environment): Promise<DaemonStatus[]> {
  return (await ask('status', root, env)).flatMap(({ status }) => status ?? []);
}

/** Stops daemons, which cancels their builds. It waits until they have exited, and returns their roots. */
export async function stopDaemons(root: string | undefined, env: Environment): Promise<string[]> {
  return (await ask('stop', root, env)).map(({ entry }) => entry.root);
}
