// Books the venue's fills, the bot's and everyone else's. They are read only when something moved.
import { isOfOpenTrade } from '../../domain/client-id.ts';
import { formatPrice, max, min } from '../../domain/decimal.ts';
import { fillsQuery, valueOf } from '../../domain/evidence.ts';
import { formatSize } from '../../domain/market.ts';
import { NO_CONTRACTS } from '../../domain/quantity.ts';
import type { Fill } from '../../domain/readings.ts';
import { unbooked, type CloseReason, type TradeOrder } from '../../domain/trade.ts';
import { closeAll } from '../core/phase.ts';
import { byFills, combined, positionsOn } from '../core/reconcile.ts';
import { note, read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { effectOf, explainClose, isEarlier } from './attribution.ts';
import { mayBeUnidentifiedOwn, ownersPartOf, roundTripIn } from './attribution.ts';
import { bookClosing, bookOpening, bookUnlisted, closeReasonOf } from './ledger.ts';
import { noteFilled, orderRow } from './orders.ts';

/** Venues round the average entry, so a smaller difference does not mean that a trade was missed. */
const ENTRY_PRICE_TOLERANCE = 0.0005;
const MAX_ORDERS_AWAITING_FILLS = 50;
/** Of a longer run of fills, only the last are journalled. */
const MAX_NOTES = 20;

export function bookFills(s: InTrade): Step | undefined {
  const { trade } = s.record;
  if (s.view.lists === undefined) return undefined;
  const query = fillsQuery(trade);
  const seen = new Set(trade.ledger.recentFills.map((fill) => fill.id));
  const fills = valueOf(s.view.evidence, query) ?? [];
  const fresh = fills.filter((fill) => !seen.has(fill.id) && fill.atMs >= query.sinceMs);
  const blocker = fresh.findIndex((fill) => mayBeUnidentifiedOwn(s, fill));
  const bookable = blocker < 0 ? fresh : fresh.slice(0, blocker);
  if (bookable.length > 0) {
    return update(s, (d) => {
      const passedOver = roundTripIn(s, bookable);
      for (const fill of bookable) {
        d.record.trade.ledger.recentFills.push({ id: fill.id, atMs: fill.atMs });
        if (!passedOver.includes(fill)) bookFill(d, fill);
      }
      const { journal } = d.record.outbox;
      const before = s.record.outbox.journal.length;
      journal.splice(before, journal.length - before - MAX_NOTES);
    });
  }
  const awaiting = trade.orders.filter((order) => unbooked(order).gt(0)).length;
  const asking = awaiting > 0 || hasMoved(s) ? read(s, query) : undefined;
  if (asking !== undefined || awaiting <= MAX_ORDERS_AWAITING_FILLS) return asking;
  return update(s, bookUnlisted);
}

function hasMoved({ record: { trade }, holding, view }: InTrade): boolean {
  const isUnlisted = trade.orders.some((it) => it.working && it.unlistedSinceMs !== undefined);
  if (holding.isMismatched || isUnlisted) return true;
  // Closed and opened again at the same size, between two sweeps, leaves only this trace.
  const drift = combined(positionsOn(view.lists, trade.side)).entryPrice.minus(holding.entryPrice);
  const tolerance = max(holding.entryPrice.times(ENTRY_PRICE_TOLERANCE), view.instrument.tick);
  return holding.contracts.gt(0) && !holding.isShared && drift.abs().gt(tolerance);
}

function bookFill(d: Draft<InTrade>, fill: Fill): void {
  const { record } = d;
  const { trade } = record;
  const { ledger } = trade;
  if (fill.side !== undefined && fill.side !== trade.side) return;

  const effect = effectOf(d, fill);
  const known = trade.orders.find((order) => order.id === fill.orderId);
  const own = isOfOpenTrade(record, fill.clientId) || (known?.contracts.gt(0) ?? false);
  if (!own && known === undefined && isEarlier(d, fill)) return;
  // Some venues cut their times to the second, and what is listed after the bot's fill came after it.
  if (own && ledger.opened.eq(0))
    ledger.ignoreBeforeMs = Math.min(ledger.ignoreBeforeMs, fill.atMs);
  if (known?.guessed?.gte(fill.contracts)) {
    known.guessed = known.guessed.minus(fill.contracts);
    return;
  }
  if (!own) {
    // What the list showed beside the bot's entry was there before this close, unless this is its fill.
    if (effect === 'close')
      ledger.foreign = max(ledger.foreign, trade.listing.beside ?? NO_CONTRACTS);
    trade.listing.beside = undefined;
  }
  const owners = own || known?.fromTrigger ? NO_CONTRACTS : ownersPartOf(d, fill);
  const rest = fill.contracts.minus(owners);
  // An exit cannot be booked against an entry whose own fills the venue has not listed.
  if (effect === 'close' && ledger.held.lt(rest)) bookUnlisted(d, ['open']);
  const size = effect === 'open' ? rest : min(rest, ledger.held);
  const others = fill.contracts.minus(size);
  ledger.foreign =
    effect === 'open'
      ? ledger.foreign.plus(others)
      : max(ledger.foreign.minus(others), NO_CONTRACTS);
  if (size.eq(0) && known === undefined) return;

  const row = orderRow(d, fill.orderId, effect);
  const filled = row.booked.plus(fill.contracts);
  row.reason =
    fill.forced ?? row.reason ?? (own && 'reason' in trade.phase ? trade.phase.reason : undefined);
  if (!own && effect === 'close' && !row.reason) explainClose(d, row, fill);
  if (own || row.fromTrigger) noteFilled(d, row, filled, fill.price);
  row.booked = filled;
  row.changedAtMs = d.nowMs;
  if (size.eq(0)) return;

  // A fill that flips the position pays its fee on both parts.
  const feeUsdt = fill.feeUsdt.times(size).div(fill.contracts);
  const booking = { ...fill, contracts: size, feeUsdt };
  (effect === 'open' ? bookOpening : bookClosing)(d, booking);
  if (own) return;
  if (!row.fromTrigger && !(ledger.firedReason && ledger.held.eq(0) && !row.reason))
    noteOutsideChange(d, booking, row);
  // An add that was resting may have filled since, and must not bring the position back.
  const mayReopen = trade.orders.some((it) => it.resting && (it.working || unbooked(it).gt(0)));
  if (ledger.held.eq(0) && mayReopen)
    closeAll(d, { reason: closeReasonOf(trade), why: 'the position was closed' });
}

const CAUSES: Partial<Record<CloseReason, string>> = {
  liquidation: 'by liquidation',
  'auto-deleverage': 'by auto-deleveraging',
  unprotected: 'by the bot, it seems, because its stop failed while the store was down',
};

function noteOutsideChange(d: Draft<InTrade>, fill: Fill, { effect, reason }: TradeOrder): void {
  const { instrument } = d.view;
  const cause = reason && CAUSES[reason];
  const left = formatSize(byFills(d.record.trade).contracts, instrument);
  const change = `${effect === 'open' ? 'grew' : 'shrank'} by ${formatSize(fill.contracts, instrument)}`;
  const message = `The position ${change} at ${formatPrice(fill.price)}, ${cause ?? 'outside the bot'}; it is now ${left}`;
  const event = reason === 'unprotected' ? 'trade-closing' : 'position-changed';
  note(d, event, cause ? 'alarm' : 'warning', message);
}
