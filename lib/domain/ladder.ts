// Shares out a position over the targets that are still ahead of it.
import { decimal, sum, ZERO, type Decimal } from './decimal.ts';
import { floorToStep, isTradable, type Instrument, type Side } from './market.ts';
import { targetPriceOf } from './prices.ts';
import type { Target } from './protection.ts';
import { NO_CONTRACTS, type Contracts, type Lot } from './quantity.ts';

export interface Rung {
  /** Its place in the ladder as it was given. */
  readonly index: number;
  readonly price: Decimal;
  readonly contracts: Contracts;
  /** What remains once it and all before it have been taken. */
  readonly keep: Contracts;
}

/** A step too small to trade joins the next, and a remainder too small to trade joins the last. */
export function ladderOf(
  side: Side,
  targets: readonly Target[],
  hitCount: number,
  { contracts: held, entryPrice }: Lot,
  instrument: Instrument,
): Rung[] {
  const shareUpTo = (count: number): Decimal => {
    const taken = targets.slice(0, count);
    const all = taken.some(({ share }) => share === undefined);
    return all ? decimal(1) : sum(taken.map(({ share }) => share ?? ZERO));
  };
  const spent = shareUpTo(hitCount);
  const rungs: Rung[] = [];
  let left = held;
  for (const [index, { at }] of targets.entries()) {
    if (index < hitCount || left.eq(0) || spent.gte(1)) continue;
    const price = targetPriceOf(side, at, entryPrice, instrument);
    const soFar = held.times(shareUpTo(index + 1).minus(spent)).div(decimal(1).minus(spent));
    const due = held.minus(floorToStep(soFar, instrument));
    const keep = isTradable(due, price, instrument) ? due : NO_CONTRACTS;
    const contracts = left.minus(keep);
    if (keep.gt(0) && !isTradable(contracts, price, instrument)) continue;
    rungs.push({ index, price, contracts, keep });
    left = keep;
  }
  return rungs;
}
