const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Cancelled work gets this long to end. Without a limit, a download or a wait for a lock could go on for minutes. */
export const GRACE_MS = 2_000;

/**
 * Runs work that Ctrl-C and other termination signals cancel. Once the work has cleaned up, the process kills itself
 * with the same signal, as a shell expects. A second signal ends it without waiting.
 */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  const finish = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
    if (!received) return;
    // The signal is raised from `exit`, so that the exit listeners first clean up after unfinished work.
    process.once('exit', () => process.kill(process.pid, received)).exit(1);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    setTimeout(finish, received ? 0 : GRACE_MS);
    received = name;
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    finish();
  }
}
