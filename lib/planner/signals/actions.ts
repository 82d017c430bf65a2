// What each action does to the market's goals.
import { min } from '../../domain/decimal.ts';
import type { Entry } from '../../domain/market-record.ts';
import { floorToStep, formatSize, opposite, type Side } from '../../domain/market.ts';
import { laterOf, momentOf } from '../../domain/moment.ts';
import type { Contracts } from '../../domain/quantity.ts';
import type { Signal } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import { otherKindOf } from '../../strategy/in-market.ts';
import type { Move, Ruling } from '../../strategy/move.ts';
import { endEntry, startEntry, withdrawEntries } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { closeAll, reduceTo, sizeAfterExit } from '../core/phase.ts';
import { inTrade, type Draft, type InTrade } from '../core/step.ts';
import { marketRefusal } from '../entry/clearance.ts';
import { contractsFor } from '../entry/size.ts';
import { canTrade, marketPrice, tradableRest } from '../protect/exit.ts';

export const NEWER_ALERT = 'a newer alert came';

export function nothingToDo(why: string): Ruling {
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

export function noPosition(d: Draft, side?: Side): Ruling {
  const foreign = d.holding.foreign.some((position) => (side ?? position.side) === position.side);
  return foreign
    ? { verdict: 'refused', why: "The position here is not the bot's, so it is left alone" }
    : nothingToDo(`no ${side ?? 'position'} is held`);
}

type EntryAsked = Pick<Entry, 'side' | 'size' | 'mode' | 'acceptedBefore'>;

/** The other side is closed whatever then becomes of the entry. */
export function askForEntry(d: Draft, signal: Signal, terms: EntryAsked): Ruling | undefined {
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

/** What a `buy` does, or a `sell`. */
export function enterBy(
  d: Draft,
  signal: Signal,
  move: Extract<Move, { kind: 'enter' | 'add' }>,
): Ruling | undefined {
  const heldSide = inTrade(d) && sizeAfterExit(d).gt(0) ? d.record.trade.side : undefined;
  const { side = heldSide, size } = move;
  if (side === undefined || (move.kind === 'add' && side !== heldSide)) {
    const why = `Entry refused: there is no ${side ?? 'position'} to add to`;
    return { verdict: 'refused', why };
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
): Ruling | undefined {
  if (size === undefined)
    return leave(d, signal, side, signal.id) ? undefined : noPosition(d, side);
  if (!inTrade(d) || (side && side !== d.record.trade.side)) return noPosition(d, side);
  const holding = sizeAfterExit(d);
  const doubt = 'Close refused: nothing shows yet whether the entry filled. Check the venue';
  const entries = [...unsettled(d, 'open'), ...workingEntries(d.record.trade)];
  const mayHold = !isClosing(d.record.trade) && entries.some((it) => !it.resting || !d.view.lists);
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
): Ruling | undefined {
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

export function cancelEntries(d: Draft): Ruling {
  const pending = d.record.entry !== undefined;
  endEntry(d, 'superseded', 'an alert cancelled it');
  return withdrawEntries(d, 'an alert cancelled it') > 0 || pending
    ? { verdict: 'executed', why: 'Resting entries are being cancelled' }
    : nothingToDo('no entry is resting');
}
