import type { LeverageSetting } from '../../domain/readings.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import { send } from '../core/intents.ts';
import { positionsOn } from '../core/reconcile.ts';
import type { InTrade, Step } from '../core/step.ts';
import { failuresOf, forgetFailures, isWaiting } from '../core/waits.ts';

export interface Drift {
  readonly found: LeverageSetting;
  readonly wanted: LeverageSetting;
}

export function driftOf(s: InTrade): Drift | undefined {
  const { trade, intents } = s.record;
  // An add that has yet to fill has already had its leverage set.
  const { leverage, marginMode } =
    [...workingEntries(trade), ...intents].findLast((it) => it.terms)?.terms ?? trade;
  const { side, toppedUpUsdt } = trade;
  const [position] = positionsOn(s.view.lists, side);
  const shown = position?.leverage ?? leverage;
  if (shown === undefined || position?.marginMode === undefined) return undefined;
  const justSet = isWaiting(s, 'leverage') && failuresOf(s, 'leverage') === 0;
  if (s.capabilities.leverage === 'per-order' || justSet) return undefined;
  const found = { leverage: shown, marginMode: position.marginMode };
  const wanted = {
    leverage: leverage ?? found.leverage,
    marginMode: marginMode ?? found.marginMode,
  };
  // Added margin lowers the leverage that some venues report.
  const lowered = toppedUpUsdt.gt(0) && found.leverage.lt(wanted.leverage);
  const same = lowered || found.leverage.eq(wanted.leverage);
  return same && wanted.marginMode === found.marginMode ? undefined : { found, wanted };
}

/** Raising leverage or changing the mode could bring liquidation nearer, so those are only reported. */
export function isCorrectable({ holding }: InTrade, { found, wanted }: Drift): boolean {
  return (
    wanted.marginMode === found.marginMode &&
    wanted.leverage.lt(found.leverage) &&
    !holding.isShared
  );
}

export function correctLeverage(s: InTrade): Step | undefined {
  const { trade, entry } = s.record;
  const drift = driftOf(s);
  if (entry || isClosing(trade) || !s.view.lists || isWaiting(s, 'leverage')) return undefined;
  if (!drift || !isCorrectable(s, drift)) return forgetFailures(s, 'leverage');
  const command = { kind: 'set-leverage', side: trade.side, ...drift.wanted } as const;
  return send(s, { command, why: `it had been changed to ${drift.found.leverage}x` });
}
