import { createReadStream } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import type { Dispatcher } from 'undici';
import { limiter, once } from '../support/collections.js';
import { errorCode, errorMessage } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { proxyOptions } from '../support/proxy.js';
import { tlsFailure } from '../support/tls.js';
import { VERSION } from '../support/version.js';

/** Uploads have connections of their own, so that they never hold up what a task is waiting for. */
const CONNECTIONS = { reads: 16, writes: 8 };
/** The slowest transfer that still counts as alive, in bytes a second. */
const SLOWEST = 50_000;

export interface ServerOptions {
  /** The server's address, without credentials and without a slash at its end. */
  readonly url: string;
  readonly authorization: string | undefined;
  readonly timeoutSeconds: number;
  /** The environment, from which the proxy settings are read. */
  readonly env: Environment;
}

export type Address = `${'ac' | 'cas'}/${string}`;

/** A request that failed. The message says why in a few words, and `status` is set if the server answered. */
export class ServerFault extends Error {
  constructor(
    reason: string,
    readonly status?: number,
  ) {
    super(reason);
  }
}

interface Exchange {
  readonly method: 'GET' | 'HEAD' | 'PUT';
  readonly address: Address;
  /** How many bytes are expected to travel. */
  readonly size: number;
  readonly content?: Uint8Array | { readonly file: string };
}

const CUT = 'the connection was cut';
const TICK_MS = 250;

/**
 * Returns a signal that aborts after some seconds. It counts timer ticks and not the clock's time, so that the server
 * is not blamed while this process is busy hashing a large file.
 */
function deadline(seconds: number): { signal: AbortSignal; timer: NodeJS.Timeout } {
  const controller = new AbortController();
  let left = seconds * 1000;
  const timer = setInterval(() => {
    if ((left -= TICK_MS) <= 0) controller.abort(Object.assign(new Error('too slow'), { code: 'ETIMEDOUT' }));
  }, TICK_MS);
  return { signal: controller.signal, timer };
}

/** A client for a server of Bazel's HTTP cache protocol, which lives for one build. It throws only `ServerFault`. */
export class CacheServer {
  private readonly reading = limiter(CONNECTIONS.reads);
  private readonly writing = limiter(CONNECTIONS.writes);
  private dispatcher: Dispatcher | undefined;
  private closed = false;

  constructor(readonly options: ServerOptions) {}

  private readonly connect = once(async () => {
    const { EnvHttpProxyAgent } = await import('undici');
    const connectTimeout = Math.ceil(this.options.timeoutSeconds * 1000);
    return (this.dispatcher = new EnvHttpProxyAgent({ ...proxyOptions(this.options.env), connectTimeout }));
  });

  /**
   * Returns undefined if the server lacks the entry. If the connection is cut, `consume` is called again from the
   * start.
   */
  get<T>(address: Address, size: number, consume: (body: AsyncIterable<Buffer>) => Promise<T>): Promise<T | undefined> {
    return this.reading(() => this.exchange({ method: 'GET', address, size }, consume));
  }

  async has(address: Address): Promise<boolean> {
    const found = await this.writing(() =>
      this.exchange({ method: 'HEAD', address, size: 0 }, () => Promise.resolve(true)),
    );
    return found ?? false;
  }

  put(address: Address, size: number, content: Exchange['content']): Promise<void> {
    return this.writing(() => this.exchange({ method: 'PUT', address, size, content }, () => Promise.resolve()));
  }

  /** Closes the connections. Requests that are under way fail, and so do later ones. */
  close(): void {
    this.closed = true;
    this.dispatcher?.destroy().catch(() => undefined);
  }

  /** A server may close an idle connection just as it is used again, so that gets a second try. */
  private async exchange<T>(
    exchange: Exchange,
    consume: (body: AsyncIterable<Buffer>) => Promise<T>,
  ): Promise<T | undefined> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(exchange, consume);
      } catch (thrown) {
        if (attempt > 1 || errorMessage(thrown) !== CUT) throw thrown;
      }
    }
  }

  private async attempt<T>(
    exchange: Exchange,
    consume: (body: AsyncIterable<Buffer>) => Promise<T>,
  ): Promise<T | undefined> {
    const { signal, timer } = deadline(this.options.timeoutSeconds + exchange.size / SLOWEST);
    let answer: Dispatcher.ResponseData | undefined;
    try {
      answer = await this.send(exchange, signal).catch((thrown: unknown) => this.fault(thrown));
      const { statusCode: status, body } = answer;
      if (status >= 200 && status < 300) return await consume(this.guarded(body));
      if (status === 404 && exchange.method !== 'PUT') return undefined;
      throw new ServerFault(`HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim(), status);
    } finally {
      await answer?.body.dump().catch(() => undefined);
      clearInterval(timer);
    }
  }

  private async send(
    { method, address, size, content }: Exchange,
    signal: AbortSignal,
  ): Promise<Dispatcher.ResponseData> {
    const dispatcher = await this.connect();
    if (this.closed) throw new Error('it is closed');
    const { url, authorization, timeoutSeconds } = this.options;
    const { origin, pathname } = new URL(`${url}/${address}`);
    const silence = Math.ceil(timeoutSeconds * 1000);
    return dispatcher.request({
      origin,
      path: pathname,
      method,
      headers: {
        authorization,
        'user-agent': `droidpkg/${VERSION}`,
        ...(content && { 'content-type': 'application/octet-stream', 'content-length': String(size) }),
      },
      body: content && 'file' in content ? createReadStream(content.file) : content,
      headersTimeout: silence,
      bodyTimeout: silence,
      signal,
    });
  }

  private async *guarded(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* body;
    } catch (thrown) {
      this.fault(thrown);
    }
  }

  private fault(thrown: unknown): never {
    const code = errorCode(thrown) ?? '';
    const reasons: [RegExp, string][] = [
      [/ECONNREFUSED/, 'the connection was refused'],
      [/ENOTFOUND|EAI_AGAIN/, 'its host name is not known'],
      [/TIMEOUT|TIMEDOUT/, `no whole answer in ${this.options.timeoutSeconds} s`],
      [/SOCKET|ECONNRESET|EPIPE|LENGTH_MISMATCH/, CUT],
    ];
    const reason = reasons.find(([pattern]) => pattern.test(code))?.[1];
    throw new ServerFault(reason ?? tlsFailure(code) ?? errorMessage(thrown));
  }
}
