import { escapeMarkup } from '../../support/markup.js';

/** Markup that is already escaped. Only the `html` template makes it. */
export interface Html {
  readonly markup: string;
}

type Content = Html | string | number | readonly Content[];

function render(content: Content): string {
  if (typeof content !== 'object') return escapeMarkup(String(content));
  return 'markup' in content ? content.markup : content.map(render).join('');
}

/** This template tag escapes every value, except those that came from another `html` template. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return { markup: String.raw({ raw: strings }, ...values.map(render)) };
}

export function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(3)}%`;
}

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(2)} s`;
}
