// Whether a stop or target makes sense at all beside the price. A bare 2 is a price, and often meant as 2%.
import type { Decimal } from './decimal.ts';
import type { Level, ProtectionChange } from './protection.ts';

export const MOST_TIMES_THE_PRICE = 5;
const FAR_STOP_FRACTION = 0.5;

export interface LevelFault {
  readonly level: 'refusal' | 'warning';
  readonly message: string;
}

function fractionAway(level: Level, price: Decimal): Decimal {
  if ('price' in level) return level.price.minus(price).abs().div(price);
  return 'distance' in level ? level.distance.div(price) : level.fraction;
}

export function levelFault(name: string, level: Level, price: Decimal): LevelFault | undefined {
  if ('price' in level) {
    const [low, high] = level.price.lt(price) ? [level.price, price] : [price, level.price];
    if (low.times(MOST_TIMES_THE_PRICE).lt(high)) {
      const cure = level.price.lt(100)
        ? `Did you mean ${level.price}%?`
        : 'Check the chart and symbol';
      const message = `${name} ${level.price} is read as a price, and the market is at ${price}. ${cure}`;
      return { level: 'refusal', message };
    }
  }
  if (name === 'stopLoss' && 'distance' in level && level.distance.gte(price)) {
    const message = `A stop ${level.distance} away is farther than the whole price of ${price}. Check the chart and symbol`;
    return { level: 'refusal', message };
  }
  return name === 'stopLoss' && fractionAway(level, price).gt(FAR_STOP_FRACTION)
    ? { level: 'warning', message: `The stop is more than half the price of ${price} away` }
    : undefined;
}

/** The first fault of that level among the stop and the targets. */
export function levelsFault(
  level: LevelFault['level'],
  { stopLoss, takeProfit = [] }: ProtectionChange,
  price: Decimal,
): string | undefined {
  // While the market cannot be read and nothing has filled, there is no price to judge by.
  if (price.eq(0)) return undefined;
  const faults = [
    typeof stopLoss === 'object' ? levelFault('stopLoss', stopLoss, price) : undefined,
    ...takeProfit.map(({ at }) => levelFault('takeProfit', at, price)),
  ];
  return faults.find((it) => it?.level === level)?.message;
}
