// Every close needs a true cause, and takes only what is the bot's.
import {
  contractsOf,
  holdsStop,
  dailyLossOf,
  msOf,
  reaches,
  shareOf,
  signOf,
  sum,
  usdtOf,
} from '../model/terms.ts';
import { endsSide, grows, partsOf, stopsOf, targetsReached } from './asked.ts';
import { DAY_MS } from './books.ts';

/** Whether the day's loss has reached the limit, or would have if lagging lists were right. */
export function reachedDailyLoss({ world, account, nowMs }, sinceMs) {
  const { history } = world;
  const fromMs = Math.min(sinceMs, nowMs) - (Math.min(sinceMs, nowMs) % DAY_MS);
  const equityUsdt = Math.min(...history.of(`equity ${account}`).since(fromMs));
  const limits = history
    .of(`config ${account}`)
    .since(fromMs)
    .map((it) => dailyLossOf(it, equityUsdt));
  const unseenUsdt = sum(world.booksOf(account), (book) => {
    if (history.lagMs(account, fromMs) === 0 && book.faultsSince(fromMs, /stalled/).length === 0)
      return 0;
    const prices = book.pricesSince(fromMs, ['last']);
    const held = Math.max(...book.heldSince(fromMs));
    return usdtOf(held, Math.max(...prices) - Math.min(...prices));
  });
  const lossUsdt = Math.max(...history.of(`loss ${account}`).since(fromMs)) + unseenUsdt;
  return lossUsdt > Math.min(...limits) - 0.01;
}

function isAskedFor(book, sign, { command }) {
  const isLive = (alert) =>
    !alert.endings.some(({ event }) => event === 'alert-superseded' && alert.kind === 'close') &&
    (alert.endings.length === 0 || (alert.kind !== 'close' && alert.sign === -sign));
  // An exit that comes after a newer alert has opened the position was meant for an earlier one.
  const isStale = (alert) =>
    book.life.alerts.some(
      (it) => it.sign === sign && it.ordered < alert.receivedAs && it.firedAtMs > alert.firedAtMs,
    );
  const alerts = book.life.alerts.filter((it) => isLive(it) && !isStale(it));
  if (alerts.some((alert) => endsSide(alert, sign))) return true;

  // A position that was stated while an entry was unaccounted for still caps what that entry brings.
  const stated = book.life.alerts.findLast((it) => it.kind === 'position');
  const cap = stated?.sign === sign && stated.size && contractsOf(stated.size, {});
  if (cap && stated.endings.length > 0 && book.sides[sign].ours - command.contracts === cap)
    return true;
  const partial = alerts.filter((it) => it.kind !== 'enter' && (it.sign ?? sign) === sign);
  const mostOf = (alert) =>
    alert.size === undefined && !grows(alert)
      ? 0
      : Math.max(0, ...partsOf(book, alert, sign).map(({ part }) => part));
  const since = book.fills.slice(Math.min(...partial.map((it) => it.fillsBefore)));
  const taken = sum(since, ({ orderId, closed }) =>
    book.sent.findLast((it) => it.orderId === orderId)?.intent?.alert?.endings.length === 0
      ? closed.ours
      : 0,
  );
  const added = sum(since, (it) => (it.joins && it.sign === sign ? it.opened : 0));
  // A close of all that is left may name more than is, and an alert's exit takes in one under way.
  const size = Math.min(command.contracts, book.sides[sign].ours);
  const owed = Math.max(0, ...partial.map((it) => it.owedBefore));
  const excess = taken + size - sum(partial, mostOf) - added - owed;
  // What several parts together leave may be too small to keep.
  const isRemainder =
    partial.length > 1 && command.whole && !book.isTradable(excess, book.quotes.now.last);
  return partial.length > 0 && (excess <= 0 || isRemainder);
}

function isStopReached(book, sign) {
  const prices = book.pricesSince(book.life.trades[0]?.openedAtMs ?? book.nowMs);
  const { tightest } = stopsOf(book, sign);
  return prices.some((price) => reaches(-sign, price, tightest));
}

function isNearLiquidation(book) {
  const { minDistance } = book.settings().margin ?? {};
  const seen = book.world.history.of(`positions ${book.name}`).since(book.believedSinceMs());
  const prices = book.pricesSince(book.believedSinceMs());
  return seen
    .flat()
    .some(({ liquidationPrice }) =>
      prices.some((price) => Math.abs(liquidationPrice / price - 1) < shareOf(minDistance) + 1e-3),
    );
}

