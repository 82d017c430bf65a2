// Starting and ending the two goals that a market can have: an entry, and an exit.
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Intent } from '../../domain/intent.ts';
import type { JournalEvent, JournalLevel } from '../../domain/journal.ts';
import { formatSize, type Side } from '../../domain/market.ts';
import type { Protection } from '../../domain/protection.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import type { CloseReason, Trade } from '../../domain/trade.ts';
import { isClosing, workingEntries } from './holding.ts';
import { unsettled } from './intents.ts';
import { note } from './journal.ts';
import { accountKindOf } from '../../config/edits.ts';
import { settingsOf, type InTrade } from './situation.ts';
import type { Draft } from './step.ts';
import { endWait } from './waits.ts';

const MAX_EXIT_ALERTS = 20;

export interface TradeTerms extends Pick<Trade, 'strategy' | 'alertId'> {
  readonly side: Side;
  readonly protection: Protection;
}

export function startTrade(d: Draft, terms: TradeTerms): Trade {
  const nothing = { held: NO_CONTRACTS, opened: NO_CONTRACTS, closed: NO_CONTRACTS };
  const free: Record<`${'gross' | 'fees' | 'funding' | 'listedFunding'}Usdt`, Decimal> = {
    grossUsdt: ZERO,
    feesUsdt: ZERO,
    fundingUsdt: ZERO,
    listedFundingUsdt: ZERO,
  };
  d.record.trade = {
    ...terms,
    number: ++d.record.counts.trades,
    coinsPerContract: d.view.instrument.coinsPerContract,
    startedAtMs: d.nowMs,
    accountKind: accountKindOf(d.account),
    configured: { stopLoss: 'none', ...settingsOf(d, terms.strategy).protect },
    ledger: {
      ...nothing,
      ...free,
      entryPrice: ZERO,
      openedCost: ZERO,
      closedCost: ZERO,
      recentFills: [],
      ignoreBeforeMs: d.nowMs,
      elsewhere: NO_CONTRACTS,
    },
    orders: [],
    triggers: [],
    targetsHit: 0,
    targetsSetAtMs: d.nowMs,
    toppedUpUsdt: ZERO,
  };
  return d.record.trade;
}

export interface ExitTerms {
  readonly reason: CloseReason;
  readonly why: string;
  readonly alertId?: string;
}

/** Sets the size that must remain. An exit that asks for less than the standing one joins it. */
export function reduceTo(d: Draft<InTrade>, keep: Contracts, terms: ExitTerms): void {
  const { trade, entry } = d.record;
  const { reason, why, alertId } = terms;
  const alertIds = [...(trade.exit?.alertIds ?? []), ...(alertId === undefined ? [] : [alertId])];
  if (trade.exit?.keep.lte(keep)) {
    trade.exit.alertIds = alertIds.slice(-MAX_EXIT_ALERTS);
    return;
  }
  trade.exit = { keep, reason, why, alertIds };
  if (!isClosing(trade)) return;
  withdrawEntries(d, why);
  // Whatever was still to be added belonged to the position that is now ending.
  if (entry?.side === trade.side) endEntry(d, 'superseded', why);
}

export function closeAll(d: Draft<InTrade>, terms: ExitTerms): void {
  reduceTo(d, NO_CONTRACTS, terms);
}

export function finishExit(d: Draft<InTrade>, message: string): void {
  const { trade } = d.record;
  for (const alertId of trade.exit?.alertIds ?? []) {
    note(d, 'alert-executed', 'info', message, { alertId });
  }
  trade.exit = undefined;
}

/** Marks the resting entries to be cancelled, and says how many there were. */
export function withdrawEntries(d: Draft, why: string): number {
  const resting = workingEntries(d.record.trade).flatMap((order) => order.resting ?? []);
  for (const terms of resting) terms.withdrawn ??= why;
  // One that is still in flight is cancelled as soon as it is found.
  const inFlight = d.record.intents.flatMap((intent) => intent.resting ?? []);
  for (const terms of inFlight) terms.withdrawn ??= why;
  return resting.length + inFlight.length;
}

export type Verdict = 'executed' | 'superseded' | 'refused';

export const VERDICTS: Record<Verdict, [JournalEvent, JournalLevel]> = {
  executed: ['alert-executed', 'info'],
  superseded: ['alert-superseded', 'info'],
  refused: ['alert-refused', 'warning'],
};

const LEADS = { executed: '', superseded: 'Entry dropped: ', refused: 'Entry refused: ' };

export function endEntry(d: Draft, verdict: Verdict, why: string): void {
  const { entry, strategies } = d.record;
  if (entry === undefined) return;
  d.record.entry = undefined;
  endWait(d, 'open');
  const { progress, alertId, strategy } = entry;
  const { following } = d.record;
  // A mirror asks again and again, so its refusal is a standing warning, not a line each time.
  if (alertId === undefined && following !== undefined && !d.account.dryRun) {
    following.refusal = verdict === 'refused' ? why : undefined;
    return;
  }
  const sent = progress?.total.minus(progress.remaining) ?? NO_CONTRACTS;

  const unsure = unsettled(d, 'open').find((intent) => intent.alertId === alertId);
  if (verdict !== 'executed' && unsure?.command.contracts.eq(sent)) {
    // Whether the alert traded at all is known only once this order is settled.
    unsure.ending = { verdict, why };
    return;
  }
  if (verdict !== 'executed' && progress && sent.gt(0)) {
    const { instrument } = d.view;
    const part = `${formatSize(sent, instrument)} of ${formatSize(progress.total, instrument)}`;
    const level = verdict === 'refused' ? 'warning' : 'info';
    const message = `Sent ${part}, and stopped there: ${why}`;
    note(d, 'alert-executed', level, message, { alertId, strategy });
    return;
  }
  const memory = strategy === undefined ? undefined : strategies[strategy];
  // Nothing was opened, so the same alert may be tried again.
  if (verdict === 'refused' && memory && entry.acceptedBefore) {
    memory.accepted = entry.acceptedBefore;
  }
  note(d, ...VERDICTS[verdict], LEADS[verdict] + why, { alertId, strategy });
}

/** Ends the alert that was waiting to learn what became of this order, if one was. */
export function endAlertOf(d: Draft, { ending, alertId }: Intent, arrived: boolean): void {
  if (ending === undefined) return;
  const verdict = arrived ? 'executed' : ending.verdict;
  const message = arrived
    ? 'Alert done: its order did reach the venue'
    : LEADS[verdict] + ending.why;
  note(d, ...VERDICTS[verdict], message, { alertId });
}

/** An entry order, or part of one, came to nothing. The entry may ask for it again. */
export function giveBack(d: Draft, size: Contracts, alertId: string | undefined): void {
  const { entry } = d.record;
  if (entry?.progress === undefined || entry.alertId !== alertId) return;
  entry.progress.remaining = entry.progress.remaining.plus(size);
}
