import { STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici';
import { getOrCreate, limiter } from '../support/collections.js';
import { errorCode, errorMessage, fail } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { proxyOptions } from '../support/proxy.js';
import { tlsFailure } from '../support/tls.js';
import { VERSION } from '../support/version.js';

/** This is thrown when a server gives no usable response. The message is a short reason that contains no address. */
export class Unreachable extends Error {
  constructor(
    reason: string,
    /** `server` means that requests for the server's other files would fail too. */
    readonly extent: 'file' | 'server',
    readonly retry: false | { readonly afterMs?: number } = false,
  ) {
    super(reason);
  }
}

export interface Response {
  readonly status: number;
  readonly header: (name: string) => string | undefined;
  /** Reading the body throws `Unreachable` if the connection is cut or times out. */
  readonly body: AsyncIterable<Buffer>;
}

export interface RequestHeaders {
  /** These headers are dropped on a redirect to another server. */
  readonly credentials: Readonly<Record<string, string>>;
  readonly etag?: string;
}

/** Sends a GET, follows redirects and passes the response to `consume`. After a transient failure it tries again. */
export type Get = <T>(url: URL, headers: RequestHeaders, consume: (response: Response) => Promise<T>) => Promise<T>;

const MAX_REDIRECTS = 10;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 30_000;
const PARALLEL_WHEN_THROTTLED = 2;

/** The state of a host that answered 429. The rate limit is on the client, so every request to that host must wait. */
interface Throttle {
  /** The end of the pause, in milliseconds since 1970. */
  pausedUntil: number;
  readonly limit: ReturnType<typeof limiter>;
}

export function describeStatus(status: number): string {
  return `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
}

function numberFrom(env: Environment, name: string, fallback: number): number {
  const value = Number(env[name] || fallback);
  return value >= 0 ? value : fail(`${name} must be a number, not '${env[name] ?? ''}'`);
}

function networkFault(thrown: unknown, timeoutSeconds: number): Unreachable {
  const code = errorCode(thrown) ?? '';
  if (code === 'ECONNREFUSED') return new Unreachable('the connection was refused', 'server');
  if (code === 'ENOTFOUND') return new Unreachable('its host name is not known', 'server');
  if (code === 'EAI_AGAIN') return new Unreachable('its host name could not be looked up', 'server', {});
  if (/^E(NET|HOST)UNREACH$/.test(code)) return new Unreachable('there is no route to it', 'server');
  if (/TIMEOUT|TIMEDOUT/.test(code)) return new Unreachable(`no answer in ${timeoutSeconds} s`, 'server', {});
  const tls = tlsFailure(code);
  if (tls) return new Unreachable(tls, 'server');
  if (/SOCKET|ECONNRESET|EPIPE|LENGTH_MISMATCH/.test(code))
    return new Unreachable('the connection was cut', 'file', {});
  return new Unreachable(errorMessage(thrown), 'file', {});
}

/** Converts a Retry-After header, which holds a number of seconds or a date, to milliseconds from now. */
function pauseAskedFor(retryAfter = ''): number | undefined {
  const ms = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return ms > 0 ? ms : undefined;
}

export function httpClient(env: Environment): Get {
  const timeoutSeconds = numberFrom(env, 'DROIDPKG_HTTP_TIMEOUT', 30);
  const retries = numberFrom(env, 'DROIDPKG_HTTP_RETRIES', 4);
  const timeout = Math.ceil(timeoutSeconds * 1000);
  const dispatcher = new EnvHttpProxyAgent({ ...proxyOptions(env), connectTimeout: timeout });

  const throttles = new Map<string, Throttle>();

  async function* guarded(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* body;
    } catch (thrown) {
      throw networkFault(thrown, timeoutSeconds);
    }
  }

  function throttle({ host }: URL, pauseMs: number): void {
    const entry = getOrCreate(throttles, host, () => ({ pausedUntil: 0, limit: limiter(PARALLEL_WHEN_THROTTLED) }));
    entry.pausedUntil = Math.max(entry.pausedUntil, Date.now() + Math.min(pauseMs, LONGEST_PAUSE_MS));
  }

  function sendInTurn(url: URL, headers: RequestHeaders): Promise<Dispatcher.ResponseData> {
    const entry = throttles.get(url.host);
    if (!entry) return send(url, headers);
    return entry.limit(async () => {
      while (entry.pausedUntil > Date.now()) await sleep(entry.pausedUntil - Date.now());
      return send(url, headers);
    });
  }

  async function send(url: URL, { credentials, etag }: RequestHeaders): Promise<Dispatcher.ResponseData> {
    const all = { ...credentials, 'if-none-match': etag, 'user-agent': `droidpkg/${VERSION}` };
    try {
      return await request(url, { dispatcher, headers: all, headersTimeout: timeout, bodyTimeout: timeout });
    } catch (thrown) {
      throw networkFault(thrown, timeoutSeconds);
    }
  }

  const attempt: Get = async (start, headers, consume) => {
    for (let url = start, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const answer = await sendInTurn(url, url.origin === start.origin ? headers : { ...headers, credentials: {} });
      const status = answer.statusCode;
      const header = (name: string): string | undefined => [answer.headers[name]].flat()[0];
      try {
        if (status === 408 || status === 429 || status >= 500) {
          const afterMs = pauseAskedFor(header('retry-after'));
          if (status === 429) throttle(url, afterMs ?? FIRST_PAUSE_MS);
          throw new Unreachable(describeStatus(status), 'file', { afterMs });
        }
        const location = status >= 300 && status < 400 && header('location');
        if (!location) return await consume({ status, header, body: guarded(answer.body) });
        const next = URL.parse(location, url.href);
        if (next?.protocol !== 'https:' && !(next?.protocol === 'http:' && url.protocol === 'http:')) {
          throw new Unreachable('it redirects to an address that is not https', 'file');
        }
        url = next;
      } finally {
        await answer.body.dump().catch(() => undefined);
      }
    }
    throw new Unreachable('it redirects in a circle', 'file');
  };

  return async (url, headers, consume) => {
    for (let tries = 1; ; tries++) {
      try {
        return await attempt(url, headers, consume);
      } catch (thrown) {
        if (!(thrown instanceof Unreachable) || !thrown.retry) throw thrown;
        if (tries > retries) {
          throw new Unreachable(thrown.message + (tries > 1 ? `, ${tries} times` : ''), thrown.extent);
        }
        await sleep(Math.min(thrown.retry.afterMs ?? FIRST_PAUSE_MS * 2 ** (tries - 1), LONGEST_PAUSE_MS));
      }
    }
  };
}
