import { expect, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { gradleTree } from '../rig/gradle.js';
import { published } from '../rig/libraries.js';
import { repositoryServer } from '../rig/repository-server.js';
import { readFolder } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

test('an app builds from a private repository alone, and its password is nowhere to be seen', async () => {
  const [secret, listed] = ['hunter2-Xq7', 'listed-Zk4'];
  const files = {
    ...published({ 'com.acme:core:1': '' }),
    'com/acme/core/1/core-1.jar': await zip({ 'origin.txt': 'private' }),
  };
  const server = await repositoryServer(
    files,
    (response, { headers }) =>
      headers.authorization !== `Basic ${btoa(`me:${secret}`)}` && response.writeHead(401).end(),
  );
  const tree = gradleTree(
    `android.defaultConfig.minSdk 24
    repositories { maven { url '${server.url}'; credentials { username 'me'; password acmePassword } } }
    dependencies { implementation 'com.acme:core:1' }`,
    { 'droidpkg.toml': `repositories = ["central", "${server.url.replace('//', `//you:${listed}@`)}/more"]` },
  ).shareCache();
  // The variable would take the place of the script's server.
  tree.env.DROIDPKG_REPOSITORIES = undefined;

  const { apks, stderr } = await tree.build('-v', `-PacmePassword=${secret}`);
  expect(String(unzip(apks[0]?.path ?? '', 'origin.txt'))).toBe('private');
  expect(server.requests.filter((path) => !path.startsWith('com/acme/'))).toEqual([]);
  const written = Object.values(readFolder(tree.path('obj-android'))).join() + tree.read('droidpkg.lock') + stderr;
  for (const password of [secret, listed]) expect(written).not.toContain(password);
});
