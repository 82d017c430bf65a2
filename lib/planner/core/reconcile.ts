// The one place that works out what is the bot's, what is the owner's, and how sure that is.
// Position lists lag and sometimes read empty, so the bot's own orders and the fills come first.
import { SECOND_MS } from '../../domain/clock.ts';
import { max, sum, ZERO } from '../../domain/decimal.ts';
import type { Side } from '../../domain/market.ts';
import { gain } from '../../domain/prices.ts';
import { NO_CONTRACTS, sumContracts, type Contracts, type Lot } from '../../domain/quantity.ts';
import type { Position } from '../../domain/readings.ts';
import { isClosing, unbooked, workingEntries, type Trade } from '../../domain/trade.ts';
import { hasLasted, mayLag, settingsOf, unsettled, type Facts, type Lists } from './facts.ts';

/** After this long, a worker that has not reported on its request is taken to have died. */
export const SENDER_SILENCE_MS = 5 * SECOND_MS;

/** `contracts` and `entryPrice` are the bot's own: what it guards, and the most that it may close. */
export interface Holding extends Lot {
  /** What the list shows of the bot's share. Absent when it was not read. */
  readonly listed?: Contracts;
  /** The list and the fills both say that the bot holds nothing. */
  readonly isFlat: boolean;
  /** The list is not what the fills add up to, the owner's included. */
  readonly isMismatched: boolean;
  /** The owner's positions. */
  readonly foreign: readonly Pick<Position, 'side' | 'contracts'>[];
  /** One of those is on the bot's side, so an order for "the whole position" would take it too. */
  readonly isShared: boolean;
  /** The list has moved and no fill says why yet, so the bot's share may have gone and the rest be theirs. */
  readonly mayBeGone: boolean;
  /** `moving`: an order of the bot's is under way. `disputed`: the venue's answers do not agree yet. */
  readonly certainty: 'moving' | 'unread' | 'disputed' | 'confirmed';
  /** The size is certain: all is confirmed, or the positions agree and only other lists are unread. */
  readonly isSized: boolean;
}

const NOTHING: Lot = { contracts: NO_CONTRACTS, entryPrice: ZERO };

/** At average cost. */
export function combined(lots: readonly Lot[]): Lot {
  const held = lots.filter((lot) => lot.contracts.gt(0));
  if (held.length < 2) return held[0] ?? NOTHING;
  const contracts = sumContracts(held.map((lot) => lot.contracts));
  const cost = sum(held.map((lot) => lot.contracts.times(lot.entryPrice)));
  return { contracts, entryPrice: cost.div(contracts) };
}

/** Some venues keep several positions on one side. */
export function positionsOn(lists: Pick<Lists, 'positions'> | undefined, side: Side): Position[] {
  return lists?.positions.filter((position) => position.side === side) ?? [];
}

/** The ledger, plus what orders have reported filled but the fill list has not yet shown. */
export function byFills({ ledger, orders }: Trade): Lot {
  const ahead = orders.filter(({ filled, booked }) => filled.gt(booked));
  let lot: Lot = { contracts: ledger.held, entryPrice: ledger.entryPrice };
  let total = ledger.held;
  // In their order, since a close leaves less for a later add to be averaged with.
  for (const order of ahead.toSorted((a, b) => a.changedAtMs - b.changedAtMs)) {
    const added = {
      contracts: unbooked(order),
      entryPrice: order.averagePrice ?? ledger.entryPrice,
    };
    total = order.effect === 'open' ? total.plus(added.contracts) : total.minus(added.contracts);
    const { entryPrice } = order.effect === 'open' ? combined([lot, added]) : lot;
    lot = { contracts: max(total, NO_CONTRACTS), entryPrice };
  }
  return lot;
}

