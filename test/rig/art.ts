// Android's real runtime as a judge of dex code. docs/testing.md says what it can and cannot tell.
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { execa } from 'execa';
import { isInstalled } from './apk.js';
import { download, PLATFORM } from './downloads.js';
import { cachedFolder, installedJdks } from './java.js';
import { DOWNLOADS } from './tree.js';

const SOURCES = join(import.meta.dirname, 'art');
/** Where Debian 12's package android-libart puts ART 11. */
const LIBRARIES = '/usr/lib/x86_64-linux-gnu/android';
/** Debian leaves these undeclared in libart, so the launcher links them itself. */
const LINKED = ['art', 'sigchain', 'nativebridge', 'nativeloader', 'backtrace', 'base', 'log', 'ziparchive'];
const ART_CLASSES = 'org.robolectric:android-all:11-robolectric-6757853';
const D8 = 'com.android.tools:r8:9.5.29';
const ASM = ['org.ow2.asm:asm:9.8', 'org.ow2.asm:asm-tree:9.8'];

/** The boot class path takes java.* from this JDK, and is fitted to the classes of version 17. */
const jdk = installedJdks().find(({ version }) => version === 17)?.home ?? '';

export const hasArt = existsSync(join(LIBRARIES, 'libart.so.0')) && isInstalled('g++') && jdk !== '';

function java(classPath: string[], ...args: string[]) {
  const flags = ['-XX:TieredStopAtLevel=1', '-XX:+UseParallelGC', '-cp', classPath.join(delimiter)];
  return execa(join(jdk, 'bin/java'), [...flags, ...args]);
}

async function dexForBoot(input: string, output: string, ...flags: string[]) {
  const platformBuild = ['--min-api', '30', '--android-platform-build', '--output', output];
  await java([await download(D8)], 'com.android.tools.r8.D8', ...platformBuild, ...flags, input);
}

/** Making these takes a minute, so they lie beside the downloads, which outlast `npm ci`. */
function keptFolder(name: string, create: (folder: string) => Promise<void>) {
  const hash = createHash('sha256').update([PLATFORM, ART_CLASSES, D8].join());
  for (const file of readdirSync(SOURCES).sort()) hash.update(readFileSync(join(SOURCES, file)));
  return cachedFolder(`${name}-${hash.digest('hex').slice(0, 16)}`, create, join(dirname(DOWNLOADS), 'test-rig'));
}

/** The launcher, and a boot class path of stubs for the verifier. */
function verifierFolder() {
  return keptFolder('art', async (out) => {
    await execa('g++', [
      ...['-fPIC', '-O1', '-std=c++17', `-I${jdk}/include`, `-I${jdk}/include/linux`],
      ...[join(SOURCES, 'art-verify.cc'), '-o', join(out, 'art-verify')],
      ...[`-Wl,-rpath,${LIBRARIES}`, '-Wl,--no-as-needed', ...LINKED.map((name) => `${LIBRARIES}/lib${name}.so.0`)],
      ...['-l:liblz4.so.1', '-l:libz.so.1'],
    ]);
    const stubs = join(out, 'stubs.jar');
    const inputs = [await download(ART_CLASSES), stubs, await download(PLATFORM)];
    await java(await Promise.all(ASM.map(download)), join(SOURCES, 'BootStubs.java'), ...inputs);
    await dexForBoot(stubs, out, '--no-desugaring');
  });
}

/** A boot class path with the code of java.lang, java.util and java.math, for the interpreter. */
function interpreterFolder() {
  return keptFolder('art-interpreter', async (out) => {
    await execa(join(jdk, 'bin/javac'), ['-d', out, join(SOURCES, 'Shim.java')]);
    const code = join(out, 'code.jar');
    const inputs = [join(await verifierFolder(), 'stubs.jar'), await download(ART_CLASSES), join(out, 'Shim.class')];
    await java(await Promise.all(ASM.map(download)), join(SOURCES, 'BootCode.java'), ...inputs, code);
    await dexForBoot(code, out, '--map-diagnostics', 'warning', 'none');
  });
}

function dexFilesIn(folder: string) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.endsWith('.dex')).map((name) => join(folder, name));
}

async function launch(boot: string, archive: string, dependencies: string[], env: Record<string, string> = {}) {
  const scratch = mkdtempSync(join(tmpdir(), 'droidpkg-art-'));
  const dexFilesOf = async (path: string, index: number) => {
    const folder = join(scratch, String(index));
    const { exitCode, stderr } = await execa('unzip', ['-q', path, 'classes*.dex', '-d', folder], { reject: false });
    // 11 says that the archive has no code.
    if (exitCode !== 0 && exitCode !== 11) throw new Error(stderr);
    return dexFilesIn(folder);
  };
  try {
    const [own = [], ...others] = await Promise.all([archive, ...dependencies].map(dexFilesOf));
    if (own.length === 0) return { ok: true, stdout: '', stderr: '' };
    const roots = ['ANDROID_ROOT', 'ANDROID_DATA', 'ANDROID_ART_ROOT', 'ANDROID_I18N_ROOT'];
    const { exitCode, stdout, stderr } = await execa(
      join(await verifierFolder(), 'art-verify'),
      [dexFilesIn(boot).join(':'), ...own],
      {
        env: {
          ...Object.fromEntries(roots.map((name) => [name, scratch])),
          ...(others.flat().length > 0 && { ART_WITH: others.flat().join(':') }),
          ...env,
        },
        reject: false,
      },
    );
    // ART only warns of a file that fails its structural checks, and goes on without it.
    return { ok: exitCode === 0 && !/Failed to open .dex/.test(stderr), stdout, stderr };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** What ART's verifier rejects in an APK. The code of `dependencies`, such as a test's app, is used and not judged. */
export async function rejectedByArt(apk: string, dependencies: string[] = []) {
  const { ok, stdout, stderr } = await launch(await verifierFolder(), apk, dependencies);
  if (ok) return [];
  const faults = [...stdout.split('\n'), ...stderr.split('\n')].filter((line) =>
    /^REJECTED|^UNLINKED (?!\S+ java\.lang\.NoClassDefFoundError)|Failed to open .dex/.test(line),
  );
  return faults.length > 0 ? faults : [`ART failed\n${stdout}\n${stderr}`];
}

/** What ART's interpreter gets from `static String run()` of a class, or the exception that it throws. */
export async function runOnArt(apk: string, className: string) {
  return (await launch(await interpreterFolder(), apk, [], { ART_RUN: className.replaceAll('.', '/') })).stdout;
}
