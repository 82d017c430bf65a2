// The sweep report: written about once a minute, and whenever a run has changed something.
import { MINUTE_MS } from '../domain/clock.ts';
import { ladderOf } from '../domain/ladder.ts';
import { toCoins, type Instrument } from '../domain/market.ts';
import type { ReportedPosition, SweepReport } from '../domain/sweep-report.ts';
import type { Trade } from '../domain/trade.ts';
import { silenceClockOf } from '../planner/account/silence.ts';
import { byFills } from '../planner/core/reconcile.ts';
import type { RunContext } from './context.ts';
import type { MarketRun } from './market-run.ts';
import type { Snapshot } from './snapshot.ts';

type Clocks = Pick<SweepReport, 'silence' | 'publishedAtMs'>;

export async function reportSweep(
  context: RunContext,
  { takenAtMs, wallet, failure }: Snapshot,
  runs: readonly MarketRun[],
  isSweep: boolean,
): Promise<void> {
  const { store, account, report: last } = context;
  const { silence, publishedAtMs } = (isSweep ? clocksAt(context, runs, takenAtMs) : last) ?? {};
  const ageMs = takenAtMs - (last?.sweptAtMs ?? 0);
  // A paper account's table is local, so its dashboard can follow every sweep at no cost.
  const isOld = isSweep && (account.paper || ageMs > MINUTE_MS - account.sweepMs / 2);
  const isEdited = settingsIn({ silence, publishedAtMs }) !== settingsIn(last ?? {});
  if (!isOld && !isEdited && !runs.some(({ stored }) => stored.changed)) return;

  const seen = runs.filter(({ view }) => view.lists !== undefined);
  const complete = isSweep && failure === undefined;
  const unseen = (market: string): boolean =>
    !seen.some(({ stored }) => stored.market === market) &&
    (!complete || runs.some(({ stored }) => stored.market === market));
  const kept = (last?.positions ?? []).filter(({ market }) => unseen(market));
  const latestWallet = seen.findLast(({ stored }) => stored.changed)?.view.wallet ?? wallet;
  if (last === undefined) await store.listAccount(account.name);
  await store.saveSweepReport(account.name, {
    sweptAtMs: isSweep ? takenAtMs : (last?.sweptAtMs ?? 0),
    seenAtMs:
      complete && !context.wrongAccount && !runs.some(isUnwatched) ? takenAtMs : last?.seenAtMs,
    equityUsdt: latestWallet?.equityUsdt ?? last?.equityUsdt,
    availableUsdt: latestWallet?.availableUsdt ?? last?.availableUsdt,
    positions: [...kept, ...seen.flatMap(positionsIn)],
    silence,
    publishedAtMs,
  });
}

/** After a restart, its missed prices are read from the time of the last report that saw everything. */
function isUnwatched({ stored, view }: MarketRun): boolean {
  return (
    stored.record.trade !== undefined &&
    view.contract !== 'delisted' &&
    !view.outdated &&
    !(view.lists && view.quote)
  );
}

function clocksAt(context: RunContext, runs: readonly MarketRun[], nowMs: number): Clocks {
  const { config, account, report, wrongAccount } = context;
  const silence = [...config.strategies.values()].flatMap((strategy) => {
    const clock = silenceClockOf({ ...context, nowMs }, strategy);
    return clock && strategy.accounts.includes(account.name)
      ? [[strategy.name, clock] as const]
      : [];
  });
  const published = config.mirrors.flatMap(({ from, leaderMarket: market }) => {
    const run = runs.find(({ stored }) => stored.market === market);
    const isTrue = run?.currentView?.lists && !run.breaker.error && !wrongAccount;
    const atMs = isTrue ? nowMs : report?.publishedAtMs?.[market];
    return from === account.name && atMs !== undefined ? [[market, atMs] as const] : [];
  });
  return { silence: Object.fromEntries(silence), publishedAtMs: Object.fromEntries(published) };
}

/** A clock that a config edit has started or stopped is reported at once. */
function settingsIn({ silence = {}, publishedAtMs = {} }: Clocks): string {
  const settings = Object.entries(silence).map(([name, { setting }]) => `${name} ${setting}`);
  return [...settings, ...Object.keys(publishedAtMs)].join();
}

function positionsIn({ view, stored }: MarketRun): ReportedPosition[] {
  const { lists, instrument, quote } = view;
  const { trade } = stored.saved.value;
  return (lists?.positions ?? []).map((position) => {
    const { market, side, entryPrice, liquidationPrice, leverage, marginMode } = position;
    return {
      market,
      side,
      coins: toCoins(position.contracts, instrument),
      entryPrice,
      markPrice: position.markPrice ?? quote?.mark ?? quote?.last,
      liquidationPrice,
      leverage,
      marginMode,
      targets: trade?.side === side ? targetsOf(trade, instrument) : undefined,
    };
  });
}

function targetsOf(trade: Trade, instrument: Instrument): ReportedPosition['targets'] {
  const { side, protection, targetsHit } = trade;
  return ladderOf(side, protection.takeProfit, targetsHit, byFills(trade), instrument).map(
    ({ index, price, contracts }) => ({
      rung: index,
      price,
      coins: toCoins(contracts, instrument),
    }),
  );
}
