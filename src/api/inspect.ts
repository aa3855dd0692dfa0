import { resolve } from 'node:path';
import { type Artifact, readArtifact } from './inspect/artifact.js';
import { checkArtifact } from './inspect/check.js';
import { compareArtifacts, type Comparison } from './inspect/compare.js';
import { type Inspection, summarize } from './inspect/summary.js';
import type { Diagnostic } from '../support/diagnostic.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { logOf, type TreeOptions } from './project.js';
import { withTools } from './with-tools.js';

export type { Comparison, Inspection };
export type InspectOptions = Pick<TreeOptions, 'cwd' | 'env' | 'offline' | 'log'>;

function read(file: string, { cwd = '' }: InspectOptions, tools: Toolchain): Promise<Artifact> {
  return readArtifact(resolve(cwd, file), tools);
}

/** Describes an APK, an app bundle or an AAR, whatever built it. */
export function inspect(file: string, options: InspectOptions = {}): Promise<Inspection> {
  return withTools(options, async (tools) => summarize(await read(file, options, tools)));
}

export function compareFiles(before: string, after: string, options: InspectOptions = {}): Promise<Comparison> {
  return withTools(options, async (tools) =>
    compareArtifacts(await read(before, options, tools), await read(after, options, tools)),
  );
}

/**
 * Finds problems that would make the files fail at install or launch. A test APK is also checked against its app, if
 * that is among the files.
 */
export function checkFiles(files: readonly string[], options: InspectOptions = {}): Promise<Diagnostic[]> {
  return withTools(options, async (tools) => {
    const artifacts: Artifact[] = [];
    for (const file of files) artifacts.push(await read(file, options, tools));
    const found: Diagnostic[] = [];
    for (const artifact of artifacts) found.push(...(await checkArtifact(artifact, artifacts, tools, logOf(options))));
    return found;
  });
}
