import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { generatedApp, realApp } from './apps.js';
import { Contest } from './contest.js';
import { measureLargeInputs } from './large-inputs.js';
import { formatReport } from './report.js';
import { SCENARIOS } from './scenarios.js';
import { SIZES, SOURCE_FOLDER } from './workload.js';

/** npm runs scripts in the package's folder, and says where the user was. */
const path = (text) => resolve(process.env.INIT_CWD ?? '.', text);
const program = (text) => (basename(text) === text ? text : path(text));

const keysOf = (known) => (text) => {
  const names = text.split(',').filter(Boolean);
  if (names.every((name) => Object.hasOwn(known, name))) return names;
  throw new InvalidArgumentError(`Choose from ${Object.keys(known).join(', ')}.`);
};

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number, 1 or more.');
  return Number(text);
}

const options = new Command('npm run bench --')
  .description('Times droidpkg beside Gradle and the stock tools. See bench/README.md.')
  .option('--sizes <list>', 'of small, large and huge', keysOf(SIZES), ['small', 'large'])
  .option('--scenarios <list>', 'the scenarios to run', keysOf(SCENARIOS), Object.keys(SCENARIOS))
  .option('--runs <n>', 'timed builds for each figure (default: 1, or 7 with a daemon)', count)
  .option('--warmups <n>', 'untimed builds before those with a daemon', count, 8)
  .option('--gradle <program>', 'compare with this Gradle', program)
  .option('--forms <list>', 'the build files for droidpkg: of mozbuild and gradle', keysOf(SOURCE_FOLDER), ['mozbuild'])
  .option('--asset', 'also measure what a 1 GB asset adds to the memory')
  .option('--inputs', 'in place of the apps, measure what ten times as much of each kind of input costs')
  .option('--no-stock', 'leave out the stock tools')
  .option('--tree <dir>', 'in place of the generated apps, build a copy of this tree', path)
  .option('--target <dir>', 'the folder of that tree to build', '.')
  .option('--code <file>', 'a source of that tree with edit-0 in a string, for the edits to replace')
  .option('--resource <file>', 'the same for a file of string resources')
  .option('--work <dir>', "for the apps, the caches and Gradle's downloads", path, join(tmpdir(), 'droidpkg-bench'))
  .option('--json <file>', 'also write the results here', path)
  .parse()
  .opts();

const machine = {
  cores: availableParallelism(),
  cpu: cpus()[0]?.model,
  memoryGb: Math.round(totalmem() / 2 ** 30),
  node: process.versions.node,
};
const report = { machine, results: [] };
const contest = new Contest(options);
if (options.inputs) report.inputs = await measureLargeInputs(options.work, options.runs ?? 1);
else {
  const apps = options.tree ? [realApp(options)] : options.sizes.map((size) => generatedApp(size, options.forms));
  for (const app of apps) report.results.push(...(await contest.run(app)));
}
if (options.asset) report.asset = await contest.runWithLargeAsset();

console.log(formatReport(report));
if (options.json) writeFileSync(options.json, `${JSON.stringify(report, null, 2)}\n`);
