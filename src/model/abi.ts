export const ABIS = ['armeabi', 'armeabi-v7a', 'arm64-v8a', 'x86', 'x86_64'] as const;

export type Abi = (typeof ABIS)[number];

export function isAbi(name: string): name is Abi {
  return (ABIS as readonly string[]).includes(name);
}

/** The ABIs that the user asked for. */
export interface AbiRequest {
  /** The ABIs given with `--abi`. */
  readonly abis: readonly Abi[] | undefined;
  /** The ABI given with `--target`. */
  readonly target: Abi | undefined;
}

/**
 * The ABIs that an app has APKs for, and those of them to build now. `--abi` splits an app that lists none. `--target`
 * does not, since a mozconfig names one whether or not the app has native code.
 */
export function chooseAbis(
  listed: readonly Abi[],
  request: AbiRequest,
): { readonly abis: readonly Abi[]; readonly selectedAbis: readonly Abi[] } {
  const abis = listed.length > 0 ? listed : (request.abis ?? []);
  const wanted = request.abis ?? (request.target ? [request.target] : abis);
  return { abis, selectedAbis: abis.filter((abi) => wanted.includes(abi)) };
}
