// Bundles the CLI and the API into dist/.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import module from 'node:module';
import { join, relative, sep } from 'node:path';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import { licensesOf } from './licenses.js';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

/** Covers all that decides what a task writes, so that no cached result outlives the code that made it. */
function codeDigest() {
  const hash = createHash('sha256');
  const sources = ['src', 'worker']
    .flatMap((dir) => readdirSync(join(root, dir), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const files = [
    ...sources,
    ...['package.json', 'package-lock.json', 'scripts/bundle.js'].map((name) => join(root, name)),
  ];
  for (const name of files.map((file) => relative(root, file).replaceAll(sep, '/')).sort()) {
    const content = readFileSync(join(root, name));
    hash.update(`${name} ${content.length}\n`).update(content);
  }
  return hash.digest('hex');
}

const common = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  metafile: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  define: {
    DROIDPKG_VERSION: JSON.stringify(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).version),
    DROIDPKG_CODE_DIGEST: JSON.stringify(codeDigest()),
  },
};

const api = {
  ...common,
  entryPoints: { index: 'src/index.ts' },
  format: 'esm',
  splitting: true,
  // CommonJS packages load Node's own modules with require().
  banner: {
    js: "import { createRequire as createBundleRequire } from 'node:module'; const require = createBundleRequire(import.meta.url);",
  },
};

/** Big packages that most builds do not use. Each is a file of its own, so that V8 need not even scan it. */
const RARE = ['execa', 'fast-xml-parser', 'mvn-artifact-url', 'toml-eslint-parser', 'undici'];
/** Entry points by name. A daemon's client never loads the program. */
const APART = { program: './run-here.js', ...Object.fromEntries(RARE.map((name) => [name, name])) };

// The CLI is CommonJS, which Node loads much faster than a graph of modules. What a file imports dynamically is in that
// file too, but runs only when it is imported.
const cli = {
  ...common,
  entryPoints: { ...APART, main: 'src/cli/main.ts', program: 'src/cli/run-here.ts', daemon: 'src/cli/daemon/main.ts' },
  format: 'cjs',
  minifyWhitespace: true,
  lineLimit: 200,
  outExtension: { '.js': '.cjs' },
  supported: { 'dynamic-import': false },
  define: { ...common.define, 'import.meta.url': 'importMetaUrl', 'import.meta.dirname': '__dirname' },
  banner: { js: "'use strict'; const importMetaUrl = require('node:url').pathToFileURL(__filename).href;" },
  plugins: [
    {
      name: 'apart',
      setup: (bundler) =>
        bundler.onResolve({ filter: /^[a-z]|run-here/ }, ({ path, kind }) => {
          const name = Object.keys(APART).find((key) => APART[key] === path);
          return name && kind !== 'entry-point' ? { path: `./${name}.cjs`, external: true } : undefined;
        }),
    },
  ],
};

rmSync(dist, { recursive: true, force: true });
const results = await Promise.all([build(api), build(cli)]);
const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync(join(dist, 'LICENSES.txt'), licensesOf(root, bundled));
// For src/cli/load-program.ts.
const program = new Script(module.wrap(readFileSync(join(dist, 'program.cjs'), 'utf8')));
writeFileSync(join(dist, 'program.cache'), program.createCachedData());
