// An entry goes out only at the leverage that it was planned with, and its position is kept there.
import type { LeverageSetting } from '../domain/readings.ts';
import { isClosing, workingEntries } from '../domain/trade.ts';
import { endEntry } from './core/entry-goal.ts';
import { send } from './core/intents.ts';
import { positionsOn } from './core/reconcile.ts';
import { update, type InTrade, type Situation, type Step } from './core/step.ts';
import { failuresOf, forgetFailures, isWaiting } from './core/waits.ts';
import type { Proposal } from './entry/proposal.ts';

export function leverageToSet(s: Situation, proposal: Proposal): LeverageSetting | undefined {
  // A market that was never traded may have no setting yet, and so no margin mode to keep.
  const { setting, leverage, marginMode = 'isolated' } = proposal;
  if (s.capabilities.leverage === 'per-order' || leverage === undefined) return undefined;
  const same = setting?.leverage.eq(leverage) && setting.marginMode === marginMode;
  return same ? undefined : { leverage, marginMode };
}

export function setLeverage(
  s: Situation,
  { entry, setting, holding }: Proposal,
  wanted: LeverageSetting,
): Step | undefined {
  if (entry.leverageSent && isWaiting(s, 'leverage')) return undefined;
  const found = setting ? `${setting.leverage}x ${setting.marginMode}` : 'not set';
  if (setting?.marginMode !== wanted.marginMode && holding.gt(0)) {
    const why = `the open position is ${found}, not ${wanted.marginMode}`;
    return update(s, endEntry, 'refused', why);
  }
  const command = { kind: 'set-leverage', side: entry.side, ...wanted } as const;
  return send(s, { command, alertId: entry.alertId, why: `it was ${found}` }, (d) => {
    d.record.entry = { ...entry, leverageSent: true };
  });
}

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
