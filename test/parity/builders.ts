// Builds a parity project with Gradle or with droidpkg, and describes the result in one form.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { type Files, tempTree, type Tree } from '../rig/tree.js';
import { factsOf, section } from './facts.js';
import type { ParityProject } from './project.js';

const REFUSED = 'The build fails.\n';

/** Adds a task that prints what a configuration resolves to. Lint changes nothing, and is slow, so it is turned off. */
const INIT_SCRIPT = `allprojects {
  plugins.withId('com.android.application') { android.lint.checkReleaseBuilds = false }
  tasks.register('printResolved') {
    doLast {
      project.configurations[project.property('resolvedConfiguration')].incoming.resolutionResult.allComponents
        .findAll { it.id instanceof ModuleComponentIdentifier }
        .each { println "resolved \${it.id.group}:\${it.id.module}:\${it.id.version}" }
    }
  }
}`;

async function describeBuild(archives: string[], libraries: string[], project: ParityProject) {
  expect(archives).not.toEqual([]);
  return [...section('resolved', libraries.toSorted()), await factsOf(archives, project)].join('\n');
}

export async function buildWithGradle(gradle: string, files: Files, project: ParityProject) {
  const { variant = 'debug', module = 'app', bundle, fails } = project;
  const tree = tempTree({ ...files, 'resolved.gradle': INIT_SCRIPT });
  const name = variant.replace(/^./, (first) => first.toUpperCase());
  const withTested = new Set([name.replace(/AndroidTest$/, ''), name]);
  const tasks = [...(bundle ? [`bundle${name}`] : [...withTested].map((each) => `assemble${each}`)), 'printResolved'];
  const { exitCode, all } = await execa(
    gradle,
    [
      ...tasks.map((task) => `:${module}:${task}`),
      ...[
        '--init-script',
        'resolved.gradle',
        `-PresolvedConfiguration=${variant.replace(/AndroidTest$/, '')}RuntimeClasspath`,
      ],
    ],
    { cwd: tree.root, all: true, reject: false, input: '' },
  );
  expect(exitCode, all).toBe(fails ? 1 : 0);
  if (fails) {
    expect(all).toMatch(fails.gradle);
    return REFUSED;
  }
  const outputs = tree.path(module, 'build/outputs', bundle ? 'bundle' : 'apk');
  const archives = readdirSync(outputs, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.(apk|aab)$/.test(file),
  );
  const libraries = all.match(/(?<=^resolved )\S+/gm) ?? [];
  return describeBuild(
    archives.map((file) => join(outputs, file)),
    libraries,
    project,
  );
}

interface Graph {
  readonly name: string;
  readonly libraries: { module: string; version: string; isCompileOnly?: boolean }[];
}

/** What the project that is built packs. Its graph is named after its variant, as in `app-free-debug`. */
async function resolvedBy(tree: Tree, { variant = 'debug', module = 'app' }: ParityProject) {
  if (!existsSync(tree.path('droidpkg.lock'))) return [];
  const { stdout, stderr, exitCode } = await tree.droidpkg('deps', '--json', '--variant', variant, module);
  expect(exitCode, stderr).toBe(0);
  const wanted = (module + variant.replace(/AndroidTest$/, '')).toLowerCase();
  const graphs: Graph[] = JSON.parse(stdout).graphs;
  const graph = graphs.find(({ name }) => name.replaceAll('-', '').toLowerCase() === wanted);
  return (graph?.libraries ?? [])
    .filter(({ isCompileOnly }) => !isCompileOnly)
    .map((library) => `${library.module}:${library.version}`);
}

/** Empties the tree first. The projects take turns in one tree, so that one daemon keeps the tools warm for all. */
export async function buildWithDroidpkg(tree: Tree, files: Files, project: ParityProject) {
  const { variant = 'debug', module = 'app', bundle, fails, plantedFaults } = project;
  tree.write(Object.fromEntries(readdirSync(tree.root).map((name) => [name, null])));
  tree.write(files);
  tree.plantedFaults = plantedFaults;
  const args = ['--variant', variant, ...(bundle ? ['--bundle'] : []), module];
  if (fails) {
    expect(await tree.buildError(...args)).toMatch(fails.droidpkg);
    return REFUSED;
  }
  const { apks, files: others } = await tree.build(...args);
  const archives = bundle ? others.filter((path) => path.endsWith('.aab')) : apks.map(({ path }) => path);
  return describeBuild(archives, await resolvedBy(tree, project), project);
}
