import { readFileSync, statSync } from 'node:fs';
import { isHiddenFromGradle } from '../../model/plugin-rules.js';
import { getOrCreate } from '../../support/collections.js';
import { digestOf } from '../../support/digest.js';
import { isFile, listFiles, statIfPresent } from '../../support/files.js';
import { readJson } from '../../support/json.js';
import type { Environment } from '../../support/log.js';

/** What lies outside the file system. */
export interface ProcessInputs {
  readonly env: Environment;
  /** Those of `-P`. */
  readonly properties: Readonly<Record<string, string>>;
}

function own(record: Environment, name: string): string | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

const PROBES = {
  /** One character for each byte. */
  content: (path: string) => (isFile(path) ? readFileSync(path, 'latin1') : undefined),
  type: (path: string) => {
    const stats = statIfPresent(path);
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  },
  listing: (path: string) => listFiles(path, isHiddenFromGradle).join('\n'),
  variable: (name: string, { env }: ProcessInputs) => own(env, name),
  flag: (name: string, { properties }: ProcessInputs) => own(properties, name),
  /** The Gradle properties with a prefix that flags and variables set. */
  propertyNames: (prefix: string, { env, properties }: ProcessInputs) =>
    [
      ...Object.keys(properties),
      ...Object.keys(env).flatMap((name) => /^ORG_GRADLE_PROJECT_(.*)/.exec(name)?.[1] ?? []),
    ]
      .filter((name) => name.startsWith(prefix))
      .sort()
      .join('\n'),
  // These three tell of a change to what holds a password, and give nothing of it away.
  stamp: (path: string) => {
    const stats = isFile(path) ? statSync(path, { bigint: true }) : undefined;
    return stats && [stats.size, stats.mtimeNs, stats.ctimeNs, stats.ino].join();
  },
  hasVariable: (name: string, { env }: ProcessInputs) => String(Boolean(own(env, name))),
  hasFlag: (name: string, { properties }: ProcessInputs) => String(Boolean(own(properties, name))),
} satisfies Record<string, (subject: string, surroundings: ProcessInputs) => string | undefined>;

type Probe = keyof typeof PROBES;

const DISCREET: Partial<Record<Probe, Probe>> = { content: 'stamp', variable: 'hasVariable', flag: 'hasFlag' };

/** A question that the evaluation put to the world, and a digest of the answer. */
export type Observation = readonly [probe: Probe, subject: string, digest: string];

function fingerprint(answer: string | undefined): string {
  return answer === undefined ? '' : digestOf(answer);
}

/** The stored result of an evaluation. `key` is a digest of what it was given. */
export interface Observed {
  readonly key: string;
  readonly observations: readonly Observation[];
}

/** Gives a stored result only if every question that led to it still has the same answer. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the key vouches for the type
export function readIfCurrent<T extends Observed>(
  file: string,
  key: string,
  surroundings: ProcessInputs,
): T | undefined {
  try {
    const stored = readJson<T>(file);
    const holds = ([probe, subject, digest]: Observation): boolean =>
      fingerprint(PROBES[probe](subject, surroundings)) === digest;
    return stored.key === key && stored.observations.every(holds) ? stored : undefined;
  } catch {
    return undefined;
  }
}

/** The only way from a build script to the world. It reads, never writes, and remembers every question. */
export class RecordedInputs {
  private readonly answers = new Map<string, { probe: Probe; subject: string; answer: string | undefined }>();

  constructor(private readonly surroundings: ProcessInputs) {}

  ask(probe: Probe, subject: string): string | undefined {
    const look = (): string | undefined => PROBES[probe](subject, this.surroundings);
    return getOrCreate(this.answers, `${probe} ${subject}`, () => ({ probe, subject, answer: look() })).answer;
  }

  wasAsked(probe: Probe, subject: string): boolean {
    return this.answers.has(`${probe} ${subject}`);
  }

  bytes(path: string): Buffer | undefined {
    const content = this.ask('content', path);
    return content === undefined ? undefined : Buffer.from(content, 'latin1');
  }

  isFile(path: string): boolean {
    return this.ask('type', path) === 'file';
  }

  isFolder(path: string): boolean {
    return this.ask('type', path) === 'folder';
  }

  /** Every file below a folder, as a relative path. */
  files(folder: string): string[] {
    return (this.ask('listing', folder) ?? '').split('\n').filter(Boolean);
  }

  /** A file of properties that was read, and whose bytes, taken as Latin-1, hold this text. */
  propertiesHolding(text: string): string | undefined {
    return [...this.answers.values()].find(
      ({ probe, subject, answer }) => probe === 'content' && subject.endsWith('.properties') && answer?.includes(text),
    )?.subject;
  }

  /** Not even a digest of a password is kept, since guesses could be checked against it. */
  observations(passwords: readonly string[]): Observation[] {
    return [...this.answers.values()].map(({ probe, subject, answer }) => {
      const holds = (password: string): boolean =>
        probe === 'content' ? Boolean(answer?.includes(password)) : answer?.trim() === password;
      const instead = passwords.some(holds) ? DISCREET[probe] : undefined;
      return instead
        ? [instead, subject, fingerprint(PROBES[instead](subject, this.surroundings))]
        : [probe, subject, fingerprint(answer)];
    });
  }
}
