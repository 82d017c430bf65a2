// Price arithmetic from one side's point of view, so that no rule has a long and a short branch.
import { max, roundTo, type Decimal } from './decimal.ts';
import { opposite, type Instrument, type Side } from './market.ts';
import type { Level } from './protection.ts';

const FLOAT_SAFE_DIGITS = 14;

/** How much better `to` is than `from` for this side. Negative when it is worse. */
export function gain(side: Side, from: Decimal, to: Decimal): Decimal {
  return side === 'long' ? to.minus(from) : from.minus(to);
}

/** Of two entry prices, the one that leaves this side better off. */
export function cheaper(side: Side, a: Decimal, b: Decimal): Decimal {
  return gain(side, a, b).gt(0) ? a : b;
}

/** `price`, moved by a fraction of itself in this side's favour. */
export function ahead(side: Side, price: Decimal, fraction: Decimal): Decimal {
  const distance = price.times(fraction);
  return side === 'long' ? price.plus(distance) : price.minus(distance);
}

/** A level's price, with any distance taken in this side's favour. */
function priceAhead(side: Side, level: Level, entryPrice: Decimal): Decimal {
  if ('price' in level) return level.price;
  if ('fraction' in level) return ahead(side, entryPrice, level.fraction);
  return side === 'long' ? entryPrice.plus(level.distance) : entryPrice.minus(level.distance);
}

/** On the tick, and never looser than was asked. */
export function roundStop(side: Side, price: Decimal, { tick }: Instrument): Decimal {
  return max(roundTo(price, tick, side === 'long' ? 'up' : 'down'), tick);
}

export function stopPriceOf(
  side: Side,
  level: Level,
  entryPrice: Decimal,
  instrument: Instrument,
): Decimal {
  const exact = priceAhead(opposite(side), level, entryPrice);
  // A chart's 1800.8000000000002 means 1800.8, and must not be rounded a whole tick further.
  return roundStop(side, exact.prec(FLOAT_SAFE_DIGITS), instrument);
}

export function targetPriceOf(
  side: Side,
  level: Level,
  entryPrice: Decimal,
  { tick }: Instrument,
): Decimal {
  const exact = priceAhead(side, level, entryPrice);
  return max(roundTo(exact.prec(FLOAT_SAFE_DIGITS), tick, 'nearest'), tick);
}
