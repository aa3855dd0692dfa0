import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { Repositories } from '../../../src/maven/repositories.js';
import { Downloads } from '../../../src/toolchain/downloads.js';
import { gradleTree } from '../../rig/gradle.js';
import { gradleLibraries, libraryErrors } from '../../rig/gradle-libraries.js';
import { needs, published, renderedFailure } from '../../rig/libraries.js';
import { under } from '../../rig/makers.js';
import { type Fault, repositoryServer } from '../../rig/repository-server.js';
import { DOWNLOADS, type Files, readFolder, tempTree } from '../../rig/tree.js';

const CORE = 'com.acme:core:1';
const JAR = 'com/acme/core/1/core-1.jar';
const POM = 'com/acme/core/1/core-1.pom';
const USES_CORE = `dependencies { implementation("${CORE}") }`;

/** A repository whose copies of these libraries say `name`. */
function copies(name: string, ids = [CORE]) {
  return published(Object.fromEntries(ids.map((id) => [id, { comment: name }])));
}

const FOLDERS = { ...under('open', copies('open')), ...under('private', copies('private')) };
const folder = (name: string, body = '') => `maven { url = uri("$rootDir/${name}"); ${body} }`;
const server = ({ url }: { url: string }, body = '') => `maven { url = uri("${url}")\n ${body} }`;
const script = (repositories: string, dependencies = USES_CORE) =>
  `repositories {\n${repositories}\n}\n${dependencies}`;
const sourceOf = async (...args: Parameters<typeof gradleLibraries>) =>
  (await gradleLibraries(...args)).comments().join();

describe('content filters', () => {
  test.each([
    ['', 'open'],
    ['content { excludeGroup("com.acme") }', 'private'],
    ['content { excludeGroup("com") }', 'open'],
    ['content { excludeGroupAndSubgroups("com") }', 'private'],
    ['content { excludeGroupAndSubgroups("com.ac") }', 'open'],
    ['content { excludeGroupByRegex("com\\\\.a.*") }', 'private'],
    ['content { excludeGroupByRegex("acme") }', 'open'],
    ['content { excludeModule("com.acme", "core") }', 'private'],
    ['content { excludeModuleByRegex("com.*", "other") }', 'open'],
    ['content { excludeVersion("com.acme", "core", "[1,2)") }', 'private'],
    ['content { excludeVersionByRegex(".*", "core", "2.*") }', 'open'],
    ['content { includeGroup("org.other") }', 'private'],
    ['content { includeGroup("org.other"); includeModule("com.acme", "core") }', 'open'],
    ['content { includeGroup("com.acme"); excludeVersion("com.acme", "core", "1") }', 'private'],
    ['content { notForConfigurations("debugRuntimeClasspath") }', 'private'],
    ['content { onlyForConfigurations("lintChecks") }', 'private'],
    ['mavenContent { snapshotsOnly() }', 'private'],
    ['mavenContent { releasesOnly(); includeGroupAndSubgroups("com") }', 'open'],
  ])('with %j on the open repository, the %s copy is packed', async (filter, expected) => {
    const text = script(`${folder('open', filter)}\n${folder('private')}`);
    for (const kotlin of [false, true]) expect(await sourceOf(gradleTree(text, FOLDERS, { kotlin }))).toBe(expected);
  });

  test.each([false, true])('exclusive content comes from its repository or not at all (Kotlin: %s)', async (kotlin) => {
    const exclusive = (name: string) =>
      `exclusiveContent { forRepository { ${folder(name)} }; filter { includeGroup("com.acme") } }`;
    const files = { ...FOLDERS, 'droidpkg.toml': 'repositories = ["open"]' };
    expect(await sourceOf(gradleTree(script(`${folder('open')}\n${exclusive('private')}`), files, { kotlin }))).toBe(
      'private',
    );
    expect(await libraryErrors(gradleTree(script(`${exclusive('empty')}\n${folder('open')}`), files, { kotlin })))
      .toContain(`
    empty: not there (there is no such folder)
    open: not asked, as a content filter says
`);
  });

  test('a range takes no version that a filter hides', async () => {
    const open = under('open', copies('open', [CORE, 'com.acme:core:2', 'com.acme:core:3-SNAPSHOT']));
    const filter = 'mavenContent { releasesOnly(); excludeVersion("com.acme", "core", "2") }';
    const tree = gradleTree(script(folder('open', filter), 'dependencies { implementation "com.acme:core:+" }'), open);
    expect((await gradleLibraries(tree)).packed()).toEqual([CORE]);
  });
});

