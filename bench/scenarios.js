import { randomBytes } from 'node:crypto';
import { appendFileSync, lutimesSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { remove } from './builders.js';
import { summarise } from './meter.js';

/** Without `daemon`, a build starts from a fresh checkout, with the cache that the build before it left. */
export const SCENARIOS = {
  clean: { emptyCache: true },
  'ci-one-change': { edit: 'code' },
  'ci-cached': {},
  'no-op': { daemon: true },
  'code-edit': { daemon: true, edit: 'code' },
  'resource-edit': { daemon: true, edit: 'resource' },
};

/** The entries of the APK that each kind of edit must reach. */
const ENTRIES = { code: 'classes*.dex', resource: 'resources.arsc' };
const MARK = /edit-[0-9a-f]+\b/;
const ASSET_MB = 1024;

/** One copy of an app, and the tool that builds it. */
export class Contestant {
  /** What the latest edit of each kind wrote. */
  #marks = {};

  constructor(builder, root, edited) {
    this.builder = builder;
    this.root = root;
    this.edited = edited;
  }

  async run(scenario, { runs, warmups }) {
    const skipped = scenario.daemon ? warmups : 0;
    const results = [];
    for (let i = 0; i < skipped + runs; i++) results.push((await this.#runOnce(scenario)).measured);
    return summarise(results.slice(skipped));
  }

  /** Clean builds without a 1 GB asset and with one. `folder` has the app's moz.build. */
  async runWithLargeAsset(folder) {
    const without = await this.#runOnce(SCENARIOS.clean);
    const assets = join(this.root, folder, 'assets');
    mkdirSync(assets);
    const megabyte = randomBytes(1 << 20);
    for (let i = 0; i < ASSET_MB; i++) appendFileSync(join(assets, 'large.bin'), megabyte);
    appendFileSync(join(this.root, folder, 'moz.build'), "ANDROID_ASSETS_DIRS += ['assets']\n");
    try {
      const { measured, apk } = await this.#runOnce(SCENARIOS.clean);
      await execa('unzip', ['-tq', apk, 'assets/large.bin']);
      return { without: without.measured, with: measured };
    } finally {
      remove(assets);
      this.builder.removeOutputs();
      this.builder.removeCache();
    }
  }

  async #runOnce({ daemon, emptyCache, edit }) {
    if (!daemon) await this.#checkOut();
    if (emptyCache) this.builder.removeCache();
    if (edit) this.#edit(edit);
    const result = await this.builder.build({ daemon });
    await this.#checkEdits(result.apk);
    return result;
  }

  async #checkOut() {
    await this.builder.stopDaemon();
    this.builder.removeOutputs();
    const now = new Date();
    for (const name of readdirSync(this.root, { recursive: true })) lutimesSync(join(this.root, name), now, now);
  }

  #edit(kind) {
    const file = join(this.root, this.edited[kind]);
    const text = readFileSync(file, 'utf8');
    if (!MARK.test(text)) throw new Error(`${this.edited[kind]} must have edit-0 in a string`);
    this.#marks[kind] = `edit-${randomBytes(6).toString('hex')}`;
    writeFileSync(file, text.replace(MARK, this.#marks[kind]));
  }

  async #checkEdits(apk) {
    for (const [kind, mark] of Object.entries(this.#marks)) {
      const options = { encoding: 'buffer', maxBuffer: Infinity };
      const { stdout } = await execa('unzip', ['-p', apk, ENTRIES[kind]], options);
      if (!Buffer.from(stdout).includes(mark)) throw new Error(`the last ${kind} edit did not reach ${apk}`);
    }
  }
}
