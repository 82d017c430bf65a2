// Every order that opens or adds must be one that was asked for: no double order, no resurrection,
// limits hold, and hands off.
import { signOf, sum, usdtOf } from '../model/terms.ts';
import { endsSide, grows, seenSinceMs, sizeRange } from './asked.ts';

/** What an order has added, or still may. */
const claimOf = (order) =>
  Number(order.status === 'open' ? order.contracts : order.filledContracts);

export const claimedBy = (book, { orders }) => sum(orders, (id) => claimOf(book.orders.get(id)));

export function checkEntryIntent(book, { command, alert, settings, atMs }) {
  const { world, name } = book;
  const sign = signOf(command.side);
  const sinceMs = book.believedSinceMs();
  const owners = book.holdings.since(sinceMs).every(({ theirs }) => theirs > 0);
  // No bot could keep off a position that the venue has not shown it.
  const unseen = book.faultsSince(sinceMs, /empty position list/).length > 0 && !book.sawOwner;
  if (owners && !unseen)
    world.violate('hands off', `${name}: an entry beside the owner's position`);
  if (
    world.history
      .of('paused')
      .since(sinceMs)
      .every((it) => it === true)
  ) {
    world.violate('limits hold', `${name}: an entry while entries are paused`);
  }
  if ((alert?.leverage ?? settings.leverage) > settings.limits.maxLeverage) {
    world.violate('limits hold', `${name}: an entry over maxLeverage`);
  }
  if (book.account === 'copy') return;
  if (!alert || alert.sign !== sign || !grows(alert)) {
    return world.violate('no resurrection', `${name}: no alert asked to open a ${command.side}`);
  }
  const newer = world.alerts.find(
    (it) =>
      it.market === alert.market &&
      it.strategy === alert.strategy &&
      it.firedAtMs > alert.firedAtMs &&
      endsSide(it, sign) &&
      it.kind !== 'enter' &&
      it.endings[0]?.event === 'alert-executed',
  );
  if (newer) {
    const message = `alert ${alert.number} opens a ${command.side} that alert ${newer.number} ended`;
    world.violate('no resurrection', message);
  }
  if (alert.limitPrice === undefined && atMs - alert.firedAtMs > 41_000 + stalledMs(book, alert)) {
    world.violate('what was asked', `alert ${alert.number} adds although it is past maxAge`);
  }
}

const stalledMs = (book, { postedAtMs }) =>
  sum(book.faultsSince(postedAtMs, /stalled/), (it) => it.untilMs - it.fromMs);

export function checkOpeningOrder(book, order, { alert, settings, atMs }) {
  const sign = signOf(order.direction);
  if (alert) checkSize(book, order, alert);
  else checkMirrored(book, sign, atMs);
  checkLimits(book, order, settings.limits, book.believedSinceMs(atMs));
}

function checkSize(book, order, alert) {
  const held = book.heldSince(seenSinceMs(book, alert), alert.sign);
  alert.orders.push(order.id);
  // A stated position asks only for the difference.
  alert.heldBefore ??= alert.kind === 'position' ? Math.min(...held) : 0;
  alert.heldAtMost ??= alert.kind === 'position' ? Math.max(...held.slice(0, -1), held[0]) : 0;
  alert.mostAsked ??= sizeRange(book, alert).most - alert.heldBefore;
  const [claimed, most] = [claimedBy(book, alert), alert.mostAsked];
  if (claimed <= most) return;
  const message = `alert ${alert.number} asked for ${most} more contracts, and got ${claimed}`;
  book.world.violate('no double order', message);
}

function checkMirrored(book, sign, atMs) {
  const { world, market } = book;
  const sinceMs = book.believedSinceMs(atMs);
  const ratios = world.history.of('ratio').since(sinceMs);
  const sizes = world.history
    .of(`positions main ${market}`)
    .since(sinceMs)
    .map((positions) => sum(positions, (it) => signOf(it.side) * it.contracts));
  // A lagging list hides the owner's position, and leaves only the bot's own to go by.
  const leader = world.bookOf('main', market).holdings.since(sinceMs);
  if (world.history.lagMs('main', sinceMs) > 0) sizes.push(...leader.map((it) => it[1] - it[-1]));
  const most = Math.max(...ratios.flatMap((ratio) => sizes.map((size) => sign * size * ratio)));
  const byHand = book.fills.filter((it) => it.origin === 'owner' && it.joins && it.atMs >= sinceMs);
  const holds = book.sides[sign].ours - sum(byHand, (it) => it.opened);
  // A leader's dust is no position to follow.
  const dust = Math.max(...leader.map((it) => it.dust));
  if (holds <= most + dust * Math.max(...ratios.map(Math.abs))) return;
  world.violate('no double order', `the follower holds ${holds}, and its share is ${most} at most`);
}

/** At the lowest price that the bot can have seen, and without what it cannot have seen. */
function checkLimits(book, order, limits, sinceMs) {
  const valueOf = (other) => {
    const price = Math.min(...other.pricesSince(sinceMs));
    const adopted = other.life.trades.some((it) => it.adopted && it.openedAtMs >= sinceMs);
    const recent = other.fills.filter((it) => it.opened > 0 && it.joins && it.atMs >= sinceMs);
    const byHand = sum(recent, (it) => (it.origin === 'owner' ? it.opened : 0));
    const held = adopted ? 0 : Math.max(other.sides[1].ours + other.sides[-1].ours - byHand, 0);
    const lowest = Math.min(price, ...recent.map((it) => it.price));
    const resting = other.resting();
    const restingUsdt = sum(resting, (it) =>
      usdtOf(it.contracts - it.filledContracts, Math.min(price, it.limitPrice)),
    );
    return usdtOf(held, lowest) + restingUsdt;
  };
  const values = book.world.booksOf(book.account).map(valueOf);
  const opens = book.sides[signOf(order.direction)].ours <= order.filledContracts;
  const count = opens ? values.filter((value) => value > 0).length : 0;
  if (
    valueOf(book) > limits.maxPositionValue ||
    sum(values) > limits.maxTotalValue ||
    count > limits.maxOpenPositions
  ) {
    const worth = values.map(Math.round).join(' and ');
    book.world.violate('limits hold', `${book.account}: the bot's positions are worth ${worth}`);
  }
}
