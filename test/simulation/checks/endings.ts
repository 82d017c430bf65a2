// How an alert ends must be true. One that is executed has had its effect on the venue, and one
// that is refused or superseded has the cause that its message names.
import { FORGOTTEN_ORDER_MS } from '../model/market.ts';
import {
  msOf,
  reaches,
  shareOf,
  stopAt,
  sum,
  targetAt,
  targetsOf,
  usdtOf,
} from '../model/terms.ts';
import {
  stopsOf,
  endsSide,
  grows,
  leveragesFor,
  partsOf,
  pricesFor,
  seenSinceMs,
} from './asked.ts';
import { sizeRange, termsFor } from './asked.ts';
import { claimedBy } from './entries.ts';
import { reachedDailyLoss } from './exits.ts';

/** The longest that one fault can hold up an entry: a request that no deadline bounds. */
const LONGEST_HOLD_UP_MS = 150_000;

const sentFor = (book, alert) => book.sent.filter(({ intent }) => intent?.alert === alert);
const failed = ({ outcome }) => outcome?.status !== 'done';
const someLimit = ({ settings }, key, test) => settings.some(({ limits }) => test(limits[key]));

/** The most that a market can have seemed to hold, with all that rests or is on its way. */
function mostValueUsdt(book, sinceMs) {
  // Where a cancelled order cannot be looked up, it counts until no late fill can show.
  const restedSinceMs = sinceMs - (book.venue.forgetsOrders ? FORGOTTEN_ORDER_MS : 0);
  const held = book.holdings.since(restedSinceMs).map((it) => it[1] + it[-1] + it.resting);
  const unsure = book.sent.filter(
    (it) =>
      it.command.kind === 'open' &&
      it.atMs >= sinceMs - (failed(it) ? LONGEST_HOLD_UP_MS : 0) &&
      (failed(it) || book.wasHindered(sinceMs)),
  );
  const stored = book.record.intents.filter(({ command }) => command.kind === 'open');
  const waiting = book.world.alerts.filter(
    (it) => it.market === book.market && it.postedAtMs && grows(it) && it.orders.length === 0,
  );
  const asked = waiting.filter((it) => (it.endings[0]?.atMs ?? Infinity) >= sinceMs);
  const prices = [...book.pricesSince(sinceMs), ...book.entryPrices(1), ...book.entryPrices(-1)];
  const onTheWay = sum([...unsure, ...stored], ({ command }) => Number(command.contracts));
  const size = Math.max(...held) + onTheWay + sum(asked, (it) => sizeRange(book, it).most);
  return usdtOf(size, Math.max(...prices) * 1.01);
}

/** The prices at which the entry can have been weighed, with the average that each would give. */
function levelsAt(book, alert) {
  const { sign, postedAtMs } = alert;
  const spread = Math.max(...book.quotes.since(postedAtMs).map((it) => it.halfSpread));
  const prices = [...pricesFor(book, alert), ...book.pricesSince(postedAtMs)];
  const averages = [...pricesFor(book, alert), ...book.entryPrices(sign)];
  return termsFor(book, alert).flatMap((terms) =>
    averages.map((average) => ({
      average,
      stop: stopAt(sign, terms.stopLoss, average),
      targets: targetsOf(terms).map(({ at }) => targetAt(sign, at, average)),
      worst: sign * (Math.min(...prices.map((it) => sign * it)) - 2 * spread),
      best: sign * Math.max(...prices.map((it) => sign * it)),
    })),
  );
}

