import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';

/** Under `npm run test:quick` no JVM can start, keytool included. See vitest.config.ts. */
export const isQuick = process.env.JAVA_TOOL_OPTIONS === '-XX:+QuickTestsStartNoJvm';

/** Every tree starts with this debug key: making one for each would take a second each time. */
export const DEBUG_KEYSTORE = join(
  import.meta.dirname,
  '../../node_modules/.cache/droidpkg-rig',
  isQuick ? 'empty.keystore' : 'debug.keystore',
);

/** Runs once, before the tests. */
export default async function setup() {
  if (existsSync(DEBUG_KEYSTORE)) return;
  mkdirSync(dirname(DEBUG_KEYSTORE), { recursive: true });
  if (isQuick) return writeFileSync(DEBUG_KEYSTORE, '');
  const aside = `${DEBUG_KEYSTORE}.${process.pid}`;
  const keytool = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'keytool') : 'keytool';
  const key = ['-alias', 'androiddebugkey', '-keyalg', 'RSA', '-keysize', '2048', '-validity', '10000'];
  const store = ['-keystore', aside, '-storepass', 'android'];
  await execa(keytool, ['-genkeypair', '-dname', 'CN=Android Debug,O=Android,C=US', ...key, ...store]);
  renameSync(aside, DEBUG_KEYSTORE);
}
