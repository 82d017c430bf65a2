// What each action does to the market's goals.
import { accountKindOf } from '../../config/edits.ts';
import { formatKind, isSameKind } from '../../domain/account-kind.ts';
import { formatPrice, min } from '../../domain/decimal.ts';
import { levelsFault } from '../../domain/level-sense.ts';
import type { Entry } from '../../domain/market-record.ts';
import { floorToStep, formatSize, opposite, type Side } from '../../domain/market.ts';
import { laterOf, momentOf } from '../../domain/moment.ts';
import { gain, stopPriceOf } from '../../domain/prices.ts';
import type { Contracts } from '../../domain/quantity.ts';
import type { Signal } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import type { Move } from '../../strategy/move.ts';
import { endEntry, startEntry, withdrawEntries, type Verdict } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { closeAll, reduceTo, sizeAfterExit } from '../core/phase.ts';
import { inTrade, note, type Draft, type InTrade, type Situation } from '../core/step.ts';
import { marketRefusal } from '../entry/clearance.ts';
import { contractsFor } from '../entry/size.ts';
import { changeProtection, warnOfFarStop } from '../protect/change.ts';
import { canTrade, marketPrice, tradableRest } from '../protect/exit.ts';
import { liquidationRiskOf } from '../protect/margin.ts';

export interface Answer {
  readonly verdict: Verdict;
  readonly why: string;
  /** Where it is not the verdict's own. */
  readonly level?: 'warning';
}

export const NEWER_ALERT = 'a newer alert came';

export function nothingToDo(why: string): Answer {
  return { verdict: 'executed', why: `Nothing to do: ${why}` };
}

/** Ends the pending entry and the position, as far as they are on `side`. True if a close follows. */
export function leave(d: Draft, signal: Signal, side: Side | undefined, alertId?: string): boolean {
  const { entry, trade } = d.record;
  if (entry && (side ?? entry.side) === entry.side) endEntry(d, 'superseded', NEWER_ALERT);
  if (!inTrade(d) || (side ?? trade?.side) !== trade?.side) return false;
  if (!isClosing(trade)) d.record.changedAt = laterOf(d.record.changedAt, momentOf(signal));
  closeAll(d, { reason: 'signal', why: `an alert from ${signal.strategy} asked for it`, alertId });
  return true;
}

export function noPosition(d: Draft, side?: Side): Answer {
  const foreign = d.holding.foreign.some((position) => (side ?? position.side) === position.side);
  return foreign
    ? { verdict: 'refused', why: "The position here is not the bot's, so it is left alone" }
    : nothingToDo(`no ${side ?? 'position'} is held`);
}

type EntryAsked = Pick<Entry, 'side' | 'size' | 'mode' | 'acceptedBefore'>;

/** The other side is closed whatever then becomes of the entry. */
export function askForEntry(d: Draft, signal: Signal, terms: EntryAsked): Answer | undefined {
  leave(d, signal, opposite(terms.side));
  const strategy = d.config.strategies.get(signal.strategy);
  if (!strategy?.accounts.includes(d.account.name)) {
    return { verdict: 'refused', why: `Strategy ${signal.strategy} no longer trades this account` };
  }
  const { receivedAtMs, firedAtMs = receivedAtMs, limitPrice, postOnly } = signal;
  const maxAgeMs = Math.min(strategy.maxAgeMs, signal.maxAgeMs ?? Infinity);
  startEntry(d, {
    ...terms,
    alertId: signal.id,
    strategy: strategy.name,
    moment: momentOf(signal),
    askedAtMs: receivedAtMs,
    expiresAtMs: Math.min(firedAtMs, receivedAtMs) + maxAgeMs,
    size: terms.size ?? strategy.size,
    proportional: terms.size && d.record.strategies[strategy.name]?.scale?.size && true,
    limitPrice,
    postOnly,
    leverage: signal.leverage,
    protection: signal.protection,
  });
  const barred = signal.entryFault ?? marketRefusal(d) ?? 'it came past maxAlertsPerMinute';
  if (signal.exitsOnly) endEntry(d, 'refused', barred);
  // An alert from another kind of account reaches a trade only to close it.
  const otherKind = otherKindOf(d, signal);
  if (otherKind) endEntry(d, 'refused', otherKind);
  return undefined;
}

export function otherKindOf({ account }: Situation, { accountKind }: Signal): string | undefined {
  const isOther = accountKind && !isSameKind(accountKind, accountKindOf(account));
  return isOther ? `it came when the account was ${formatKind(accountKind)}` : undefined;
}

