import { describe, expect, test } from 'vitest';
import { byNearness } from '../../src/maven/tree-versions.js';
import { under } from '../rig/makers.js';
import { repositoryServer } from '../rig/repository-server.js';
import { aarRepository, archive, listingTree } from '../rig/tree-libraries.js';

const LINES = ['s:ui:3.0.1', 's:core:3.0.1'];
const MOVED = ['s:core:3.0.1', 's:core:3.2', 's:ui:3.2'];

describe('the contract of a line', () => {
  test('takes resources or none, and says nothing at the stated versions', async () => {
    const contents = { 's:ui:3.0.1': { files: ['res/raw/a'] }, 's:core:3.0.1': { files: ['libs/impl.jar'] } };
    const repository = await aarRepository(['s:ui:3.0.1', 's:core:3.0.1', 's:notes:3.0.1@jar'], contents);
    const { config, warnings } = await listingTree(
      ['s:ui:3.0.1', 's:core:3.0.1 libs', 's:notes:3.0.1@jar'],
      repository,
    ).run();
    expect(Object.keys(config)).toEqual(
      expect.arrayContaining(['ANDROID_CORE_AAR_RES', 'ANDROID_CORE_AAR_INTERNAL_LIB', 'ANDROID_NOTES_JAR_LIB']),
    );
    expect(warnings).toBe('');
  });

  test('is broken by a part too many or too few', async () => {
    const repository = await aarRepository(LINES, { 's:ui:3.0.1': { files: ['assets/a'] } });
    expect(await listingTree(['s:ui:3.0.1', 's:core:3.0.1 libs'], repository).error()).toMatchInlineSnapshot(`
      "android.m4:1: error: s:ui:3.0.1 has assets, which is not expected: it holds assets/a
        1 | s:ui:3.0.1
        hint: the tree's line does not provide for assets; choose another version under [overrides] in droidpkg.toml, or replace the library with an [aars.ui] table
      android.m4:2: error: s:core:3.0.1 has no libs, which is expected
        2 | s:core:3.0.1 libs
        hint: the tree's line requires libs; choose another version under [overrides] in droidpkg.toml, or replace the library with an [aars.core] table
      "
    `);
  });
});

