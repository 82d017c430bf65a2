// Reads the alerts of one second together, so that the order in which they came does not matter.
import { SECOND_MS } from '../domain/clock.ts';
import { decimal, max, sum, ZERO, type Decimal } from '../domain/decimal.ts';
import { opposite } from '../domain/market.ts';
import { compareMoments, secondOf } from '../domain/moment.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { Batch, Report } from '../domain/strategy-memory.ts';
import {
  FLAT,
  isChange,
  isNear,
  isNet,
  onlyReduces,
  positionAfter,
  samePosition,
  signedAmount,
} from './position.ts';

const MAX_REPORTS = 32;
/** Alerts with no time are of one batch while they come this close together. */
const UNTIMED_GAP_MS = 2 * SECOND_MS;
/** Outlasts TradingView's resends. Alerts that come further apart share a bar's time, not a second. */
const MOST_DELAY_MS = 20 * SECOND_MS;

/** One fill of the strategy's, in its place. */
export interface Transition {
  readonly report: Report;
  /** Undefined where the strategy had not been heard yet. */
  readonly before: StatedPosition | undefined;
  readonly after: StatedPosition;
}

export interface Reading {
  /** The one that came last in truth is last. */
  readonly fills: readonly Transition[];
  /** The positions that they state do not follow from the start, so an alert is missing. */
  readonly hasGap: boolean;
}

export function belongsTo({ reports }: Batch, { moment, receivedAtMs }: Report): boolean {
  const last = reports.at(-1);
  if (last === undefined || reports.length >= MAX_REPORTS) return false;
  if (moment && last.moment) return secondOf(moment) === secondOf(last.moment);
  return !moment && !last.moment && receivedAtMs - last.receivedAtMs <= UNTIMED_GAP_MS;
}

export function readBatch({ start, reports }: Batch, usual: Size | undefined): Reading {
  const stated = reports.flatMap(statedFill);
  const isOpen = reports.every((a) => reports.every((b) => !isStamped(a, b)));
  if (isOpen && stated.length === reports.length) return bySum(start, stated);
  const fills: Transition[] = [];
  const pending = [...reports];
  let hasGap = false;
  while (pending.length > 0) {
    const before = fills.at(-1)?.after ?? start;
    const free = pending.filter((it) => !pending.some((other) => precedes(other, it, reports)));
    const report = nextOf(free.length > 0 ? free : pending, before ?? FLAT, start ?? FLAT, usual);
    pending.splice(pending.indexOf(report), 1);
    const [known] = statedFill(report);
    hasGap ||= !!known?.before && !!before && !samePosition(known.before, before);
    fills.push(known ?? { report, before, after: afterReport(before, report, usual) });
  }
  return { fills, hasGap };
}

function afterReport(
  before: StatedPosition | undefined,
  { instruction }: Report,
  usual: Size | undefined,
): StatedPosition {
  return isChange(instruction) ? positionAfter(before, instruction, usual) : (before ?? FLAT);
}

function statedFill(report: Report): Transition[] {
  const { instruction: it } = report;
  if (it.kind !== 'position' || it.previous === undefined) return [];
  return [{ report, before: it.previous, after: { side: it.side, size: it.size } }];
}

/** Whether the sender itself says that `a` came before `b`. */
function isStamped(a: Report, b: Report): boolean {
  return !!a.moment && !!b.moment && compareMoments(a.moment, b.moment) < 0;
}

function precedes(a: Report, b: Report, arrivals: readonly Report[]): boolean {
  if (isStamped(a, b) || isStamped(b, a)) return isStamped(a, b);
  const isApart = b.receivedAtMs - a.receivedAtMs > MOST_DELAY_MS;
  const keepsOrder = !a.moment || isApart || (a.listed && b.listed);
  return !!keepsOrder && arrivals.indexOf(a) < arrivals.indexOf(b);
}

/** The start plus the sum of the changes is where the last one ended, in whatever order they are added. */
function bySum(start: StatedPosition | undefined, fills: readonly Transition[]): Reading {
  const from = start ?? FLAT;
  const held = [from, ...fills.flatMap(({ before = FLAT, after }) => [before, after])].filter(
    ({ side }) => side !== 'flat',
  );
  const hasSizes = held.every(({ size }) => size && size.unit === held[0]?.size?.unit);
  // Without sizes that can be compared, the sides alone are added up.
  const measure = (it: StatedPosition = FLAT): Decimal =>
    signedAmount(hasSizes ? it : { ...it, size: { amount: decimal(1), unit: 'coins' } });
  const end = sum([
    measure(from),
    ...fills.map((it) => measure(it.after).minus(measure(it.before))),
  ]);
  const largest = held.reduce((most, it) => max(most, measure(it).abs()), ZERO);
  const match = fills.findLast(({ after }) => isNear(measure(after), end, largest));
  const last = match ?? fills.at(-1);
  const others = fills.filter((it) => it !== last);
  return {
    fills: last ? [...others, last] : others,
    hasGap: match === undefined && (start !== undefined || others.length > 0),
  };
}

/** Of those that may come next, the first to arrive that makes sense from this position. */
function nextOf(
  free: readonly Report[],
  from: StatedPosition,
  start: StatedPosition,
  usual: Size | undefined,
): Report {
  const after = (report: Report): StatedPosition => afterReport(from, report, usual);
  const fitting = free.filter((it) => fits(it, from, after(it)));
  const [first = free[0] as Report] = fitting;
  if (free.every(({ instruction: it }) => isNet(it) && !it.reverses))
    return nextNet(free, from, after) ?? first;
  const reverses = from.side !== 'flat' && ![from.side, 'flat'].includes(after(first).side);
  // A close with no side means what was held when the second began.
  const isExit = ({ instruction: it }: Report): boolean =>
    it.kind === 'position'
      ? it.side === 'flat' && it.previous !== undefined
      : onlyReduces(it) && (('side' in it && it.side !== undefined) || from.side === start.side);
  return (reverses ? fitting.find(isExit) : undefined) ?? first;
}

function fits({ instruction: it }: Report, from: StatedPosition, after: StatedPosition): boolean {
  if (it.kind === 'position') return samePosition(it.previous ?? from, from);
  // One that names the side that it ends on loses the size where it cannot get there.
  if (it.kind === 'order' && it.reverses && from.side !== opposite(it.side)) return false;
  const namesEnd = it.kind === 'order' && (it.lands ?? it.effect === 'trim');
  if (namesEnd && from.size && it.size?.unit === from.size.unit && !after.size) return false;
  const needsSide = it.kind === 'add' || onlyReduces(it);
  return !needsSide || !('side' in it) || (it.side ?? from.side) === from.side;
}

/**
 * Their sum is the same in any order, but which one opened the position is not told. One that ends it
 * exactly is its exit. Otherwise the largest towards the end goes first, which scales to the least.
 */
function nextNet(
  free: readonly Report[],
  from: StatedPosition,
  after: (report: Report) => StatedPosition,
): Report | undefined {
  const changeBy = (it: Report): Decimal => signedAmount(after(it)).minus(signedAmount(from));
  const way = sum([signedAmount(from), ...free.map(changeBy)]).cmp(0) || signedAmount(from).cmp(0);
  const exit = free.find((it) => from.side !== 'flat' && after(it).side === 'flat');
  return exit ?? free.toSorted((a, b) => way * changeBy(b).cmp(changeBy(a)))[0];
}
