// What every cache of task results offers, whether it is a local folder or a team's server.
import type { Diagnostic } from '../support/diagnostic.js';

/** The content of a file, which a cache stores under its digest. */
export interface Blob {
  /** SHA-256, in hex. */
  readonly digest: string;
  readonly size: number;
}

/** The outputs and the warnings of one run of a task. */
export interface TaskResult {
  /** Every file that it wrote, by its path in the objdir, with forward slashes. */
  readonly files: Readonly<Record<string, Blob>>;
  /** Its outputs that are folders, which may be empty. */
  readonly folders: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export interface CacheEntry {
  /** The cache stores the result under each of these keys. */
  readonly keys: readonly string[];
  readonly result: TaskResult;
  /** The path on disk of each new file of the result, by digest. Files kept from an earlier result are not listed. */
  readonly paths: ReadonlyMap<string, string>;
  /** Whether the result may be uploaded to a team's cache. */
  readonly shared: boolean;
}

/** A store of task results. It may lose or damage any entry at any time; the only cost is that a task runs again. */
export interface Cache {
  get(key: string): Promise<TaskResult | undefined>;
  put(entry: CacheEntry): Promise<void>;
  /** Writes a blob to an unused path. Returns false, and leaves no file, if the blob is missing or damaged. */
  restore(blob: Blob, path: string): Promise<boolean>;
}

function isBlob(value: unknown): boolean {
  const { digest, size } = (value ?? {}) as Partial<Blob>;
  return typeof digest === 'string' && /^[0-9a-f]{64}$/.test(digest) && typeof size === 'number';
}

/** Returns undefined if the text is not a whole result, or if it names a file outside the objdir. */
export function parseResult(text: string): TaskResult | undefined {
  try {
    const result = JSON.parse(text) as TaskResult;
    const names = [...Object.keys(result.files), ...result.folders];
    const sound =
      names.every((name) => !/(^|[/\\])\.\.([/\\]|$)/.test(name)) &&
      Object.values(result.files).every(isBlob) &&
      result.warnings.every((warning) => typeof warning.message === 'string');
    return sound ? result : undefined;
  } catch {
    return undefined;
  }
}
