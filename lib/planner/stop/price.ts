// Where the stop belongs. Only this file sets it: each source proposes a price, and the tightest wins.
import { formatPercent, formatPrice, type Decimal } from '../../domain/decimal.ts';
import { ahead, gain, roundStop, stopPriceOf } from '../../domain/prices.ts';
import { isClosing, openedAtMsOf } from '../../domain/trade.ts';
import type { CloseReason, Stop, Trade } from '../../domain/trade.ts';
import { currentPrice, mayLag } from '../core/facts.ts';
import { closeAll } from '../core/phase.ts';
import { note, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { nextPiece } from '../protect/missed-prices.ts';

/** A trailing stop moves in steps of this share of its distance, so that every tick is not a request. */
const SMALLEST_MOVE = 0.1;

/** Where the bot holds the stop, its own watch on the price is all that there is. */
export function isStopBotHeld(s: InTrade): boolean {
  return s.capabilities.triggers === 'none' || (s.holding.isShared && !canNameSize(s));
}

/** A trigger that names its size is an order, and no larger than any other. */
export function canNameSize(s: InTrade, size = s.holding.contracts): boolean {
  return s.capabilities.triggers === 'sized' && !s.view.instrument.maxContracts?.lt(size);
}

export function isTighter({ side, stop }: Trade, price: Decimal): boolean {
  return stop === undefined || gain(side, stop.price, price).gt(0);
}

/** Prices that went unwatched are judged by the stop of their time, as a venue's stop would have. */
function keepMissedStop(d: Draft<InTrade>): { sinceMs: number } | undefined {
  const { trade } = d.record;
  const gap = isStopBotHeld(d) ? nextPiece(d) : undefined;
  const { stop, catchUp } = trade;
  if (gap && stop)
    trade.catchUp = {
      ...catchUp,
      atMs: d.view.takenAtMs,
      sinceMs: gap.sinceMs,
      stop: catchUp?.stop ?? stop,
    };
  return gap;
}

export function moveStop(d: Draft<InTrade>, price: Decimal, setBy: Stop['setBy']): void {
  const { trade } = d.record;
  const { stop } = trade;
  const gap = keepMissedStop(d);
  // An entry that filled while the bot was away has had its stop from that moment.
  const openedAtMs = openedAtMsOf(trade) ?? 0;
  const isFirst = gap && !trade.catchUp?.stop && openedAtMs > gap.sinceMs;
  const setAtMs = isFirst && trade.ledger.opened.eq(d.holding.contracts) ? openedAtMs : d.nowMs;
  trade.stop = { price, setBy, earned: setBy !== 'stop-loss' || stop?.earned, setAtMs };
  if (!isStopBotHeld(d)) return;
  const message = `Stop at ${price}, held by the bot: ${explainStop(d)}`;
  if (stop === undefined) note(d, 'stop-placed', 'trade', message);
  else note(d, 'stop-moved', 'info', message);
}

/** Has the stop worked out anew, even if that loosens it. Only `outright` undoes what has tightened it. */
export function resetStop(d: Draft<InTrade>, outright = false): void {
  const { trade } = d.record;
  keepMissedStop(d);
  if (outright || !trade.stop?.earned) trade.stop = undefined;
}

export function noteCrossing({ record: { trade } }: Draft<InTrade>, atMs?: number): void {
  if (trade.stop) trade.stop.crossedAtMs = atMs;
}

/** Beside the owner, a close after a stop that has fired unseen would come out of their share. */
export function mayHaveFiredUnseen(s: InTrade): boolean {
  const atMs = s.record.trade.stop?.crossedAtMs;
  return atMs !== undefined && (mayLag(s, atMs) || !s.holding.isSized);
}

function tighten(s: InTrade, price: Decimal, setBy: Stop['setBy']): Step | undefined {
  return isTighter(s.record.trade, price) ? update(s, moveStop, price, setBy) : undefined;
}

export function setStopLoss(s: InTrade): Step | undefined {
  const { side, protection } = s.record.trade;
  const { contracts, entryPrice } = s.holding;
  if (protection.stopLoss === 'none' || contracts.eq(0)) return undefined;
  const price = stopPriceOf(side, protection.stopLoss, entryPrice, s.view.instrument);
  return tighten(s, price, 'stop-loss');
}

/** The price, once it is this far in the position's favour. */
function priceAfter({ record, holding, view }: InTrade, after?: Decimal): Decimal | undefined {
  const { side, protection } = record.trade;
  const price = currentPrice(view, protection.trigger);
  // Some venues give the mark only with a position, and the last price must not tighten a stop for it.
  if (view.outdated && !view.quote?.[protection.trigger]) return undefined;
  // A fill on the near side of the last quote shows that the price has fallen back since.
  const filledAt = record.trade.orders.findLast((it) => it.effect === 'open')?.averagePrice;
  if (view.outdated && filledAt && gain(side, view.quote?.last ?? filledAt, filledAt).lt(0))
    return undefined;
  if (after === undefined || price === undefined || holding.contracts.eq(0)) return undefined;
  return gain(side, ahead(side, holding.entryPrice, after), price).gte(0) ? price : undefined;
}

export function moveToBreakEven(s: InTrade): Step | undefined {
  const { side, protection } = s.record.trade;
  const price = priceAfter(s, protection.breakEven?.after);
  if (price === undefined) return undefined;
  const next = roundStop(side, s.holding.entryPrice, s.view.instrument);
  return gain(side, next, price).gt(0) ? tighten(s, next, 'break-even') : undefined;
}

export function trailStop(s: InTrade): Step | undefined {
  const { side, protection, stop } = s.record.trade;
  const { trailing } = protection;
  const price = priceAfter(s, trailing?.after);
  if (trailing === undefined || price === undefined) return undefined;
  const next = roundStop(side, ahead(side, price, trailing.distance.neg()), s.view.instrument);
  const smallestMove = price.times(trailing.distance).times(SMALLEST_MOVE);
  if (stop?.setBy === 'trailing' && gain(side, stop.price, next).lt(smallestMove)) return undefined;
  // On a coarse tick, rounding could put the stop on the price itself.
  return gain(side, next, price).gt(0) ? tighten(s, next, 'trailing') : undefined;
}

export function explainStop(s: InTrade): string {
  const { stop, protection } = s.record.trade;
  const { stopLoss, trailing } = protection;
  const entry = formatPrice(s.holding.entryPrice);
  if (stop?.setBy === 'trailing' && trailing) {
    return `trailing ${formatPercent(trailing.distance)} behind the price`;
  }
  if (stop?.setBy === 'break-even') return `break-even on the entry at ${entry}`;
  if (stop?.setBy === 'owner') return 'where it was moved by hand';
  if (stopLoss === 'none' || 'price' in stopLoss) return 'the price that was asked for';
  const distance = 'fraction' in stopLoss ? formatPercent(stopLoss.fraction) : stopLoss.distance;
  return `${distance} from the entry at ${entry}`;
}

export function stopReason({ stop }: Trade): CloseReason {
  return stop?.setBy === 'trailing' ? 'trailing' : 'stop';
}

export function stopOut(d: Draft<InTrade>, why: string): void {
  const { trade } = d.record;
  if (isClosing(trade)) return;
  note(d, 'stop-hit', 'trade', `Stop hit: ${why}`);
  closeAll(d, { reason: stopReason(trade), why });
}
