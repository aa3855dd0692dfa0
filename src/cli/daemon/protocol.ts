import type { Socket } from 'node:net';
import type { Environment } from '../../support/log.js';

export interface Terminal {
  readonly isTTY: boolean;
  readonly columns: number | undefined;
}

/** One command line, with everything that it would have inherited if it ran in a process of its own. */
export interface CommandLine {
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: Environment;
  readonly umask: number;
  readonly stdout: Terminal;
  readonly stderr: Terminal;
}

export interface DaemonStatus {
  readonly root: string;
  readonly pid: number;
  readonly version: string;
  readonly builds: number;
  readonly busy: boolean;
  readonly uptimeSeconds: number;
  readonly jvmPid: number | undefined;
}

/**
 * Both sides start with `hello`. The `hello` and `retire` messages must never change, because a client of one version
 * uses them to replace a daemon of another.
 */
export type ClientMessage =
  | { readonly type: 'hello'; readonly secret: string }
  | ({ readonly type: 'run' } & CommandLine)
  /** `stop` cancels the builds that the daemon has accepted; `retire` lets them finish. */
  | { readonly type: 'cancel' | 'status' | 'stop' | 'retire' };

export type DaemonMessage =
  | { readonly type: 'hello'; readonly secret: string }
  | { readonly type: 'stderr'; readonly text: string }
  /** Standard output is sent only at the end, so it is not printed twice if the client has to repeat the build. */
  | { readonly type: 'exit'; readonly code: number; readonly stdout: string }
  /** The daemon has done nothing with the command, for example because it is for another tree. */
  | { readonly type: 'declined' }
  | { readonly type: 'status'; readonly status: DaemonStatus };

/** The exit status of a build that was cancelled. */
export const CANCELLED = 130;

/** This limit is far above the size of any process's arguments and environment. */
const LONGEST_MESSAGE = 64 << 20;

/** Sends and receives messages over a socket, as lines of JSON. */
export class Channel<In, Out> {
  private readonly received: In[] = [];
  private wake: (() => void) | undefined;
  private closed = false;

  constructor(private readonly socket: Socket) {
    let partial = '';
    socket.setEncoding('utf8').on('data', (text: string) => {
      const lines = (partial + text).split('\n');
      partial = lines.pop() ?? '';
      try {
        for (const line of lines) this.received.push({ ...(JSON.parse(line) as In) });
      } catch {
        socket.destroy();
      }
      if (partial.length > LONGEST_MESSAGE) socket.destroy();
      this.wake?.();
    });
    // Errors are ignored because a `close` event follows, and that is all that either side needs to know.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.closed = true;
      this.wake?.();
    });
  }

  send(message: Out): void {
    if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }

  /** Waits for the next message. Returns undefined once the connection has closed. */
  async receive(): Promise<In | undefined> {
    while (this.received.length === 0 && !this.closed) await new Promise<void>((wake) => (this.wake = wake));
    return this.received.shift();
  }

  /** Resolves when all that was sent has left this process. */
  end(): Promise<void> {
    return new Promise((ended) => this.socket.end(ended));
  }

  destroy(): void {
    this.socket.destroy();
  }
}
