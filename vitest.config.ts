import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => {
  const isQuick = mode === 'quick';
  // Every JVM refuses this option, so a test that starts one cannot stay among the quick ones.
  if (isQuick) process.env.JAVA_TOOL_OPTIONS = '-XX:+QuickTestsStartNoJvm';
  return {
    define: { DROIDPKG_VERSION: '"0.0.0"', DROIDPKG_CODE_DIGEST: '"test"' },
    test: {
      include: ['test/**/*.test.ts', ...(isQuick ? ['!test/{build,parity}/**'] : [])],
      tags: [{ name: 'jvm', description: 'It starts a JVM, though it lies outside test/build and test/parity.' }],
      globalSetup: 'test/rig/setup.ts',
      setupFiles: isQuick ? [] : ['test/rig/judge.ts'],
      // The first test on a new machine downloads the tools. These limits only end a hang.
      testTimeout: 600_000,
      hookTimeout: 600_000,
      maxWorkers: 2,
    },
  };
});
