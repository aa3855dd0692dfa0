/** Returns a number by which releases such as `8.13.2` sort. A suffix such as `-RC` is ignored. */
export function releaseOrder(version: string): number {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part, 10) || 0);
  return major * 1e6 + minor * 1e3 + patch;
}
