// Describes an APK or a bundle as text, with tools that we did not write. docs/testing.md lists what is left out, and why.
import { createHash } from 'node:crypto';
import { basename, extname } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { aapt2 } from '../rig/aapt2.js';
import { unzip, zipEntries } from '../rig/apk.js';
import { bundletool } from '../rig/bundletool.js';
import { askChecker } from '../rig/java.js';
import { codeFacts } from './code-facts.js';
import type { ParityProject } from './project.js';

/** Signatures are checked apart, and the rest describes the build that made the archive. */
const UNCOMPARED =
  /^(base\/root\/)?META-INF\/([^/]+\.(MF|SF|RSA)|com\/android\/build\/gradle\/.*|version-control-info\.textproto)$|^BUNDLE-METADATA\/com\.android\.tools(\.build\.(gradle|libraries))?\//;
const DEX = /^(base\/dex\/)?classes\d*\.dex$/;
const PNG_SIGNATURE = '89504e470d0a1a0a';

export function section(title: string, lines: readonly string[]) {
  return lines.length > 0 ? [`[${title}]`, ...lines, ''] : [];
}

/** Short text as it is, and anything else by its digest. */
function describeContent(bytes: Buffer) {
  const text = bytes.toString('latin1');
  if (bytes.length <= 200 && /^[\n\r\t -~]*$/.test(text)) return JSON.stringify(text);
  return `${bytes.length} bytes, sha256 ${createHash('sha256').update(bytes).digest('hex').slice(0, 12)}`;
}

/** The plugin stores a raw resource or a Java resource that deflating would not make smaller. */
function isIncompressible(bytes: Buffer) {
  return deflateRawSync(bytes).length >= bytes.length;
}

/** How a PNG is encoded depends on the version of aapt2. Its size and its stretch marks do not. */
function describeImage(bytes: Buffer) {
  return `PNG ${bytes.readUInt32BE(16)}x${bytes.readUInt32BE(20)}${bytes.includes('npTc') ? ', nine-patch' : ''}`;
}

async function xmlLines(apk: string, file: string) {
  const dump = await aapt2('dump', 'xmltree', '--file', file, apk);
  return dump
    .replace(/ \(line=\d+\)| \(Raw: ".*"\)|\(0x[\da-f]{8}\)(?==)/g, '')
    .replace(
      /(A: )http:\/\/schemas\.android\.com\/apk\/res(\/android|-auto):/g,
      (_, start, which) => `${start}${which === '-auto' ? 'app' : 'android'}:`,
    )
    .split('\n');
}

/** The table, with the content of each file in place of its path, which a release shortens. */
async function resourceFacts(apk: string, storageOf: (name: string) => string) {
  const table = (await aapt2('dump', 'resources', apk)).split('\n');
  const names = new Map(
    table.flatMap((line) => [...line.matchAll(/^ +resource (0x\w+) (\S+)/g)]).map(([, id, name]) => [Number(id), name]),
  );
  const files = new Set<string>();
  const lines: string[] = [];
  for (const line of table.filter((each) => /^ {4}/.test(each))) {
    const [, start, file, type] = /^ {4}( +\(.*?\)) \(file\) (\S+)(?: type=(\w+))?/.exec(line) ?? [];
    if (!file) {
      lines.push(line.slice(4).replace(/^resource 0x\w+ /, ''));
      continue;
    }
    files.add(file);
    const bytes = unzip(apk, file);
    const kind = `${start} ${extname(file) || 'file'}`;
    const head = `${kind}, ${storageOf(file)}`;
    if (type === 'XML') lines.push(head, ...(await xmlLines(apk, file)).map((each) => `    ${each}`));
    else if (bytes.toString('hex', 0, 8) === PNG_SIGNATURE) lines.push(`${head}, ${describeImage(bytes)}`);
    else lines.push(`${isIncompressible(bytes) ? `${kind}, small` : head}, ${describeContent(bytes)}`);
  }
  return { lines, names, files };
}

async function storageOfEntries(archive: string) {
  const entries = await zipEntries(archive);
  return (name: string) => {
    const { stored, dataOffset } = entries[name]!;
    if (!stored) return 'deflated';
    return name.endsWith('.so') && dataOffset % 16384 === 0 ? 'stored on a 16 KB page' : 'stored';
  };
}

async function apkFacts(apk: string, project: ParityProject) {
  const storageOf = await storageOfEntries(apk);
  const resources = await resourceFacts(apk, storageOf);
  const entries = Object.keys(await zipEntries(apk))
    .filter((name) => !UNCOMPARED.test(name) && !resources.files.has(name))
    .map((name) => {
      if (DEX.test(name)) return `classes*.dex: ${storageOf(name)}`;
      if (name === 'AndroidManifest.xml' || name === 'resources.arsc') return `${name}: ${storageOf(name)}`;
      const bytes = unzip(apk, name);
      const isStoredEitherWay = !/^assets\/|\.so$/.test(name) && isIncompressible(bytes);
      return `${name}: ${isStoredEitherWay ? 'small' : storageOf(name)}, ${describeContent(bytes)}`;
    });
  const signature = apk.includes('unsigned')
    ? undefined
    : await askChecker<{ verified: boolean; schemes: string[] }>('signature', apk);
  const text = [
    ...section(
      'signature',
      signature ? [`verified: ${signature.verified}, v1: ${signature.schemes.includes('v1')}`] : [],
    ),
    ...section('entries', [...new Set(entries)].sort()),
    ...section('manifest', await xmlLines(apk, 'AndroidManifest.xml')),
    ...section('resources', resources.lines),
    ...section('code', await codeFacts(apk, project)),
  ].join('\n');
  // Which id a resource gets is the linker's choice. That all agree on it shows in the names.
  return text.replace(/\b0x7f[\da-f]{6}\b/g, (id) => resources.names.get(Number(id)) ?? id);
}

async function bundleFacts(bundle: string, project: ParityProject) {
  const entries = Object.keys(await zipEntries(bundle))
    .filter((name) => !UNCOMPARED.test(name))
    .map((name) => {
      if (DEX.test(name)) return 'base/dex/classes*.dex';
      return /^base\/(assets|root|lib)\//.test(name) ? `${name}: ${describeContent(unzip(bundle, name))}` : name;
    });
  const config = JSON.parse(await bundletool('dump', 'config', `--bundle=${bundle}`));
  const manifest = await bundletool('dump', 'manifest', `--bundle=${bundle}`);
  return [
    ...section('entries', [...new Set(entries)].sort()),
    ...section('optimizations', JSON.stringify(config.optimizations ?? {}, null, 2).split('\n')),
    ...section('uncompressed', [(config.compression?.uncompressedGlob ?? []).toSorted().join(' ')]),
    ...section(
      'manifest',
      manifest.split('\n').filter((line) => line.trim()),
    ),
    ...section('code', await codeFacts(bundle, project)),
  ].join('\n');
}

/** The two tools put the parts of a name in different orders, and only droidpkg says that a bundle is unsigned. */
function titleOf(archive: string) {
  const parts = basename(archive, extname(archive)).split('-');
  const left = archive.endsWith('.aab') ? ['unsigned'] : ['universal'];
  return `${parts
    .filter((part) => !left.includes(part))
    .sort()
    .join(' ')} (${extname(archive).slice(1)})`;
}

export async function factsOf(archives: readonly string[], project: ParityProject) {
  const described = [];
  for (const archive of archives) {
    const facts = archive.endsWith('.aab') ? bundleFacts(archive, project) : apkFacts(archive, project);
    described.push(`== ${titleOf(archive)}\n\n${await facts}`);
  }
  return described.sort().join('\n');
}
