// One market's share of the account's totals.
import { MINUTE_MS, startOfUtcDayMs } from '../../domain/clock.ts';
import { max, min, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import { gain } from '../../domain/prices.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import { isLive, unbooked, workingEntries } from '../../domain/trade.ts';
import { currentPrice, unsettled, type MarketExposure, type View } from '../core/facts.ts';
import { byFills, combined, positionsOn } from '../core/reconcile.ts';
import { awaitsCarry, dayEntryPrice } from '../sync/ledger.ts';

type Seen = Pick<View, 'quote' | 'lists' | 'positionsOnly'>;

/** A result that has not been booked by then is not waited for. */
const BOOKING_PATIENCE_MS = MINUTE_MS;

function listedOf({ trade }: MarketRecord, seen: Seen): Contracts | undefined {
  const lists = seen.lists ?? seen.positionsOnly;
  if (!trade || !lists) return undefined;
  const { contracts } = combined(positionsOn(lists, trade.side));
  return max(contracts.minus(trade.ledger.foreign), NO_CONTRACTS);
}

/** Held, resting and in flight. With the market unseen, at the prices that were paid. */
export function committedUsdt(record: MarketRecord, seen: Seen): Decimal {
  const { trade } = record;
  if (trade === undefined) return ZERO;
  const known = byFills(trade);
  const size = max(known.contracts, listedOf(record, seen) ?? NO_CONTRACTS);
  const price = currentPrice(seen, 'last') ?? known.entryPrice;
  const working = workingEntries(trade).map(({ contracts, filled, resting, averagePrice }) =>
    contracts.minus(filled).times(resting?.price ?? averagePrice ?? price),
  );
  const inFlight = unsettled({ record }, 'open').map((it) =>
    it.command.contracts.times(it.price ?? price),
  );
  return sum([size.times(price), ...working, ...inFlight]).times(trade.coinsPerContract);
}

/** Today's share of a market's result, with all that the fills add up to valued at `price`. */
export function dayResultOf(
  { trade, day }: MarketRecord,
  price: Decimal | undefined,
  nowMs: number,
): Pick<MarketExposure, 'realisedTodayUsdt' | 'openUsdt'> {
  const realisedTodayUsdt = day.startMs === startOfUtcDayMs(nowMs) ? day.netUsdt : ZERO;
  if (!trade || !price || trade.origin === 'flatten') return { realisedTodayUsdt, openUsdt: ZERO };
  const { side, ledger, coinsPerContract } = trade;
  const { contracts, entryPrice } = byFills(trade);
  const earlierLoss = gain(side, dayEntryPrice(trade, nowMs), ledger.entryPrice).times(
    min(ledger.held, contracts),
  );
  const open = gain(side, entryPrice, price).times(contracts).plus(earlierLoss);
  return { realisedTodayUsdt, openUsdt: open.times(coinsPerContract) };
}

/** A loss can halt the account, so it counts only as far as this run has confirmed it. */
export function exposureIn(record: MarketRecord, seen: Seen, nowMs: number): MarketExposure {
  const { market, trade } = record;
  const listed = listedOf(record, seen);
  const price = currentPrice(seen, 'mark');
  // A lagging list may still show a position that its stop has closed.
  const stop = trade?.triggers.find((it) => it.role === 'stop' && isLive(it));
  const watched = stop && currentPrice(seen, stop.priceType);
  const isStopped = trade && watched && gain(trade.side, stop.price, watched).lt(0);
  const { realisedTodayUsdt, openUsdt } = dayResultOf(
    record,
    isStopped ? stop.price : price,
    nowMs,
  );
  const totals = { market, valueUsdt: committedUsdt(record, seen), realisedTodayUsdt, openUsdt };
  if (trade === undefined) return { ...totals, awaitsFills: false };

  const hasShrunk = listed?.lt(byFills(trade).contracts) ?? false;
  const isConfirmed = listed !== undefined && !hasShrunk && !awaitsCarry(trade, nowMs);
  const closes = trade.orders.filter((it) => it.effect === 'close' && unbooked(it).gt(0));
  const sinceMs = [
    ...closes.map((it) => it.changedAtMs),
    ...(hasShrunk ? [trade.listing.mismatchSinceMs ?? nowMs] : []),
  ];
  const awaitsFills = sinceMs.some((atMs) => nowMs - atMs < BOOKING_PATIENCE_MS);
  return { ...totals, openUsdt: isConfirmed ? openUsdt : max(openUsdt, ZERO), awaitsFills };
}
