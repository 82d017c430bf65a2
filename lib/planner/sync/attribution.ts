// Whose a fill is, and what caused it. Venues do not always say, so the evidence has to.
import { isOurs } from '../../domain/client-id.ts';
import { min, sum, type Decimal } from '../../domain/decimal.ts';
import { openingDirection } from '../../domain/market.ts';
import { gain } from '../../domain/prices.ts';
import { NO_CONTRACTS, sumContracts, type Contracts } from '../../domain/quantity.ts';
import type { Fill } from '../../domain/readings.ts';
import { isClosing, unbooked, type Trade, type TradeOrder } from '../../domain/trade.ts';
import { mayBeBracketClose } from '../bracket.ts';
import { CLOCK_TOLERANCE_MS, mayLag, settingsOf, shownByMs, unsettled } from '../core/facts.ts';
import { dropIntent } from '../core/intents.ts';
import { byFills, positionsOn } from '../core/reconcile.ts';
import type { Draft, InTrade } from '../core/step.ts';
import { targetFired } from '../protect/targets.ts';
import { isReached } from './triggers.ts';

export function effectOf({ record }: InTrade, fill: Fill): TradeOrder['effect'] {
  return fill.direction === openingDirection(record.trade.side) ? 'open' : 'close';
}

/** Such a fill waits, with all after it, until the intent or trigger that may have caused it is settled. */
export function mayBeUnidentifiedOwn(s: InTrade, fill: Fill): boolean {
  const { trade, endedIds } = s.record;
  if (trade.orders.some((order) => order.id === fill.orderId)) return false;
  if (endedIds.includes(fill.orderId) || fill.forced !== undefined) return false;
  const intents = unsettled(s, effectOf(s, fill));
  if (fill.clientId !== undefined) return intents.some((it) => it.clientId === fill.clientId);
  if (!mayLag(s, fill.atMs)) return false;
  if (intents.some(({ signedAtMs }) => signedAtMs <= shownByMs(s, fill.atMs))) return true;
  // A trigger's fill can show while the trigger is still listed as open. Taken for a close by hand,
  // it would have the same target placed, and taken, a second time.
  const mayHaveFired = trade.triggers.some(
    (it) => isReached(s, it) || isReached(s, it, fill.price),
  );
  return effectOf(s, fill) === 'close' && mayHaveFired;
}

/** Whether a fill of an order that the trade does not know is from before it, or counted already. */
export function isEarlier(s: InTrade, fill: Fill): boolean {
  const { record } = s;
  const { trade } = record;
  if (record.endedIds.includes(fill.orderId) || isOurs(record, fill.clientId)) return true;
  if (fill.atMs < trade.ledger.ignoreBeforeMs) return true;
  // The venue's clock can date the fill that made an adopted position after its adoption.
  const isInDoubt = fill.atMs < trade.startedAtMs + CLOCK_TOLERANCE_MS || fill.atMs > s.nowMs;
  const isListed = s.holding.listed?.gt(byFills(trade).contracts);
  return trade.origin === 'adopt' && effectOf(s, fill) === 'open' && isInDoubt && !isListed;
}

/** The owner's fills that came to nothing before the bot's first. Booked, they would seem to close it. */
export function roundTripIn(s: InTrade, fills: readonly Fill[]): readonly Fill[] {
  const { orders, ledger } = s.record.trade;
  const first = fills.findIndex((fill) => orders.some(({ id }) => id === fill.orderId));
  const before = fills.slice(0, Math.max(first, 0)).filter((it) => !it.side && !isEarlier(s, it));
  const net = sum(before.map((it) => it.contracts.times(it.direction === 'buy' ? 1 : -1)));
  return ledger.opened.eq(0) && net.eq(0) ? before : [];
}

function isPast({ side }: Trade, stopPrice: Decimal | undefined, fill: Fill): boolean {
  return stopPrice !== undefined && gain(side, stopPrice, fill.price).lte(0);
}

/** Of a fill that is not the bot's. A position that the owner has begun stays theirs, and goes first. */
export function ownersPartOf(s: InTrade, fill: Fill): Contracts {
  const { trade } = s.record;
  const { foreign, firedReason, held } = trade.ledger;
  if (effectOf(s, fill) === 'close') {
    // A close of just the bot's size is the bot's share going: by its stop, or as a position of its own.
    const isStop = firedReason ?? isPast(trade, trade.stop?.price ?? trade.attachedStopPrice, fill);
    const left = positionsOn(s.view.lists, trade.side);
    const isApart = left.some(({ id }) => id) && !left.some((it) => it.contracts.eq(held));
    if (fill.contracts.eq(held) && (isStop || isApart)) return NO_CONTRACTS;
    return min(foreign, fill.contracts);
  }
  // A close that took more than was held took this too.
  const closes = sumContracts(trade.orders.filter((it) => it.effect === 'close').map(unbooked));
  const isHeld = held.gt(0) && (byFills(trade).contracts.gt(0) || closes.gt(held));
  // In one-way mode, the owner's close of the other side looks like an opening of this one.
  const isOfOther = fill.forced ?? (s.record.foreign && s.holding.listed?.eq(0));
  const adopts = settingsOf(s).adopt && !isClosing(trade) && !isOfOther;
  // A list that shows more of theirs than this fill makes had a position of theirs in it already.
  const wasThere = s.holding.foreign.some(
    (it) => it.side === trade.side && it.contracts.gt(fill.contracts),
  );
  return foreign.eq(0) && !wasThere && (isHeld || adopts) ? NO_CONTRACTS : fill.contracts;
}

/** Gives its reason to a close that no order or trigger in the record accounts for, if it has one. */
export function explainClose(d: Draft<InTrade>, row: TradeOrder, fill: Fill): void {
  const { trade } = d.record;
  const closed = row.booked.plus(fill.contracts);
  // A target whose reply was lost has no id to look up, so it is known by the size that it closed.
  const target = unsettled(d, 'place-trigger').find(
    ({ command }) => command.role === 'target' && command.contracts?.eq(closed),
  );
  if (target !== undefined) {
    dropIntent(d, target);
    Object.assign(row, { reason: 'target', fromTrigger: true });
    const why = `the target at ${target.command.price} fired on the venue`;
    targetFired(d, { rung: target.rung, contracts: closed }, why);
  } else if (isPast(trade, trade.attachedStopPrice, fill)) {
    // A stop that went with a resting entry can fire before any list has shown it.
    Object.assign(row, { reason: 'stop', fromTrigger: true });
  } else if (mayBeBracketClose(d, fill)) {
    row.reason = 'unprotected';
  }
}
