import { type Dependency, requireCoordinate } from '../../../model/dependency.js';
import type { Library } from '../../../model/project.js';
import type { Block } from '../dsl/block.js';
import { spanOf } from '../syntax/tree.js';
import { type Reader, setting, settings } from './reader.js';

/**
 * The Maven libraries that stand in for optional parts of the platform. They are only compiled against, since a device
 * has those parts.
 */
const STAND_INS = new Map([
  [
    'org.apache.http.legacy',
    ['org.apache.httpcomponents:httpclient:4.0.1', 'org.apache.httpcomponents:httpcore:4.0.1'],
  ],
  ...['base', 'mock', 'runner'].map((part): [string, string[]] => [
    `android.test.${part}`,
    ['com.google.android:android-test:4.1.1.4', 'junit:junit:3.8.2'],
  ]),
]);

/** Which platform a module compiles against, and the optional libraries of it that `useLibrary` names. */
export function platformOf(
  android: Block,
  compileSdk: number,
  reader: Reader,
): Pick<Library, 'sdkPlatform' | 'platformLibraries'> & { standIns: Dependency[] } {
  const minor = reader.integer(setting([android], 'compileSdkMinor'), 'compileSdkMinor');
  const extension = reader.integer(setting([android], 'compileSdkExtension'), 'compileSdkExtension');
  const suffix = (minor ? `.${minor}` : '') + (extension === undefined ? '' : `-ext${extension}`);
  // A second argument says whether the manifest's <uses-library> requires it.
  const used = reader.items(settings([android], 'useLibrary'), 'useLibrary').flatMap((item) => {
    const name = typeof item.value === 'boolean' ? undefined : reader.text(item, 'useLibrary');
    return name === undefined ? [] : { name, origin: spanOf(item.place) };
  });
  return {
    sdkPlatform: suffix ? `android-${compileSdk}${suffix}` : undefined,
    platformLibraries: used.filter(({ name }) => !STAND_INS.has(name)),
    standIns: used.flatMap(({ name, origin }) =>
      (STAND_INS.get(name) ?? []).map((notation): Dependency => ({
        kind: 'maven',
        coordinate: requireCoordinate(notation),
        exclusions: ['*:*'],
        standIn: true,
        scope: 'compileOnly',
        origin,
      })),
    ),
  };
}
