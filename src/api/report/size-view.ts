import { hierarchy, treemap } from 'd3-hierarchy';
import { CATEGORIES } from '../inspect/artifact.js';
import { formatBytes } from '../../support/text.js';
import { html, type Html, percent } from './html.js';
import type { Share, SizeMap } from './sizes.js';

/** The treemap's proportions must match the aspect ratio in the style sheet. */
const [WIDTH, HEIGHT] = [3, 1];
/** A tile with less than this fraction of the map has no room for a label. */
const MIN_LABELLED = 0.003;

function tiles({ shares, bytes }: SizeMap): Html[] {
  const root = hierarchy<Partial<Share> & { children?: readonly Share[] }>({ children: shares }).sum(
    (node) => node.bytes ?? 0,
  );
  const laidOut = treemap<typeof root.data>().size([WIDTH, HEIGHT])(root).leaves();
  return laidOut.map(({ x0, x1, y0, y1, data: { name = '', kind = '', bytes: own = 0 } }) => {
    const box = [y0 / HEIGHT, 1 - x1 / WIDTH, 1 - y1 / HEIGHT, x0 / WIDTH].map(percent).join(' ');
    // A library's label is only its artifact name, the most informative part of its coordinate.
    const short = kind === 'library' ? (name.split(':')[1] ?? name) : name;
    const label =
      own / bytes < MIN_LABELLED
        ? ''
        : html`<b>${short}</b>
            <div>${formatBytes(own)}</div>`;
    return html`<div class="tile ${kind}" style="inset: ${box}" title="${name}: ${formatBytes(own)}">${label}</div>`;
  });
}

function cell(bytes: number): Html {
  return html`<td class="number">${bytes > 0 ? bytes.toLocaleString('en-US') : ''}</td>`;
}

export function sizeView(map: SizeMap): Html {
  const rows = map.shares.map(
    ({ name, bytes, sizes }) =>
      html`<tr>
        <td>${name}</td>
        ${cell(bytes)}${CATEGORIES.map((category) => cell(sizes[category]))}
      </tr>`,
  );
  const headings = ['total', ...CATEGORIES].map((heading) => html`<th class="number">${heading}</th>`);
  return html`<section class="size">
    <h2>${map.name} <small>${formatBytes(map.bytes)}</small></h2>
    <p class="legend">
      <span class="module">this tree</span><span class="library">libraries</span><span class="shared">shared</span>
    </p>
    <div class="map">${tiles(map)}</div>
    <details>
      <summary>Bytes of each part, after compression</summary>
      <table>
        <thead>
          <tr>
            <th>Part</th>
            ${headings}
          </tr>
        </thead>
        <tbody>
          ${rows}
        </tbody>
      </table>
    </details>
  </section>`;
}
