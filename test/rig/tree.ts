import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import envPaths from 'env-paths';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { keepApksBelow } from './built-apks.js';
import { DEBUG_KEYSTORE, isQuick } from './setup.js';

export const REPO = join(import.meta.dirname, '../..');
export const CLI = join(REPO, 'bin/droidpkg.js');
/** Shared by all tests, and with the developer's own builds. */
export const DOWNLOADS =
  process.env.DROIDPKG_DOWNLOAD_DIR ?? join(envPaths('droidpkg', { suffix: '' }).cache, 'downloads');
/** What the rig makes once and keeps until the next `npm ci`. */
export const RIG_CACHE = join(REPO, 'node_modules/.cache/droidpkg-rig');

/** Paths to contents; null deletes. */
export type Files = Record<string, string | Uint8Array | null>;

export interface BuiltApk {
  readonly path: string;
  readonly kind: 'app' | 'test';
  readonly package: string;
  readonly abi: string | null;
  readonly versionCode: number;
  /** With `--keep-intermediates`: the merged manifest, and every jar of its code. */
  readonly manifest?: string;
  readonly classpath?: string[];
}

export interface BuildReport {
  readonly apks: BuiltApk[];
  readonly files: string[];
  readonly tasks: { ran: string[]; cached: string[] };
  readonly stderr: string;
}

/** All that a test inherits from the machine: how to find programs, and how to reach the repository. */
const INHERITED = /^(PATH|JAVA_HOME|TMPDIR|NODE_EXTRA_CA_CERTS|SSL_CERT_.*|(https?|no)_proxy|SystemRoot)$/i;

export class Tree {
  /** Holds the tree, and beside it a home folder and a cache of its own. */
  readonly base = realpathSync(mkdtempSync(join(tmpdir(), 'droidpkg-test-')));
  readonly root: string;
  readonly env: Record<string, string | undefined>;
  /** Matches the faults that a test puts into its APKs on purpose. Any other that a judge finds fails the test file. */
  plantedFaults: RegExp | undefined;
  /** The program that `run` starts. */
  cli = CLI;

  constructor(files: Files = {}, name = 'tree') {
    this.root = join(this.base, name);
    this.env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([key]) => INHERITED.test(key))),
      // Extra certificates more than double the time that Node takes to start, and few quick tests download anything.
      ...(isQuick && { JAVA_TOOL_OPTIONS: process.env.JAVA_TOOL_OPTIONS, NODE_EXTRA_CA_CERTS: undefined }),
      HOME: join(this.base, 'home'),
      CI: 'true',
      DROIDPKG_REPOSITORIES: 'central',
      DROIDPKG_CACHE_DIR: join(this.base, 'cache'),
      DROIDPKG_DOWNLOAD_DIR: DOWNLOADS,
    };
    mkdirSync(this.root, { recursive: true });
    cpSync(DEBUG_KEYSTORE, join(this.base, 'home/.android/debug.keystore'));
    this.write(files);
  }

  /** Shares task results with other trees. For tests that do not mind which tasks run. */
  shareCache() {
    this.env.DROIDPKG_CACHE_DIR = join(RIG_CACHE, 'tasks');
    return this;
  }

  path(...parts: string[]) {
    return join(this.root, ...parts);
  }

  read(path: string) {
    return readFileSync(this.path(path), 'utf8');
  }

  write(files: Files) {
    for (const [path, content] of Object.entries(files)) {
      rmSync(this.path(path), { recursive: true, force: true });
      if (content === null) continue;
      mkdirSync(dirname(this.path(path)), { recursive: true });
      writeFileSync(this.path(path), content);
    }
  }

  /** Runs the built CLI in the tree. */
  droidpkg(...args: string[]) {
    return this.run(args);
  }

  run(args: string[], options: { env?: Record<string, string | undefined>; input?: string; cwd?: string } = {}) {
    const running = execa(process.execPath, [this.cli, ...args], {
      cwd: options.cwd ?? this.root,
      env: { ...this.env, ...options.env },
      input: options.input ?? '',
      extendEnv: false,
      reject: false,
      stripFinalNewline: false,
    });
    running.once('exit', (status) => {
      const builds = args.some((arg) => ['build', 'install', 'test'].includes(arg));
      if (status === 0 && builds && !isQuick && existsSync(this.base)) keepApksBelow(this.base, this.plantedFaults);
    });
    return running;
  }

  /** Runs a build that must succeed, and gives its JSON report and its log. */
  async build(...args: string[]): Promise<BuildReport> {
    const result = await this.droidpkg('build', '--json', ...args);
    expect(result.exitCode, result.stderr).toBe(0);
    return { ...JSON.parse(result.stdout), stderr: result.stderr };
  }

  /** Runs a quiet build that must fail, and gives what it printed. */
  async buildError(...args: string[]) {
    const result = await this.droidpkg('build', '-q', ...args);
    expect(result.exitCode, result.stderr).toBe(1);
    return result.stderr;
  }

  remove() {
    rmSync(this.base, { recursive: true, force: true });
  }
}

/** A tree that is removed when the test ends. To share one among tests, use `new Tree` with `afterAll`. */
export function tempTree(files: Files = {}, name?: string) {
  const tree = new Tree(files, name);
  onTestFinished(() => tree.remove());
  return tree;
}

/** Every file below a folder, but for those whose path matches `except`. */
export function readFolder(folder: string, except?: RegExp): Files {
  const names = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .filter((name) => !except?.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name))]));
}
