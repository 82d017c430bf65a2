// No naked position, while the run goes on; and once it is calm, the stop and targets that were asked.
import { PROTECT_WITHIN_MS } from '../scenario.ts';
import {
  holdsStop,
  ladderOf,
  NOISE,
  priceAt,
  reaches,
  shareOf,
  sideOf,
  signOf,
} from '../model/terms.ts';
import { stopAt, sum } from '../model/terms.ts';
import { SWEEP_MS } from '../world.ts';
import { stopsOf, targetsReached } from './asked.ts';

/** How long a run takes, with the pauses in which it waits for its own work to show. */
const RUN_MS = 4000;
/** For this long after the bot has moved a stop, a looser one may be a list that lags. */
const OWN_CHANGE_MS = 20_000;

/** An attached stop with no client id that the owner moved before any list showed it is theirs. */
const isOwners = ({ movedByHand, triggersSeen }, { id, contracts }) =>
  contracts !== undefined && movedByHand.has(id) && !triggersSeen.has(id);

/**
 * On the venue, as price and contracts. One for the whole position covers all that is on its side.
 * Echobit takes no stop without a target, so there one at ten times the price stands for none.
 */
export function triggersOf(book, sign, role) {
  const { ours, theirs, dust } = book.sides[sign];
  return book.exchange
    .openTriggers(book.market)
    .filter((it) => it.role === role && signOf(it.side) === sign && it.origin === 'api')
    .filter((it) => !isOwners(book, it))
    .filter(
      ({ price }) =>
        (price / book.quotes.now.last < 5 && price / book.quotes.now.last > 0.2) || role === 'stop',
    )
    .map(({ price, priceType, contracts }) => ({
      price: Number(price),
      priceType,
      contracts: Number(contracts ?? ours + theirs + dust),
      isWhole: contracts === undefined,
    }))
    .sort((a, b) => sign * (a.price - b.price));
}

const venueHolds = ({ venue, sides, maxContracts }, sign) =>
  holdsStop(venue, sides[sign].theirs > 0, sides[sign].ours > maxContracts);

/** A stop counts only if it is no looser than some stop that was asked for. */
function isExposed(book, sign) {
  const { ours } = book.sides[sign];
  if (ours === 0 || book.delisted) return false;
  const { loosest } = stopsOf(book, sign);
  if (!Number.isFinite(loosest) && book.life.termsEver.length > 0) return false;
  if (venueHolds(book, sign)) {
    const stops = triggersOf(book, sign, 'stop').filter((it) => reaches(sign, it.price, loosest));
    return sum(stops, (it) => it.contracts) < ours && book.mustGuard(sign);
  }
  // A stop that the bot holds shows only in this: the position does not outlast a price beyond it.
  const isPast = ({ trigger }) => reaches(-sign, book.quotes.now[trigger], loosest);
  return book.life.termsEver.every(isPast) && book.mustGuard(sign);
}

/** Only the time that the bot had to itself counts against it, and it adds up between faults. */
export function checkExposure(book) {
  const { world, account } = book;
  book.exposedSinceMs ??= {};
  for (const sign of [1, -1]) {
    const sinceMs = isExposed(book, sign) ? (book.exposedSinceMs[sign] ?? book.nowMs) : undefined;
    book.exposedSinceMs[sign] = sinceMs;
    if (sinceMs === undefined) continue;
    const unlucky = book.stopsRefused || book.faultsSince(sinceMs).length > 0;
    const wasMoved = book.stopMovedAtMs >= sinceMs - RUN_MS;
    const allowedMs =
      SWEEP_MS +
      (wasMoved ? OWN_CHANGE_MS : 0) +
      RUN_MS +
      world.history.lagMs(account, sinceMs) +
      (unlucky ? PROTECT_WITHIN_MS : 0);
    if (world.history.freeMs(account, sinceMs) <= allowedMs) continue;
    const message = `${book.name}: the ${sideOf(sign)} has no stop where one was asked`;
    world.violate('no naked position', message);
  }
}

