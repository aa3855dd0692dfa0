import { basename, resolve } from 'node:path';
import { readArtifact } from './inspect/artifact.js';
import { resolveLibraries } from '../maven/resolve.js';
import type { LibraryGraph } from '../model/dependency.js';
import type { Module } from '../model/project.js';
import { graphName, graphRequests } from '../plan/libraries.js';
import { Modules, PACKED } from '../plan/modules.js';
import { type LibraryFile, Owners } from './report/owners.js';
import { reportPage } from './report/page.js';
import { sharesOf, type SizeMap } from './report/sizes.js';
import { watchUsage } from './report/usage.js';
import { once, required } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { isFolder, writeAtomically } from '../support/files.js';
import { ToolProcesses } from '../toolchain/processes.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { build, type BuildOptions, type BuildResult, type BuiltApk } from './build.js';
import { criticalPath } from './profile.js';
import { type LoadedProject, loadProject } from './project.js';
import { withTools } from './with-tools.js';

function librariesOf(packed: readonly Module[], graph: LibraryGraph | undefined): LibraryFile[] {
  const named = packed
    .flatMap(({ dependencies }) => dependencies)
    .flatMap((dependency) => (dependency.kind === 'file' && PACKED.includes(dependency.scope) ? dependency.path : []));
  return [
    ...named.map((path) => ({ name: basename(path), path })),
    ...[...(graph?.values() ?? [])].flatMap(({ module, version, files }) =>
      files
        .filter(({ extension }) => /^[aj]ar$/.test(extension))
        .map(({ path }) => ({ name: `${module}:${version}`, path })),
    ),
  ];
}

/**
 * Attributes each APK's bytes to modules and libraries. It reads the sources and libraries, because a cached build
 * leaves no intermediate files.
 */
async function sizeMaps(apks: readonly BuiltApk[], loaded: LoadedProject, tools: Toolchain): Promise<SizeMap[]> {
  const { project, repositories, lockFile, complete, settings } = loaded;
  const request = { repositories, lockFile, complete, overrides: settings.overrides, log: () => undefined };
  const graphs = await resolveLibraries(graphRequests(project), { ...request, mode: 'auto' });
  const modules = new Modules(project);
  const maps: SizeMap[] = [];
  for (const { path, package: id, mapping } of apks) {
    // Flavors may share an application id, so the APK's file name decides among them.
    const sameId = modules.all.filter((module) => module.kind === 'apk' && module.applicationId === id);
    const own = required(sameId.find(({ name }) => basename(path).startsWith(name)) ?? sameId[0], id);
    const app = modules.appOf(own);
    const provided = app ? modules.closure(app, PACKED) : [];
    const others = modules.closure(own, PACKED).filter((module) => module !== own && !provided.includes(module));
    const owners = new Owners([own, ...others], librariesOf([own, ...others], graphs.get(graphName(own, 'packed'))));
    const artifact = await readArtifact(path, tools);
    maps.push({ name: basename(path), bytes: artifact.bytes, shares: sharesOf(artifact, owners, mapping) });
  }
  return maps;
}

/** Works like `build`, and on success writes an HTML page that shows where the time went and what the APKs contain. */
export async function buildWithReport(file: string, options: BuildOptions = {}): Promise<BuildResult> {
  const path = resolve(options.cwd ?? '', file);
  if (isFolder(path)) fail(`${path} is a folder`, { hint: 'name a file for the report, such as report.html' });
  const processes = options.processes ?? new ToolProcesses();
  const start = performance.now();
  const stopWatching = once(watchUsage());
  try {
    const result = await build({ ...options, processes });
    const { timeline: tasks, apks } = result;
    const timing = { start, usage: stopWatching(), end: performance.now(), tasks, criticalPath: criticalPath(tasks) };
    const quiet = { ...options, processes, log: undefined };
    const loaded = await loadProject(quiet);
    const maps = await withTools(quiet, (tools) => sizeMaps(apks, loaded, tools));
    writeAtomically(path, reportPage(basename(loaded.settings.root), timing, maps));
    return result;
  } finally {
    stopWatching();
    if (!options.processes) processes.stop();
  }
}