function wasSilent({ world, life, nowMs }) {
  return Object.entries(world.scenario.file.strategies).some(([name, { silence }]) => {
    const heard = world.alerts.filter((it) => it.strategy === name && it.acknowledgedAtMs);
    const sinceMs = life.trades[0]?.openedAtMs ?? nowMs;
    const times = [...heard.map((it) => it.postedAtMs).sort((a, b) => a - b), nowMs];
    const answeredMs = (at) => heard.find((it) => it.postedAtMs === times[at])?.acknowledgedAtMs;
    return (
      silence?.then === 'flatten' &&
      times.some(
        (atMs, at) =>
          at > 0 &&
          (answeredMs(at) ?? atMs) >= sinceMs &&
          (answeredMs(at) ?? atMs) - times[at - 1] > msOf(silence.after),
      )
    );
  });
}

const mayFlatten = ({ world }) => world.history.of('flattening').now;

/** By the reason that the bot gives for a close: whether that is so. */
const CAUSES = {
  signal: isAskedFor,
  stop: isStopReached,
  trailing: isStopReached,
  target: (book, sign) => book.life.termsEver.some((it) => targetsReached(book, sign, it) > 0),
  time: ({ life, nowMs }) =>
    life.termsEver.some(
      ({ maxHold }) => maxHold && nowMs - life.trades[0]?.openedAtMs >= msOf(maxHold) - 1500,
    ),
  margin: isNearLiquidation,
  'daily-loss': (book) => reachedDailyLoss(book, book.believedSinceMs()),
  silence: wasSilent,
  unprotected: (book) =>
    book.wasHindered(book.life.trades[0]?.openedAtMs ?? book.nowMs) || book.stopsRefused,
  flatten: mayFlatten,
  mirror: ({ account }) => account === 'copy',
};

export function checkCloseIntent(book, intent) {
  const { world, life } = book;
  const { reason, command } = intent;
  const sign = signOf(command.side);
  // Once a position has ended, by whatever hand, a late fill must not bring it back.
  const ended = life.trades.some((it) => it.sign === sign && it.closedAtMs !== undefined);
  if (ended || life.closesAll || book.sides[sign].ours === 0) return;
  if (CAUSES[reason]?.(book, sign, intent)) {
    life.closesAll ||= command.whole;
    return;
  }
  const message = `${book.name}: nothing bears out closing ${command.contracts} for "${reason}"`;
  world.violate('what was asked', message);
}

/** The bot cannot be blamed for a position that it has had no time to see, or to see end. */
export function checkFill(book, { sign, origin, orderId, opened, closed }) {
  const { world, name } = book;
  if (origin === 'liquidation') world.count('fault: liquidation');
  if (origin === 'trigger' && opened > 0) {
    world.violate('exits only reduce', `${name}: a trigger opened a position`);
  }
  if (!['api', 'trigger'].includes(origin) || closed.theirs === 0 || mayFlatten(book)) return;
  const sinceMs = book.believedSinceMs(book.believedSinceMs());
  const seen = book.holdings.since(sinceMs);
  const isEntry = origin === 'api' && !book.orders.get(orderId).reduceOnly;
  const size = closed.ours + closed.theirs;
  const unseen = seen.some((it) => it.theirs === 0 || (!isEntry && it[-sign] >= size));
  if (unseen || book.settings().adopt) return;
  world.violate('hands off', `${name}: the bot closed ${closed.theirs} of the owner's contracts`);
}

export function checkCancel(book, { kind, orderId, triggerId }) {
  const { world, exchange, market, name } = book;
  const triggers = exchange.openTriggers(market);
  const aim = book.orders.get(orderId) ?? triggers.find(({ id }) => id === triggerId);
  if (aim?.origin === 'owner' && !mayFlatten(book)) {
    world.violate('hands off', `${name}: the bot cancels an order of the owner's`);
  }
  if (kind !== 'cancel-trigger' || aim?.role !== 'stop') return;
  const sign = signOf(aim.side);
  const { theirs } = book.sides[sign];
  const others = triggers.filter((it) => it !== aim && it.role === 'stop' && it.side === aim.side);
  if (others.length > 0 || !book.mustGuard(sign)) return;
  // It would close the owner's share too, or the owner has just taken the other one away.
  const hasTriedSized = book.sent.some(
    ({ command, atMs }) =>
      command.role === 'stop' && command.contracts && atMs >= book.believedSinceMs(),
  );
  const mustName = !holdsStop(book.venue, true, book.sides[sign].ours > book.maxContracts);
  if (theirs > 0 && (mustName || hasTriedSized)) return;
  if (book.stopRemovedAtMs >= book.believedSinceMs()) return;
  world.violate('no naked position', `${name}: the bot cancels the only stop of the ${aim.side}`);
}
