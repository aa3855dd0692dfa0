import { type Diagnostic, diagnosticsOf, hasErrors } from '../../support/diagnostic.js';

/** The result of one of `doctor`'s checks. */
export interface CheckResult {
  readonly summary: string;
  readonly problems?: readonly Diagnostic[];
}

export interface Finding extends Required<CheckResult> {
  readonly subject: string;
  readonly status: 'ok' | 'warning' | 'error';
}

/**
 * Runs one check. If it throws, the error becomes its finding, with `failed` as the summary, so other checks still run.
 */
export async function examine(
  subject: string,
  failed: string,
  check: () => CheckResult | Promise<CheckResult>,
): Promise<Finding> {
  try {
    const { summary, problems = [] } = await check();
    const status = hasErrors(problems) ? 'error' : problems.length > 0 ? 'warning' : 'ok';
    return { subject, status, summary, problems };
  } catch (thrown) {
    return { subject, status: 'error', summary: failed, problems: diagnosticsOf(thrown) };
  }
}
