// Converts a task's result to and from Bazel's ActionResult message, which is what a team's cache server stores.
import { PbfReader, PbfWriter } from 'pbf';
import { sortedBy } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { type Blob, parseResult, type TaskResult } from './cache.js';

// Field numbers, from build/bazel/remote/execution/v2/remote_execution.proto.
const ACTION_RESULT = { outputFiles: 2, stdoutRaw: 5 };
const OUTPUT_FILE = { path: 1, digest: 2 };
const DIGEST = { hash: 1, sizeBytes: 2 };

/** The parts of a result for which an ActionResult has no field. They travel as JSON in its standard output. */
interface Rest extends Omit<TaskResult, 'files'> {
  /**
   * A digest of the key and the result. Without it, a message that is cut between two fields, or served under another
   * key, would look valid.
   */
  readonly check: string;
}

function checkOf(key: string, { files, folders, warnings }: TaskResult): string {
  const listed = sortedBy(Object.entries(files), ([name]) => name).map(([name, { digest, size }]) => [
    name,
    digest,
    size,
  ]);
  return digestOf(JSON.stringify([key, listed, folders, warnings]));
}

function writeDigest({ digest, size }: Blob, writer: PbfWriter): void {
  writer.writeStringField(DIGEST.hash, digest);
  writer.writeVarintField(DIGEST.sizeBytes, size);
}

function writeOutputFile([path, blob]: [string, Blob], writer: PbfWriter): void {
  writer.writeStringField(OUTPUT_FILE.path, path);
  writer.writeMessage(OUTPUT_FILE.digest, writeDigest, blob);
}

/** Lists every file as an output file, so that a server which checks or evicts whole entries knows of them all. */
export function encodeActionResult(key: string, result: TaskResult): Uint8Array {
  const writer = new PbfWriter();
  for (const file of Object.entries(result.files))
    writer.writeMessage(ACTION_RESULT.outputFiles, writeOutputFile, file);
  const rest: Rest = { folders: result.folders, warnings: result.warnings, check: checkOf(key, result) };
  writer.writeStringField(ACTION_RESULT.stdoutRaw, JSON.stringify(rest));
  return writer.finish();
}

/** Each message gets a reader of its own, so that a false length cannot make it read beyond its own bytes. */
function readMessage(bytes: Uint8Array, readers: Readonly<Record<number, (reader: PbfReader) => unknown>>): void {
  const reader = new PbfReader(bytes);
  reader.readFields((field) => void readers[field]?.(reader), undefined);
}

function readOutputFile(bytes: Uint8Array): [string, Blob] {
  let path = '';
  const blob = { digest: '', size: 0 };
  readMessage(bytes, {
    [OUTPUT_FILE.path]: (file) => (path = file.readString()),
    [OUTPUT_FILE.digest]: (file) =>
      readMessage(file.readBytes(), {
        [DIGEST.hash]: (digest) => (blob.digest = digest.readString()),
        [DIGEST.sizeBytes]: (digest) => (blob.size = digest.readVarint()),
      }),
  });
  return [path, blob];
}

/** Returns undefined unless the bytes are the result that was stored under this key. Unknown fields are ignored. */
export function decodeActionResult(key: string, bytes: Uint8Array): TaskResult | undefined {
  try {
    const files: [string, Blob][] = [];
    let text = '';
    readMessage(bytes, {
      [ACTION_RESULT.outputFiles]: (reader) => files.push(readOutputFile(reader.readBytes())),
      [ACTION_RESULT.stdoutRaw]: (reader) => (text = reader.readString()),
    });
    const { folders, warnings, check } = JSON.parse(text) as Rest;
    const result = parseResult(JSON.stringify({ files: Object.fromEntries(files), folders, warnings }));
    return result && checkOf(key, result) === check ? result : undefined;
  } catch {
    return undefined;
  }
}
