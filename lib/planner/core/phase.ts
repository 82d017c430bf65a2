// A trade's life: opening, open, reducing, closing. Only this file changes its phase.
import { accountKindOf } from '../../config/edits.ts';
import { max, min, ZERO } from '../../domain/decimal.ts';
import { NO_CONTRACTS, sumContracts, type Contracts } from '../../domain/quantity.ts';
import { openedAtMsOf, unbooked, type CloseReason, type Trade } from '../../domain/trade.ts';
import { endEntry, withdrawEntries } from './entry-goal.ts';
import { settingsOf } from './facts.ts';
import { byFills } from './reconcile.ts';
import { note, type Draft, type InTrade, type Situation } from './step.ts';

const MAX_EXIT_ALERTS = 20;

/** What a trade keeps of its surroundings, so that a later change in them can be told. */
export function surroundingsOf(
  s: Situation,
  strategy: string | undefined,
): Required<Pick<Trade, 'accountKind' | 'configured' | 'rules'>> {
  const { tick, step, minContracts, maxContracts, minValueUsdt, takerFeeRate } = s.view.instrument;
  return {
    accountKind: accountKindOf(s.account),
    configured: { stopLoss: 'none', ...settingsOf(s, strategy).protect },
    rules: { tick, step, minContracts, maxContracts, minValueUsdt, takerFeeRate },
  };
}

export function startTrade(
  d: Draft,
  terms: Pick<Trade, 'side' | 'origin' | 'strategy' | 'alertId'>,
): Trade {
  const sizes = {
    held: NO_CONTRACTS,
    opened: NO_CONTRACTS,
    closed: NO_CONTRACTS,
    foreign: NO_CONTRACTS,
  };
  const costs = { entryPrice: ZERO, openedCost: ZERO, closedCost: ZERO };
  const results = { grossUsdt: ZERO, feesUsdt: ZERO, fundingUsdt: ZERO, listedFundingUsdt: ZERO };
  const surroundings = surroundingsOf(d, terms.strategy);
  d.record.trade = {
    ...terms,
    ...surroundings,
    protection: surroundings.configured,
    number: ++d.record.counts.trades,
    phase: { name: 'opening' },
    accountId: d.view.wallet?.accountId,
    keyId: d.view.keyId,
    coinsPerContract: d.view.instrument.coinsPerContract,
    startedAtMs: d.nowMs,
    ledger: { ...sizes, ...costs, ...results, recentFills: [], ignoreBeforeMs: d.nowMs },
    orders: [],
    listing: { seen: false },
    triggers: [],
    targetsHit: 0,
    targetsSetAtMs: d.nowMs,
    toppedUpUsdt: ZERO,
  };
  return d.record.trade;
}

export function markOpened({ record: { trade } }: Draft<InTrade>, atMs: number): void {
  const openedAtMs = Math.min(openedAtMsOf(trade) ?? atMs, atMs);
  const { phase } = trade;
  trade.phase = phase.name === 'opening' ? { name: 'open', openedAtMs } : { ...phase, openedAtMs };
}

export interface Exit {
  readonly reason: CloseReason;
  readonly why: string;
  readonly alertId?: string;
  /** It names the position to end at, and not a part to close. */
  readonly toPosition?: boolean;
}

function openedSoFar({ ledger, orders }: Trade): Contracts {
  return sumContracts([
    ledger.opened,
    ...orders.filter((it) => it.effect === 'open').map(unbooked),
  ]);
}

/** What must remain of the position. Undefined while no exit is under way. */
export function keepOf(trade: Trade): Contracts | undefined {
  const { phase } = trade;
  if (phase.name !== 'reducing') return phase.name === 'closing' ? NO_CONTRACTS : undefined;
  const added = phase.opened && max(openedSoFar(trade).minus(phase.opened), NO_CONTRACTS);
  return phase.keep.plus(added ?? NO_CONTRACTS);
}

export function sizeAfterExit({ holding, record }: InTrade): Contracts {
  return min(holding.contracts, keepOf(record.trade) ?? holding.contracts);
}

/** An exit that asks for no more than the one under way joins it. */
export function reduceTo(d: Draft<InTrade>, keep: Contracts, asked: Exit): void {
  const { reason, why, alertId, toPosition } = asked;
  const { trade, entry } = d.record;
  const { phase } = trade;
  if ('alertIds' in phase && phase.alertIds.length >= MAX_EXIT_ALERTS) {
    answerExit(d, 'The exit is under way');
  }
  const alertIds = 'alertIds' in phase ? phase.alertIds : [];
  if (alertId !== undefined) alertIds.push(alertId);
  if (keepOf(trade)?.lte(keep)) return;
  const openedAtMs = openedAtMsOf(trade);
  const exit = { reason, why, alertIds };
  if (keep.gt(0)) {
    const listedOnly = d.holding.contracts.minus(byFills(trade).contracts);
    const opened = toPosition ? undefined : openedSoFar(trade).plus(listedOnly);
    trade.phase = { name: 'reducing', openedAtMs: openedAtMs ?? d.nowMs, keep, opened, ...exit };
    return;
  }
  trade.phase = { name: 'closing', openedAtMs, ...exit };
  withdrawEntries(d, why);
  // Whatever was still to be added belonged to the position that is now ending.
  if (entry?.side === trade.side) endEntry(d, 'superseded', why);
}

export function closeAll(d: Draft<InTrade>, exit: Exit): void {
  reduceTo(d, NO_CONTRACTS, exit);
}

/** Ends the alerts that asked for the exit. */
export function answerExit(
  d: Draft<InTrade>,
  message: string,
  level: 'info' | 'warning' = 'info',
): void {
  const { phase } = d.record.trade;
  const alertIds = 'alertIds' in phase ? phase.alertIds.splice(0) : [];
  for (const alertId of alertIds) note(d, 'alert-executed', level, message, { alertId });
}

export function finishReduction(d: Draft<InTrade>, message: string, level?: 'warning'): void {
  const { trade } = d.record;
  answerExit(d, message, level);
  if (trade.phase.name === 'reducing')
    trade.phase = { name: 'open', openedAtMs: trade.phase.openedAtMs };
}