describe('which repositories are asked', () => {
  test('none is added that the scripts omit, and a list in droidpkg.toml comes last', async () => {
    const tree = gradleTree(script(folder('empty')), FOLDERS);
    const env = { DROIDPKG_REPOSITORIES: tree.path('open') };
    const error = await libraryErrors(tree, { env });
    expect(error).toContain(`in\n    empty: not there (there is no such folder)\n  hint: `);
    expect(error).toContain(
      'add the repository that has it to the build scripts, or choose another version under [overrides]',
    );
    expect(await libraryErrors(gradleTree(USES_CORE))).toContain('the list of repositories is empty');
    tree.write({ 'droidpkg.toml': 'repositories = ["private"]' });
    expect(await sourceOf(tree)).toBe('private');
  });

  test('DROIDPKG_REPOSITORIES takes the place of each server, with its filters and without its credentials', async () => {
    const [named, mirror] = [
      await repositoryServer({}),
      await repositoryServer(
        copies('mirror'),
        (response, { headers }) => 'authorization' in headers && response.writeHead(400).end(),
      ),
    ];
    const env = { DROIDPKG_REPOSITORIES: mirror.url };
    const sourceWith = (body: string) =>
      sourceOf(gradleTree(script(`${server(named, body)}\n${folder('private')}`), FOLDERS), { env });
    expect(await sourceWith('credentials { username "me"; password "hunter2" }')).toBe('mirror');
    expect(await sourceWith('content { excludeGroup "com.acme" }')).toBe('private');
    expect(named.requests).toEqual([]);
  });

  test.each([
    ['', 'open'],
    ['repositoriesMode.set(RepositoriesMode.PREFER_PROJECT)', 'open'],
    ['repositoriesMode.set(RepositoriesMode.PREFER_SETTINGS)', 'private'],
    ['repositoriesMode = org.gradle.api.initialization.resolve.RepositoriesMode.PREFER_SETTINGS', 'private'],
    ['repositoriesMode = RepositoriesMode.FAIL_ON_PROJECT_REPOS', undefined],
  ])("with %j in the settings, a project's own repositories give %s", async (mode, expected) => {
    const settings = `dependencyResolutionManagement {\n${mode}\nrepositories { ${folder('private')} } }\ninclude ':app'`;
    const tree = gradleTree(script(folder('open')), { ...FOLDERS, 'settings.gradle': settings });
    if (expected) expect(await sourceOf(tree)).toBe(expected);
    else
      expect(await libraryErrors(tree)).toContain(
        'app/build.gradle:4 declares a repository for :app, which the settings forbid',
      );
  });

  test("an APK's libraries come from its own project's repositories", async () => {
    const tree = gradleTree(script(folder('private'), 'dependencies { implementation project(":a") }'), {
      ...FOLDERS,
      'settings.gradle': "include ':a', ':app'",
      'a/build.gradle': `apply plugin: 'java-library'\n${script(folder('open'), 'dependencies { implementation "com.acme:core:1" }')}`,
    });
    expect(await libraryErrors(tree)).toContain('two repositories have different files for com.acme:core:1');
    tree.write({
      [`open/${JAR}`]: FOLDERS[`private/${JAR}`] ?? '',
      [`open/${POM}`]: published({ [CORE]: needs('g:extra:1') })[POM] ?? '',
      ...under('open', copies('', ['g:extra:1'])),
    });
    const { packed } = await gradleLibraries(tree);
    expect([packed(), packed('a')]).toEqual([
      ['a', CORE],
      [CORE, 'g:extra:1'],
    ]);
  });

  test('it is a warning if DROIDPKG_REPOSITORIES puts an open repository in place of a private one', async () => {
    const own = await repositoryServer({});
    const tree = gradleTree(
      script(`mavenCentral()\n${server(own, 'credentials { username "me"; password "hunter2" }')}`, ''),
    );
    expect((await gradleLibraries(tree, { env: { DROIDPKG_REPOSITORIES: 'central' } })).warnings).toEqual([
      `DROIDPKG_REPOSITORIES puts an open repository in place of ${own.url}, which the scripts keep apart`,
    ]);
  });

  test("what stands in for a part of the SDK need not be in the scripts' repositories", async () => {
    const uses = "android { useLibrary 'org.apache.http.legacy'; useLibrary 'android.test.base' }";
    const env = { DROIDPKG_REPOSITORIES: 'central', DROIDPKG_DOWNLOAD_DIR: DOWNLOADS };
    const { classPath } = await gradleLibraries(gradleTree(script(folder('open'), uses), FOLDERS), { env });
    expect(classPath()).toEqual(
      expect.arrayContaining(['org.apache.httpcomponents:httpclient:4.0.1', 'junit:junit:3.8.2']),
    );
  });

  test('mavenLocal is passed over for a library of which it has only the POM', async () => {
    const tree = gradleTree(script(`mavenLocal()\n${folder('open')}`), {
      ...FOLDERS,
      [`../home/.m2/repository/${POM}`]: FOLDERS[`open/${POM}`] ?? '',
    });
    expect(await sourceOf(tree)).toBe('open');
    tree.write({
      'droidpkg.lock': null,
      '../home/.m2/settings.xml': '<settings><localRepository>${user.home}/moved</localRepository></settings>',
      ...under('../home/moved', copies('local')),
    });
    expect(await sourceOf(tree)).toBe('local');
  });

  test('a script may read the address of a built-in repository without using it', async () => {
    const unused = 'def local = new File(repositories.mavenLocal().url)';
    expect(await sourceOf(gradleTree(`${unused}\n${script(folder('open'))}`, FOLDERS))).toBe('open');
  });

  test('metadata sources say whether a bare file, a POM or module metadata describes a library', async () => {
    const variants = [{ name: 'runtime', files: [{ url: 'core-1-module.jar' }] }];
    const both = published({ [CORE]: { variants, files: ['.jar', '-module.jar'] } });
    const filesWith = async (sources: string, files: Files, more = '') =>
      await gradleLibraries(
        gradleTree(script(folder('m2', `metadataSources { ${sources} }`) + more), {
          ...FOLDERS,
          ...under('m2', files),
        }),
      );
    const bare = { [JAR]: copies('bare')[JAR] ?? '' };
    expect((await filesWith('mavenPom(); artifact()', bare)).comments()).toEqual(['bare']);
    expect((await filesWith('artifact()', bare, `\n${folder('open')}`)).comments()).toEqual(['open']);
    expect((await filesWith('mavenPom()', both)).files()).toEqual(['core-1-module.jar']);
    expect((await filesWith('mavenPom(); ignoreGradleMetadataRedirection()', both)).files()).toEqual(['core-1.jar']);
    expect((await filesWith('gradleMetadata()', { ...both, [POM]: null })).files()).toEqual(['core-1-module.jar']);
  });

  test.each([
    ['ivy { url "$rootDir/ivy"; CONTENT }', 'droidpkg does not read Ivy repositories'],
    ['maven { url companyUrl; CONTENT }', 'companyUrl is not defined'],
    ['maven { url "s3://bucket/m2"; CONTENT }', 'its address is not a valid http, https or file URL'],
  ])('%s stops a search that gets to it', async (repository, reason) => {
    const treeWith = (content: string, files = {}) =>
      gradleTree(script(`${repository.replace('CONTENT', content)}\n${folder('open')}`), { ...FOLDERS, ...files });
    expect(await libraryErrors(treeWith(''))).toContain(
      `the repository at app/build.gradle:4: cannot be asked (${reason})`,
    );
    expect(await sourceOf(treeWith('content { includeGroup "org.other" }'))).toBe('open');
    expect(await sourceOf(treeWith('', { 'droidpkg.toml': '[gradle]\nignore = ["repository"]' }))).toBe('open');
  });

  test('a repository that is down, or that --offline cannot ask, is not passed over', async () => {
    const [own, open] = [await repositoryServer(copies('private')), await repositoryServer(copies('open'))];
    const tree = gradleTree(script(server(open)));
    expect(await sourceOf(tree)).toBe('open');
    tree.write({
      'app/build.gradle': tree.read('app/build.gradle').replace('repositories {', `repositories {\n${server(own)}`),
    });
    await own.stop();
    for (const lock of [{}, { 'droidpkg.lock': null }]) {
      tree.write(lock);
      expect(await libraryErrors(tree, { offline: true })).toContain(`${own.url}: not asked\n  hint:`);
      expect(await libraryErrors(tree)).toContain(
        `${own.url}: could not be reached (the connection was refused)\n  hint:`,
      );
    }
  });

  test("a locked and downloaded copy does not stand in for another repository's", async () => {
    const [own, open] = [await repositoryServer(copies('private')), await repositoryServer(copies('open'))];
    const tree = gradleTree(script(`${server(open, '// filter')}`.replace(' }', '\n}') + `\n${server(own)}`));
    expect(await sourceOf(tree)).toBe('open');
    const asked = open.requests.length;
    expect([await sourceOf(tree), open.requests.length, own.requests]).toEqual(['open', asked, []]);

    tree.write({
      'app/build.gradle': tree.read('app/build.gradle').replace('// filter', 'content { excludeGroup "com.acme" }'),
    });
    expect(await libraryErrors(tree)).toContain(`${CORE} does not have its pinned SHA-256`);
    tree.write({ 'droidpkg.lock': tree.read('droidpkg.lock').replace(/^"com.acme:core:1\/.*\n/m, '') });
    expect(await sourceOf(tree)).toBe('private');
  });

  test.each([JAR, POM])('a wrong checksum of %s can be overruled in the lock file', async (path) => {
    const faulty = await repositoryServer({ ...copies('faulty'), [`${path}.sha1`]: '0'.repeat(40) });
    const tree = gradleTree(script(server(faulty)));
    const line = /\(a new one starts with format = 1\): (.*)/.exec(await libraryErrors(tree))?.[1] ?? '';
    tree.write({ 'droidpkg.lock': `format = 1\n[sha256]\n${line}\n` });
    expect(await sourceOf(tree)).toBe('faulty');
    expect(tree.read('droidpkg.lock')).toContain(line);
  });
});

describe('credentials', () => {
  const SECRET = 'hunter2-Xq7';
  const BASIC = { authorization: `Basic ${btoa(`me:${SECRET}`)}` };
  const guard =
    (expected: Record<string, string>): Fault =>
    (response, { headers }) =>
      Object.entries(expected).some(([name, value]) => headers[name] !== value) && response.writeHead(401).end();
  const env = { TOKEN: SECRET, ORG_GRADLE_PROJECT_acmePassword: SECRET };
  const properties = {
    'gradle.properties': `acmeUsername=me\nacmeAuthHeaderName=Job-Token\nacmeAuthHeaderValue=${SECRET}`,
  };

  test.each<[string, boolean, Record<string, string>]>([
    [`credentials { username 'me'; password '${SECRET}' }`, false, BASIC],
    ['credentials.username = "me"; credentials.password System.getenv("TOKEN")', false, BASIC],
    [
      'credentials { username = acmeUsername; password = acmePassword }; authentication { basic(BasicAuthentication) }',
      false,
      BASIC,
    ],
    ['name = "acme"; credentials(PasswordCredentials)', false, BASIC],
    ['credentials(PasswordCredentials::class); name = "acme"', true, BASIC],
    [
      'credentials(PasswordCredentials::class.java) { username = "me"; password = providers.environmentVariable("TOKEN").get() }',
      true,
      BASIC,
    ],
    ['credentials { username System.getenv("TOKEN") }', false, { authorization: `Basic ${btoa(`${SECRET}:`)}` }],
    [
      'credentials(HttpHeaderCredentials) { name = "Authorization"; value = "Bearer ${System.getenv("TOKEN")}" }\nauthentication { header(HttpHeaderAuthentication) }',
      false,
      { authorization: `Bearer ${SECRET}` },
    ],
    [
      'name = "acme"; credentials(HttpHeaderCredentials::class)\nauthentication { create<HttpHeaderAuthentication>("header") }',
      true,
      { 'job-token': SECRET },
    ],
    [`url = url.toString().replace("//", "//me:${SECRET}@")`, false, BASIC],
  ])('%s is sent, and is kept nowhere', async (body, kotlin, headers) => {
    const own = await repositoryServer(copies('private'), guard(headers));
    const tree = gradleTree(script(server(own, body)), properties, { kotlin });
    expect(await sourceOf(tree, { env })).toBe('private');
    // The second time, what the scripts came to is read from the objdir.
    tree.write({ '../downloads': null });
    expect(await sourceOf(tree, { env })).toBe('private');

    const kept = { ...readFolder(tree.path('obj-android')), ...readFolder(tree.path('../downloads')) };
    expect(Object.keys(kept)).toContain('.droidpkg/gradle-debug.json');
    const text = Object.entries(kept).join() + tree.read('droidpkg.lock');
    for (const trace of [SECRET, btoa(`me:${SECRET}`), createHash('sha256').update(SECRET).digest('hex')])
      expect(text).not.toContain(trace);
  });

  test('a 401 is final where credentials are given, and only there', async () => {
    const [own, open] = [
      await repositoryServer(copies('private'), guard(BASIC)),
      await repositoryServer(copies('open')),
    ];
    const treeWith = (body: string) => gradleTree(script(`${server(own, body)}\n${server(open)}`));
    const error = await libraryErrors(treeWith('credentials { username "me"; password "wrong-one" }'));
    expect(error).toContain(
      `${own.url}: denied access (HTTP 401 Unauthorized)\n  hint: it did not accept the credentials`,
    );
    expect(error).not.toContain('wrong-one');
    expect(await libraryErrors(treeWith('name "acme"; credentials(PasswordCredentials)'))).toContain(
      '(it needs the Gradle properties acmeUsername and acmePassword)',
    );
    expect(await libraryErrors(treeWith('credentials { username System.getenv("NOBODY") }'))).toContain(
      '(its credentials are null)',
    );
    expect(open.requests).toEqual([]);

    const tree = treeWith('');
    expect(await sourceOf(tree)).toBe('open');
    tree.write({ 'droidpkg.lock': null });
    expect(await sourceOf(tree, { offline: true })).toBe('open');
  });

  test('a header of credentials does not follow a redirect to another server', async () => {
    const storage = await repositoryServer(
      copies('private'),
      (response, { headers }) => 'job-token' in headers && response.writeHead(400).end(),
    );
    const front = await repositoryServer({}, (response, { url }) =>
      response.writeHead(302, { location: storage.url + url }).end(),
    );
    const tree = gradleTree(script(server(front, 'name = "acme"; credentials(HttpHeaderCredentials)')), properties);
    expect(await sourceOf(tree)).toBe('private');
  });
});

describe("droidpkg's own tools", () => {
  const TOOL = 'org.tools:compiler:1';
  const origin = { file: 'build.gradle' };

  test("come from its own repositories, and from the scripts' only if they are pinned", async () => {
    const [own, named] = [
      await repositoryServer(copies('own', [TOOL])),
      await repositoryServer(copies('named', [TOOL, CORE])),
    ];
    const tree = gradleTree(script(server(named), ''));
    const { settings, repositories } = (
      await gradleLibraries(tree, { env: { DROIDPKG_MAVEN_SETTINGS: mirrorOfAll(tree, own.url, named.url) } })
    ).loaded;
    const downloads = new Downloads(repositories, settings.downloadDir);
    await downloads.fetch([TOOL]);
    await downloads.withDependencies(TOOL, origin);
    expect(await renderedFailure(downloads.withDependencies(CORE, origin), tree.root)).toContain(
      `${CORE} was not found`,
    );
    expect(named.requests).toEqual([]);
    const digest = createHash('sha256')
      .update(named.files[JAR] ?? '')
      .digest('hex');
    expect(await downloads.fetch([CORE, digest])).toContain(digest);
  });

  test("never come unpinned from a third party's server that is listed before Central", async () => {
    const [central, third] = [
      await repositoryServer(copies('central', [TOOL])),
      await repositoryServer(copies('third', [TOOL])),
    ];
    const tree = tempTree();
    const env = { DROIDPKG_MAVEN_SETTINGS: mirrorOfAll(tree, central.url, third.url) };
    const repositories = new Repositories({
      repositories: [third.url, 'central'],
      downloadDir: tree.path('downloads'),
      env,
      log() {},
    });
    expect(await new Downloads(repositories, tree.path('downloads')).withDependencies(TOOL, origin)).toHaveLength(1);
    expect(third.requests).toEqual([]);
  });

  /** Writes Maven settings in which `mirror` stands in for every server but one. */
  function mirrorOfAll(tree: ReturnType<typeof tempTree>, mirror: string, except: string) {
    tree.write({
      '../settings.xml': `<settings><mirrors><mirror><mirrorOf>*,!${except}</mirrorOf><url>${mirror}</url></mirror></mirrors></settings>`,
    });
    return tree.path('../settings.xml');
  }
});