export function reconcile(s: Facts): Holding {
  const { trade, dust } = s.record;
  const { lists } = s.view;
  const filled = trade ? byFills(trade) : NOTHING;
  const onSide = trade ? combined(positionsOn(lists, trade.side)) : NOTHING;
  // Dust joins an entry only once that has filled.
  const isDust = trade?.phase.name === 'opening' && dust?.contracts.eq(onSide.contracts);
  const shown = isDust ? NOTHING : onSide;
  const owners = trade?.ledger.foreign ?? NO_CONTRACTS;
  const excess = shown.contracts.minus(filled.contracts).minus(owners);
  const whose = trade && excess.gt(0) ? ownerOfExcess(s, trade, filled, shown, excess) : undefined;
  const share = whose === 'owner' ? owners.plus(excess) : owners;
  const listed = lists && max(shown.contracts.minus(share), NO_CONTRACTS);
  const isMismatched = lists !== undefined && !excess.eq(0);
  const others = lists?.positions.filter(({ side }) => side !== trade?.side) ?? [];
  const certainty = certaintyOf(s, isMismatched);
  const alone = trade && combined(positionsOn(s.view.positionsOnly, trade.side)).contracts;
  const hasGrown = (whose === 'unknown' || whose === 'owner') && !!trade?.listing.seen;
  const isUnexplained = hasGrown || (isMismatched && excess.lt(0) && share.gt(0));
  const mayBeGone = isUnexplained && !hasLasted(s, trade?.listing.mismatchSinceMs);
  // Growth that no fill explains yet may be an add that joins, so it is not yet taken for the owner's.
  const known = mayBeGone ? owners : share;
  const beside = trade && known.gt(0) ? [{ side: trade.side, contracts: known }] : [];
  return {
    contracts: whose === 'bot' ? filled.contracts.plus(excess) : filled.contracts,
    entryPrice:
      (whose === 'bot' && share.eq(0)) || filled.contracts.eq(0)
        ? shown.entryPrice
        : filled.entryPrice,
    listed,
    isFlat: filled.contracts.eq(0) && (listed?.eq(0) ?? false),
    isMismatched,
    foreign: [...beside, ...others].filter(
      (it) => it.side !== dust?.side || it.contracts.gt(dust.contracts),
    ),
    isShared: beside.length > 0,
    mayBeGone,
    certainty,
    isSized:
      certainty === 'confirmed' ||
      (certainty === 'unread' && !!alone?.eq(filled.contracts.plus(owners))),
  };
}

/** Of what the list shows beyond all fills. Undefined where a lagging list explains it. */
function ownerOfExcess(
  s: Facts,
  trade: Trade,
  filled: Lot,
  shown: Lot,
  excess: Contracts,
): 'bot' | 'owner' | 'unknown' | undefined {
  const { side, orders, ledger, listing, origin } = trade;
  const inFlight = unsettled(s, 'open').flatMap((it) => (it.guessed ? [] : it.command.contracts));
  if (orders.some((it) => it.effect === 'close' && mayLag(s, it.changedAtMs))) {
    return inFlight.length > 0 && ledger.foreign.eq(0) ? 'bot' : undefined;
  }
  // A limit order cannot have made a position that cost more than its limit.
  const unfilled = workingEntries(trade)
    .filter(
      ({ resting }) =>
        !resting || filled.contracts.gt(0) || gain(side, shown.entryPrice, resting.price).gte(0),
    )
    .map((order) => order.contracts.minus(order.filled));
  const dust =
    s.record.dust?.side === side && ledger.foreign.eq(0) ? [s.record.dust.contracts] : [];
  const unseen = [...inFlight, ...unfilled, ...dust, listing.unproved ?? NO_CONTRACTS];
  if (excess.lte(sumContracts(unseen)) && !listing.beside?.eq(excess)) return 'bot';
  if (ledger.foreign.gt(0)) return 'owner';
  if (origin === 'flatten' || settingsOf(s).adopt) return 'bot';
  if (!listing.seen || filled.contracts.eq(0) || isClosing(trade)) return 'owner';
  // What the owner adds to an open position joins it, but the fills may yet show another story.
  return hasLasted(s, listing.mismatchSinceMs) ? 'bot' : 'unknown';
}

function certaintyOf(s: Facts, isMismatched: boolean): Holding['certainty'] {
  const { orders = [], triggers = [] } = s.record.trade ?? {};
  // An entry that went unanswered may stay unproved for good. It holds later entries, and nothing else.
  const awaited = unsettled(s, 'open', 'close').some(
    ({ command, state, signedAtMs }) =>
      command.kind === 'close' ||
      (state === 'accepted' && mayLag(s, signedAtMs)) ||
      (state === 'sent' && s.nowMs - signedAtMs < SENDER_SILENCE_MS),
  );
  if (awaited || orders.some(({ working, resting }) => working && !resting)) return 'moving';
  if (s.view.lists === undefined) return 'unread';
  const mayHaveFired = triggers.some(
    (it) => mayLag(s, it.reachedAtMs) || (it.ended && !hasLasted(s, it.lostAtMs)),
  );
  return isMismatched || mayHaveFired ? 'disputed' : 'confirmed';
}
