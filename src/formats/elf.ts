// Reads the headers of a native library, to check its CPU and its alignment.
export interface Elf {
  readonly machine: number;
  readonly is64Bit: boolean;
  /** The least alignment of its loadable segments. Undefined if it has none. */
  readonly alignment: number | undefined;
}

/** The page size of the newest devices. */
export const PAGE_SIZE = 16384;

/** `e_machine` for each ABI that Android has had. */
export const ELF_MACHINES: Readonly<Record<string, number>> = {
  'armeabi-v7a': 40,
  armeabi: 40,
  'arm64-v8a': 183,
  x86: 3,
  x86_64: 62,
  mips: 8,
  mips64: 8,
  riscv64: 243,
};

const PT_LOAD = 1;

/** Reads the headers from the start of a file. Returns undefined if it is not little-endian ELF. */
export function readElf(start: Buffer): Elf | undefined {
  if (start.length < 52 || start.toString('latin1', 0, 4) !== '\x7fELF' || start[5] !== 1) return undefined;
  const is64Bit = start[4] === 2;
  if (is64Bit && start.length < 64) return undefined;
  const word = (offset: number): number =>
    is64Bit ? Number(start.readBigUInt64LE(offset)) : start.readUInt32LE(offset);
  const [table, count] = [word(is64Bit ? 32 : 28), start.readUInt16LE(is64Bit ? 56 : 44)];
  const size = is64Bit ? 56 : 32;
  const alignments = Array.from({ length: count }, (_, index) => table + index * size)
    .filter((header) => header + size <= start.length && start.readUInt32LE(header) === PT_LOAD)
    .map((header) => word(header + (is64Bit ? 48 : 28)));
  return {
    machine: start.readUInt16LE(18),
    is64Bit,
    alignment: alignments.length ? Math.min(...alignments) : undefined,
  };
}