describe('a stand-in', () => {
  test('is a release, the nearest first, and the newer of two as near', () => {
    const versions = ['3.0.0', '3.1.0', '3.1.5', '3.2.0', '3.2.2', '3.3.0', '3.3.4', '3.2.1-beta', '4.0.0'];
    expect(byNearness(versions, '3.2.1').join(' ')).toBe('3.2.2 3.2.0 3.3.0 3.3.4 3.1.5 3.1.0 3.0.0 4.0.0');
  });

  test('serves the whole group and no other, and a listed version that is not served is passed over', async () => {
    const further = ['s:core:3.0.2', 's:core:3.1', 's:ui:3.1', 's:core:3.3', 's:ui:3.3', 's:old:2', 't:x:3.0.1'];
    const files = await aarRepository([...MOVED, ...further]);
    const server = await repositoryServer({ ...files, 's/ui/3.1/ui-3.1.aar': null });
    const { tree, run } = listingTree([...LINES, 's:old:2', 't:x:3.0.1']);
    tree.env.DROIDPKG_REPOSITORIES = server.url;
    const { sources, warnings } = await run();
    expect(sources).toEqual(['s:ui:3.2', 's:core:3.2', 's:old:2', 't:x:3.0.1']);
    expect(warnings).toMatchInlineSnapshot(`
      "warning: the tree asks for s 3.0.1, but 3.2 stands in for it
        hint: once a repository or the SDK has all of 3.0.1, run 'droidpkg deps --update'
      "
    `);
    expect(server.requests.filter((path) => /3\.0\.2|core-3\.1|3\.3/.test(path))).toEqual([]);
  });

  test.each([
    [503, 'could not be reached'],
    [403, 'denied access'],
  ])('is not taken, and no feature is given up, after an answer of %i, even offline', async (status, verdict) => {
    const server = await repositoryServer(await aarRepository(MOVED), (response, { url }) =>
      url?.includes('ui-3.0.1') ? response.writeHead(status).end() : false,
    );
    for (const lines of [LINES, ['s:core:3.0.1', 's:ui:3.0.1 CAST']]) {
      const { tree, error } = listingTree(lines);
      Object.assign(tree.env, { DROIDPKG_REPOSITORIES: server.url, DROIDPKG_HTTP_RETRIES: '0' });
      expect(await error()).toContain(verdict);
      expect(await error({ offline: true })).toMatch(/error: s:ui:3\.0\.1@aar (is not downloaded yet|was not found)/);
    }
  });

  test('has the same major number, and the error for none gives lines that mend it', async () => {
    const served = [...MOVED, 's:ui:5.0', 's:core:5.0', 's:tabs:5.0', 's:tabs:7.0', 's:tabs:4.1', 's:hues:5.0'];
    const { tree, run, error, settings } = listingTree([...LINES, 's:tabs:3.0.1', 's:hues:3.0.1'], {
      ...(await aarRepository(served, { 's:tabs:5.0': { needs: ['s:split:5.0'] } })),
      's/tabs/4.1/tabs-4.1.aar': null,
    });
    const message = await error();
    expect(message).toMatchInlineSnapshot(`
      "android.m4:3: error: the tree asks for s 3.0.1, and no repository has a version of tabs and hues that fits
        3 | s:tabs:3.0.1
        the others are served at 3.2
        tabs is served at 5.0 and 7.0
        hues is served at 5.0
        hint: add a repository that has them, or add to droidpkg.toml:
          [overrides]
          "s:tabs" = "5.0"
          "s:hues" = "5.0"
      "
    `);

    settings(message.slice(message.indexOf('[overrides]')));
    const { sources, warnings } = await run();
    expect(sources).toEqual(['s:ui:3.2', 's:core:3.2', 's:tabs:5.0', 's:hues:5.0']);
    expect(warnings.split('\n')[0]).toMatchInlineSnapshot(
      `"warning: the tree asks for s 3.0.1, but 3.2 stands in for it, and [overrides] chooses 5.0 for tabs and hues"`,
    );

    tree.write({ 'android.m4': `${tree.read('android.m4')}\ns:lost:3.0.1 libs` });
    expect(await error()).toMatchInlineSnapshot(`
      "android.m4:5: error: the tree asks for s 3.0.1, and no repository has a version of lost that fits
        5 | s:lost:3.0.1 libs
        droidpkg.lock has the others at 3.2
        lost is served at no version
        hint: add a repository that has it, run 'droidpkg deps --update', or add to droidpkg.toml:
          [aars.lost]
          source = "path/to/lost-3.0.1.aar"
          expects = ["res", "libs"]
      "
    `);
  });

  test('is not needed where the SDK has the stated version, whose copy gives way to the locked one', async () => {
    const { tree, run } = listingTree(LINES, await aarRepository(MOVED));
    const inSdk = await aarRepository(LINES, { 's:core:3.0.1': { files: ['res/raw/sdk'] } });
    tree.write(under('sdk/extras/android/m2repository', inSdk));
    tree.env.ANDROID_HOME = tree.path('sdk');
    const first = await run({ readOnly: true });
    expect([first.sources, first.warnings]).toEqual([LINES, '']);
    expect(first.config['ANDROID_CORE_AAR']).toContain(tree.path('sdk'));

    tree.write({ 'android.m4': 's:core:3.0.1' });
    delete tree.env.ANDROID_HOME;
    await run();
    tree.env.ANDROID_HOME = tree.path('sdk');
    expect((await run({ mode: 'locked' })).config['ANDROID_CORE_AAR']).toContain(tree.path('m2'));
  });
});

describe('an override', () => {
  test('must be one exact version that is served', async () => {
    const { error, settings } = listingTree(LINES, await aarRepository(LINES));
    settings('[overrides]\n"s:ui" = "3.+"');
    const inexact = await error();
    settings('[overrides]\n"s:ui" = "9"');
    expect(inexact + (await error())).toMatchInlineSnapshot(`
      "android.m4:1: error: the override of s:ui is 3.+, and a static AAR needs one exact version
        1 | s:ui:3.0.1
        hint: correct it under [overrides] in droidpkg.toml
      android.m4:1: error: s:ui:9@aar was not found
        1 | s:ui:3.0.1
        looked for s/ui/9/ui-9.aar in
          m2: not there
        hint: choose another version under [overrides], or add the repository that has it to droidpkg.toml
      "
    `);
  });
});

