import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect } from 'vitest';
import { type BuildReport, CLI, type Files, Tree } from '../rig/tree.js';
import type { Random } from './random-app.js';

export function seeded(seed: number): Random {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 50_000 });
  const below = (limit: number) => numbers.pop()! % limit;
  return { below, pick: (items) => items[below(items.length)] };
}

/** A checkout that is brought to a state of the sources by touching only what differs. It builds in a daemon. */
export class Checkout extends Tree {
  private files: Files = {};

  constructor() {
    super();
    this.env.CI = undefined;
  }

  update(files: Files, date?: Date) {
    const changed = Object.entries(files).filter(([path, content]) => this.files[path] !== content);
    const deleted = Object.keys(this.files).filter((path) => !(path in files));
    this.write(Object.fromEntries([...changed, ...deleted.map((path) => [path, null])]));
    if (date) for (const [path] of changed) utimesSync(this.path(path), date, date);
    this.files = files;
  }

  forget(...what: ('objdir' | 'cache')[]) {
    const objdirs = readdirSync(this.root).filter((name) => name.startsWith('obj-'));
    const paths = { objdir: objdirs.map((name) => this.path(name)), cache: [this.env.DROIDPKG_CACHE_DIR!] };
    for (const path of what.flatMap((each) => paths[each])) rmSync(path, { recursive: true, force: true });
  }

  /** Digests of all that it builds, or the errors that it prints. Only with `judged` do ART and inspect see the APKs. */
  async outcome(args: readonly string[], judged: boolean) {
    const command = ['build', '-q', '--json', ...args];
    const { exitCode, stdout, stderr } = judged
      ? await this.run(command)
      : await execa(process.execPath, [CLI, ...command], {
          cwd: this.root,
          env: this.env,
          extendEnv: false,
          reject: false,
          input: '',
          stripFinalNewline: false,
        });
    // A task that is up to date does not repeat its warnings.
    if (exitCode !== 0) return stderr.match(/^.*\berror\b.*/gm)?.join('\n') ?? stderr;
    const { apks, files }: BuildReport = JSON.parse(stdout);
    const digestOf = (path: string) => createHash('sha256').update(readFileSync(path)).digest('hex');
    return [...apks.map(({ path }) => path), ...files].map((path) => `${basename(path)} ${digestOf(path)}`);
  }

  /** What the log says of the tasks of these kinds that ran. */
  async work(...kinds: string[]) {
    const { stderr } = await this.build();
    const ran = [...stderr.matchAll(/^\[.*?\] ((\w+):\S+) \((?:(.*), )?[\d.]+ s\)$/gm)];
    return ran
      .filter(([, , kind]) => kinds.includes(kind))
      .map(([, task, , summary]) => (summary ? `${task}: ${summary}` : task))
      .sort();
  }

  async close() {
    await this.droidpkg('daemon', 'stop');
    this.remove();
  }
}

/** Sources that can be edited at random. */
export interface Editable {
  readonly kinds: readonly string[];
  /** The flags of the next build. */
  readonly args: readonly string[];
  /** Whether the last edit was a mistake, so that the build must fail. */
  readonly isBroken: boolean;
  /** Makes one edit, and describes it. */
  edit(kind: string): string;
  files(): Promise<Files>;
}

export interface Run {
  readonly random: Random;
  readonly edits: number;
  /** How many edits there are between two builds. */
  readonly roundSize: () => number;
}

/** In a long run, the judges of APKs would take longer than the builds. */
const JUDGED_ROUNDS = 12;

/** Edits a project round after round, and expects each build of `edited` to give what a build from nothing gives. */
export async function expectEqualToClean(
  project: Editable,
  { random, edits, roundSize }: Run,
  edited: Checkout,
  clean: Checkout,
) {
  const history: string[] = [];
  let queue: string[] = [];
  const nextKind = () => {
    // Every kind comes once before any comes again.
    if (queue.length === 0) queue = [...project.kinds];
    return queue.splice(random.below(queue.length), 1)[0];
  };
  for (let made = 0, size = 0; size > 0 || history.length === 0; size = Math.min(roundSize(), edits - made)) {
    made += size;
    history.push(Array.from({ length: size }, () => project.edit(nextKind())).join(', '));
    const [files, { args }] = [await project.files(), project];
    edited.update(files, random.below(3) === 0 ? new Date(2001, 0, 1) : undefined);
    // A fresh checkout with the cache of the last build, or the other way round.
    if (random.below(4) === 0) edited.forget(random.pick(['objdir', 'objdir', 'cache']));
    clean.update(files);
    clean.forget('objdir', 'cache');

    const judged = history.length <= JUDGED_ROUNDS || history.length % 25 === 0;
    const [outcome, expected] = await Promise.all([edited.outcome(args, judged), clean.outcome(args, false)]);
    const story = `after ${made} edits, with ${args.join(' ')}. The last rounds:\n${history.slice(-10).join('\n')}`;
    expect(outcome, story).toEqual(expected);
    expect(typeof outcome === 'string', `${story}\n${outcome}`).toBe(project.isBroken);
    if (process.env.INCREMENTAL_EDITS)
      console.log(`${made} of ${edits} edits: ${history.at(-1)}\n${String(outcome).replace(/ \w{64}/g, '')}`);
  }
}
