import { join } from 'node:path';
import { RecordedInputs, type Observed, readIfCurrent } from '../config/inputs.js';
import { ensureObjdir } from '../config/objdir.js';
import type { Settings } from '../config/settings.js';
import type { Abi } from '../../model/abi.js';
import { fail } from '../../support/diagnostic.js';
import { digestOf } from '../../support/digest.js';
import { writeAtomically } from '../../support/files.js';
import { CODE_DIGEST } from '../../support/version.js';
import { unpackBinaries } from './binaries.js';
import type { TreeConfiguration } from './configure/evaluate.js';
import { asksForApp } from './milestone.js';

const DEFAULT_ABI = 'armeabi-v7a';

/** Adds what the tree's own configure scripts produce to the settings. A key that the user set always wins. */
export async function configureGecko(settings: Settings): Promise<Settings> {
  const { options, aars: own } = settings;
  const target = chooseTarget(settings);
  const { config, configured, aars, observations } = await configurationOf(settings, target);
  const inputs = observations.flatMap(([probe, path]) => (probe === 'content' ? path : []));
  const geckoBinaries = options.geckoBinaries && (await unpackBinaries(options.geckoBinaries, settings.cacheDir));
  return {
    ...settings,
    config,
    configured: { ...configured, inputs },
    // A library in droidpkg.toml replaces the tree's library of the same name.
    aars: [...own, ...aars.filter(({ name }) => own.every((aar) => aar.name !== name))],
    options: { ...options, target, geckoBinaries },
  };
}

function chooseTarget({ abis, options }: Settings): Abi {
  if (abis && abis.length > 1) {
    fail("a Gecko tree builds for one ABI at a time, since the ABI is compiled into the app's constants", {
      hint: 'run droidpkg once for each ABI',
    });
  }
  return abis?.[0] ?? options.target ?? DEFAULT_ABI;
}

/**
 * Evaluates the tree's configure scripts, which takes about a second. The result is stored until something that they
 * read changes.
 */
async function configurationOf(settings: Settings, abi: Abi): Promise<TreeConfiguration & Observed> {
  const { root, objdir, env, config, given } = settings;
  const key = digestOf(JSON.stringify([CODE_DIGEST, root, objdir, abi, config, given, asksForApp(settings)]));
  const file = join(objdir, '.droidpkg', `configure-${digestOf(JSON.stringify([abi, config])).slice(0, 8)}.json`);
  const processInputs = { env, properties: {} };
  const stored = readIfCurrent<TreeConfiguration & Observed>(file, key, processInputs);
  if (stored) return stored;

  const inputs = new RecordedInputs(processInputs);
  const { isRepeatable, ...configuration } = await (
    await import('./configure/evaluate.js')
  ).evaluate(settings, abi, inputs);
  const result = { ...configuration, key, observations: inputs.observations([]) };
  if (isRepeatable && configuration.configured.listsDefines) {
    ensureObjdir(settings);
    writeAtomically(file, JSON.stringify(result));
  }
  return result;
}
