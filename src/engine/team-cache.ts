import { createHash } from 'node:crypto';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { getOrCreate } from '../support/collections.js';
import { warning } from '../support/diagnostic.js';
import { remove } from '../support/files.js';
import type { Log } from '../support/log.js';
import { count, formatBytes } from '../support/text.js';
import { decodeActionResult, encodeActionResult } from './action-result.js';
import type { Blob, Cache, CacheEntry, TaskResult } from './cache.js';
import { type CacheServer, ServerFault } from './cache-server.js';
import type { LocalCache } from './local-cache.js';

const LARGEST_RESULT = 64 << 20;
/** The size in bytes from which the time limit for fetching a result is worked out. */
const USUAL_RESULT = 50_000;

const CREDENTIALS_HINT = 'set DROIDPKG_REMOTE_CACHE_TOKEN, or DROIDPKG_REMOTE_CACHE_USERNAME and _PASSWORD';

async function readAtMost(limit: number, body: AsyncIterable<Buffer>): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of body) {
    if ((size += piece.length) > limit) break;
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** Writes a response to a file, and returns whether it matches the blob's digest. */
async function saveBlob({ digest, size }: Blob, body: AsyncIterable<Buffer>, path: string): Promise<boolean> {
  const [hash, fd] = [createHash('sha256'), openSync(path, 'w')];
  let received = 0;
  try {
    for await (const piece of body) {
      if ((received += piece.length) > size) return false;
      hash.update(piece);
      writeFileSync(fd, piece);
    }
  } finally {
    closeSync(fd);
  }
  return hash.digest('hex') === digest;
}

/**
 * Asks the local cache first, and then the team's server. A fault of the server never fails a build: it gives one
 * warning.
 */
export class TeamCache implements Cache {
  private usable = true;
  private warned = false;
  /** By digest, whether the server has a blob once its upload, if it needed one, has ended. */
  private readonly onServer = new Map<string, Promise<boolean>>();
  private readonly damaged = new Set<string>();
  private readonly uploads: Promise<void>[] = [];
  private readonly traffic = { hits: 0, received: 0, stored: 0, sent: 0 };

  constructor(
    private readonly local: LocalCache,
    private readonly server: CacheServer,
    private uploading: boolean,
    private readonly log: Log,
  ) {}

  async get(key: string): Promise<TaskResult | undefined> {
    return (await this.local.get(key)) ?? this.reading(() => this.fetchResult(key));
  }

  private async fetchResult(key: string): Promise<TaskResult | undefined> {
    const bytes = await this.server.get(`ac/${key}`, USUAL_RESULT, (body) => readAtMost(LARGEST_RESULT, body));
    const result = bytes && decodeActionResult(key, bytes);
    if (result) {
      this.traffic.hits++;
      await this.local.put({ keys: [key], result, paths: new Map(), shared: true });
    } else if (bytes) this.warnOfDamage();
    return result;
  }

  async restore(blob: Blob, path: string): Promise<boolean> {
    if (await this.local.restore(blob, path)) return true;
    const sound = await this.reading(() =>
      this.server.get(`cas/${blob.digest}`, blob.size, (body) => saveBlob(blob, body, path)),
    );
    if (sound) {
      this.traffic.received += blob.size;
      this.local.putBlob(blob, path);
      return true;
    }
    remove(path);
    if (sound === false) {
      this.damaged.add(blob.digest);
      this.onServer.delete(blob.digest);
      this.warnOfDamage();
    }
    return false;
  }

  /** The upload runs in the background. It reads from the local cache, since the task's own files are about to move. */
  async put(entry: CacheEntry): Promise<void> {
    await this.local.put(entry);
    if (entry.shared) this.uploads.push(this.upload(entry).catch((thrown: unknown) => this.uploadFailed(thrown)));
  }

  /** Uploads the blobs first, so that the server never has a result without its files. */
  private async upload({ keys, result }: CacheEntry): Promise<void> {
    if (!this.uploading) return;
    const blobs = Object.values(result.files).map((blob) =>
      getOrCreate(this.onServer, blob.digest, () => this.uploadBlob(blob)),
    );
    if ((await Promise.all(blobs)).includes(false)) return;
    for (const key of keys) {
      const message = encodeActionResult(key, result);
      await this.server.put(`ac/${key}`, message.length, message);
    }
    this.traffic.stored++;
  }

  private async uploadBlob(blob: Blob): Promise<boolean> {
    if (!this.damaged.has(blob.digest) && (await this.server.has(`cas/${blob.digest}`))) return true;
    const file = this.uploading && this.local.verifiedPath(blob);
    if (!file) {
      // A later task may yet make the same file.
      this.onServer.delete(blob.digest);
      return false;
    }
    try {
      await this.server.put(`cas/${blob.digest}`, blob.size, { file });
    } catch (thrown) {
      // nginx answers 413 to a file above its limit, and bazel-remote 400. Both still take the smaller ones.
      if (!(thrown instanceof ServerFault) || (thrown.status !== 400 && thrown.status !== 413)) throw thrown;
      const limit = thrown.status === 400 ? "bazel-remote's max_blob_size" : "nginx's client_max_body_size";
      this.warn(`refuses a file: ${thrown.message}`, `raise its limit, such as ${limit}`);
      return false;
    }
    this.traffic.sent += blob.size;
    return true;
  }

  /** Waits for the uploads. */
  async finish(): Promise<void> {
    await Promise.all(this.uploads);
    this.abandon();
    const { hits, received, stored, sent } = this.traffic;
    const parts = [
      hits + received > 0 && `found ${count(hits, 'result')} (fetched ${formatBytes(received)})`,
      stored > 0 && `stored ${count(stored, 'result')} (sent ${formatBytes(sent)})`,
    ].filter(Boolean);
    if (parts.length > 0) this.log({ action: 'info', message: `remote cache: ${parts.join(', ')}` });
  }

  /** Stops using the server, with no warning. The local cache stays in use. */
  readonly abandon = (): void => {
    this.usable = this.uploading = false;
    this.server.close();
  };

  private async reading<T>(read: () => Promise<T>): Promise<T | undefined> {
    try {
      return this.usable ? await read() : undefined;
    } catch (thrown) {
      if (!(thrown instanceof ServerFault)) throw thrown;
      this.lose(thrown);
      return undefined;
    }
  }

  private lose({ message, status }: ServerFault): void {
    this.warn(
      `cannot be used: ${message}`,
      status === 401 || status === 403 ? CREDENTIALS_HINT : 'the build goes on without it',
    );
    this.abandon();
  }

  /** A server that refuses uploads can still be read, and one that refuses a large result may take the others. */
  private uploadFailed(thrown: unknown): void {
    const fault = thrown instanceof ServerFault ? thrown : new ServerFault(String(thrown));
    const { message, status } = fault;
    if (status === undefined) this.lose(fault);
    else if (status === 400 || status === 413)
      this.warn(`refuses a result: ${message}`, 'raise its limit on the size of an entry');
    else {
      this.warn(
        `refuses uploads: ${message}`,
        status === 401 || status === 403 ? CREDENTIALS_HINT : 'check that it takes PUT',
      );
      this.uploading = false;
    }
  }

  private warnOfDamage(): void {
    this.warn('has damaged entries', 'their tasks run here; a build with --remote-upload replaces them');
  }

  private warn(problem: string, hint: string): void {
    if (this.warned || !this.usable) return;
    this.warned = true;
    this.log({
      action: 'diagnostic',
      diagnostic: warning(`the remote cache ${this.server.options.url} ${problem}`, { hint }),
    });
  }
}
