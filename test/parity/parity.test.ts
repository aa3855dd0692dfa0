// Holds droidpkg to what the Android Gradle Plugin made of each project. `npm run parity` writes those records.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { type Files, Tree } from '../rig/tree.js';
import { buildWithDroidpkg, buildWithGradle } from './builders.js';
import { filesOf, type ParityProject, type ParityProjects, PLUGIN_VERSION } from './project.js';

const RECORDS = join(import.meta.dirname, 'records');
const gradle = process.env.PARITY_GRADLE;

const topics = await Promise.all(
  readdirSync(join(import.meta.dirname, 'projects')).map(async (file) => {
    const topic = basename(file, '.ts');
    const { projects }: { projects: ParityProjects } = await import(`./projects/${topic}.ts`);
    return { topic, projects };
  }),
);

/** Ties a record to the project that it was made from. Archives count by name, as each JDK compiles other bytes. */
function headingOf(files: Files, { variant, module, bundle }: ParityProject) {
  const texts = Object.entries(files).map(([name, content]) => [
    name,
    typeof content === 'string' && !/\.(sha1|module)$/.test(name) ? content : '',
  ]);
  const digest = createHash('sha256')
    .update(JSON.stringify([texts.sort(), variant, module, bundle]))
    .digest('hex');
  return `# What plugin ${PLUGIN_VERSION} made of project ${digest.slice(0, 12)}. Written by \`npm run parity\`.\n\n`;
}

const tree = new Tree().shareCache();
Object.assign(tree.env, { CI: undefined, XDG_RUNTIME_DIR: tree.base });
afterAll(async () => {
  await tree.droidpkg('daemon', 'stop');
  tree.remove();
});

describe.for(topics)('$topic', ({ projects }) => {
  for (const [name, project] of Object.entries(projects)) {
    test(name, async () => {
      const files = await filesOf(project);
      const [path, heading] = [join(RECORDS, `${name}.txt`), headingOf(files, project)];
      const isRecorded = () => existsSync(path) && readFileSync(path, 'utf8').startsWith(heading);
      if (gradle && (process.env.PARITY_ALL || !isRecorded())) {
        writeFileSync(path, heading + (await buildWithGradle(gradle, files, project)));
      }
      expect(isRecorded(), `record it with: npm run parity -- --gradle PATH ${name}`).toBe(true);
      expect(heading + (await buildWithDroidpkg(tree, files, project))).toBe(readFileSync(path, 'utf8'));
    });
  }
});

test('every record has one project', () => {
  const names = topics.flatMap(({ projects }) => Object.keys(projects).map((name) => `${name}.txt`));
  expect(readdirSync(RECORDS).sort()).toEqual(names.sort());
});
