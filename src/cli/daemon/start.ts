import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { errorMessage, fail, warning } from '../../support/diagnostic.js';
import { formatDiagnostic, type Invocation } from '../invocation.js';
import { runInDaemon } from './client.js';
import {
  type RegistryEntry,
  ensureRegistry,
  readRegistryEntry,
  registryFolder,
  startUpEnvironment,
} from './registry.js';

const START_MS = 20_000;

/** Starts a daemon, and resolves once it has written its registry entry. */
async function startDaemon(registry: string, root: string): Promise<RegistryEntry> {
  ensureRegistry(registry);
  const child = spawn(process.execPath, [join(import.meta.dirname, 'daemon.cjs'), registry, root], {
    cwd: registry,
    env: startUpEnvironment(process.env),
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
    windowsHide: true,
  });
  const timer = setTimeout(() => child.kill('SIGKILL'), START_MS);
  try {
    await new Promise((settled, failed) => {
      child.on('error', failed).on('exit', settled).stdout.on('data', settled);
    });
  } finally {
    clearTimeout(timer);
    child.stdout.destroy();
    child.unref();
  }
  return readRegistryEntry(registry, root) ?? fail('it ended at once');
}

/**
 * Runs the command line in the tree's daemon, starting one if needed. Returns the exit status, or undefined if this
 * process must run the command itself.
 */
export async function handToDaemon(
  root: string,
  args: readonly string[],
  invocation: Invocation,
): Promise<number | undefined> {
  const registry = registryFolder(process.env);
  const running = readRegistryEntry(registry, root);
  let answer = running ? await runInDaemon(running, args) : 'declined';
  try {
    if (answer === 'declined') answer = await runInDaemon(await startDaemon(registry, root), args);
  } catch (thrown) {
    const hint = 'the build goes on without it; XDG_RUNTIME_DIR moves its socket, and --no-daemon does not try';
    const diagnostic = warning(`cannot start the daemon: ${errorMessage(thrown)}`, { hint });
    invocation.stderr.write(formatDiagnostic(diagnostic, invocation));
  }
  return typeof answer === 'number' ? answer : undefined;
}
