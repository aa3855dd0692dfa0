// Prints the closing line of a CI run from vitest's JSON report. A test that was skipped counts as failed.
import { readFileSync } from 'node:fs';

const { testResults: files } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const tests = files.flatMap(({ assertionResults }) => assertionResults);
const passed = tests.filter(({ status }) => status === 'passed');
const skipped = tests.filter(({ status }) => status !== 'passed' && status !== 'failed');
// A file fails by itself when it cannot be loaded, or when a judge refuses an APK that it built.
const failedFiles = files.filter(
  ({ status, assertionResults }) => status === 'failed' && !assertionResults.some((test) => test.status === 'failed'),
);
const failed = tests.length - passed.length + failedFiles.length;

for (const { fullName } of skipped) console.log(`skipped, which CI does not allow: ${fullName}`);
console.log(`${passed.length} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