/** By the words of a refusal: whether what they say is so. `sinceMs` is how far the bot can lag. */
const REFUSALS = [
  [
    /maxAge/,
    (book, alert) =>
      book.nowMs - alert.firedAtMs >= msOf(alert.settings[0].maxAge ?? '60s') &&
      ((alert.acknowledgedAtMs ?? book.nowMs) - alert.firedAtMs > 5000 ||
        book.wasHindered(alert.firedAtMs - LONGEST_HOLD_UP_MS)),
  ],
  [
    /paused|flatten/,
    ({ world }, _, sinceMs) => world.history.of('paused').since(sinceMs).some(Boolean),
  ],
  [/maxDailyLoss/, (book, _, sinceMs) => reachedDailyLoss(book, sinceMs)],
  [
    /not the bot's/,
    (book, _, sinceMs) =>
      book.holdings.since(sinceMs).some((it) => it.theirs > 0) ||
      book.life.trades.some((it) => it.isOnlyLateAdds),
  ],
  [
    /belongs to strategy/,
    (book, alert) => book.life.alerts.some((it) => it.strategy !== alert.strategy && grows(it)),
  ],
  [
    /maxPositionValue/,
    (book, alert, sinceMs) => {
      const valueUsdt =
        mostValueUsdt(book, sinceMs) + (alert.orders.length > 0 ? askedUsdt(book, alert) : 0);
      return someLimit(alert, 'maxPositionValue', (limit) => valueUsdt > limit);
    },
  ],
  [
    /maxTotalValue/,
    (book, alert, sinceMs) => {
      const totalUsdt = sum(book.world.booksOf(book.account), (it) => mostValueUsdt(it, sinceMs));
      const restUsdt = alert.orders.length > 0 ? askedUsdt(book, alert) : 0;
      return someLimit(alert, 'maxTotalValue', (limit) => totalUsdt + restUsdt > limit);
    },
  ],
  [
    /maxOpenPositions/,
    (book, alert, sinceMs) => {
      const others = book.world.booksOf(book.account).filter((it) => it !== book);
      const count = others.filter(
        (it) => mostValueUsdt(it, it.believedSinceMs(sinceMs)) > 0,
      ).length;
      return someLimit(alert, 'maxOpenPositions', (limit) => count >= limit);
    },
  ],
  [
    /maxLeverage/,
    (book, alert) =>
      someLimit(alert, 'maxLeverage', (limit) =>
        leveragesFor(book, alert).some((it) => it > limit),
      ),
  ],
  [
    /minimum/,
    (book, alert) => {
      // A partial exit of its second that came first has been set against it.
      if (
        alert.isLate &&
        alert.siblings.some((it) => it !== alert && it.kind === 'close' && it.size)
      )
        return true;
      if (!grows(alert)) {
        const parts = [1, -1].flatMap((sign) => partsOf(book, alert, sign));
        return parts.some(({ part, price }) => !book.isTradable(part, price));
      }
      const rest = sizeRange(book, alert).least - claimedBy(book, alert) - (alert.heldBefore ?? 0);
      return !book.isTradable(
        rest,
        Math.min(...pricesFor(book, alert), alert.limitPrice ?? Infinity),
      );
    },
  ],
  [
    /past its stop|spread/,
    (book, alert) => levelsAt(book, alert).some((it) => reaches(-alert.sign, it.worst, it.stop)),
  ],
  [
    /past its target/,
    (book, alert) =>
      levelsAt(book, alert).some(({ best, targets }) => reaches(alert.sign, best, targets[0])),
  ],
  [
    /beyond liquidation/,
    (book, alert) =>
      [1, -1].some((sign) =>
        levelsAt(book, { sign, ...alert }).some(({ stop, average }) => {
          const most = Math.max(...leveragesFor(book, alert), book.leverageByHand ?? 0);
          return Math.abs(stop / average - 1) > 1 / most - 0.01;
        }),
      ),
  ],
  [
    /too near liquidation/,
    (book, alert) => {
      const { sign } = alert;
      const share = 1 / Math.max(...leveragesFor(book, alert)) - 0.01;
      const liquidation =
        sign * Math.max(...book.entryPrices(sign).map((it) => sign * it * (1 - sign * share)));
      const distance = shareOf(alert.settings[0].margin?.minDistance ?? '0%');
      const guarded = book.pricesSince(alert.postedAtMs).map((it) => it * (1 - sign * distance));
      const levels = [...guarded, stopsOf(book, sign).loosest].filter(Number.isFinite);
      return levels.some((it) => reaches(sign, liquidation, it));
    },
  ],
  [
    /maxSlippage/,
    (book, { settings, postedAtMs }) =>
      book.quotes
        .since(postedAtMs)
        .some((it) => it.halfSpread / it.last > shareOf(settings[0].entry.maxSlippage)),
  ],
  [
    /maxFunding/,
    (book, { settings, postedAtMs, sign }) =>
      book.quotes
        .since(postedAtMs)
        .some((it) => sign * it.fundingRate > shareOf(settings[0].entry.maxFunding)),
  ],
  [
    /lost or came back short|no trace|nothing shows that/,
    (book, alert) => alert.ordered && book.wasHindered(book.partialFillAtMs ?? alert.postedAtMs),
  ],
  [
    /isolated, not cross/,
    ({ exchange, market }, { settings }) =>
      settings[0].marginMode === 'cross' &&
      exchange.positions(market).some((it) => it.marginMode === 'isolated'),
  ],
  [
    /whether the entry filled/,
    (book) =>
      book.sent.some((it) => it.command.kind === 'open' && !it.orderId) ||
      book.wasHindered(book.life.sinceMs),
  ],
  [/needs a stop/, (book, alert) => termsFor(book, alert).some((it) => it.stopLoss === 'none')],
  [/not trading|does not list|delisted/, (book) => book.delisted],
  [/dry run/i, ({ world, account }) => world.scenario.file.accounts[account].dryRun],
  [
    /config|no longer trades/,
    (book, { strategy }) =>
      !(book.market in book.settings().markets) || !book.settings(strategy).accounts,
  ],
];

function askedUsdt(book, alert) {
  return usdtOf(sizeRange(book, alert).most, Math.max(...pricesFor(book, alert)));
}

