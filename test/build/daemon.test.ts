import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { repositoryServer } from '../rig/repository-server.js';
import { APP_TREE, EMPTY_TREE, JAR_TREE, javaClass } from '../rig/small-trees.js';
import { type Files, Tree } from '../rig/tree.js';

const LOCK = 'obj-android/.droidpkg/lock';

/** A tree outside CI, with a registry of its own. Its daemons are stopped when the test ends. */
class DaemonTree extends Tree {
  readonly registry = join(this.base, `droidpkg-${process.getuid?.()}`);

  constructor(files: Files) {
    super(files);
    Object.assign(this.env, { CI: undefined, XDG_RUNTIME_DIR: this.base });
    onTestFinished(async () => {
      await this.run(['daemon', 'stop', '--all'], { cwd: this.base });
      this.remove();
    });
  }

  async daemons(): Promise<{ root: string; pid: number; builds: number; jvmPid?: number }[]> {
    return JSON.parse((await this.droidpkg('daemon', 'status', '--all', '--json')).stdout);
  }

  async daemon() {
    const daemons = await this.daemons();
    expect(daemons).toHaveLength(1);
    return daemons[0]!;
  }

  cardPath() {
    return join(
      this.registry,
      readdirSync(this.registry).find((name) => name.endsWith('.json'))!,
    );
  }

  card() {
    return JSON.parse(readFileSync(this.cardPath(), 'utf8'));
  }

  /** Starts a build that holds the objdir's lock until the server lets it go on. */
  async stalledBuild(...args: string[]) {
    const server = await repositoryServer({}, () => true);
    const env = { DROIDPKG_REMOTE_CACHE: server.url, DROIDPKG_REMOTE_CACHE_TIMEOUT: '300' };
    const running = this.run(['build', ...args], { env });
    await eventually(() => server.requests.length > 0);
    return { running, server };
  }
}

function eventually(holds: () => boolean) {
  return expect.poll(holds, { timeout: 120_000, interval: 20 }).toBe(true);
}

