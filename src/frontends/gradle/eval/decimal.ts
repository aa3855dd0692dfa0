import { type Call, Host } from './call.js';
import { NotKnown, Unknown, type Value } from './values.js';
import type { Place } from '../syntax/tree.js';

/**
 * A number with a fraction. Its text depends on its JVM class and on how it was computed, so the text may be unknown.
 */
export class Decimal extends Host {
  constructor(
    readonly value: number,
    private readonly place: Place,
    readonly written?: string,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (/^(toInteger|toInt|toLong|intValue|longValue)$/.test(call.name)) return this.whole(/long/i.test(call.name));
    return call.name === 'toDouble' ? toDouble(this.value, call.place) : undefined;
  }

  /**
   * Truncates to an integer. Returns undefined if that does not fit, since Double and BigDecimal then give different
   * results.
   */
  whole(isLong: boolean): number | undefined {
    return Math.abs(this.value) < 2 ** (isLong ? 53 : 31) ? Math.trunc(this.value) : undefined;
  }

  override isTrue(): boolean {
    return this.value !== 0;
  }

  override text(): string {
    if (this.written === undefined) throw new NotKnown(Unknown.at(this.place));
    return this.written;
  }
}

/** Makes a double. Its text is known only in the range where Java writes it without an exponent. */
export function toDouble(value: number, place: Place): Decimal {
  const isPlain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7);
  return new Decimal(value, place, isPlain ? (Number.isInteger(value) ? `${value}.0` : String(value)) : undefined);
}

/** Makes a float. Its text is known only up to six digits, which is as many as a float is sure to keep. */
export function toFloat(value: number, place: Place): Decimal {
  const isShort = Number(value.toPrecision(6)) === value;
  return new Decimal(Math.fround(value), place, isShort ? toDouble(value, place).written : undefined);
}

/** In Groovy a literal with no suffix is a BigDecimal, which keeps its digits, so `versionName 1.10` stays "1.10". */
export function decimalLiteral(text: string, place: Place): Decimal {
  const value = parseFloat(text);
  if (/f$/i.test(text)) return toFloat(value, place);
  if (place.source.language === 'kotlin' || /d$/i.test(text)) return toDouble(value, place);
  return new Decimal(value, place, /^(0(?!\.0{6})|[1-9]\d*)\.\d+$/.test(text) ? text : undefined);
}

const LARGEST_WHOLE_FLOAT = 2 ** 24;

/**
 * The result of arithmetic on decimals. Floats, doubles and BigDecimals round differently, so a result that is almost
 * a whole number is not known: cutting off its fraction could give either of two.
 */
export function computedDecimal(value: number, place: Place): Decimal | Unknown {
  const distance = Math.abs(value - Math.round(value));
  const isClear = distance === 0 ? Math.abs(value) <= LARGEST_WHOLE_FLOAT : distance > Math.abs(value) * 1e-6;
  return Number.isFinite(value) && isClear ? new Decimal(value, place) : Unknown.at(place);
}
