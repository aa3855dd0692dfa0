import { resolve } from 'node:path';
import type { DeclaredManifest } from '../../model/extras.js';
import type { BuildFile } from './sandbox.js';

/**
 * Maps the prefix of each `*_MANIFESTS` variable to the flavour of its tests. droidpkg runs instrumentation tests, and
 * only lists the others.
 */
const TEST_FLAVORS = {
  ANDROID_INSTRUMENTATION: 'instrumentation',
  A11Y: 'a11y',
  BROWSER_CHROME: 'browser-chrome',
  JETPACK_ADDON: 'jetpack-addon',
  JETPACK_PACKAGE: 'jetpack-package',
  METRO_CHROME: 'metro-chrome',
  MOCHITEST_CHROME: 'chrome',
  MOCHITEST: 'mochitest',
  MOCHITEST_WEBAPPRT_CHROME: 'webapprt-chrome',
  MOCHITEST_WEBAPPRT_CONTENT: 'webapprt-content',
  WEBRTC_SIGNALLING_TEST: 'steeplechase',
  XPCSHELL_TESTS: 'xpcshell',
};

export function testManifestsOf({ folder, variables }: BuildFile): DeclaredManifest[] {
  return Object.entries(TEST_FLAVORS).flatMap(([prefix, flavor]) =>
    variables
      .list(`${prefix}_MANIFESTS`)
      .map(({ value, origin }) => ({ path: resolve(folder, value), flavor, origin })),
  );
}
