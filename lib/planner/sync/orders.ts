// Keeps the trade's list of orders in step with what the venue says of each.
import { MINUTE_MS } from '../../domain/clock.ts';
import { formatPrice, max, type Decimal } from '../../domain/decimal.ts';
import { answerTo, fillsQuery, valueOf } from '../../domain/evidence.ts';
import { formatSize, openingDirection } from '../../domain/market.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import type { Order } from '../../domain/readings.ts';
import { isClosing, type TradeOrder } from '../../domain/trade.ts';
import { endEntry, giveBack, startEntry } from '../core/entry-goal.ts';
import { mayLag } from '../core/facts.ts';
import { rememberEnded } from '../core/intents.ts';
import { markOpened, reduceTo } from '../core/phase.ts';
import { byFills } from '../core/reconcile.ts';
import { firstOf, note, read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { waitAfterFailure } from '../core/waits.ts';
import { takeTerms } from '../protect/change.ts';
import { resetStop } from '../stop/price.ts';

/** An entry that timed out longer ago than this, while the bot was down, does not go to market. */
const GO_TO_MARKET_WITHIN_MS = 2 * MINUTE_MS;
/** Fills that cannot be read must not keep an order waiting for good. */
const FILLS_PATIENCE_MS = 2 * MINUTE_MS;

type Effect = TradeOrder['effect'];

/** The row for this order, which is added if the trade has none. */
export function orderRow(d: Draft<InTrade>, id: string, effect: Effect): TradeOrder {
  const { orders } = d.record.trade;
  const known = orders.find((order) => order.id === id);
  if (known !== undefined) return known;
  const sizes = { contracts: NO_CONTRACTS, filled: NO_CONTRACTS, booked: NO_CONTRACTS };
  const row = { id, effect, ...sizes, working: false, changedAtMs: d.nowMs };
  orders.push(row);
  return row;
}

export type OrderState = Pick<Order, 'contracts' | 'filled' | 'averagePrice' | 'open'>;

export function trackOrder(d: Draft<InTrade>, id: string, effect: Effect, state: OrderState): void {
  const row = orderRow(d, id, effect);
  row.contracts = max(row.contracts, state.contracts);
  row.unlistedSinceMs = undefined;
  noteFilled(d, row, state.filled, state.averagePrice);
  if (!row.working || state.open) return;
  row.working = false;
  row.changedAtMs = d.nowMs;
  rememberEnded(d, row.id);
  const shortfall = row.contracts.minus(row.filled);
  if (shortfall.gt(0)) afterShortfall(d, row, shortfall);
}

/** Raises what one of the bot's orders is known to have filled. A stale reading lowers nothing. */
export function noteFilled(
  d: Draft<InTrade>,
  row: TradeOrder,
  filled: Contracts,
  averagePrice: Decimal | undefined,
): void {
  if (filled.lte(row.filled)) return;
  const { trade } = d.record;
  const size = formatSize(filled.minus(row.filled), d.view.instrument);
  Object.assign(row, { filled, changedAtMs: d.nowMs });
  row.averagePrice = averagePrice ?? row.averagePrice;
  if (row.effect === 'open') {
    takeTerms(d, row);
    markOpened(d, d.nowMs);
    trade.listing.noPositionAtMs = undefined;
    // The average entry has moved, and a stop given as a distance goes with it.
    resetStop(d);
  }
  const bought = (openingDirection(trade.side) === 'buy') === (row.effect === 'open');
  const price = row.averagePrice === undefined ? '' : ` at ${formatPrice(row.averagePrice)}`;
  const { contracts } = byFills(trade);
  const now = contracts.eq(0)
    ? 'flat'
    : `${trade.side} ${formatSize(contracts, d.view.instrument)}`;
  const message = `${bought ? 'Bought' : 'Sold'} ${size}${price}; now ${now}`;
  note(d, 'order-filled', 'trade', message, { alertId: row.alertId });
}

function afterShortfall(d: Draft<InTrade>, row: TradeOrder, shortfall: Contracts): void {
  const { trade, entry } = d.record;
  if (row.resting !== undefined) {
    afterRestingEntry(d, row, shortfall);
  } else if (row.effect === 'open') {
    giveBack(d, shortfall, row.alertId);
    if (entry !== undefined) entry.setbacks += 1;
  } else if (row.fromTrigger) {
    const keep = max(byFills(trade).contracts.minus(shortfall), NO_CONTRACTS);
    reduceTo(d, keep, { reason: row.reason ?? 'target', why: 'its trigger filled only in part' });
  } else if (row.filled.eq(0)) {
    waitAfterFailure(d, 'close', 'the order filled nothing');
  }
}

function afterRestingEntry(d: Draft<InTrade>, row: TradeOrder, shortfall: Contracts): void {
  if (row.resting === undefined) return;
  const { trade, entry } = d.record;
  const { withdrawn, timedOut, onTimeout, untilMs, price } = row.resting;
  const why = withdrawn ?? (timedOut ? 'its time was up' : 'it was cancelled on the venue');
  const size = formatSize(shortfall, d.view.instrument);
  const message = `The entry at ${price} ended with ${size} unfilled: ${why}`;
  note(d, 'order-cancelled', 'trade', message, { alertId: row.alertId });

  const expiresAtMs = untilMs + GO_TO_MARKET_WITHIN_MS;
  const wanted = timedOut && onTimeout === 'market' && !withdrawn && !isClosing(trade);
  if (!wanted || d.nowMs > expiresAtMs) return;
  if (entry?.progress !== undefined && entry.alertId === row.alertId) {
    // Another part of the same entry, which was split.
    entry.progress.total = entry.progress.total.plus(shortfall);
    giveBack(d, shortfall, row.alertId);
  }
  if (entry !== undefined) return;
  const { protection = {}, leverage = trade.leverage } = row.terms ?? {};
  const { side, strategy, startedAtMs: askedAtMs } = trade;
  const progress = { total: shortfall, remaining: shortfall };
  const rest = { alertId: row.alertId, strategy, askedAtMs, expiresAtMs, side, progress };
  startEntry(d, { ...rest, mode: 'by', leverage, protection });
}

/** Follows each order that may still fill, in the list or, once it has left that, by its id. */
export function followOrders(s: InTrade): Step | undefined {
  const { lists, takenAtMs, evidence } = s.view;
  if (lists === undefined) return undefined;
  const working = s.record.trade.orders.filter((order) => order.working);
  return firstOf(working, (row) => {
    const track = (state: OrderState): Step | undefined =>
      state.open && state.filled.lte(row.filled) && row.unlistedSinceMs === undefined
        ? undefined
        : update(s, trackOrder, row.id, row.effect, state);
    if (row.contracts.gt(0) && row.filled.gte(row.contracts)) return track({ ...row, open: false });
    const inList = lists.orders.find((order) => order.id === row.id);
    if (inList !== undefined) return track(inList);

    const query = { kind: 'order', id: row.id } as const;
    const answer = answerTo(evidence, query);
    if (answer === undefined) return read(s, query);
    const found = answer.ok ? answer.value : undefined;
    // It is not waited for twice, in the look-up and then in the fills. With no client ids, a look-up
    // is only each worker's own memory of the list.
    const isGone = row.resting?.withdrawn && s.record.endedIds.includes(row.id);
    const isStale =
      found?.open &&
      (isGone ?? (!s.capabilities.clientIds && row.resting && !row.resting.timedOut));
    if (found && !(isStale && found.filled.lte(row.filled))) return track(found);

    // A venue may forget an order. One that is in no list has ended, and its fills say how.
    if (row.unlistedSinceMs === undefined) {
      return update(s, (d) => (orderRow(d, row.id, row.effect).unlistedSinceMs = takenAtMs));
    }
    if (mayLag(s, row.unlistedSinceMs)) return undefined;
    const fills = valueOf(evidence, fillsQuery(s.record.trade));
    const seen = new Set(s.record.trade.ledger.recentFills.map((fill) => fill.id));
    const isKnown = fills?.every((fill) => fill.orderId !== row.id || seen.has(fill.id));
    if (!(isKnown ?? takenAtMs - row.unlistedSinceMs > FILLS_PATIENCE_MS)) return undefined;
    return update(s, giveUpOn, row, fills === undefined);
  });
}

/** Its size is taken as final, so that no remainder is asked for on the strength of a silence. */
function giveUpOn(
  d: Draft<InTrade>,
  { id, effect, contracts, filled }: TradeOrder,
  isBlind: boolean,
): void {
  const row = orderRow(d, id, effect);
  const rest = contracts.minus(filled);
  const { listing } = d.record.trade;
  if (effect === 'open') listing.unproved = rest.plus(listing.unproved ?? NO_CONTRACTS);
  if (row.resting) row.resting.timedOut = false;
  else row.contracts = filled;
  trackOrder(d, id, effect, { ...row, open: false });
  const doubt =
    "The entry's fills cannot be read, so it may have filled and have no stop. Check the venue";
  if (isBlind && row.resting && d.holding.foreign.length > 0)
    note(d, 'stop-missing', 'alarm', doubt, row);
  if (effect === 'open' && !row.resting) stopShort(d, row, rest);
}

export function stopShort(d: Draft, { alertId }: { alertId?: string }, rest: Contracts): void {
  if (alertId === undefined) return;
  const why = `nothing shows that the last ${formatSize(rest, d.view.instrument)} of its order filled`;
  note(d, 'order-cancelled', 'warning', `The entry is short: ${why}`, { alertId });
  giveBack(d, rest, alertId);
  if (d.record.entry?.alertId === alertId) endEntry(d, 'refused', why);
}
