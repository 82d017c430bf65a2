// What the alerts of a position's life have asked for. Under faults the price at which a size was
// worked out is not known, nor which of two alerts came first, so these give every possible answer.
import { sum, contractsOf, priceAt, reaches, stopAt, targetAt, targetsOf } from '../model/terms.ts';

export const grows = ({ kind, sign, size, previous }) =>
  kind === 'enter' ||
  (kind === 'position' &&
    sign !== 0 &&
    (previous.sign !== sign || Number(size) > Number(previous.size)));

/** Whether it asks for nothing to be left on this side. */
export function endsSide({ kind, sign: named, size }, sign) {
  if (kind === 'close') return size === undefined && (named ?? sign) === sign;
  return ['enter', 'position'].includes(kind) && named !== sign;
}

/** The earliest state of the venue on which the bot can have acted for this alert. */
export function seenSinceMs(book, { postedAtMs }) {
  return postedAtMs - book.world.history.lagMs(book.account, postedAtMs);
}

const settingsFor = (book, { settings, strategy }) => settings ?? [book.settings(strategy)];

/** The protection that an entry would have. */
export function termsFor(book, alert) {
  const standing = [...book.life.termsEver, ...settingsFor(book, alert).map((it) => it.protect)];
  const asked = standing.map((terms) => ({ ...terms, ...alert.terms }));
  return [...asked, ...(alert.outranked ? asked.map((it) => ({ ...it, ...alert.outranked })) : [])];
}

export function pricesFor(book, { postedAtMs, sign, limitPrice }) {
  const prices = book.pricesSince(postedAtMs, ['last']);
  return prices.map((last) => sign * Math.min(sign * last, sign * (limitPrice ?? last)));
}

export const leveragesFor = (book, alert) =>
  alert.leverage
    ? [alert.leverage]
    : [...book.life.leverages, ...settingsFor(book, alert).map((it) => it.leverage)];

/** The least and the most contracts that an entry's size can come to. */
export function sizeRange(book, alert) {
  // A position whose size the alerts leave out is priced once, and then not chased.
  const isSizeless = (it) => it.kind === 'position' && it.size === undefined && grows(it);
  const earlier = book.life.alerts.filter(
    (it) => isSizeless(alert) && isSizeless(it) && it.ordered,
  );
  const sizes = [...new Set([alert, ...earlier])].flatMap((it) => sizesOf(book, it));
  return { least: Math.min(...sizes), most: Math.max(...sizes) };
}

function sizesOf(book, alert) {
  const equities = book.world.history
    .of(`equity ${book.account}`)
    .since(book.believedSinceMs(alert.postedAtMs));
  // Echobit's equity is added up from its position list, so an empty one leaves their margin out.
  const wasBlank =
    book.faultsSince(book.believedSinceMs(alert.postedAtMs), /empty position/).length > 0;
  const positions = book.venue.hidesOrderMargin && wasBlank ? book.exchange.positions() : [];
  equities.push(Math.min(...equities) - sum(positions, (it) => Number(it.marginUsdt)));
  const sizes = [];
  for (const size of new Set(settingsFor(book, alert).map((it) => alert.size ?? it.size))) {
    for (const price of pricesFor(book, alert)) {
      for (const level of new Set(termsFor(book, alert).map((it) => it.stopLoss))) {
        for (const leverage of leveragesFor(book, alert)) {
          for (const equityUsdt of [Math.min(...equities) - 1, Math.max(...equities) + 1]) {
            const stop = stopAt(alert.sign, level, price);
            sizes.push(contractsOf(size, { price, stop, leverage, equityUsdt }));
          }
        }
      }
    }
  }
  return sizes;
}

/** What a partial exit may take from each size that was held since it was posted. */
export function partsOf(book, alert, sign) {
  // It is a part of what an exit that is under way will leave.
  const keep = Number(book.record.trade?.phase.keep);
  const sizes = [...book.heldSince(seenSinceMs(book, alert), sign), keep].filter(
    (held) => held > 0,
  );
  return sizes.flatMap((held) =>
    book.pricesSince(alert.postedAtMs, ['last']).map((price) => {
      const size =
        alert.size === undefined
          ? sizeRange(book, alert).least
          : contractsOf(alert.size, { price, held });
      const part = Math.min(alert.kind === 'close' ? size : held - size, held);
      return { held, price, part: book.isTradable(held - part, price) ? part : held };
    }),
  );
}

/** The prices that a stop of this life can have had, by what was asked and by what followed it. */
export function stopsOf(book, sign) {
  const { termsEver, trades, quoted, movedByHand = [] } = book.life;
  const entries = book.entryPrices(sign);
  const asked = termsEver.flatMap(({ stopLoss }) =>
    entries.map((it) => stopAt(sign, stopLoss, it)),
  );
  // A stop that goes with an entry is worked out from the quote.
  const attached = termsEver.flatMap(({ stopLoss }) =>
    quoted.map((it) => stopAt(sign, stopLoss, it)),
  );
  const prices = book.pricesSince(trades[0]?.openedAtMs ?? book.nowMs);
  const best = sign * Math.max(...prices.map((price) => sign * price));
  const begun = (rule) =>
    rule && entries.some((entry) => reaches(sign, best, priceAt(rule.after, entry, sign)));
  const moved = termsEver.flatMap(({ breakEven, trailing }) => [
    ...(begun(breakEven) ? entries.map((entry) => stopAt(sign, entry)) : []),
    ...(begun(trailing) ? [stopAt(sign, trailing.distance, best)] : []),
  ]);
  const all = [...asked, ...moved, ...movedByHand].map((price) => sign * price);
  return {
    loosest:
      sign *
      Math.min(
        ...[...asked, ...(book.venue.holds === 'none' ? [] : attached)].map(
          (price) => sign * price,
        ),
      ),
    tightest: sign * Math.max(...all),
    mayHaveMoved: moved.length + movedByHand.length > 0 || trades.some((it) => it.addedByHand),
  };
}

/** How many targets of this ladder the price can have reached in this life. */
export function targetsReached(book, sign, terms) {
  const prices = book.pricesSince(book.life.trades[0]?.openedAtMs ?? book.nowMs, [
    terms.trigger,
    book.venue.candlesOf ?? terms.trigger,
  ]);
  const isReached = ({ at }) =>
    book
      .entryPrices(sign)
      .some((entry) => prices.some((price) => reaches(sign, price, targetAt(sign, at, entry))));
  return targetsOf(terms).findLastIndex(isReached) + 1;
}
