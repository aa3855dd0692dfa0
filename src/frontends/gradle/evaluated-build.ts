import { join } from 'node:path';
import { featuresOf } from '../../features/list.js';
import { type AbiRequest, chooseAbis } from '../../model/abi.js';
import type { GeneratedFile, Module, SigningKey } from '../../model/project.js';
import { isHiddenFromGradle } from '../../model/plugin-rules.js';
import { listFiles } from '../../support/files.js';
import type { LogEvent } from '../../support/log.js';
import { antFilter } from './ant-patterns.js';

export interface SourceRoot {
  readonly folder: string;
  /** Ant patterns for the files to leave out. */
  readonly excludes: readonly string[];
}

/**
 * A module as it is cached. It lacks its passwords, and its lists of source files, which each build makes afresh from
 * `roots`.
 */
export interface EvaluatedModule {
  readonly module: Module;
  readonly roots: Readonly<Record<'java' | 'kotlin' | 'aidl', readonly SourceRoot[]>>;
  readonly key?: Omit<SigningKey, 'passwords'>;
}

/**
 * The result of evaluating a project's scripts. It is plain JSON, so that it can be cached from one build to the next.
 */
export interface EvaluatedBuild {
  readonly folders: readonly string[];
  readonly modules: readonly EvaluatedModule[];
  readonly generated: readonly GeneratedFile[];
  readonly release: boolean;
  /** The warnings and the notes on skipped code, which every build logs again. */
  readonly events: readonly LogEvent[];
}

export type Passwords = ReturnType<SigningKey['passwords']>;

/** Completes a cached module with its source files as they are now, the ABIs to build and its passwords. */
export function fillIn({ module, roots, key }: EvaluatedModule, abis: AbiRequest, passwords: () => Passwords): Module {
  const listings = new Map<string, string[]>();
  const find = (kind: keyof typeof roots, ending: string): { path: string; root: string }[] =>
    roots[kind].flatMap(({ folder, excludes }) => {
      const files = listings.get(folder) ?? listFiles(folder, isHiddenFromGradle);
      listings.set(folder, files);
      const isKept = antFilter([], excludes);
      return files
        .filter((file) => file.endsWith(ending) && isKept(file))
        .map((file) => ({ path: join(folder, file), root: folder }));
    });
  const paths = (kind: keyof typeof roots, ending: string): string[] => [
    ...new Set(find(kind, ending).map(({ path }) => path)),
  ];
  const sources = paths('kotlin', '.kt');
  const hasKotlin = sources.length > 0 || featuresOf(module).some(({ feature }) => feature.writesKotlin);
  const code = {
    java: { ...module.java, sources: paths('java', '.java'), aidl: find('aidl', '.aidl') },
    kotlin: module.kotlin && hasKotlin ? { ...module.kotlin, sources } : undefined,
  };
  if (module.kind !== 'apk') return { ...module, ...code };
  const split = module.role === 'app' ? chooseAbis(module.abis, abis) : {};
  return { ...module, ...code, ...split, signing: key ? { ...key, passwords } : module.signing };
}
