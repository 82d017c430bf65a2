// Every record that a rule makes passes through here, so that none can outgrow its item.
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import { fillsQuery } from '../../domain/evidence.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import { unbooked, type Trade } from '../../domain/trade.ts';
import { unsettled, type Facts } from './facts.ts';

/** Far longer than any list lags, or any request takes to land. */
const MEMORY_MS = 10 * MINUTE_MS;
/** A fill's time can differ by this much from one reading to the next. */
const FILL_TIME_JITTER_MS = 2 * SECOND_MS;
const MOST = {
  endedIds: 48,
  lateTriggers: 32,
  waits: 200,
  closes: 8,
  fills: 500,
  endedOrders: 100,
};

export function keepBounded(record: MarketRecord, { nowMs, config }: Facts): void {
  record.endedIds = record.endedIds.slice(-MOST.endedIds);
  record.lateTriggers = record.lateTriggers.slice(-MOST.lateTriggers);
  const waits = Object.entries(record.waits).filter(([, it]) => nowMs - it.untilMs < MEMORY_MS);
  record.waits = Object.fromEntries(waits.slice(-MOST.waits));
  // A close is worked out afresh each time. The first is the likeliest to have done the job.
  const replaced: unknown[] = unsettled({ record }, 'close').slice(1, -MOST.closes);
  record.intents = record.intents.filter((intent) => !replaced.includes(intent));
  if (record.trade !== undefined) {
    forgetOld(record.trade, nowMs);
  } else {
    const known = Object.entries(record.strategies).filter(([name]) => config.strategies.has(name));
    record.strategies = Object.fromEntries(known);
  }
}

function forgetOld(trade: Trade, nowMs: number): void {
  const { ledger } = trade;
  const fromMs = fillsQuery(trade).sinceMs - MINUTE_MS;
  const recent = ledger.recentFills.filter(({ atMs }) => atMs >= fromMs);
  const lastDropped = recent.at(-MOST.fills - 1);
  if (lastDropped !== undefined) ledger.fillsFromMs = lastDropped.atMs + FILL_TIME_JITTER_MS;
  ledger.recentFills = recent.slice(-MOST.fills);

  const ended = trade.orders.filter(
    (row) => !row.working && unbooked(row).eq(0) && row.id !== ledger.lastExit?.orderId,
  );
  const old = ended.filter((row) => nowMs - row.changedAtMs > MEMORY_MS && !row.guessed?.gt(0));
  const dropped = new Set([...old, ...ended.slice(0, -MOST.endedOrders)]);
  trade.orders = trade.orders.filter((row) => !dropped.has(row));
  trade.triggers = trade.triggers.filter(
    ({ ended, lostAtMs = nowMs }) => !ended || nowMs - lostAtMs < MEMORY_MS,
  );
}
