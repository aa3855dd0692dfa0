import type { Module } from '../model/project.js';
import type { CompileApi } from '../toolchain/compile-api.js';
import type { Toolchain } from '../toolchain/toolchain.js';

/** The modules of the JDK that make up Java SE. */
const JAVA_SE = [
  ...[
    'base',
    'compiler',
    'datatransfer',
    'desktop',
    'instrument',
    'logging',
    'management',
    'naming',
    'net.http',
    'prefs',
  ],
  ...['rmi', 'scripting', 'security.jgss', 'security.sasl', 'sql', 'sql.rowset', 'transaction.xa', 'xml', 'xml.crypto'],
].map((name) => `java.${name}`);

/**
 * The Java release for code that is compiled against the JDK. A newer one than it needs would do harm: Kotlin binds
 * `list.removeFirst()` to Java 21's method if it sees that, and no device before API 35 has it.
 */
export function jdkRelease({ jdk }: Toolchain, { compileSdk, compilesAgainst, java, kotlin }: Module): number {
  const needed =
    compilesAgainst === 'jdk' ? Math.max(java.level ?? 0, kotlin?.jvmTarget ?? 0) : compileSdk >= 35 ? 21 : 0;
  return Math.min(jdk.major, Math.max(17, needed));
}

/**
 * Returns an API as plain jars. The Kotlin compiler cannot be shown only some packages of a jar, so those are copied
 * out.
 */
export async function platformJars(tools: Toolchain, module: Module, api: CompileApi): Promise<string[]> {
  const { worker, jdk } = tools;
  const platform = tools.platform(module);
  const stubs = (method: string, from: object, request: object): Promise<string> =>
    worker.derive('stubs.jar', [method, from], ['kotlin', `Stubs.${method}`], () => Promise.resolve(request));
  const withHidden = async (): Promise<string> => {
    const framework = await platform.classes();
    return platform.isInstalled
      ? framework.path
      : stubs('ofJars', [platform.id, framework.packages], { jars: [framework] });
  };
  const publicApi = async (): Promise<string[]> => (await platform.publicApi()).map(({ path }) => path);
  const java = { release: jdkRelease(tools, module), modules: JAVA_SE };
  const ofJdk = (): Promise<string> => stubs('ofJdk', [jdk.version, java], java);
  switch (api) {
    case 'public':
      return publicApi();
    case 'hidden':
      return [await withHidden(), ...(await publicApi())];
    case 'mixed':
      return Promise.all([withHidden(), ofJdk()]);
    case 'jdk':
      return [await ofJdk()];
  }
}