/** Where the bot holds the stop, its record is all that shows the price before it is reached. */
export function stopsHeld(book, sign) {
  const onVenue = triggersOf(book, sign, 'stop');
  if (venueHolds(book, sign) || onVenue.length > 0) return onVenue;
  const { stop } = book.record.trade ?? {};
  return stop ? [{ price: Number(stop.price), contracts: book.sides[sign].ours }] : [];
}

function isStopRight(book, sign, terms, entry) {
  const { ours, dust } = book.sides[sign];
  const stops = stopsHeld(book, sign);
  if (terms.stopLoss === 'none' && stops.length === 0) return true;
  const [{ price, contracts, priceType = terms.trigger } = {}] = stops;
  if (stops.length !== 1 || ![ours, ours + dust].includes(contracts)) return false;

  const now = book.quotes.now[terms.trigger];
  const { breakEven, trailing } = terms;
  const begun = (rule) => rule && reaches(sign, now, priceAt(rule.after, entry, sign));
  const step = (now * shareOf(trailing?.distance)) / 10;
  const asked = stopAt(sign, terms.stopLoss, entry);
  const due = [
    asked,
    ...(begun(breakEven) ? [stopAt(sign, entry)] : []),
    ...(begun(trailing) ? [stopAt(sign, trailing.distance, now) - sign * step] : []),
  ];
  const { tightest, mayHaveMoved } = stopsOf(book, sign);
  return (
    priceType === terms.trigger &&
    !reaches(-sign, now, price) &&
    due.every((least) => reaches(sign, price, least)) &&
    reaches(sign, mayHaveMoved ? tightest : asked, price)
  );
}

export const isSameLadder = (found, wanted) =>
  found.length === wanted.length &&
  wanted.every(
    ({ price, contracts, keep }, at) =>
      Math.abs(found[at].price - price) < NOISE &&
      (found[at].isWhole ? keep === 0 : found[at].contracts === contracts),
  );

function areTargetsRight(book, sign, terms, entry) {
  const { ours: size } = book.sides[sign];
  const found = triggersOf(book, sign, 'target');
  const now = book.quotes.now[terms.trigger];
  const isPlaced = ({ keep, contracts }) =>
    book.sides[sign].theirs === 0 &&
    venueHolds(book, sign) &&
    (keep === 0 || (book.venue.holds === 'sized' && !(contracts > book.maxContracts)));
  return Array.from({ length: targetsReached(book, sign, terms) + 1 }, (_, hit) =>
    ladderOf({ sign, size, entry, terms, hit }, book.isTradable),
  ).some(
    (ladder) =>
      !ladder.some(({ price }) => reaches(sign, now, price)) &&
      isSameLadder(found, ladder.filter(isPlaced)),
  );
}

/** Where positions are kept apart, one that the owner opens and closes between two sweeps leaves no trace. */
function entryWithoutUnseenAdds({ sides, exchange, market }, sign) {
  const { ours, theirs, trade } = sides[sign];
  const positions = exchange.positions(market).filter((it) => signOf(it.side) === sign);
  const isUnseen = trade?.unreported > 0 && theirs === 0;
  return isUnseen ? [sum(positions, (it) => it.contracts * it.entryPrice) / ours] : [];
}

export function checkProtectionAtRest(book) {
  for (const sign of [1, -1]) {
    const { ours, entry } = book.sides[sign];
    const entries = [entry, ...entryWithoutUnseenAdds(book, sign)];
    const found = { stops: stopsHeld(book, sign), targets: triggersOf(book, sign, 'target') };
    const fail = (what) =>
      book.world.violate(
        'what was asked',
        `${book.name}: a ${sideOf(sign)} of ${ours} from ${entry} ${what}: ${JSON.stringify(found)}`,
      );
    if (ours === 0) {
      const left = ['stop', 'target'].flatMap((role) => triggersOf(book, sign, role));
      // An entry that is unaccounted for may yet need its stop.
      if (left.length > 0 && !book.record.alarms['unknown-order']) fail('still has triggers');
    } else if (
      !book.life.terms.some((terms) => entries.some((it) => isStopRight(book, sign, terms, it)))
    ) {
      fail('has the wrong stop');
    } else if (
      !book.life.terms.some((terms) => entries.some((it) => areTargetsRight(book, sign, terms, it)))
    ) {
      fail('has the wrong targets');
    }
  }
}
