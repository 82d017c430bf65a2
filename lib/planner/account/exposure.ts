// One market's share of the account's totals.
import { startOfUtcDayMs } from '../../domain/clock.ts';
import { max, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import { believed, combined, positionsOn, workingEntries } from '../core/holding.ts';
import { unsettled } from '../core/intents.ts';
import { currentPrice, gain } from '../core/prices.ts';
import type { MarketExposure, View } from '../core/situation.ts';

type Sight = Pick<View, 'quote' | 'lists'>;

/** Held, resting and in flight. With no sight of the market, at the prices that were paid. */
export function committedUsdt(record: MarketRecord, sight: Sight): Decimal {
  const { trade } = record;
  if (trade === undefined) return ZERO;
  const known = believed(trade);
  const size = max(known.contracts, combined(positionsOn(sight.lists, trade.side)).contracts);
  const price = currentPrice(sight, 'last') ?? known.entryPrice;
  const working = workingEntries(trade).map(({ contracts, filled, resting, averagePrice }) =>
    contracts.minus(filled).times(resting?.price ?? averagePrice ?? price),
  );
  const inFlight = unsettled({ record }, 'open').map((intent) =>
    intent.command.contracts.times(intent.price ?? price),
  );
  return sum([size.times(price), ...working, ...inFlight]).times(trade.coinsPerContract);
}

export function exposureIn(record: MarketRecord, sight: Sight, nowMs: number): MarketExposure {
  const { market, trade, day } = record;
  const price = currentPrice(sight, 'mark');
  let openUsdt = ZERO;
  if (trade !== undefined && price !== undefined) {
    const { contracts, entryPrice } = believed(trade);
    openUsdt = gain(trade.side, entryPrice, price).times(contracts).times(trade.coinsPerContract);
  }
  return {
    market,
    valueUsdt: committedUsdt(record, sight),
    realisedTodayUsdt: day.startMs === startOfUtcDayMs(nowMs) ? day.netUsdt : ZERO,
    openUsdt,
  };
}
