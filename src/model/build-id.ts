/** A build id is a time in UTC, written YYYYMMDDhhmmss. */
export function formatBuildId(time: Date): string {
  return time.toISOString().replace(/\D/g, '').slice(0, 14);
}

/** Returns undefined unless the text is fourteen digits that name a real time. */
export function parseBuildId(text: string): Date | undefined {
  if (!/^\d{14}$/.test(text)) return undefined;
  const time = new Date(text.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  // Date rolls 30 February over into March.
  return !Number.isNaN(time.getTime()) && formatBuildId(time) === text ? time : undefined;
}
