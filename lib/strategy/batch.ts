// Reads the alerts of one second together, so that the order in which they came does not matter.
import { SECOND_MS } from '../domain/clock.ts';
import { decimal, max, sum, ZERO, type Decimal } from '../domain/decimal.ts';
import { secondOf } from '../domain/moment.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { Batch, Report } from '../domain/strategy-memory.ts';
import { precedes, putInOrder } from './order.ts';
import { FLAT, isChange, isNear, positionAfter, samePosition, signedAmount } from './position.ts';

/** TradingView stops an alert that fires more than 15 times in three minutes. */
const MAX_REPORTS = 16;
/** Alerts with no time are of one batch while they come closer together than this. */
const UNTIMED_GAP_MS = SECOND_MS;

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
  return !moment && !last.moment && receivedAtMs - last.receivedAtMs < UNTIMED_GAP_MS;
}

export function readBatch({ start, reports }: Batch, usual: Size | undefined): Reading {
  const stated = reports.flatMap(statedFill);
  const isInOrder = (): boolean =>
    reports.some((a) => reports.some((b) => precedes(a, b, reports)));
  if (stated.length === reports.length && !isInOrder()) return bySum(start, stated);
  const after = (from: StatedPosition | undefined, { instruction }: Report): StatedPosition =>
    isChange(instruction) ? positionAfter(from, instruction, usual) : (from ?? FLAT);
  const fills: Transition[] = [];
  let hasGap = false;
  for (const report of putInOrder(reports, start, after)) {
    const before = fills.at(-1)?.after ?? start;
    const [known] = statedFill(report);
    hasGap ||= !!known?.before && !!before && !samePosition(known.before, before);
    fills.push(known ?? { report, before, after: after(before, report) });
  }
  return { fills, hasGap };
}

function statedFill(report: Report): Transition[] {
  const { instruction: it } = report;
  if (it.kind !== 'position' || it.previous === undefined) return [];
  return [{ report, before: it.previous, after: { side: it.side, size: it.size } }];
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
  const matches = fills.filter(({ after }) => isNear(measure(after), end, largest));
  // Of several, the only one that opens a side that was not held came before the rest.
  const openers = matches.filter(
    ({ before, after }) => ![before?.side, from.side].includes(after.side),
  );
  const match = matches.findLast((it) => openers.length !== 1 || it !== openers[0]) ?? matches[0];
  const last = match ?? fills.at(-1);
  const others = fills.filter((it) => it !== last);
  return {
    fills: last ? [...others, last] : others,
    hasGap: match === undefined && (start !== undefined || others.length > 0),
  };
}
