import { readFileSync, statSync } from 'node:fs';
import { isHiddenFromGradle } from '../../model/plugin-rules.js';
import { getOrCreate } from '../../support/collections.js';
import { digestOf } from '../../support/digest.js';
import { isFile, listFiles, statIfPresent } from '../../support/files.js';
import { readJson } from '../../support/json.js';
import type { Environment } from '../../support/log.js';

/** The inputs of an evaluation that are not files. */
export interface ProcessInputs {
  readonly env: Environment;
  /** The Gradle properties given with `-P`. */
  readonly properties: Readonly<Record<string, string>>;
}

function own(record: Environment, name: string): string | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

/**
 * The kinds of question that an evaluation can ask about its inputs. Each answers with text, so that it can be hashed.
 */
const PROBES = {
  /** The file's bytes as Latin-1, so that each byte is one character. */
  content: (path: string) => (isFile(path) ? readFileSync(path, 'latin1') : undefined),
  type: (path: string) => {
    const stats = statIfPresent(path);
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  },
  listing: (path: string) => listFiles(path, isHiddenFromGradle).join('\n'),
  variable: (name: string, { env }: ProcessInputs) => own(env, name),
  flag: (name: string, { properties }: ProcessInputs) => own(properties, name),
  /** The names of the Gradle properties that start with `prefix` and are set by a flag or an environment variable. */
  propertyNames: (prefix: string, { env, properties }: ProcessInputs) =>
    [
      ...Object.keys(properties),
      ...Object.keys(env).flatMap((name) => /^ORG_GRADLE_PROJECT_(.*)/.exec(name)?.[1] ?? []),
    ]
      .filter((name) => name.startsWith(prefix))
      .sort()
      .join('\n'),
  // The next three probes stand in for those whose answer holds a password. They reveal nothing of the password.
  stamp: (path: string) => {
    const stats = isFile(path) ? statSync(path, { bigint: true }) : undefined;
    return stats && [stats.size, stats.mtimeNs, stats.ctimeNs, stats.ino].join();
  },
  hasVariable: (name: string, { env }: ProcessInputs) => String(Boolean(own(env, name))),
  hasFlag: (name: string, { properties }: ProcessInputs) => String(Boolean(own(properties, name))),
} satisfies Record<string, (subject: string, processInputs: ProcessInputs) => string | undefined>;

type Probe = keyof typeof PROBES;

const PROBES_FOR_SECRETS: Partial<Record<Probe, Probe>> = {
  content: 'stamp',
  variable: 'hasVariable',
  flag: 'hasFlag',
};

/** A question that the evaluation asked about a file, a variable or a flag, with a digest of the answer. */
export type Observation = readonly [probe: Probe, subject: string, digest: string];

function fingerprint(answer: string | undefined): string {
  return answer === undefined ? '' : digestOf(answer);
}

/** The stored result of an evaluation. `key` is a digest of the evaluation's arguments. */
export interface Observed {
  readonly key: string;
  readonly observations: readonly Observation[];
}

/** Returns a stored result, but only if every question that led to it still has the same answer. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the key vouches for the type
export function readIfCurrent<T extends Observed>(
  file: string,
  key: string,
  processInputs: ProcessInputs,
): T | undefined {
  try {
    const stored = readJson<T>(file);
    const holds = ([probe, subject, digest]: Observation): boolean =>
      fingerprint(PROBES[probe](subject, processInputs)) === digest;
    return stored.key === key && stored.observations.every(holds) ? stored : undefined;
  } catch {
    return undefined;
  }
}

/**
 * An evaluation reads files, variables and flags only through this class. It records every question, so that a stored
 * result can later be checked against the same inputs.
 */
export class RecordedInputs {
  private readonly answers = new Map<string, { probe: Probe; subject: string; answer: string | undefined }>();

  constructor(private readonly processInputs: ProcessInputs) {}

  ask(probe: Probe, subject: string): string | undefined {
    const look = (): string | undefined => PROBES[probe](subject, this.processInputs);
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

  /** Lists every file below a folder, as a relative path. */
  files(folder: string): string[] {
    return (this.ask('listing', folder) ?? '').split('\n').filter(Boolean);
  }

  /** Finds a .properties file that was read and that contains `text`, with its bytes taken as Latin-1. */
  propertiesHolding(text: string): string | undefined {
    return [...this.answers.values()].find(
      ({ probe, subject, answer }) => probe === 'content' && subject.endsWith('.properties') && answer?.includes(text),
    )?.subject;
  }

  /**
   * Lists the questions and their digests, for storing. An answer that holds a password is recorded through a probe
   * that hides it, since guesses could be checked against its digest.
   */
  observations(passwords: readonly string[]): Observation[] {
    return [...this.answers.values()].map(({ probe, subject, answer }) => {
      const holds = (password: string): boolean =>
        probe === 'content' ? Boolean(answer?.includes(password)) : answer?.trim() === password;
      const instead = passwords.some(holds) ? PROBES_FOR_SECRETS[probe] : undefined;
      return instead
        ? [instead, subject, fingerprint(PROBES[instead](subject, this.processInputs))]
        : [probe, subject, fingerprint(answer)];
    });
  }
}
