// Puts in order the alerts of one second that do not state where they start and end.
import { SECOND_MS } from '../domain/clock.ts';
import { sum, type Decimal } from '../domain/decimal.ts';
import { opposite } from '../domain/market.ts';
import { isBefore } from '../domain/moment.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Report } from '../domain/strategy-memory.ts';
import { combine, FLAT, isNet, onlyReduces, samePosition, signedAmount } from './position.ts';

/** Outlasts TradingView's resends. Alerts that come further apart share a bar's time, not a second. */
const MOST_DELAY_MS = 20 * SECOND_MS;
/** Bounds the search. The orders that are tried first are the likeliest. */
const MOST_TRIES = 500;

type Position = StatedPosition | undefined;
type Fit = (report: Report, from: StatedPosition, after: StatedPosition) => boolean;

const fitsSide: Fit = ({ instruction: it }, from) => {
  if (it.kind === 'position') return (it.previous ?? from).side === from.side;
  if (it.kind === 'order' && it.reverses) return from.side === opposite(it.side);
  const needsSide = it.kind === 'add' || onlyReduces(it);
  return !needsSide || !('side' in it) || (it.side ?? from.side) === from.side;
};

const fitsSize: Fit = (report, from, after) => {
  const { instruction: it } = report;
  if (!fitsSide(report, from, after)) return false;
  if (it.kind === 'position') return samePosition(it.previous ?? from, from);
  const rest = 'size' in it ? combine(from.size, -1, it.size) : undefined;
  if (rest === undefined || (onlyReduces(it) && rest.amount.lt(0))) return rest === undefined;
  // A reversal's quantity covers both legs.
  if (it.kind === 'order' && it.effect === 'turn' && from.side !== it.side && rest.amount.eq(0))
    return false;
  // One that names the side that it ends on loses the size where it cannot get there.
  return it.kind !== 'order' || after.side === 'flat' || after.size !== undefined;
};

/** The order nearest to their arrival in which each makes sense after the one before it. */
export function putInOrder(
  reports: readonly Report[],
  start: Position,
  after: (from: Position, report: Report) => StatedPosition,
): Report[] {
  const arrivals = reports.toSorted((a, b) => a.receivedAtMs - b.receivedAtMs);
  let tries = 0;
  const search = (pending: readonly Report[], from: Position, fits?: Fit): Report[] | undefined => {
    if (pending.length === 0) return [];
    const free = pending.filter((it) => !pending.some((other) => precedes(other, it, arrivals)));
    const next = (it: Report): StatedPosition => after(from, it);
    for (const report of ranked(
      free.length > 0 ? free : pending,
      from ?? FLAT,
      start ?? FLAT,
      next,
    )) {
      if (fits && (tries++ > MOST_TRIES || !fits(report, from ?? FLAT, next(report)))) continue;
      const rest = search(
        pending.filter((it) => it !== report),
        next(report),
        fits,
      );
      if (rest) return [report, ...rest];
    }
    return undefined;
  };
  // A script that closes what it does not hold sends its exits blindly, so they go as they came.
  const isBlind = arrivals.every(
    ({ instruction: it }) => it.kind === 'enter' || it.kind === 'close',
  );
  const isGiven = isBlind && (start ?? FLAT).side === 'flat' && !isNumbered(arrivals);
  return (
    search(arrivals, start, fitsSize) ?? (isGiven ? arrivals : search(arrivals, start)) ?? arrivals
  );
}

function isNumbered(reports: readonly Report[]): boolean {
  return reports.some((a) => reports.some((b) => isBefore(a.moment, b.moment)));
}

/** Whether their order is given: by their stamps, by a list, or by how they came. */
export function precedes(a: Report, b: Report, arrivals: readonly Report[]): boolean {
  if (isBefore(a.moment, b.moment) || isBefore(b.moment, a.moment))
    return isBefore(a.moment, b.moment);
  const isApart = b.receivedAtMs - a.receivedAtMs >= MOST_DELAY_MS;
  // With no time, nothing says that they are of one second, and only a sum cannot suffer by that.
  const isUntimed =
    !a.moment &&
    ![a, b].every(({ instruction: it }) => isNet(it) || (it.kind === 'position' && it.previous));
  const keepsOrder = isApart || isUntimed || (a.listed && b.listed);
  return !!keepsOrder && arrivals.indexOf(a) < arrivals.indexOf(b);
}

/** The likeliest to come next is first. */
function ranked(
  free: readonly Report[],
  from: StatedPosition,
  start: StatedPosition,
  after: (report: Report) => StatedPosition,
): Report[] {
  if (free.every(({ instruction }) => isNet(instruction))) return rankedNet(free, from, after);
  const fitting = free.filter((it) => fitsSide(it, from, after(it)));
  const [first] = fitting;
  const reverses = first && from.side !== 'flat' && after(first).side === opposite(from.side);
  // A close with no side means what was held when the second began.
  const isExit = ({ instruction: it }: Report): boolean =>
    it.kind === 'position'
      ? it.side === 'flat' && it.previous !== undefined
      : onlyReduces(it) && (('side' in it && it.side !== undefined) || from.side === start.side);
  return [...new Set([...(reverses ? fitting.filter(isExit) : []), ...fitting, ...free])];
}

/**
 * Their sum is the same in any order, but which one opened the position is not told. One that ends it
 * exactly is its exit. Otherwise the largest towards the end goes first, which scales to the least.
 */
function rankedNet(
  free: readonly Report[],
  from: StatedPosition,
  after: (report: Report) => StatedPosition,
): Report[] {
  const changeBy = (it: Report): Decimal => signedAmount(after(it)).minus(signedAmount(from));
  const way = sum([signedAmount(from), ...free.map(changeBy)]).cmp(0) || signedAmount(from).cmp(0);
  const exits = free.filter((it) => from.side !== 'flat' && after(it).side === 'flat');
  return [...new Set([...exits, ...free.toSorted((a, b) => way * changeBy(b).cmp(changeBy(a)))])];
}
