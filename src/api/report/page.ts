import { formatBytes } from '../../support/text.js';
import { VERSION } from '../../support/version.js';
import { html, seconds } from './html.js';
import { sizeView } from './size-view.js';
import type { SizeMap } from './sizes.js';
import { STYLE } from './style.js';
import { peakOf, timelineView, type Timing } from './timeline-view.js';

/** Renders the report as one page with no external files or scripts, so it works wherever a CI system serves it. */
export function reportPage(title: string, timing: Timing, maps: readonly SizeMap[]): string {
  const having = (wanted: string): number => timing.tasks.filter(({ outcome }) => outcome === wanted).length;
  const figures = {
    time: seconds(timing.end - timing.start),
    'tasks that ran': having('ran'),
    'from the cache': having('cached'),
    'up to date': having('up-to-date'),
    'peak memory': formatBytes(peakOf(timing.usage, ({ bytes }) => bytes)),
  };
  const began = new Date(performance.timeOrigin + timing.start).toISOString().slice(0, 19).replace('T', ' ');
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>Build of ${title}</title>
        ${STYLE}
      </head>
      <body>
        <h1>Build of ${title}</h1>
        <p class="note">${began} UTC, droidpkg ${VERSION}</p>
        <dl>
          ${Object.entries(figures).map(
            ([name, value]) =>
              html`<div>
                <dt>${name}</dt>
                <dd>${value}</dd>
              </div>`,
          )}
        </dl>
        ${timelineView(timing)} ${maps.map(sizeView)}
      </body>
    </html>`.markup;
}
