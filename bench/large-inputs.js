// What ten times as much of each kind of input costs. docs/limits.md says where each is refused.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import { CLI, remove } from './builders.js';
import { Meter, summarise } from './meter.js';

const range = (n) => Array.from({ length: n }, (_, i) => i);
const lines = (n, line) => range(n).map(line).join('\n') + '\n';
const each = (n, file) => Object.fromEntries(range(n).map(file));

const MANIFEST = '<manifest xmlns:android="http://schemas.android.com/apk/res/android"><application/></manifest>';

function app(settings, files = {}) {
  return {
    'moz.build': `ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'org.example.app'\n${settings}\n`,
    'AndroidManifest.xml': MANIFEST,
    ...files,
  };
}

function zip(files) {
  const archive = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) archive.addBuffer(Buffer.from(content), name);
  archive.end();
  return buffer(archive.outputStream);
}

async function appWithAar(files) {
  const required = { 'AndroidManifest.xml': '<manifest package="org.example.lib"/>', 'classes.jar': await zip({}) };
  return app("ANDROID_DEPENDENCIES += ['lib.aar']", { 'lib.aar': await zip({ ...required, ...files }) });
}

function gradleApp(script) {
  return {
    'settings.gradle': '',
    'build.gradle': `plugins { id 'com.android.application' version '8.10.1' }
android { namespace 'org.example.app'; compileSdk 35 }
${script}`,
    'src/main/AndroidManifest.xml': MANIFEST,
  };
}

const BUILD = ['build', '--no-daemon'];
/** It reads the build files and plans, and runs no tool. */
const READ = ['deps'];

/** Each `amount` is well above usual, so that it shows beside the cost of starting. */
const INPUTS = {
  'entries in an AAR': {
    amount: 5000,
    args: BUILD,
    files: (n) => appWithAar(each(n, (i) => [`assets/${i % 100}/${i}.txt`, `text ${i}`])),
  },
  'megabytes unpacked from an AAR': {
    amount: 100,
    args: BUILD,
    files: (n) => appWithAar(each(n / 10, (i) => [`assets/${i}.txt`, Buffer.alloc(1e7, `text ${i}`)])),
  },
  'resource files': {
    amount: 3000,
    args: BUILD,
    files: (n) =>
      app(
        '',
        each(n, (i) => [`res/xml/page_${i}.xml`, `<page number="${i}"/>`]),
      ),
  },
  'strings, each an XML entity': {
    amount: 3000,
    args: BUILD,
    files: (n) =>
      app('', {
        'res/values/strings.xml': `<!DOCTYPE resources [${lines(n, (i) => `<!ENTITY e${i} "Text ${i}">`)}]>
<resources>${lines(n, (i) => `<string name="s${i}">&e${i};</string>`)}</resources>`,
      }),
  },
  'lines to preprocess': {
    amount: 90_000,
    args: ['preprocess', '-DNAME=1', '-o', 'out.txt', 'in.txt'],
    files: (n) => ({ 'in.txt': lines(n / 3, (i) => `#ifdef NAME\n#expand __NAME__ ${i}\n#endif`) }),
  },
  'moz.build files': {
    amount: 1000,
    args: READ,
    files: (n) => ({
      'moz.build': lines(n, (i) => `DIRS += ['d${i}']`),
      ...each(n, (i) => [`d${i}/moz.build`, `DEFINES['N'] = ${i}\n`]),
    }),
  },
  'lines in a moz.build': {
    amount: 10_000,
    args: READ,
    files: (n) => app(lines(n, (i) => `DEFINES['N${i}'] = 'value %d' % ${i}`)),
  },
  'lines in a Gradle script': {
    amount: 5000,
    args: READ,
    files: (n) => gradleApp(lines(n, (i) => `ext.n${i} = "value \${${i} + 1}"`)),
  },
  'tests in a manifest': {
    amount: 5000,
    args: ['test', '--list'],
    files: (n) =>
      app("ANDROID_INSTRUMENTATION_MANIFESTS += ['tests.ini']", {
        'tests.ini': lines(n + 1, (i) => `[T${i}.java]\nskip-if = debug && bits == ${i}`),
        ...each(n + 1, (i) => [`T${i}.java`, '']),
      }),
  },
};

async function cost({ args, files }, amount, work, runs) {
  const [root, cache] = [join(work, 'input'), join(work, 'cache')];
  remove(root);
  for (const [name, content] of Object.entries({ 'droidpkg.toml': '', ...(await files(amount)) })) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  const results = [];
  for (let i = 0; i < runs; i++) {
    remove(cache, join(root, 'obj-android'));
    const options = { cwd: root, env: { DROIDPKG_CACHE_DIR: cache } };
    results.push((await new Meter().run(process.execPath, [CLI, ...args], options)).measured);
  }
  remove(root, cache);
  return summarise(results);
}

/** For each input, the cost of none of it, of some, and of ten times that. */
export async function measureLargeInputs(work, runs) {
  const results = [];
  for (const [name, input] of Object.entries(INPUTS)) {
    const costs = [];
    for (const factor of [0, 1, 10]) costs.push(await cost(input, input.amount * factor, work, runs));
    const [none, some, tenfold] = costs;
    results.push({ name, amount: input.amount, none, some, tenfold });
    console.error(`${name}: ${costs.map(({ seconds }) => `${seconds.toFixed(2)} s`).join(', ')}`);
  }
  return results;
}
