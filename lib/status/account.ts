// One account as the owner sees it, from what the worker stored.
import type { AccountConfig } from '../config/config.ts';
import { accountKindOf } from '../config/edits.ts';
import { marketsInCare } from '../config/settings.ts';
import { ALL_MARKETS, haltOf, isFlattening } from '../domain/account-record.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Alarms } from '../domain/alarm.ts';
import { sum } from '../domain/decimal.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import { workingEntries } from '../domain/trade.ts';
import { dailyLossLimitUsdt, resultTodayUsdt } from '../planner/account/daily-loss.ts';
import { dayResultOf } from '../planner/account/exposure.ts';
import type { AccountStatus, MarketStatus, RestingEntryStatus } from './contract.ts';
import { tradesOf } from './edits.ts';
import { countdownEndsAtMs, isStale, lastSweepMs } from './freshness.ts';
import { isOnWrongAccount, positionsOf, usdtText } from './positions.ts';

export interface StoredAccount {
  readonly name: string;
  /** Absent once it has left the config. */
  readonly account?: AccountConfig;
  readonly state: AccountState;
}

export function accountStatus(stored: StoredAccount, nowMs: number): AccountStatus {
  const { name, account, state } = stored;
  const { report } = state;
  const record = state.record.value;
  const records = recordsOf(state);
  const markets = marketsInCare(account, state.markets);
  const sweptAtMs = lastSweepMs(report);
  const halt = haltOf(record, nowMs) === undefined ? undefined : record.halt;
  return {
    name,
    inConfig: account !== undefined,
    venue: account?.venue,
    mode: account && accountKindOf(account).mode,
    sweptAtMs,
    stale: account === undefined || isStale(account, sweptAtMs, nowMs),
    venueSeenAtMs: report?.seenAtMs,
    venueUnreadableSinceMs: record.unreadableSinceMs,
    pausedAtMs: record.pausedAtMs[ALL_MARKETS],
    halt: halt && { untilMs: halt.untilMs, reason: halt.why },
    equityUsdt: report?.equityUsdt && usdtText(report.equityUsdt),
    availableUsdt: report?.availableUsdt && usdtText(report.availableUsdt),
    today: todayOf(stored, nowMs),
    markets: markets.map((market) => marketStatus(stored, market)),
    positions: markets.flatMap((market) => {
      const reported = report?.positions.filter((it) => it.market === market) ?? [];
      return positionsOf(account, state.markets.get(market)?.value, reported);
    }),
    restingEntries: records.flatMap((it) => restingEntriesOf(account, it)),
    trades: tradesOf(state),
    pendingAlerts: pendingAlertsOf(state),
    alarms: [
      ...listAlarms(record.alarms),
      ...records.flatMap(({ alarms, market }) => listAlarms(alarms, market)),
    ],
    unreadable: state.unreadable.map(({ market, message }) => ({ market, message })),
  };
}

function recordsOf({ markets }: AccountState): MarketRecord[] {
  return [...markets.values()].map(({ value }) => value);
}

function todayOf({ account, state }: StoredAccount, nowMs: number): AccountStatus['today'] {
  const { report, record } = state;
  const exposures = recordsOf(state).map((it) => {
    const last = report?.positions.find(({ market }) => market === it.market)?.markPrice;
    return dayResultOf(it, isOnWrongAccount(it) ? undefined : last, nowMs);
  });
  const wallet = report?.equityUsdt && { equityUsdt: report.equityUsdt };
  const day = { nowMs, accountRecord: record.value, exposures, wallet };
  const limitUsdt = account && dailyLossLimitUsdt({ ...day, account });
  return {
    realisedUsdt: usdtText(sum(exposures.map((it) => it.realisedTodayUsdt))),
    openUsdt: usdtText(sum(exposures.map((it) => it.openUsdt))),
    resultUsdt: usdtText(resultTodayUsdt(day)),
    lossLimitUsdt: limitUsdt && usdtText(limitUsdt),
  };
}

function marketStatus({ account, state }: StoredAccount, market: Market): MarketStatus {
  const accountRecord = state.record.value;
  const { pausedAtMs, flattenAtMs } = accountRecord;
  const record = state.markets.get(market)?.value ?? { market };
  const askedAtMs = flattenAtMs[market];
  const done = !isFlattening({ record, accountRecord });
  return {
    market,
    inConfig: account?.markets.has(market) ?? false,
    pausedAtMs: pausedAtMs[market] ?? pausedAtMs[ALL_MARKETS],
    flatten: askedAtMs === undefined ? undefined : { askedAtMs, done },
  };
}

function restingEntriesOf(
  account: AccountConfig | undefined,
  record: MarketRecord,
): RestingEntryStatus[] {
  const { market, trade } = record;
  return workingEntries(trade).flatMap(({ resting, contracts, filled, alertId }) => {
    if (trade === undefined || resting === undefined) return [];
    return {
      market,
      side: trade.side,
      strategy: trade.strategy,
      alertId,
      price: resting.price.toString(),
      size: contracts.times(trade.coinsPerContract).toString(),
      filledSize: filled.times(trade.coinsPerContract).toString(),
      timesOutAtMs: resting.untilMs,
      onTimeout: resting.onTimeout,
      countdownEndsAtMs: account && countdownEndsAtMs(account, record),
    };
  });
}

/** Those that no worker has taken yet, and those whose entry is held up. */
function pendingAlertsOf(state: AccountState): AccountStatus['pendingAlerts'] {
  const heldUp = recordsOf(state).flatMap(({ market, entry }) => {
    if (entry?.alertId === undefined) return [];
    const { alertId, strategy, askedAtMs } = entry;
    return { alertId, strategy, market, receivedAtMs: askedAtMs };
  });
  const waiting = state.signals.map(({ id, strategy, market, receivedAtMs }) => {
    return { alertId: id, strategy, market, receivedAtMs };
  });
  return [...heldUp, ...waiting];
}

function listAlarms(alarms: Alarms, market?: Market): AccountStatus['alarms'] {
  return Object.entries(alarms).map(([name, { level, message, sinceMs }]) => {
    return { name, level, market, message, sinceMs };
  });
}