describe('what a stand-in needs', () => {
  const CONTENTS = {
    's:core:3.0.1': { needs: ['s:left-out:3.0.1'] },
    's:core:3.2': { needs: ['s:left-out:3.2'] },
    's:ui:3.2': { needs: ['s:core:3.2', 's:motion:3.2', 's:check:1 <scope>test</scope>'] },
    's:motion:3.2': { needs: ['s:shapes:[3.2]', 's:ui:3.2'], files: ['libs/impl.jar'] },
  };
  const SERVED = [...MOVED, 's:motion:3.2', 's:shapes:3.2@jar'];
  const JARS = ['motion-3.2-classes.jar', 'motion-3.2-impl.jar', 'shapes-3.2.jar'];

  test('is packed, unless the tree lists it or the stated version needed it too', async () => {
    const { run } = listingTree(LINES, await aarRepository(SERVED, CONTENTS));
    for (const mode of ['auto', 'locked'] as const) {
      const { config, unlisted } = await run({ mode });
      expect(unlisted).toEqual(JARS);
      expect(config['ANDROID_MOTION_AAR_PACKAGE']).toBe('org.example');
    }
  });

  test('is not packed for an override that sets a library apart from its group', async () => {
    const { run, settings } = listingTree(LINES, await aarRepository(SERVED, CONTENTS));
    settings('[overrides]\n"s:ui" = "3.2"');
    expect(await run()).toMatchObject({ sources: ['s:ui:3.2', 's:core:3.0.1'], unlisted: [] });
    settings('[overrides]\n"s:ui" = "3.2"\n"s:core" = "3.2"');
    expect((await run()).unlisted).toEqual(JARS);
  });

  test('is packed for a table that names the same library, and a table may replace it', async () => {
    const { tree, run, settings } = listingTree(LINES, await aarRepository(SERVED, CONTENTS));
    tree.write({ 'mine.aar': await archive() });
    settings('[aars.ui]\nsource = "s:ui:3.2"\n[aars.motion]\nsource = "mine.aar"');
    for (const mode of ['auto', 'locked'] as const)
      expect((await run({ mode })).unlisted).toEqual(['motion-classes.jar', 'shapes-3.2.jar']);
  });

  test('is refused if it has more than code', async () => {
    const contents = { ...CONTENTS, 's:motion:3.2': { files: ['res/raw/a', 'assets/b'] } };
    expect(await listingTree(LINES, await aarRepository(SERVED, contents)).error()).toMatchInlineSnapshot(`
      "android.m4:1: error: the stand-in for ui needs s:motion:3.2, which the tree does not list, so nothing would pack its res/raw/a and assets/b
        1 | s:ui:3.0.1
        hint: add a repository that has the version that the tree states, or choose another version of ui in droidpkg.toml
      "
    `);
  });
});

describe('a feature', () => {
  const FEATURES = [
    's:core:3.0.1',
    's:router:3.0.1 CAST',
    'p:base:8.1 CAST PUSH',
    'p:cast:8.1 CAST',
    'p:push:8.1 PUSH',
  ];
  const SERVED = ['s:core:3.0.1', 's:core:3.2', 's:router:3.2', 'p:base:8.4', 'p:cast:8.4', 'p:push:8.4'];

  test('is turned off when its library does not fit, which moves no other library', async () => {
    const { run } = listingTree(FEATURES, await aarRepository(SERVED));
    const { config, sources, warnings } = await run();
    expect(sources).toEqual(['s:core:3.0.1', 'p:base:8.4', 'p:push:8.4']);
    expect(config).toMatchObject({ CAST: '', CAST_FOLLOWS: '', PUSH: '1' });
    expect(warnings).toMatchInlineSnapshot(`
      "warning: the tree asks for p 8.1, but 8.4 stands in for it
        hint: once a repository or the SDK has all of 8.1, run 'droidpkg deps --update'
      warning: CAST is turned off, since no repository had a version of router that fits
        hint: to end this warning, set CAST = false under [config] in droidpkg.toml; to look again, run 'droidpkg deps --update'
      "
    `);
    expect((await run({ set: ['CAST='] })).warnings).not.toContain('CAST');
  });

  test('that the user asked for is an error instead', async () => {
    const { error } = listingTree(FEATURES, await aarRepository(SERVED));
    expect(await error({ set: ['CAST=1'] })).toMatchInlineSnapshot(`
      "android.m4:2: error: the tree asks for s 3.0.1, and no repository has a version of router that fits
        2 | s:router:3.0.1 CAST
        the others are served at 3.0.1
        router is served at 3.2
        hint: add a repository that has it, set CAST = false under [config], or add to droidpkg.toml:
          [overrides]
          "s:router" = "3.2"
      "
    `);
  });

  test('costs no request once it is locked, and works offline with or without a lock file', async () => {
    const server = await repositoryServer(await aarRepository(SERVED));
    const { tree, run } = listingTree(FEATURES);
    tree.env.DROIDPKG_REPOSITORIES = server.url;
    const { config, warnings } = await run();
    server.requests.length = 0;
    expect(await run({ mode: 'locked' })).toMatchObject({ config, warnings });
    expect(await run({ offline: true })).toMatchObject({ config, warnings });
    tree.write({ 'droidpkg.lock': null });
    expect(await run({ offline: true })).toMatchObject({ config, warnings });
    expect(server.requests).toEqual([]);
  });
});
