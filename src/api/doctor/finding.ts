import { type Diagnostic, diagnosticsOf, hasErrors } from '../../support/diagnostic.js';

/** What one check saw. */
export interface CheckResult {
  readonly summary: string;
  readonly problems?: readonly Diagnostic[];
}

export interface Finding extends Required<CheckResult> {
  readonly subject: string;
  readonly status: 'ok' | 'warning' | 'error';
}

/** What a check throws becomes its finding, so that the others still run. `failed` is then its summary. */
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
