// Mozinfo is Mozilla's name for the values that a test manifest's conditions, such as `skip-if`, can refer to.

import type { Settings } from '../../frontends/config/settings.js';
import type { Mozinfo } from '../../formats/manifest-condition.js';
import type { Abi } from '../../model/abi.js';
import { errorMessage, fail } from '../../support/diagnostic.js';
import { readText } from '../../support/text.js';

const PROCESSORS: Readonly<Record<Abi, readonly [name: string, bits: number]>> = {
  armeabi: ['arm', 32],
  'armeabi-v7a': ['arm', 32],
  'arm64-v8a': ['aarch64', 64],
  x86: ['x86', 32],
  x86_64: ['x86_64', 64],
};

/** Each of these mozinfo values is true when its CONFIG key is set. */
const SWITCHES = {
  crashreporter: 'MOZ_CRASHREPORTER',
  datareporting: 'MOZ_DATA_REPORTING',
  healthreport: 'MOZ_SERVICES_HEALTHREPORT',
  nightly_build: 'NIGHTLY_BUILD',
  official: 'MOZILLA_OFFICIAL',
  release_build: 'RELEASE_BUILD',
  telemetry: 'MOZ_TELEMETRY_REPORTING',
};

export function processorOf(abi: Abi | undefined): Mozinfo {
  const [processor, bits] = abi ? PROCESSORS[abi] : [null, null];
  return { processor, bits };
}

/** Returns the values that follow from the configuration. Others, such as `android_version`, come from a device. */
export function mozinfoOf({ config, options, abis }: Settings): Mozinfo {
  const abi = abis?.length === 1 ? abis[0] : options.target;
  return {
    os: 'android',
    toolkit: 'android',
    appname: config['MOZ_APP_NAME'] ?? null,
    buildapp: config['MOZ_BUILD_APP'] ?? null,
    ...processorOf(abi),
    debug: options.debug,
    tests_enabled: options.tests,
    ...Object.fromEntries(Object.entries(SWITCHES).map(([name, key]) => [name, Boolean(config[key])])),
  };
}

/** Reads a JSON file of mozinfo values. Lists and objects are left out, since no condition can look into them. */
export function readMozinfo(file: string): Mozinfo {
  const text = readText(file);
  const details = { span: { file }, hint: 'write one object, such as {"android_version": "23"}' };
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (thrown) {
    fail(`this file is not JSON: ${errorMessage(thrown)}`, details);
  }
  if (typeof parsed !== 'object' || !parsed || Array.isArray(parsed)) fail('this file holds no object', details);
  return Object.fromEntries(Object.entries(parsed).filter(([, value]) => typeof value !== 'object'));
}
