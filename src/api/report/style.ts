import { html } from './html.js';

export const STYLE = html`<style>
  :root {
    color-scheme: light dark;
    --page: #fff;
    --text: #1c2128;
    --faint: #59636e;
    --line: #d8dee4;
    --well: #f3f5f7;
    --red: #f6a58b;
    --blue: #a9cdf2;
    --green: #2f9e63;
    --grey: #ccd3da;
  }
  @media (prefers-color-scheme: dark) {
    :root {
      --page: #14181d;
      --text: #e6edf3;
      --faint: #9aa5b1;
      --line: #333b44;
      --well: #1d232a;
      --red: #a8452a;
      --blue: #28598a;
      --green: #3fb877;
      --grey: #48525d;
    }
  }
  * {
    box-sizing: border-box;
  }
  body {
    max-width: 1280px;
    margin: 0 auto;
    padding: 24px;
    background: var(--page);
    color: var(--text);
    font:
      14px/1.45 system-ui,
      sans-serif;
  }
  h1,
  h2 {
    margin: 0;
    font-weight: 600;
    overflow-wrap: anywhere;
  }
  h1 {
    font-size: 24px;
  }
  h2 {
    margin-top: 36px;
    font-size: 18px;
  }
  small,
  dt,
  th,
  summary,
  .note,
  .label,
  .legend,
  .axis {
    color: var(--faint);
    font-weight: 400;
  }
  .note {
    margin: 6px 0;
  }
  dl {
    display: flex;
    flex-wrap: wrap;
    gap: 12px 40px;
    margin: 20px 0 0;
  }
  dd {
    margin: 0;
    font-size: 22px;
  }

  .ran,
  .library {
    --fill: var(--blue);
  }
  .critical,
  .module {
    --fill: var(--red);
  }
  .cached {
    --fill: var(--green);
  }
  .up-to-date,
  .planning,
  .shared {
    --fill: var(--grey);
  }
  .legend {
    display: flex;
    flex-wrap: wrap;
    gap: 4px 18px;
    margin: 6px 0 10px;
  }
  .legend span::before {
    content: '';
    display: inline-block;
    width: 10px;
    height: 10px;
    margin-right: 6px;
    background: var(--fill);
  }

  .timeline {
    display: grid;
    grid-template-columns: max-content 1fr;
    gap: 3px 10px;
    align-items: center;
    font-size: 12px;
  }
  .track {
    position: relative;
    height: 24px;
    overflow: hidden;
    background: var(--well);
  }
  .axis {
    height: 18px;
    background: none;
  }
  .axis span {
    position: absolute;
    padding-left: 4px;
    border-left: 1px solid var(--line);
    white-space: nowrap;
  }
  .bar,
  .tile {
    position: absolute;
    overflow: hidden;
    background: var(--fill);
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .bar {
    min-width: 3px;
    height: 100%;
    border-right: 1px solid var(--page);
    line-height: 24px;
    text-indent: 5px;
  }
  .bar.narrow {
    color: transparent;
  }
  .bar.critical {
    z-index: 1;
  }
  .bar:hover,
  .tile:hover {
    z-index: 2;
    outline: 2px solid var(--text);
    outline-offset: -2px;
  }
  .chart {
    height: 72px;
  }
  .chart svg {
    display: block;
    width: 100%;
    height: 100%;
    fill: var(--blue);
  }
  .chart span {
    position: absolute;
    top: 2px;
    left: 5px;
  }

  .columns {
    display: flex;
    flex-wrap: wrap;
    gap: 0 40px;
    align-items: start;
  }
  .columns div {
    flex: 1 1 420px;
    max-height: 330px;
    overflow-y: auto;
  }
  .columns table {
    width: 100%;
  }
  table {
    margin-top: 14px;
    border-collapse: collapse;
  }
  caption {
    font-weight: 600;
    text-align: left;
  }
  th,
  td {
    padding: 3px 8px 3px 0;
    border-bottom: 1px solid var(--line);
    text-align: left;
  }
  td:first-child {
    overflow-wrap: anywhere;
  }
  .number {
    padding: 3px 0 3px 20px;
    text-align: right;
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }

  .map {
    position: relative;
    aspect-ratio: 3;
  }
  .tile {
    box-shadow: inset -1px -1px var(--page);
    font-size: 12px;
    text-indent: 5px;
  }
  .tile b {
    display: block;
    margin-top: 3px;
    overflow: hidden;
    font-weight: 600;
    text-overflow: ellipsis;
  }
  details {
    margin-top: 8px;
    overflow-x: auto;
  }
  summary {
    cursor: pointer;
  }
</style>`;
