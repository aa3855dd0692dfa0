import { resolve } from 'node:path';
import type { DeclaredManifest } from '../../model/extras.js';
import type { BuildFile } from './sandbox.js';

/** How the variables that name ini manifests start, and the flavour of their tests. droidpkg runs the first, and only lists the rest. */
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
