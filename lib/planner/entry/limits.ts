import { formatUsdt, max, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import { valueUsdt } from '../../domain/market.ts';
import type { Contracts } from '../../domain/quantity.ts';
import { dailyLossBreach } from '../account/daily-loss.ts';
import { committedUsdt, exposureIn } from '../account/exposure.ts';
import type { Situation } from '../core/step.ts';
import type { Proposal } from './proposal.ts';

/** What the market would hold, with all that is resting or in flight, after adding `size`. */
export function valueAfter(s: Situation, { price }: Proposal, size: Contracts): Decimal {
  return committedUsdt(s.record, s.view).plus(valueUsdt(size, price, s.view.instrument));
}

export function limitBreach(s: Situation, proposal: Proposal, size: Contracts): string | undefined {
  const { market } = s.record;
  const { maxTotalValueUsdt, maxOpenPositions } = s.account.limits;
  const { maxPositionValueUsdt } = proposal.settings;
  const value = valueAfter(s, proposal, size);
  const over = (what: string, amount: Decimal, key: string, limit: Decimal): string =>
    `${what} would be ${formatUsdt(amount)}, over limits.${key} (${formatUsdt(limit)})`;
  if (maxPositionValueUsdt?.lt(value)) {
    return over('the position', value, 'maxPositionValue', maxPositionValueUsdt);
  }

  const others = s.exposures.filter((it) => it.market !== market);
  // A reservation covers what other workers have in flight. An exposure covers a rise in price.
  const taken = new Map(others.map((it) => [it.market, it.valueUsdt]));
  for (const [other, { valueUsdt: reserved }] of Object.entries(s.accountRecord.reservations)) {
    if (other !== market) taken.set(other, max(reserved, taken.get(other) ?? ZERO));
  }
  const total = sum([value, ...taken.values()]);
  if (maxTotalValueUsdt?.lt(total)) {
    return over('all positions', total, 'maxTotalValue', maxTotalValueUsdt);
  }
  const openCount = [...taken.values()].filter((amount) => amount.gt(0)).length;
  if (maxOpenPositions !== undefined && proposal.holding.eq(0) && openCount >= maxOpenPositions) {
    return `it would be position number ${openCount + 1}, over limits.maxOpenPositions (${maxOpenPositions})`;
  }
  const exposures = [...others, exposureIn(s.record, s.view, s.nowMs)];
  return dailyLossBreach({ ...s, exposures, wallet: s.view.wallet });
}
