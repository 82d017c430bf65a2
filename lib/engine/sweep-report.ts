// The "last seen" stamp: written about once a minute, and whenever a run has changed something.
import type { AccountState } from '../domain/account-state.ts';
import { MINUTE_MS } from '../domain/clock.ts';
import { toCoins, type Instrument } from '../domain/market.ts';
import type { ReportedPosition } from '../domain/sweep-report.ts';
import type { Trade } from '../domain/trade.ts';
import { believed } from '../planner/core/holding.ts';
import { ladderOf } from '../planner/protect/ladder.ts';
import type { RunContext } from './context.ts';
import type { MarketRun } from './market-run.ts';
import type { Snapshot } from './snapshot.ts';

export async function reportSweep(
  { store, account }: RunContext,
  { report: last }: AccountState,
  { takenAtMs, wallet, failure }: Snapshot,
  runs: readonly MarketRun[],
  isSweep: boolean,
): Promise<void> {
  const ageMs = takenAtMs - (last?.sweptAtMs ?? 0);
  // A paper account's table is local, so its dashboard can follow every sweep at no cost.
  const due = isSweep && (account.paper || ageMs > MINUTE_MS - account.sweepMs / 2);
  if (!due && !runs.some(({ stored }) => stored.changed)) return;

  const seen = runs.filter(({ view }) => view.lists !== undefined);
  const complete = isSweep && failure === undefined;
  const renewed = new Set(seen.map(({ stored }) => stored.market));
  const kept = complete ? [] : (last?.positions ?? []).filter((it) => !renewed.has(it.market));
  const latestWallet = seen.findLast(({ stored }) => stored.changed)?.view.wallet ?? wallet;
  if (last === undefined) await store.listAccount(account.name);
  await store.saveSweepReport(account.name, {
    sweptAtMs: isSweep ? takenAtMs : (last?.sweptAtMs ?? 0),
    seenAtMs: complete ? takenAtMs : last?.seenAtMs,
    equityUsdt: latestWallet?.equityUsdt ?? last?.equityUsdt,
    availableUsdt: latestWallet?.availableUsdt ?? last?.availableUsdt,
    positions: [...kept, ...seen.flatMap(positionsIn)],
  });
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
  return ladderOf(side, protection.takeProfit, targetsHit, believed(trade), instrument).map(
    ({ index, price, contracts }) => ({
      rung: index,
      price,
      coins: toCoins(contracts, instrument),
    }),
  );
}
