// A trade is over only when nothing of it is left that could act on the next one.
import { isFlattening } from '../../domain/account-record.ts';
import { MINUTE_MS } from '../../domain/clock.ts';
import { formatPrice, formatUsdt, sum } from '../../domain/decimal.ts';
import { valueOf } from '../../domain/evidence.ts';
import { isKind } from '../../domain/intent.ts';
import { formatSize } from '../../domain/market.ts';
import { coins } from '../../domain/quantity.ts';
import type { FundingPayment } from '../../domain/readings.ts';
import { isClosing, openedAtMsOf, unbooked, workingEntries } from '../../domain/trade.ts';
import type { CloseReason } from '../../domain/trade.ts';
import { endAlertOf } from '../core/entry-goal.ts';
import { hasLasted, mayLag, settlesByMs, unsettled } from '../core/facts.ts';
import { rememberEnded } from '../core/intents.ts';
import { answerExit, closeAll } from '../core/phase.ts';
import { note, read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { expectAttachedStop } from '../stop/order.ts';
import { bookFunding, closeReasonOf, restate } from './ledger.ts';
import { noteListing } from './position.ts';

/** A venue that is being repaired may drop a contract from its lists for a while. */
const DELISTED_AFTER_MS = 5 * MINUTE_MS;
const CLOSED = 'The position is closed';

export function finishTrade(s: InTrade): Step | undefined {
  const { trade, entry } = s.record;
  const { phase, listing, ledger } = trade;
  if (!s.holding.isFlat || workingEntries(trade).length > 0) return undefined;
  if (unsettled(s, 'open', 'close').length > 0) {
    // An unproved entry can keep the trade for good, but its exit is done.
    const isOverdue = unsettled(s, 'open').some((it) => s.view.takenAtMs > settlesByMs(s, it));
    const isOwed = isOverdue && 'alertIds' in phase && phase.alertIds.length > 0;
    return isOwed ? update(s, answerExit, CLOSED) : undefined;
  }
  if (!isClosing(trade) && entry?.progress !== undefined) return undefined;
  // One that has ended, but not said how, may yet give the trade its reason.
  const mayAct = trade.triggers.some(({ ended, lostAtMs }) => !ended || !hasLasted(s, lostAtMs));
  const awaitsFills = trade.orders.some((it) => unbooked(it).gt(0) && mayLag(s, it.changedAtMs));
  // A list that has yet to show the position would show it later, as someone else's.
  const awaitsList = !listing.seen && mayLag(s, ledger.lastExit?.atMs);
  if (mayAct || awaitsFills || awaitsList) return undefined;

  const sinceMs = ledger.fundingShared ? undefined : openedAtMsOf(trade);
  if (sinceMs === undefined) return update(s, endTrade);
  const query = { kind: 'funding', sinceMs } as const;
  return read(s, query) ?? update(s, endTrade, valueOf(s.view.evidence, query));
}

/** A settled contract takes its position, orders and fills with it, so nothing else could end the trade. */
export function endWhenDelisted(s: InTrade): Step | undefined {
  const { contract, lists, outdated } = s.view;
  const { delistedSinceMs } = s.record.trade.listing;
  if (outdated || contract === 'unread') return undefined;
  const isGone = contract === 'delisted' && !lists?.positions.length;
  const sinceMs = isGone ? (delistedSinceMs ?? s.nowMs) : undefined;
  const lastPrice = s.report?.positions.find((it) => it.market === s.record.market)?.markPrice;
  if (sinceMs !== delistedSinceMs)
    return update(s, noteListing, { delistedSinceMs: sinceMs, lastPrice });
  const isCertain = lists && s.nowMs - (sinceMs ?? s.nowMs) >= DELISTED_AFTER_MS;
  if (!isGone || !(isCertain || isFlattening(s))) return undefined;
  return update(s, writeOff, 'closed-elsewhere', 'the venue no longer lists the contract');
}

/** Ends a trade that the venue can no longer be asked about. */
export function writeOff(d: Draft<InTrade>, reason: CloseReason, why: string): void {
  const message = `The trade is written off, and its result is an estimate: ${why}`;
  note(d, 'position-changed', 'warning', message);
  closeAll(d, { reason, why });
  for (const intent of d.record.intents.splice(0)) endAlertOf(d, intent, false);
  Object.assign(d.record.trade.ledger, { estimated: true, firedReason: reason });
  d.record.countdown = undefined;
  endTrade(d);
}

function endTrade(d: Draft<InTrade>, payments: readonly FundingPayment[] = []): void {
  const { record } = d;
  const { trade } = record;
  const own = payments.filter(({ atMs }) => atMs <= (trade.ledger.lastExit?.atMs ?? atMs));
  const paidUsdt = sum(own.map(({ amountUsdt }) => amountUsdt));
  if (own.length > 0) bookFunding(d, paidUsdt.minus(trade.ledger.fundingUsdt));
  restate(d);
  const openedAtMs = openedAtMsOf(trade);
  // Those of this trade are kept for one trade more, since a list may show them late.
  record.lateTriggers = record.lateTriggers.filter(({ untilMs }) => untilMs >= trade.startedAtMs);
  if (openedAtMs !== undefined) {
    if (trade.ledger.closed.gt(0)) enterInHistory(d, openedAtMs);
    expectAttachedStop(d);
  }
  answerExit(d, CLOSED);
  for (const { id } of [...trade.orders, ...trade.triggers]) rememberEnded(d, id);
  for (const intent of unsettled(d, 'place-trigger')) {
    const { side, price } = intent.command;
    const untilMs = settlesByMs(d, intent);
    record.lateTriggers.push({ clientId: intent.clientId, side, price, untilMs });
  }
  record.intents = record.intents.filter((it) => !isKind(it, 'place-trigger', 'change-margin'));
  const last = trade.orders.find(({ id }) => id === trade.ledger.lastExit?.orderId);
  const lastClosed = last && { side: trade.side, contracts: last.booked, atMs: last.changedAtMs };
  Object.assign(record, { waits: {}, trade: undefined, lastClosed });
}

function enterInHistory(d: Draft<InTrade>, openedAtMs: number): void {
  const { market, trade, outbox, tag } = d.record;
  const { ledger, side, strategy, alertId, accountKind } = trade;
  const { opened, closed, fundingUsdt, estimated = false } = ledger;
  const [grossUsdt, feesUsdt] = [ledger.grossUsdt.round(8), ledger.feesUsdt.round(8)];
  const netUsdt = grossUsdt.minus(feesUsdt).plus(fundingUsdt);
  const entryPrice = ledger.openedCost.div(opened).prec(12);
  const exitPrice = ledger.closedCost.div(closed).prec(12);
  const reason = closeReasonOf(trade);
  const mode = accountKind?.mode;
  outbox.trades.push({
    id: `${d.account.name}/${market}/${tag}-${trade.number}`,
    ...{ account: d.account.name, market, strategy, alertId, side, reason, estimated },
    ...{ entryPrice, exitPrice, grossUsdt, feesUsdt, fundingUsdt, netUsdt, openedAtMs },
    coins: coins(opened.times(trade.coinsPerContract)),
    closedAtMs: ledger.lastExit?.atMs ?? d.nowMs,
    practice: mode === 'paper' || mode === 'testnet' ? mode : undefined,
  });
  const message =
    `Closed ${side} ${formatSize(opened, d.view.instrument)} (${reason}): ` +
    `in at ${formatPrice(entryPrice)}, out at ${formatPrice(exitPrice)}, ` +
    `${estimated ? 'about ' : ''}${netUsdt.gte('0.005') ? '+' : ''}${formatUsdt(netUsdt)} ` +
    `after fees${d.capabilities.reports.fundingPayments ? ' and funding' : ''}`;
  note(d, 'trade-closed', 'trade', message);
}