/** What a `buy` does, or a `sell`. */
export function enterBy(
  d: Draft,
  signal: Signal,
  move: Extract<Move, { kind: 'enter' | 'add' }>,
): Answer | undefined {
  const heldSide = inTrade(d) && sizeAfterExit(d).gt(0) ? d.record.trade.side : undefined;
  const { side = heldSide, size } = move;
  if (side === undefined || (move.kind === 'add' && side !== heldSide)) {
    return {
      verdict: 'refused',
      why: `Entry refused: there is no ${side ?? 'position'} to add to`,
    };
  }
  if (move.kind === 'add' || !move.unlessHeld)
    return askForEntry(d, signal, { side, size, mode: 'by' });
  if (side === heldSide) return nothingToDo(`a ${side} is already held`);
  withdrawEntries(d, NEWER_ALERT);
  return askForEntry(d, signal, { side, size, mode: 'to' });
}

export function close(
  d: Draft,
  signal: Signal,
  { side, size }: { side?: Side; size?: Size },
): Answer | undefined {
  if (size === undefined)
    return leave(d, signal, side, signal.id) ? undefined : noPosition(d, side);
  if (!inTrade(d) || (side ?? d.record.trade.side) !== d.record.trade.side) {
    return noPosition(d, side);
  }
  const holding = sizeAfterExit(d);
  const doubt = 'Close refused: nothing shows yet whether the entry filled. Check the venue';
  const mayHold =
    !isClosing(d.record.trade) &&
    [...unsettled(d, 'open'), ...workingEntries(d.record.trade)].some(
      (it) => !it.resting || !d.view.lists,
    );
  if (holding.eq(0)) return mayHold ? { verdict: 'refused', why: doubt } : noPosition(d, side);
  const { leverage, stop } = d.record.trade;
  const price = marketPrice(d);
  const asked = contractsFor(d, size, { price, leverage, stopPrice: stop?.price, holding });
  if (typeof asked === 'string') return { verdict: 'refused', why: `Close refused: ${asked}` };
  return shrink(d, signal, holding.minus(min(floorToStep(asked, d.view.instrument), holding)));
}

export function shrink(
  d: Draft<InTrade>,
  signal: Signal,
  keep: Contracts,
  toPosition = false,
): Answer | undefined {
  const rest = tradableRest(d, keep);
  if (rest.gt(0) && !canTrade(d, sizeAfterExit(d).minus(rest))) {
    const least = formatSize(d.view.instrument.minContracts, d.view.instrument);
    return { verdict: 'refused', why: `Close refused: it is under the venue's minimum (${least})` };
  }
  d.record.changedAt = laterOf(d.record.changedAt, momentOf(signal));
  const why = `an alert from ${signal.strategy} asked for it`;
  reduceTo(d, rest, { reason: 'signal', why, alertId: signal.id, toPosition });
  return undefined;
}

export function protect(d: Draft, signal: Signal): Answer {
  const memory = (d.record.strategies[signal.strategy] ??= {});
  memory.protectedAt = laterOf(memory.protectedAt, momentOf(signal));
  if (!inTrade(d) || isClosing(d.record.trade)) return noPosition(d);
  const fault = protectionFault(d, signal);
  if (fault !== undefined) return { verdict: 'refused', why: `Protection unchanged: ${fault}` };
  return changeProtection(d, signal.protection, true)
    ? { verdict: 'executed', why: 'The protection is changed' }
    : nothingToDo('the protection is already so');
}

/** For an alert whose main business is another: a fault in its levels must not block an exit. */
export function protectInPassing(d: Draft<InTrade>, signal: Signal): void {
  const fault = protectionFault(d, signal);
  const about = { alertId: signal.id };
  if (fault !== undefined) {
    note(d, 'protection-changed', 'warning', `Protection unchanged: ${fault}`, about);
  } else if (changeProtection(d, signal.protection)) {
    note(d, 'protection-changed', 'info', 'The alert changed the protection', about);
  }
}

function protectionFault(
  d: Draft<InTrade>,
  { protection, entryFault, id }: Signal,
): string | undefined {
  const { stopLoss } = protection;
  const fault = entryFault ?? levelsFault('refusal', protection, marketPrice(d));
  if (fault !== undefined) return fault;
  warnOfFarStop(d, protection, marketPrice(d), id);
  const risk = liquidationRiskOf(d);
  if (stopLoss === undefined || stopLoss === 'none' || risk === undefined) return undefined;
  const { side } = d.record.trade;
  const price = stopPriceOf(side, stopLoss, d.holding.entryPrice, d.view.instrument);
  if (gain(side, risk.liquidationPrice, price).gt(0)) return undefined;
  return `a stop at ${price} is beyond liquidation at ${formatPrice(risk.liquidationPrice)}`;
}

export function cancelEntries(d: Draft): Answer {
  const pending = d.record.entry !== undefined;
  endEntry(d, 'superseded', 'an alert cancelled it');
  return withdrawEntries(d, 'an alert cancelled it') > 0 || pending
    ? { verdict: 'executed', why: 'Resting entries are being cancelled' }
    : nothingToDo('no entry is resting');
}
