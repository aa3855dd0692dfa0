import { sortedBy } from '../../support/collections.js';
import type { Environment } from '../../support/log.js';
import { connectTo } from './client.js';
import type { DaemonStatus } from './protocol.js';
import { type RegistryEntry, readRegistry, registryFolder } from './registry.js';

/** Sends a request to the daemon of a tree, or to all of this user's, and gives the answers of those that live. */
async function ask(
  type: 'status' | 'stop',
  root: string | undefined,
  env: Environment,
): Promise<{ card: RegistryEntry; status: DaemonStatus | undefined }[]> {
  const registry = registryFolder(env);
  const cards = readRegistry(registry).filter((card) => root === undefined || card.root === root);
  const answers = sortedBy(cards, (card) => card.root).map(async (card) => {
    const channel = await connectTo(registry, card);
    if (!channel) return [];
    channel.send({ type });
    const answer = await channel.receive();
    channel.destroy();
    return [{ card, status: answer?.type === 'status' ? answer.status : undefined }];
  });
  return (await Promise.all(answers)).flat();
}

export async function daemonStatuses(root: string | undefined, env: Environment): Promise<DaemonStatus[]> {
  return (await ask('status', root, env)).flatMap(({ status }) => status ?? []);
}

/** Cancels their builds, waits until they are gone, and gives their roots. */
export async function stopDaemons(root: string | undefined, env: Environment): Promise<string[]> {
  return (await ask('stop', root, env)).map(({ card }) => card.root);
}
