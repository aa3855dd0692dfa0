import { totalmem } from 'node:os';
import type { Environment } from '../support/log.js';

/** These properties make the tools behave the same whatever the machine's locale and time zone are. */
const NEUTRAL = [
  'file.encoding=UTF-8',
  'user.language=en',
  'user.country=US',
  'user.timezone=UTC',
  'java.awt.headless=true',
];

/** A heap that starts large is collected far less often, and only the part that is used takes memory. */
function heapFlags(): string[] {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20;
  const initial = Math.floor(Math.min(1600, memory / 3));
  return [`-Xms${initial}m`, `-Xmn${Math.floor(initial * 0.4)}m`, '-XX:MaxRAMPercentage=70'];
}

/**
 * Returns the worker's flags. If the user has chosen the heap or the collector, ours are left out, since they would
 * clash.
 */
export function jvmFlags(env: Environment): string[] {
  const own = (env['DROIDPKG_JAVA_OPTS'] ?? '').split(/\s+/).filter(Boolean);
  const chosen = [...own, env['JAVA_TOOL_OPTIONS'], env['JDK_JAVA_OPTIONS'], env['_JAVA_OPTIONS']].join(' ');
  return [
    // On a machine with few cores, the optimising compiler costs more time than it saves.
    '-XX:TieredStopAtLevel=1',
    '-XX:ReservedCodeCacheSize=240m',
    ...(/-XX:\+Use\w+GC\b/.test(chosen) ? [] : ['-XX:+UseParallelGC']),
    ...(/-Xm[snx]|RAM|HeapSize/.test(chosen) ? [] : heapFlags()),
    // Loading a tool would otherwise set off a full collection.
    '-XX:MetaspaceSize=256m',
    ...(process.platform === 'linux' ? ['-XX:+UseTransparentHugePages'] : []),
    // Standard output carries the worker's answers, so the JVM must print nothing there.
    ...['-XX:+DisplayVMOutputToStderr', '-Xlog:disable', '-XX:-UsePerfData'],
    ...NEUTRAL.map((property) => `-D${property}`),
    // Kotlin compilers from before JDK 16 use reflection on java.util.
    '--add-opens=java.base/java.util=ALL-UNNAMED',
    // worker/core/JdkFiles.java uses this internal package of javac.
    '--add-exports=jdk.compiler/com.sun.tools.javac.platform=ALL-UNNAMED',
    ...own,
  ];
}
