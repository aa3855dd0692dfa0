import type { Abi } from '../../../model/abi.js';
import { Shell } from './shell/interpreter.js';
import { ShellVariables } from './shell/variables.js';

/** A host or target machine, with the field names that moz.configure uses. */
export interface Machine {
  readonly alias: string;
  readonly cpu: string;
  readonly raw_cpu: string;
  readonly bitness: number;
  readonly kernel: string;
  readonly os: string;
  readonly raw_os: string;
  readonly endianness: string;
  readonly toolchain: string;
}

const ARM = ['arm', 'arm', 32] as const;
const PROCESSORS: Readonly<Record<Abi, readonly [cpu: string, inTriple: string, bits: number]>> = {
  armeabi: ARM,
  'armeabi-v7a': ARM,
  'arm64-v8a': ['aarch64', 'aarch64', 64],
  x86: ['x86', 'i386', 32],
  x86_64: ['x86_64', 'x86_64', 64],
};

/** `alias` is a triple as config.sub prints it: the processor, the vendor and the system. */
function machine(abi: Abi, os: string, alias: string): Machine {
  const [cpu, , bitness] = PROCESSORS[abi];
  const [raw_cpu = '', , ...system] = alias.split('-');
  const raw_os = system.join('-');
  return {
    alias,
    cpu,
    raw_cpu,
    bitness,
    kernel: 'Linux',
    os,
    raw_os,
    endianness: 'little',
    toolchain: `${raw_cpu}-${raw_os}`,
  };
}

/** The scripts always see this host, so that every machine builds the same APK. */
export const HOST = machine('x86_64', 'GNU', 'x86_64-pc-linux-gnu');

/**
 * Describes the target as the tree's config.sub spells it. Trees differ in that spelling, and their scripts match
 * patterns against it. So we follow config.sub to its last line, which prints `basic_machine` and `os`.
 */
export async function targetOf(abi: Abi, configSub = ''): Promise<Machine> {
  const [cpu, processor] = PROCESSORS[abi];
  const system = cpu === 'arm' ? 'linux-androideabi' : 'linux-android';
  const variables = new ShellVariables(Object.entries({ '#': '1', 1: `${processor}-${system}` }));
  const nothing = (): undefined => undefined;
  const shell = new Shell(variables, { commands: new Map(), testFile: nothing, readFile: nothing, warn: nothing });
  await shell.runScript({ text: configSub, spanAt: () => shell.span });
  const [head, tail] = [variables.get('basic_machine'), variables.get('os')];
  const isKnown = typeof head === 'string' && typeof tail === 'string';
  return machine(abi, 'Android', isKnown ? head + tail : `${processor}-unknown-${system}`);
}

/** Returns the keys that configure would learn by running the NDK's compiler. */
export function toolchainKeys(abi: Abi): Record<string, string> {
  const [cpu] = PROCESSORS[abi];
  const compilerAbi = cpu === 'arm' ? 'eabi-gcc3' : 'gcc3';
  return {
    // droidpkg compiles no C++, but without this key the tree assumes that the native libraries are for ARM.
    COMPILE_ENVIRONMENT: '1',
    GNU_CC: '1',
    GNU_CXX: '1',
    ANDROID_CPU_ARCH: abi,
    CPU_ARCH: cpu,
    TARGET_COMPILER_ABI: compilerAbi,
    TARGET_XPCOM_ABI: `${cpu}-${compilerAbi}`,
    OS_CFLAGS: abi === 'armeabi-v7a' ? '-march=armv7-a' : '',
  };
}
