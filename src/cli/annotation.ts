import type { Diagnostic } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { isInside, relativePosix } from '../support/paths.js';
import { renderDiagnostic } from '../support/render-diagnostic.js';

/**
 * Returns the workflow command that makes GitHub Actions show a diagnostic at its line, or '' outside GitHub Actions.
 */
export function annotationFor({ span, ...diagnostic }: Diagnostic, cwd: string, env: Environment): string {
  if (env['GITHUB_ACTIONS'] !== 'true') return '';
  const workspace = env['GITHUB_WORKSPACE'] ?? cwd;
  const place = span && {
    file: isInside(workspace, span.file) ? relativePosix(workspace, span.file) : span.file,
    line: span.line,
    col: span.column,
    endColumn: span.column && span.length && span.column + span.length - 1,
  };
  const properties = Object.entries({ title: 'droidpkg', ...place })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  const text = renderDiagnostic(diagnostic, { cwd }).replace(/^\w+: |\n$/g, '');
  return `::${diagnostic.severity} ${properties.join(',')}::${text.replace(/[%\r\n]/g, encodeURIComponent)}\n`;
}
