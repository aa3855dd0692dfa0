import { loadSettings } from '../../src/frontends/config/load-settings.js';
import { type GradleRequest, readGradleProject } from '../../src/frontends/gradle/read-project.js';
import { type Dependency, formatCoordinate } from '../../src/model/dependency.js';
import type { Apk } from '../../src/model/project.js';
import { Failure } from '../../src/support/diagnostic.js';
import type { LogEvent } from '../../src/support/log.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { type Files, tempTree, type Tree } from './tree.js';

export interface ReadOptions extends Partial<GradleRequest> {
  env?: Record<string, string>;
  dirs?: string[];
}

export const MANIFEST =
  '<manifest xmlns:android="http://schemas.android.com/apk/res/android"><application/></manifest>';

/** A build whose project `:app` has this script, after two lines that make it an app. */
export function gradleTree(script: string, files: Files = {}, { kotlin = false, plugin = '8.13.2' } = {}) {
  const head = `plugins { id("com.android.application") }\nandroid { namespace = "org.example"; compileSdk = 35 }\n`;
  return tempTree({
    'settings.gradle': "include ':app'",
    'build.gradle': `plugins { id 'com.android.application' version '${plugin}' apply false }`,
    [`app/build.gradle${kotlin ? '.kts' : ''}`]: head + script,
    'app/src/main/AndroidManifest.xml': MANIFEST,
    ...files,
  });
}

/** Runs the front end alone. */
export async function readGradle(tree: Tree, { env, dirs = [], ...request }: ReadOptions = {}) {
  const events: LogEvent[] = [];
  const log = (event: LogEvent) => void events.push(event);
  const settings = await loadSettings({ cwd: tree.root, env: { ...tree.env, ...env }, dirs }, log);
  const reading = await readGradleProject(settings, { release: false, properties: {}, ...request }, log);
  const { modules } = reading.project;
  return {
    ...reading,
    modules,
    app: modules.find((module) => module.kind === 'apk') as Apk,
    details: events.flatMap((event) => (event.action === 'detail' ? [event.message] : [])),
    warnings: events.flatMap((event) => (event.action === 'diagnostic' ? [event.diagnostic.message] : [])),
  };
}

/** The errors of a project that must not be readable, as the user sees them. */
export async function gradleErrors(tree: Tree, options?: ReadOptions) {
  try {
    await readGradle(tree, options);
  } catch (thrown) {
    if (!(thrown instanceof Failure)) throw thrown;
    return thrown.diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, { cwd: tree.root })).join('');
  }
  throw new Error('the project was read without an error');
}

export function describeDependency(dependency: Dependency) {
  if (dependency.kind === 'module') return `${dependency.scope} :${dependency.id}`;
  if (dependency.kind === 'file') return `${dependency.scope} ${dependency.path.replace(/.*\/tree\//, '')}`;
  const { scope, platform, coordinate, exclusions = [] } = dependency;
  return [
    scope,
    ...(platform ? ['platform'] : []),
    formatCoordinate(coordinate),
    ...exclusions.map((name) => `-${name}`),
  ].join(' ');
}
