import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Settings } from '../config/settings.js';
import { type Diagnostic, fail, Failure, type Span } from '../../support/diagnostic.js';
import { isFile, isFolder, listFiles } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { isInside } from '../../support/paths.js';
import { readText } from '../../support/text.js';
import { configuredPaths, objdirOf, sourceOf } from './places.js';
import { type BuildFile, runBuildFile } from './sandbox.js';

export function hasBuildFile(folder: string): boolean {
  return isFile(join(folder, 'moz.build'));
}

export function jarOutput(settings: Settings, folder: string, name: string): string {
  return join(objdirOf(settings, folder), `${name}.jar`);
}

/** The moz.build files of a tree, each run once and only when it is needed, and the errors found so far. */
export class SourceTree {
  readonly errors: Diagnostic[] = [];
  /** The build files by folder, in the order in which they were read. A file that failed is undefined. */
  readonly files = new Map<string, BuildFile | undefined>();
  /** The files that were read besides moz.build and Makefile.in, and the folders that were listed. */
  readonly inputs = new Set<string>();
  /** Folders that are built as if the user had named them. */
  readonly alsoAsked: string[] = [];
  /** The real paths of the folders walked so far, so that symbolic links cannot lead the walk in a circle. */
  private readonly walked = new Set<string>();
  private readonly starts: string[] = [];

  /** Every folder starts with the templates and exports of `prelude`. */
  constructor(
    readonly settings: Settings,
    readonly log: Log,
    private readonly prelude?: BuildFile,
  ) {}

  /** Runs a step and collects its errors instead of throwing them, so that independent steps can report theirs too. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      this.errors.push(...thrown.diagnostics);
      return undefined;
    }
  }

  /** Attempts a step for each item, and returns the results of those that do not fail. */
  attemptEach<T, R>(items: readonly T[], step: (item: T) => R | readonly R[]): R[] {
    return items.flatMap((item) => this.attempt(() => step(item)) ?? []);
  }

  readText(file: string, origin?: Span): string {
    this.inputs.add(file);
    return readText(file, origin);
  }

  /** Lists the files below a folder, leaving out any in the objdir. */
  listFiles(folder: string): string[] {
    const { objdir } = this.settings;
    this.inputs.add(folder);
    return listFiles(folder).filter((name) => !isInside(objdir, join(folder, name)));
  }

  /** Reads a folder and all that its DIRS lead to. */
  walkFrom(folder: string): void {
    this.starts.push(folder);
    this.attempt(() => this.walk(this.require(folder)));
  }

  /** Returns a folder's build file, running it if need be. Its DIRS are not followed. */
  require(folder: string, origin?: Span, parent = this.nearestAbove(folder)): BuildFile {
    const { root } = this.settings;
    if (!isInside(root, folder)) {
      fail(`${folder} is outside the tree`, {
        span: origin,
        hint: 'put a droidpkg.toml, even an empty one, in a folder that holds both',
      });
    }
    if (!this.files.has(folder)) {
      if (!hasBuildFile(folder)) {
        fail(isFolder(folder) ? `${folder} has no moz.build` : `${folder} does not exist`, {
          span: origin,
          hint: 'name a folder that holds a moz.build, from this one or with / from the root',
        });
      }
      const run = (): BuildFile => runBuildFile(join(folder, 'moz.build'), parent, this.settings, this.log);
      this.files.set(folder, this.attempt(run));
    }
    const file = this.files.get(folder);
    // The file's own errors have already been collected, so this failure adds none.
    if (!file) throw new Failure([]);
    return file;
  }

  /** The build file that declares what a folder of the objdir holds, if there is one. */
  declarerOf(outputFolder: string): BuildFile | undefined {
    const folder = sourceOf(this.settings, outputFolder);
    return isInside(this.settings.root, folder) && hasBuildFile(folder) ? this.require(folder) : undefined;
  }

  /**
   * Lists the jars of the folders read so far, and the paths that CONFIG gives. It first reads the folder that declares
   * `outputFolder`, if need be.
   */
  outputs(outputFolder: string): string[] {
    const { settings } = this;
    // Below a start of the walk, a folder that no DIRS led to is switched off, and must not be read now.
    const isSettled = this.starts.some((start) => isInside(start, sourceOf(settings, outputFolder)));
    if (!isSettled) this.declarerOf(outputFolder);
    return [
      ...this.read().flatMap(({ folder, jars }) => jars.map(({ name }) => jarOutput(settings, folder, name))),
      ...configuredPaths(settings),
    ];
  }

  read(): BuildFile[] {
    return [...this.files.values()].filter((file) => file !== undefined);
  }

  private nearestAbove(folder: string): BuildFile | undefined {
    const above = dirname(folder);
    if (above === folder || !isInside(this.settings.root, above)) return this.prelude;
    return this.files.get(above) ?? this.nearestAbove(above);
  }

  private walk(file: BuildFile): void {
    const real = realpathSync(file.folder);
    if (this.walked.has(real)) return;
    this.walked.add(real);
    const { variables } = file;
    const dirs = [...variables.paths('DIRS'), ...(this.settings.options.tests ? variables.paths('TEST_DIRS') : [])];
    for (const dir of dirs) {
      this.attempt(() => {
        const first = dirs.find(({ path }) => path === dir.path);
        if (first && first !== dir) {
          fail(`${dir.value} is listed twice`, {
            span: dir.origin,
            notes: [{ message: 'it was first listed here', span: first.origin }],
            hint: 'remove one of them',
          });
        }
        this.walk(this.require(dir.path, dir.origin, file));
      });
    }
  }
}
