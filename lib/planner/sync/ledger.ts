// The arithmetic of a trade's result, at average cost, and of its share in the day's.
import { MINUTE_MS, startOfUtcDayMs } from '../../domain/clock.ts';
import { min, ZERO, type Decimal } from '../../domain/decimal.ts';
import { answerTo, valueOf } from '../../domain/evidence.ts';
import { cheaper, gain } from '../../domain/prices.ts';
import { NO_CONTRACTS, type Contracts, type Lot } from '../../domain/quantity.ts';
import { unbooked, type CloseReason, type Trade } from '../../domain/trade.ts';
import { currentPrice } from '../core/facts.ts';
import { markOpened } from '../core/phase.ts';
import { combined } from '../core/reconcile.ts';
import { read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { endWait, failuresOf, isWaiting, waitAfterFailure } from '../core/waits.ts';

interface Booking {
  readonly contracts: Contracts;
  readonly price: Decimal;
  readonly feeUsdt?: Decimal;
  readonly atMs: number;
  readonly orderId?: string;
}

export function bookOpening(
  d: Draft<InTrade>,
  { contracts, price, feeUsdt = ZERO, atMs }: Booking,
): void {
  const { ledger, side } = d.record.trade;
  const { carried, held } = ledger;
  const average = (entryPrice: Decimal, added: Decimal): Decimal =>
    combined([
      { contracts: held, entryPrice },
      { contracts, entryPrice: added },
    ]).entryPrice;
  if (carried !== undefined) {
    const counted = atMs < carried.dayStartMs ? cheaper(side, price, carried.openPrice) : price;
    carried.entryPrice = average(carried.entryPrice, counted);
  }
  ledger.entryPrice = average(ledger.entryPrice, price);
  ledger.held = held.plus(contracts);
  ledger.opened = ledger.opened.plus(contracts);
  ledger.openedCost = ledger.openedCost.plus(contracts.times(price));
  ledger.feesUsdt = ledger.feesUsdt.plus(feeUsdt);
  markOpened(d, atMs);
  realise(d, feeUsdt.neg(), atMs);
}

/** The caller keeps `contracts` within what is held. */
export function bookClosing(d: Draft<InTrade>, booking: Booking): void {
  const { contracts, price, feeUsdt = ZERO, atMs, orderId } = booking;
  const { following, trade } = d.record;
  const { side, ledger, coinsPerContract } = trade;
  const resultFrom = (entryPrice: Decimal): Decimal =>
    gain(side, entryPrice, price).times(contracts).times(coinsPerContract);
  if (following && trade.orders.find(({ id }) => id === orderId)?.reason !== 'mirror') {
    following.keptShare = following.keptShare.times(ledger.held.minus(contracts)).div(ledger.held);
  }
  ledger.held = ledger.held.minus(contracts);
  ledger.closed = ledger.closed.plus(contracts);
  ledger.closedCost = ledger.closedCost.plus(contracts.times(price));
  ledger.grossUsdt = ledger.grossUsdt.plus(resultFrom(ledger.entryPrice));
  ledger.feesUsdt = ledger.feesUsdt.plus(feeUsdt);
  ledger.lastExit = { orderId, atMs };
  realise(d, resultFrom(dayEntryPrice(trade, atMs)).minus(feeUsdt), atMs);
}

export function bookFunding(d: Draft<InTrade>, amountUsdt: Decimal): void {
  const { ledger } = d.record.trade;
  ledger.fundingUsdt = ledger.fundingUsdt.plus(amountUsdt);
  realise(d, amountUsdt, d.nowMs);
}

/** The day's result is built from the bot's trades alone, so no deposit or withdrawal can move it. */
function realise({ record }: Draft<InTrade>, amountUsdt: Decimal, atMs: number): void {
  const startMs = startOfUtcDayMs(atMs);
  if (record.trade.origin === 'flatten') return;
  if (startMs > record.day.startMs) record.day = { startMs, netUsdt: ZERO };
  if (startMs === record.day.startMs) record.day.netUsdt = record.day.netUsdt.plus(amountUsdt);
}

export function dayEntryPrice({ ledger: { carried, entryPrice } }: Trade, atMs: number): Decimal {
  return carried?.dayStartMs === startOfUtcDayMs(atMs) ? carried.entryPrice : entryPrice;
}

export function awaitsCarry({ startedAtMs, ledger }: Trade, nowMs: number): boolean {
  return Math.max(startedAtMs, ledger.carried?.dayStartMs ?? 0) < startOfUtcDayMs(nowMs);
}

/** Today's loss counts from the entry or from `openPrice`, whichever makes it smaller. */
export function carryFrom({ record: { trade }, nowMs }: Draft<InTrade>, openPrice: Decimal): void {
  const entryPrice = cheaper(trade.side, trade.ledger.entryPrice, openPrice);
  trade.ledger.carried = { dayStartMs: startOfUtcDayMs(nowMs), openPrice, entryPrice };
}

/** The bot may have been down at midnight, so that price comes from its candle if it can. */
export function carryOverMidnight(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { quote, outdated, evidence } = s.view;
  const isDue = failuresOf(s, 'midnight') > 0 && !isWaiting(s, 'midnight');
  if (!(awaitsCarry(trade, s.nowMs) || isDue) || outdated || !(quote ?? s.view.lists))
    return undefined;
  const [priceType, sinceMs] = [trade.protection.trigger, startOfUtcDayMs(s.nowMs)];
  const query = { kind: 'candles', priceType, sinceMs, untilMs: sinceMs + MINUTE_MS } as const;
  const answer = answerTo(evidence, query);
  const price = valueOf(evidence, query)?.[0]?.open ?? currentPrice(s.view, priceType);
  if (!answer || !price) return read(s, query);
  return update(s, (d) => {
    if (answer.ok || !isDue) carryFrom(d, price);
    if (answer.ok || (!isDue && s.nowMs < query.untilMs)) endWait(d, 'midnight');
    else waitAfterFailure(d, 'midnight', answer.reason);
  });
}

/** Books what orders report as filled without their fills, as an estimate that late fills leave alone. */
export function bookUnlisted(d: Draft<InTrade>, effects = ['open', 'close']): void {
  const { ledger, orders } = d.record.trade;
  for (const row of effects.flatMap((effect) => orders.filter((it) => it.effect === effect))) {
    const contracts = unbooked(row);
    if (contracts.eq(0)) continue;
    const price = row.averagePrice ?? currentPrice(d.view, 'last') ?? ledger.entryPrice;
    const booking = { contracts, price, atMs: row.changedAtMs, orderId: row.id };
    if (row.effect === 'open') bookOpening(d, booking);
    else if (ledger.held.gt(0))
      bookClosing(d, { ...booking, contracts: min(contracts, ledger.held) });
    row.guessed = contracts.plus(row.guessed ?? NO_CONTRACTS);
    row.booked = row.filled;
    ledger.estimated = true;
  }
}

/** Makes the ledger hold `lot`, or nothing, at the best prices that are known. */
export function restate(d: Draft<InTrade>, lot?: Lot): void {
  const { ledger, listing, side } = d.record.trade;
  bookUnlisted(d);
  const missing = (lot?.contracts ?? NO_CONTRACTS).minus(ledger.held);
  const booking = { contracts: missing.abs(), atMs: d.nowMs };
  if (missing.lt(0)) {
    // An entry that only reduced the owner's opposite position was never a position of the bot's.
    const wasNetted = !listing.seen && d.holding.foreign.some((it) => it.side !== side);
    const price = wasNetted ? undefined : (currentPrice(d.view, 'last') ?? listing.lastPrice);
    bookClosing(d, { ...booking, price: price ?? ledger.entryPrice });
  } else if (lot && missing.gt(0)) {
    bookOpening(d, { ...booking, price: lot.entryPrice });
    ledger.entryPrice = lot.entryPrice;
  }
  if (!missing.eq(0)) ledger.estimated = true;
  // Whatever was filled until now is in the new figure.
  const countedUntilMs = d.view.takenAtMs - d.capabilities.evidenceLagMs;
  ledger.ignoreBeforeMs = Math.max(ledger.ignoreBeforeMs, countedUntilMs);
}

/** From here on the remainder counts as no position, so that it cannot block the market for good. */
export function abandonDust(d: Draft<InTrade>): void {
  const { side, ledger } = d.record.trade;
  const { lastExit } = ledger;
  const { contracts } = d.holding;
  restate(d);
  ledger.lastExit = lastExit ?? ledger.lastExit;
  ledger.foreign = ledger.foreign.plus(contracts);
  d.record.dust = { side, contracts };
}

export function closeReasonOf({ orders, ledger, phase }: Trade): CloseReason {
  const last = orders.find((order) => order.id === ledger.lastExit?.orderId);
  // With no order to go by, the end was never listed, and the exit that was under way is the guess.
  const guess = last === undefined && 'reason' in phase ? phase.reason : undefined;
  return last?.reason ?? ledger.firedReason ?? guess ?? 'closed-elsewhere';
}
