import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { httpClient } from '../../src/maven/http.js';
import { Repositories, type RepositoriesOptions } from '../../src/maven/repositories.js';
import { requireCoordinate } from '../../src/model/dependency.js';
import { listFiles } from '../../src/support/files.js';
import type { LogEvent } from '../../src/support/log.js';
import { jdkTool } from '../rig/java.js';
import { renderedFailure } from '../rig/libraries.js';
import { type Fault, repositoryServer } from '../rig/repository-server.js';
import { tempTree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

const PATH = 'org/x/a/1/a-1.jar';
const JAR = await zip({ 'a.txt': 'first' });
const OTHER = await zip({ 'a.txt': 'second' });
const digest = (content: Uint8Array, algorithm = 'sha256') => createHash(algorithm).update(content).digest('hex');

/** A download folder. Each `get` is a command of its own. */
function machine() {
  const tree = tempTree();
  const events: LogEvent[] = [];
  const get = async (repositories: string[], options: Partial<RepositoriesOptions> & { sha256?: string } = {}) => {
    const log = (event: LogEvent) => events.push(event);
    const env = { HOME: tree.path('home'), DROIDPKG_HTTP_RETRIES: '1', ...options.env };
    const client = new Repositories({ repositories, downloadDir: tree.path('downloads'), log, ...options, env });
    return readFileSync(await client.artifact(requireCoordinate('org.x:a:1'), { sha256: options.sha256 }));
  };
  const error = (...args: Parameters<typeof get>) => renderedFailure(get(...args), tree.root);
  return { tree, events, get, error, kept: () => listFiles(tree.path('downloads'), () => false) };
}

const cut: Fault = (response) =>
  response.writeHead(200, { 'content-length': JAR.length }).write(JAR.subarray(0, 40), () => response.destroy());

describe('downloading', () => {
  test('a pinned file is downloaded once, and then needs no repository', async () => {
    const [{ get, events }, server] = [machine(), await repositoryServer({ [PATH]: JAR })];
    expect(await get([server.url], { sha256: digest(JAR) })).toEqual(JAR);
    expect(await get([server.url], { sha256: digest(JAR) })).toEqual(JAR);
    expect(await get([], { sha256: digest(JAR), offline: true })).toEqual(JAR);
    expect(server.requests).toEqual([PATH]);
    expect(events.filter(({ action }) => action !== 'download-progress')).toEqual([
      { action: 'download-start', name: 'org.x:a:1', bytes: JAR.length },
      { action: 'download-finish', name: 'org.x:a:1', ok: true },
    ]);
  });

  test('commands that download one file at once all get it whole, and leave nothing else', async () => {
    const [{ get, kept }, server] = [machine(), await repositoryServer({ [PATH]: JAR })];
    expect(await Promise.all([1, 2, 3, 4].map(() => get([server.url])))).toEqual([JAR, JAR, JAR, JAR]);
    expect(kept().filter((path) => !path.startsWith('repositories/'))).toEqual([`files/${digest(JAR)}/a-1.jar`]);
  });

  test('repositories with the same coordinates are never mixed up', async () => {
    const { get, error, tree } = machine();
    const [first, second] = [await repositoryServer({ [PATH]: JAR }), await repositoryServer({ [PATH]: OTHER })];
    tree.write({ [`m2/${PATH}`]: OTHER });
    expect(await get([first.url])).toEqual(JAR);
    expect(await get([second.url, first.url])).toEqual(OTHER);
    expect(await get([tree.path('m2'), first.url])).toEqual(OTHER);
    expect(await get([first.url], { offline: true })).toEqual(JAR);
    expect(await error([tree.path('none')])).toContain('none: not there (there is no such folder)');

    first.files = { [PATH]: OTHER };
    tree.write({ [`m2/${PATH}`]: JAR });
    expect(await get([first.url])).toEqual(OTHER);
    expect(await get([pathToFileURL(tree.path('m2')).href])).toEqual(JAR);
  });

  test('a file that is asked for again is not sent again if its ETag holds', async () => {
    const { get, events } = machine();
    const server = await repositoryServer({ [PATH]: JAR }, (response, request) => {
      response.setHeader('etag', '"1"');
      return request.headers['if-none-match'] === '"1"' && response.writeHead(304).end();
    });
    expect([await get([server.url]), await get([server.url]), await get([server.url])]).toEqual([JAR, JAR, JAR]);
    expect(events.filter(({ action }) => action === 'download-start')).toHaveLength(1);
  });

  test.each<[string, Fault]>([
    ['429', (response) => response.writeHead(429, { 'retry-after': '0' }).end()],
    ['503', (response) => response.writeHead(503).end('<html>busy</html>')],
    ['a connection cut before the answer', (response) => response.destroy()],
    ['a connection cut in the body', cut],
    ['silence', () => undefined],
    ['silence in the body', (response) => response.writeHead(200).write(JAR.subarray(0, 40))],
  ])('it survives %s', async (_, fault) => {
    const server = await repositoryServer({ [PATH]: JAR }, (...args) => args[2] === 1 && fault(...args));
    const env = { DROIDPKG_HTTP_TIMEOUT: '1', DROIDPKG_HTTP_RETRIES: '3' };
    expect(await machine().get([server.url], { sha256: digest(JAR), env })).toEqual(JAR);
    expect(server.requests.length).toBeGreaterThan(1);
  });

  test('after one 429, every request to that host waits out the pause', async () => {
    const events: string[] = [];
    const server = await repositoryServer({}, (response, { url }, attempt) => {
      events.push(url ?? '');
      if (url !== '/first' || attempt > 1) return false;
      // This timer is set before the client's, and is shorter, so it always fires first.
      setTimeout(() => events.push('pause over'), 900);
      return response.writeHead(429, { 'retry-after': '1' }).end();
    });
    const get = httpClient({ DROIDPKG_HTTP_RETRIES: '0' });
    const ask = (path: string) => get(new URL(path, server.url), { credentials: {} }, () => Promise.resolve());
    await expect(ask('/first')).rejects.toThrow('HTTP 429');
    await ask('/second');
    expect(events).toEqual(['/first', 'pause over', '/second']);
  });

  test('a repository that is down is passed over with a warning', async () => {
    const [{ get, events }, down, up] = [
      machine(),
      await repositoryServer({}),
      await repositoryServer({ [PATH]: JAR }),
    ];
    await down.stop();
    expect(await get([down.url, up.url])).toEqual(JAR);
    const message = `${down.url}: could not be reached (the connection was refused); going on with the other repositories`;
    expect(events).toContainEqual({ action: 'diagnostic', diagnostic: { severity: 'warning', message } });
  });
});

describe('errors', () => {
  test('a certificate from an unknown authority gets its remedy', { tags: 'jvm' }, async () => {
    const { tree, error } = machine();
    const [keystore, passphrase] = [tree.path('server.p12'), 'password'];
    const key = ['-genkeypair', '-keyalg', 'EC', '-dname', 'CN=localhost'];
    await execa(jdkTool('keytool'), [...key, '-keystore', keystore, '-storepass', passphrase]);
    const server = createServer({ pfx: readFileSync(keystore), passphrase }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    expect(await error([`https://127.0.0.1:${(server.address() as AddressInfo).port}`])).toContain(
      'its certificate has an unknown issuer; to trust one, name its file in NODE_EXTRA_CA_CERTS',
    );
  });

  test('"not there" is told from "could not be reached"', async () => {
    const { error } = machine();
    const empty = await repositoryServer({});
    const busy = await repositoryServer({}, (response) => response.writeHead(502).end());
    const cutting = await repositoryServer({}, cut);
    expect(await error([empty.url])).toBe(`error: org.x:a:1 was not found
  looked for ${PATH} in
    ${empty.url}: not there
  hint: check its spelling and version, or add the repository that has it to droidpkg.toml
`);
    expect(await error([empty.url, busy.url, cutting.url])).toBe(`error: org.x:a:1 could not be downloaded
  looked for ${PATH} in
    ${empty.url}: not there
    ${busy.url}: could not be reached (HTTP 502 Bad Gateway, 2 times)
    ${cutting.url}: could not be reached (the connection was cut, 2 times)
  hint: check the network, the repository's address and HTTPS_PROXY, then run the command again
`);
  });

  test('offline, it says what is missing and asks nobody', async () => {
    const server = await repositoryServer({ [PATH]: JAR });
    expect(await machine().error([server.url], { offline: true }))
      .toBe(`error: org.x:a:1 is not downloaded yet, and --offline forbids downloading it
  looked for ${PATH} in
    ${server.url}: not asked
  hint: run the command once without --offline
`);
    expect(server.requests).toEqual([]);
  });

  test.each([
    ['it is an HTML page', { [PATH]: '\n<!DOCTYPE html><title>Log in</title>' }],
    ['it is empty', { [PATH]: '' }],
    ['it is damaged or is not a zip archive: its end is missing', { [PATH]: JAR.subarray(0, 60) }],
    [
      `its sha1 is ${digest(JAR, 'sha1')}, but the repository says ${digest(OTHER, 'sha1')}`,
      { [PATH]: JAR, [`${PATH}.sha1`]: `${digest(OTHER, 'sha1').toUpperCase()}  a-1.jar\n` },
    ],
    [
      `its sha256 is ${digest(JAR)}, but the repository says ${digest(OTHER)}`,
      { [PATH]: JAR, [`${PATH}.sha1`]: '<html>no such page</html>', [`${PATH}.sha256`]: digest(OTHER) },
    ],
  ])('a file is refused and not kept when %s', async (reason, files) => {
    const [{ error, get, kept }, server] = [machine(), await repositoryServer(files)];
    expect(await error([server.url])).toBe(`error: org.x:a:1 was refused
  looked for ${PATH} in
    ${server.url}: gave a bad file (${reason})
  hint: nothing was kept; check the repository, and any proxy or log-in page before it
`);
    expect(kept()).toEqual([]);
    server.files = { [PATH]: JAR, [`${PATH}.sha1`]: digest(JAR, 'sha1') };
    expect(await get([server.url])).toEqual(JAR);
  });

  test('a file with another digest than the pinned one is refused, though a later repository has the right one', async () => {
    const [{ error, kept }, bad, good] = [
      machine(),
      await repositoryServer({ [PATH]: OTHER }),
      await repositoryServer({ [PATH]: JAR }),
    ];
    expect(await error([bad.url, good.url], { sha256: digest(JAR) }))
      .toBe(`error: org.x:a:1 does not have its pinned SHA-256
  droidpkg has SHA-256 ${digest(JAR)}
  looked for ${PATH} in
    ${bad.url}: has other content (SHA-256 ${digest(OTHER)})
  hint: a published file must never change: check the repository, and any mirror or proxy before it
`);
    expect(kept()).toEqual([]);
  });

  test('what is no repository is named without its password', async () => {
    expect(await machine().error(['ftp://me:hunter2@localhost/m2']))
      .toBe(`error: 'ftp://localhost/m2' is not a repository
  hint: a repository is central, google, an http or https URL, or a folder
`);
  });
});

describe('credentials, proxies and mirrors', () => {
  const BASIC = `Basic ${btoa('me:p@ss')}`;
  const guarded = (expected: string) =>
    repositoryServer(
      { [PATH]: JAR },
      (response, { headers }) => headers.authorization !== expected && response.writeHead(401).end(),
    );
  const settings = (mirrors: string, rest = '') => ({
    'home/.m2/settings.xml': `<settings><mirrors>${mirrors}</mirrors>${rest}</settings>`,
  });
  const mirror = (id: string, of: string, url: string) =>
    `<mirror><id>${id}</id><mirrorOf>${of}</mirrorOf><url>${url}</url></mirror>`;

  test('credentials come from the environment or the address', async () => {
    const [basic, bearer] = [await guarded(BASIC), await guarded('Bearer t0ken')];
    const env = { DROIDPKG_REPOSITORY_127_0_0_1_USERNAME: 'me', DROIDPKG_REPOSITORY_127_0_0_1_PASSWORD: 'p@ss' };
    expect(await machine().get([basic.url], { env })).toEqual(JAR);
    expect(await machine().get([basic.url.replace('//', '//me:p%40ss@')])).toEqual(JAR);
    expect(await machine().get([bearer.url], { env: { DROIDPKG_REPOSITORY_127_0_0_1_TOKEN: 't0ken' } })).toEqual(JAR);
  });

  test('a refusal names the variables to set, and never a password', async () => {
    const [{ error }, server] = [machine(), await guarded(BASIC)];
    const start = `error: org.x:a:1 could not be downloaded
  looked for ${PATH} in
    ${server.url}: denied access (HTTP 401 Unauthorized)
  hint: `;
    const prefix = 'DROIDPKG_REPOSITORY_127_0_0_1';
    expect(await error([server.url])).toBe(
      `${start}if it needs credentials, set ${prefix}_USERNAME and ${prefix}_PASSWORD, or ${prefix}_TOKEN\n`,
    );
    expect(await error([server.url.replace('//', '//me:hunter2@')])).toBe(
      `${start}it did not accept the credentials; check them\n`,
    );
  });

  test('a repository that refuses its credentials ends the search', async () => {
    const [own, open] = [await guarded(BASIC), await repositoryServer({ [PATH]: OTHER })];
    expect(await machine().error([own.url.replace('//', '//me:hunter2@'), open.url])).toContain('denied access');
    expect(open.requests).toEqual([]);
    expect(await machine().get([own.url, open.url])).toEqual(OTHER);
  });

  test('a redirect to another server is followed without the credentials', async () => {
    const storage = await repositoryServer(
      { [PATH]: JAR },
      (response, { headers }) => 'authorization' in headers && response.writeHead(400).end(),
    );
    const front = await repositoryServer({}, (response, { url }) =>
      response.writeHead(302, { location: storage.url + url }).end(),
    );
    expect(await machine().get([front.url.replace('//', '//me:hunter2@')])).toEqual(JAR);
  });

  test('the proxy variables are obeyed', async () => {
    const [origin, proxy] = [await repositoryServer({ [PATH]: JAR }), await repositoryServer({ [PATH]: OTHER })];
    expect(await machine().get([origin.url], { env: { HTTP_PROXY: proxy.url, NO_PROXY: '' } })).toEqual(OTHER);
    expect(await machine().get([origin.url], { env: { http_proxy: proxy.url, no_proxy: '127.0.0.1' } })).toEqual(JAR);
  });

  test("a mirror of settings.xml stands in for a repository, with its server's credentials", async () => {
    const [{ get, tree }, company, other] = [machine(), await guarded(BASIC), await repositoryServer({})];
    const server =
      '<servers><server><id>company</id><username>me</username><password>${env.SECRET}</password></server></servers>';
    tree.write(settings(mirror('all', '*', other.url) + mirror('company', 'central', company.url), server));
    expect(await get(['central'], { env: { SECRET: 'p@ss' } })).toEqual(JAR);
    expect(other.requests).toEqual([]);
  });

  test('an error names the mirror, and the repositories that it leaves out are asked themselves', async () => {
    const [{ error, tree }, company, own] = [machine(), await repositoryServer({}), await repositoryServer({})];
    tree.write(settings(mirror('company', `*,!${own.url}`, company.url)));
    expect(await error(['central', own.url])).toContain(`
    ${company.url} (mirror 'company' in settings.xml): not there
    ${own.url}: not there
`);
  });

  test('a damaged settings.xml is named, and none of it is shown', async () => {
    const [{ error, tree }, server] = [machine(), await repositoryServer({})];
    tree.write({ 'home/.m2/settings.xml': '<settings><password>hunter2' });
    expect(await error([server.url])).toBe(`error: home/.m2/settings.xml is not a well-formed Maven settings file
  hint: correct it, or name another file in DROIDPKG_MAVEN_SETTINGS
`);
  });
});