function isRefusalTrue(book, alert, message) {
  const sinceMs = book.believedSinceMs(alert.postedAtMs);
  const known = REFUSALS.find(([words]) => words.test(message));
  if (known) return known[1](book, alert, sinceMs);
  // What is left is a refusal by the venue, in the venue's words.
  return book.sent.some((it) => it.atMs >= sinceMs && message.includes(it.outcome?.reason));
}

/** Alerts of one second may be taken in either order. */
function isSupersessionTrue(book, alert, message) {
  const rivals = book.world.alerts.filter(
    (it) =>
      it !== alert &&
      it.market === alert.market &&
      it.postedAtMs !== undefined &&
      it.firedAtMs >= alert.firedAtMs,
  );
  const overrules = (it) =>
    (it.kind !== 'protect' || alert.kind === 'protect') && (it.kind !== 'cancel' || grows(alert));
  if (rivals.some(overrules)) return true;
  // An add goes with the position that it was to join.
  const sinceMs = book.believedSinceMs(alert.postedAtMs);
  const closed = book.fills.some((it) => it.atMs >= sinceMs && it.closed.ours > 0);
  const halted = /maxDailyLoss/.test(message) && reachedDailyLoss(book, sinceMs);
  return (
    grows(alert) && (closed || halted || book.isClosing || book.world.history.of('paused').now)
  );
}

/** Gives what is missing, if the alert has not had its effect. */
function shortfallOf(book, alert) {
  const { kind, sign, size } = alert;
  const sinceMs = seenSinceMs(book, alert);
  const leastHeld = (side) => Math.min(...book.heldSince(sinceMs, side));
  const left = [1, -1].find((side) => endsSide(alert, side) && leastHeld(side) > 0);
  // An exit that is late within its second leaves what an entry of that second has opened.
  const isReentered = alert.isLate && alert.siblings.some((it) => it.sign === left && grows(it));
  if (left && book.mustGuard(left) && !isReentered)
    return `${leastHeld(left)} contracts are still open`;

  if (grows(alert)) {
    const { least } = sizeRange(book, alert);
    const held = kind === 'position' ? book.heldSince(sinceMs, sign) : [0];
    const placed = sum(alert.orders, (id) => {
      const { limitPrice, contracts, filledContracts } = book.orders.get(id);
      return Number(limitPrice ? contracts : filledContracts);
    });
    const missing =
      least - placed - Math.max(...(alert.orders.length > 0 ? [alert.heldAtMost] : held));
    const isDue =
      kind === 'enter' ? missing > 0 : book.isTradable(missing, book.quotes.now.last * 0.9);
    // An alert of its second that came before it may have had the entry refused, or reduced.
    if (isDue && !alert.isLate && !(alert.unlessHeld && Math.max(...held) > 0))
      return `${missing} contracts are missing`;
  }
  if (size === undefined || !['close', 'position'].includes(kind) || sign === 0) return undefined;
  if (alert.ordered || alert.unlessHeld || book.isClosing) return undefined;
  // A part that is late within its second is a part of what was held before that second's entry.
  if (kind === 'close' && alert.isLate && alert.siblings.some(grows)) return undefined;
  for (const side of sign ? [sign] : [1, -1]) {
    const kept = partsOf(book, alert, side).map(({ held, part }) => held - part);
    // An exit that is already under way may take more than this alert asks.
    const seen = book.sides[side].ours - book.addedUnseen(side);
    const held = Math.min(leastHeld(side), seen, Number(book.record.trade?.phase.keep ?? Infinity));
    const excess = held - Math.max(0, ...kept);
    if (book.isTradable(excess, book.quotes.now.last * 0.9))
      return `${excess} contracts too many are held`;
  }
  return undefined;
}

export function checkEnding(book, alert, { event, message, level }) {
  const fail = (why) =>
    book.world.violate(
      'what was asked',
      `alert ${alert.number} ended with "${message}", but ${why}`,
    );
  const stopsShort = /stopped there|did reach the venue/.test(message);
  const isSuperseded = event === 'alert-superseded' || (stopsShort && level === 'info');
  if (isSuperseded) {
    const overtaken = isSupersessionTrue(book, alert, message) || sentFor(book, alert).some(failed);
    const unsure = stopsShort && book.wasHindered(alert.postedAtMs);
    if (!(stopsShort ? overtaken || unsure : isSupersessionTrue(book, alert, message)))
      fail('nothing overtook it');
  } else if (event === 'alert-refused' || stopsShort) {
    if (!isRefusalTrue(book, alert, message)) fail('that is not so');
    if (level === 'info') fail('the owner was not warned');
  } else if (!book.settings().dryRun && !alert.mistaken) {
    const shortfall = shortfallOf(book, alert);
    if (shortfall) fail(shortfall);
  }
}