/** A container's first process may leave an orphan unreaped. */
function isGone(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform === 'linux' && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

describe('the daemon', () => {
  test('keeps one JVM from build to build, until what the JVM reads changes', async () => {
    const tree = new DaemonTree(JAR_TREE);
    tree.env.DROIDPKG_KEYSTORE_PASSWORD = 'not-to-be-kept';
    await tree.build();
    const first = await tree.daemon();
    expect(first).toMatchObject({ root: tree.root, builds: 1, jvmPid: expect.any(Number) });
    const kept = process.platform === 'linux' ? [first.pid, first.jvmPid].map((pid) => `/proc/${pid}/environ`) : [];
    for (const file of [...kept, tree.cardPath()]) expect(readFileSync(file, 'utf8')).not.toContain('not-to-be-kept');

    tree.write({ 'src/A.java': javaClass('A', 'second') });
    tree.env.UNRELATED = 'new';
    const { files } = JSON.parse((await tree.droidpkg('build', '--json')).stdout);
    expect(unzip(files[0], 'org/example/A.class').toString()).toContain('second');
    expect(await tree.daemon()).toMatchObject({ pid: first.pid, jvmPid: first.jvmPid, builds: 2 });

    tree.write({ 'src/A.java': javaClass('A', 'third') });
    tree.env.JAVA_TOOL_OPTIONS = '-Xss4m';
    await tree.build();
    const last = await tree.daemon();
    expect(last.jvmPid).not.toBe(first.jvmPid);

    expect((await tree.droidpkg('daemon', 'stop')).stdout).toBe(`stopped the daemon of ${tree.root}\n`);
    await eventually(() => [first.pid, first.jvmPid!, last.jvmPid!].every(isGone));
    expect(readdirSync(tree.registry)).toEqual([]);
    expect((await tree.droidpkg('daemon', 'status')).stdout).toBe(`no daemon is running for ${tree.root}\n`);
  });

  test('is not started in CI, with --no-daemon, for wrong usage, or for a path that only the client has', async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    expect((await tree.run(['build'], { env: { CI: '1' } })).exitCode).toBe(0);
    await tree.build('--no-daemon');
    expect((await tree.droidpkg('build', '--no-such-flag')).exitCode).toBe(2);
    await tree.build('--keystore-password-file=/dev/stdin');
    expect(existsSync(tree.registry)).toBe(false);
  });

  test('prints and exits as a process of its own would, in the folder and environment of each client', async () => {
    const tree = new DaemonTree({ ...EMPTY_TREE, 'sub/moz.build': 'ANDROID_RES_DIR = []\n' });
    await tree.build();
    const cases: Parameters<Tree['run']>[] = [
      [['build', '-q', '--json'], { cwd: tree.path('sub') }],
      [['-C', 'tree', 'build', '-q', 'sub'], { cwd: tree.base }],
      [['build', '-q'], { env: { MOZCONFIG: 'missing' } }],
      [['build', '-q']],
      [['build', '--jobs', 'many']],
    ];
    const statuses = [];
    for (const [args, options] of cases) {
      const { exitCode, stdout, stderr } = await tree.run(args, options);
      expect(await tree.run([...args, '--no-daemon'], options)).toMatchObject({ exitCode, stdout, stderr });
      statuses.push(exitCode);
    }
    expect(statuses).toEqual([1, 1, 1, 0, 2]);
    expect((await tree.daemon()).builds).toBe(5);
  });

  test("makes files with each client's umask", async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    for (const mask of [0o077, 0o002]) {
      const before = process.umask(mask);
      const building = tree.build('--log-json', `${mask}.log`);
      process.umask(before);
      await building;
      expect(statSync(tree.path(`${mask}.log`)).mode & 0o777).toBe(0o666 & ~mask);
    }
    expect((await tree.daemon()).builds).toBe(2);
  });

  test('serves its own tree only, whatever the client guesses', async () => {
    const tree = new DaemonTree({ ...EMPTY_TREE, 'inner/droidpkg.toml': '', 'inner/moz.build': '' });
    await tree.build();
    await tree.build('inner');
    await tree.build('-P', 'inner');
    expect(await tree.daemons()).toMatchObject([
      { root: tree.root, builds: 2 },
      { root: tree.path('inner'), builds: 1 },
    ]);
  });

  test('is replaced by a client that would have started another, and when it was killed', async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    await tree.build();
    const first = await tree.daemon();
    // As a client of another release sees it.
    writeFileSync(tree.cardPath(), JSON.stringify({ ...tree.card(), identity: 'older' }));
    await tree.build();
    const second = await tree.daemon();
    tree.env.NODE_OPTIONS = '--no-warnings';
    await tree.build();
    const third = await tree.daemon();
    process.kill(third.pid, 'SIGKILL');
    await eventually(() => [first, second, third].every(({ pid }) => isGone(pid)));
    await tree.build();
    expect((await tree.daemon()).builds).toBe(1);
    expect(readdirSync(tree.registry)).toHaveLength(2);
  });

  test.each<[string, (tree: DaemonTree) => unknown]>([
    ['it is idle', (tree) => tree.run(['build'], { env: { DROIDPKG_DAEMON_IDLE: '0.1' } })],
    ['its tree is gone', (tree) => rmSync(tree.root, { recursive: true })],
    ['its socket is gone', (tree) => rmSync(tree.card().address)],
  ])('leaves when %s', async (_, cause) => {
    const tree = new DaemonTree(EMPTY_TREE);
    await tree.build();
    const { pid } = tree.card();
    await cause(tree);
    await eventually(() => isGone(pid));
    expect(readdirSync(tree.registry)).toEqual([]);
  });

  test('answers only a client that has read its card', async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    await tree.build();
    expect(statSync(tree.registry).mode & 0o777).toBe(0o700);
    for (const line of ['{"type":"hello","secret":"stale"}\n{"type":"stop"}\n', 'null\n', 'not JSON\n']) {
      const socket = connect(tree.card().address);
      socket.on('data', () => expect.unreachable()).write(line);
      await once(socket, 'close');
    }
    expect((await tree.daemon()).builds).toBe(1);
  });

  test('is not started in a folder that others can use', async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    mkdirSync(tree.registry);
    chmodSync(tree.registry, 0o755);
    expect((await tree.build()).stderr).toContain(
      `warning: cannot start the daemon: ${tree.registry} is not a folder that only you can use\n` +
        '  hint: the build goes on without it; XDG_RUNTIME_DIR moves its socket, and --no-daemon does not try\n',
    );
    expect(readdirSync(tree.registry)).toEqual([]);
  });

  test('passes over a folder in which the path of its socket would be too long', async () => {
    const tree = new DaemonTree(EMPTY_TREE);
    Object.assign(tree.env, { XDG_RUNTIME_DIR: join(tree.base, 'x'.repeat(100)), TMPDIR: tree.base });
    await tree.build();
    expect(tree.card().root).toBe(tree.root);
  });

  test('costs one slower build if it dies in the middle of one', async () => {
    const tree = new DaemonTree(JAR_TREE);
    const { running, server } = await tree.stalledBuild('--json');
    server.fault = undefined;
    process.kill(tree.card().pid, 'SIGKILL');
    const { exitCode, stdout, stderr } = await running;
    expect(stderr).toContain('warning: the daemon ended in the middle of the build, which starts again here\n');
    expect([exitCode, JSON.parse(stdout).ok]).toEqual([0, true]);
    expect(await tree.daemons()).toEqual([]);
  });

  test.each(['SIGINT', 'SIGKILL'] as const)(
    'cancels the build of a client that gets %s, and starts the next',
    async (signal) => {
      const tree = new DaemonTree(JAR_TREE);
      const { running } = await tree.stalledBuild();
      const { pid } = tree.card();
      const next = tree.droidpkg('build', '--abi', 'none');
      expect(String(await once(next.stderr, 'data'))).toBe('waiting for another build of this tree\n');
      running.kill(signal);
      expect(await running).toMatchObject({ signal, stderr: '' });
      expect((await next).stderr).toContain("unknown ABI 'none'");
      expect(existsSync(tree.path(LOCK))).toBe(false);
      const daemon = await tree.daemon();
      expect([daemon.pid, daemon.jvmPid]).toEqual([pid, undefined]);
    },
  );
});

