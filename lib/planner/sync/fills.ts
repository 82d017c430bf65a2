// Books the venue's fills, the bot's and everyone else's. They are read only when something moved.
import { isOfOpenTrade, isOurs } from '../../domain/client-id.ts';
import { formatPrice, max, min } from '../../domain/decimal.ts';
import { fillsQuery, valueOf } from '../../domain/evidence.ts';
import { formatSize, openingDirection } from '../../domain/market.ts';
import { gain } from '../../domain/prices.ts';
import { NO_CONTRACTS, sumContracts, type Contracts } from '../../domain/quantity.ts';
import type { Fill } from '../../domain/readings.ts';
import { unbooked, type CloseReason, type TradeOrder } from '../../domain/trade.ts';
import { mayBeBracketClose } from '../bracket.ts';
import { CLOCK_TOLERANCE_MS, mayLag, settingsOf, shownByMs, unsettled } from '../core/facts.ts';
import { dropIntent } from '../core/intents.ts';
import { closeAll } from '../core/phase.ts';
import { byFills, combined, positionsOn } from '../core/reconcile.ts';
import { note, read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { targetFired } from '../protect/targets.ts';
import { bookClosing, bookOpening, bookUnlisted, closeReasonOf } from './ledger.ts';
import { noteFilled, orderRow } from './orders.ts';
import { isReached } from './triggers.ts';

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
      for (const fill of bookable) bookFill(d, fill);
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

function effectOf({ record }: InTrade, fill: Fill): TradeOrder['effect'] {
  return fill.direction === openingDirection(record.trade.side) ? 'open' : 'close';
}

/** Such a fill waits, with all after it, until the intent or trigger that may have caused it is settled. */
function mayBeUnidentifiedOwn(s: InTrade, fill: Fill): boolean {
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

function bookFill(d: Draft<InTrade>, fill: Fill): void {
  const { record } = d;
  const { trade } = record;
  const { ledger } = trade;
  ledger.recentFills.push({ id: fill.id, atMs: fill.atMs });
  if (fill.side !== undefined && fill.side !== trade.side) return;

  const effect = effectOf(d, fill);
  const known = trade.orders.find((order) => order.id === fill.orderId);
  const own = isOfOpenTrade(record, fill.clientId) || (known?.contracts.gt(0) ?? false);
  if (!own && known === undefined) {
    const earlier = record.endedIds.includes(fill.orderId) || isOurs(record, fill.clientId);
    if (earlier || fill.atMs < ledger.ignoreBeforeMs || wasAdopted(d, fill)) return;
  }
  if (known?.guessed?.gte(fill.contracts)) {
    known.guessed = known.guessed.minus(fill.contracts);
    return;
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
  if (!own && effect === 'close') claimForTarget(d, row, filled);
  if (!own && effect === 'close' && mayBeBracketClose(d, fill)) row.reason ??= 'unprotected';
  // A stop that went with a resting entry can fire before any list has shown it.
  const isStopped =
    trade.attachedStopPrice && gain(trade.side, trade.attachedStopPrice, fill.price).lte(0);
  if (!own && effect === 'close' && isStopped && !row.reason)
    Object.assign(row, { reason: 'stop', fromTrigger: true });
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

/** The venue's clock can date the fill that made an adopted position after its adoption. */
function wasAdopted(s: InTrade, fill: Fill): boolean {
  const { trade } = s.record;
  const isInDoubt = fill.atMs < trade.startedAtMs + CLOCK_TOLERANCE_MS || fill.atMs > s.nowMs;
  const isListed = s.holding.listed?.gt(byFills(trade).contracts);
  return trade.origin === 'adopt' && effectOf(s, fill) === 'open' && isInDoubt && !isListed;
}

/** Of a fill that is not the bot's. A position that the owner has begun stays theirs, and goes first. */
function ownersPartOf(d: Draft<InTrade>, fill: Fill): Contracts {
  const { trade } = d.record;
  const { foreign, firedReason, held } = trade.ledger;
  if (effectOf(d, fill) === 'close') {
    // A close of just the bot's size is the bot's share going: by its stop, or as a position of its own.
    const stop = trade.stop?.price ?? trade.attachedStopPrice;
    const isStop = firedReason ?? (stop && gain(trade.side, stop, fill.price).lte(0));
    const left = positionsOn(d.view.lists, trade.side);
    const isApart = left.some(({ id }) => id) && !left.some((it) => it.contracts.eq(held));
    if (fill.contracts.eq(held) && (isStop || isApart)) return NO_CONTRACTS;
    return min(foreign, fill.contracts);
  }
  // A close that took more than was held took this too.
  const closes = sumContracts(trade.orders.filter((it) => it.effect === 'close').map(unbooked));
  const isHeld = held.gt(0) && (byFills(trade).contracts.gt(0) || closes.gt(held));
  const adopts = settingsOf(d).adopt && trade.phase.name !== 'closing';
  return foreign.eq(0) && (isHeld || adopts) ? NO_CONTRACTS : fill.contracts;
}

/** A target whose reply was lost has no id to look up, so it is known by the size that it closed. */
function claimForTarget(d: Draft<InTrade>, row: TradeOrder, closed: Contracts): void {
  const intent = unsettled(d, 'place-trigger').find(
    ({ command }) => command.role === 'target' && command.contracts?.eq(closed),
  );
  if (row.reason !== undefined || intent === undefined) return;
  dropIntent(d, intent);
  Object.assign(row, { reason: 'target', fromTrigger: true });
  const why = `the target at ${intent.command.price} fired on the venue`;
  targetFired(d, { rung: intent.rung, contracts: closed }, why);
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
