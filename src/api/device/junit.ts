import { sum } from '../../support/collections.js';
import { escapeMarkup } from '../../support/markup.js';
import type { TestResult } from './instrumentation.js';

/** The results of one test APK. */
export interface Suite {
  readonly name: string;
  readonly results: readonly TestResult[];
  /** Failures of the run as a whole, such as crashes and time-outs. */
  readonly faults: readonly string[];
}

const ELEMENTS = { passed: undefined, failed: 'failure', broken: 'error', skipped: 'skipped' } as const;

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeMarkup(String(value))}"`)
    .join('');
}

function testCase({ className, name, status, seconds, detail = '' }: TestResult): string {
  const start = `    <testcase${attributes({ classname: className, name, time: seconds.toFixed(3) })}`;
  const element = ELEMENTS[status];
  if (!element) return `${start} />`;
  const message = attributes({ message: detail.split('\n', 1).join() });
  return `${start}>\n      <${element}${message}>${escapeMarkup(detail)}</${element}>\n    </testcase>`;
}

/**
 * Formats the results as JUnit XML. An aborted run gets a test case of its own, or the report would look complete with
 * only the tests that finished.
 */
export function junitXml(suites: readonly Suite[], hostname: string): string {
  const lines = suites.flatMap(({ name, results, faults }) => {
    const cases = [
      ...results,
      ...faults.map((detail): TestResult => ({ className: name, name: '(run)', status: 'broken', seconds: 0, detail })),
    ];
    const having = (wanted: TestResult['status']): number => cases.filter(({ status }) => status === wanted).length;
    const counts = {
      tests: cases.length,
      failures: having('failed'),
      errors: having('broken'),
      skipped: having('skipped'),
    };
    const time = sum(cases, ({ seconds }) => seconds).toFixed(3);
    return [
      `  <testsuite${attributes({ name, ...counts, time, hostname })}>`,
      ...cases.map(testCase),
      '  </testsuite>',
    ];
  });
  return ['<?xml version="1.0" encoding="UTF-8"?>', '<testsuites>', ...lines, '</testsuites>', ''].join('\n');
}