test('daemon stop cancels the build that is under way', async () => {
  const tree = new DaemonTree(JAR_TREE);
  const { running } = await tree.stalledBuild();
  await tree.droidpkg('daemon', 'stop');
  expect(existsSync(tree.path(LOCK))).toBe(false);
  expect(await running).toMatchObject({
    exitCode: 1,
    stderr: 'error: the build was cancelled, because its daemon was stopped\n',
  });
});

test.each([[[]], [['--no-daemon']]])('Ctrl-C in a download that hangs leaves no lock %j', async (flags) => {
  const [tree, server] = [new DaemonTree(APP_TREE), await repositoryServer({}, () => true)];
  const env = { DROIDPKG_REPOSITORIES: server.url, DROIDPKG_DOWNLOAD_DIR: join(tree.base, 'downloads') };
  const running = tree.run(['build', ...flags], { env });
  await eventually(() => server.requests.length > 0 && existsSync(tree.path(LOCK)));
  running.kill('SIGINT');
  expect((await running).signal).toBe('SIGINT');
  await eventually(() => !existsSync(tree.path(LOCK)));
});

describe('without a daemon', () => {
  test.each(['SIGINT', 'SIGTERM'] as const)('%s leaves no process and no lock', async (signal) => {
    const tree = new DaemonTree({ ...JAR_TREE, 'events.log': '' });
    const running = tree.droidpkg('build', '-q', '--no-daemon', '--log-json', 'events.log');
    const jvm = () => /"jvm-start",\{"pid":(\d+)/.exec(tree.read('events.log'))?.[1];
    await eventually(() => jvm() !== undefined);
    running.kill(signal);
    expect(await running).toMatchObject({ signal, stderr: '' });
    expect(existsSync(tree.path(LOCK))).toBe(false);
    await eventually(() => isGone(Number(jvm())));
  });

  test('--watch goes on after a failure, sees new folders, and ignores what it writes itself', async () => {
    const tree = new DaemonTree(APP_TREE);
    const running = tree.droidpkg('build', '--watch', '--profile', 'trace.json');
    onTestFinished(() => void running.kill());
    let printed = '';
    running.stderr.on('data', (text) => (printed += text));
    const builds = () => printed.split('waiting for changes; Ctrl-C stops\n').slice(0, -1);
    const after = async (files: Files) => {
      const before = builds().length;
      tree.write(files);
      await eventually(() => builds().length > before);
      return builds()[before];
    };
    const dex = async () => (await execa('unzip', ['-p', tree.path('obj-android/dist/apk/app.apk'), '*.dex'])).stdout;

    expect(await after({})).toContain('built: ');
    expect(await after({ 'src/new/D.java': 'class D {' })).toMatch(/^src\/new changed\n.*D\.java:1:\d+: error/s);
    const mended = await after({ 'src/new/D.java': javaClass('D', 'watched'), 'src/.A.java.swp': '', 'build.log': '' });
    expect(mended).toMatch(/^src\/new\/D\.java changed\n.*built: /s);
    expect(await dex()).toContain('watched');
    expect(await after({ 'src/new': null })).toMatch(/^src\/new.* changed\n/);
    expect(await dex()).not.toContain('watched');

    running.kill('SIGINT');
    expect((await running).signal).toBe('SIGINT');
    expect(builds()).toHaveLength(4);
  });
});
