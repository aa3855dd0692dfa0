import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { generatedApp } from './apps.js';
import { droidpkg, gradle, remove } from './builders.js';
import { summarise } from './meter.js';
import { Contestant, SCENARIOS } from './scenarios.js';
import { missingStockTools, stockBuild } from './stock.js';
import { SOURCE_FOLDER } from './workload.js';

/** A daemon goes on compiling itself for a moment after its build. */
const SETTLE_MS = 3000;

/** Has droidpkg and its peers build the same apps. The options are those of the command line. */
export class Contest {
  /** The contestants that have downloaded the generated app's libraries. */
  #downloaded = new Set();

  constructor(options) {
    this.options = options;
  }

  /** A result for each scenario and each form of the app. */
  async run(app) {
    const contestants = new Map();
    try {
      for (const form of app.forms) contestants.set(form, await this.#enter(app, form));
      if (this.options.gradle && app.forPeers) contestants.set('peer', await this.#enter(app, 'gradle', 'peer'));
      const results = await this.#takeTurns(app, contestants);
      const clean = results.find(({ scenario }) => scenario === 'clean');
      if (clean && app.forPeers) clean.stock = await this.#timeStockTools(contestants.get(clean.form).builder);
      return results;
    } finally {
      for (const { builder } of contestants.values()) await builder.stopDaemon();
    }
  }

  async runWithLargeAsset() {
    const contestant = await this.#enter(generatedApp('small', ['mozbuild']), 'mozbuild');
    return contestant.runWithLargeAsset(SOURCE_FOLDER.mozbuild);
  }

  /** Gives a tool a fresh copy of the app, and has it download what that needs. */
  async #enter(app, form, name = form) {
    const work = join(this.options.work, name);
    const root = join(work, 'tree');
    const builder =
      name === 'peer' ? gradle(root, work, app.target, this.options.gradle) : droidpkg(root, work, app.target);
    // Only a run that does not start with `clean` needs a build of this very app.
    const sampled = app.writeSample && this.options.scenarios[0] === 'clean';
    remove(root);
    builder.removeOutputs();
    (sampled ? app.writeSample : app.write)(root, form);
    if (!sampled || !this.#downloaded.has(name)) await builder.build({ online: true });
    await builder.stopDaemon();
    this.#downloaded.add(name);
    if (sampled) app.write(root, form);
    return new Contestant(builder, root, app.edited(form));
  }

  /** They take turns in each scenario, so that a machine whose speed drifts treats them alike. */
  async #takeTurns(app, contestants) {
    const results = [];
    for (const name of this.options.scenarios) {
      const scenario = SCENARIOS[name];
      if (scenario.edit && !app.edited(app.forms[0])[scenario.edit]) continue;
      const counts = { runs: this.options.runs ?? (scenario.daemon ? 7 : 1), warmups: this.options.warmups };
      const figures = {};
      for (const [who, contestant] of contestants) {
        await setTimeout(SETTLE_MS);
        figures[who] = await contestant.run(scenario, counts);
        const { seconds, stolenShare } = figures[who];
        const disturbed =
          stolenShare > 0.02 ? `, but the host took ${Math.round(stolenShare * 100)}% of the cores` : '';
        console.error(`${app.name}, ${name}, ${who}: ${seconds.toFixed(2)} s${disturbed}`);
      }
      const shared = { app: app.name, scenario: name, gradle: figures.peer };
      results.push(...app.forms.map((form) => ({ ...shared, form, droidpkg: figures[form] })));
    }
    return results;
  }

  async #timeStockTools(builder) {
    if (!this.options.stock) return undefined;
    const missing = missingStockTools();
    if (missing.length > 0) {
      console.error(`The stock tools are left out: ${missing.join(', ')} must be on PATH.`);
      return undefined;
    }
    const measure = await stockBuild(builder, this.options.work);
    const runs = [];
    for (let i = 0; i < (this.options.runs ?? 1); i++) runs.push(await measure());
    return { ...summarise(runs), steps: runs[0].steps };
  }
}
