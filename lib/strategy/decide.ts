// What the bot does about the alert that has just joined its second's batch.
import type { Side } from '../domain/market.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Batch, Report, StrategyMemory } from '../domain/strategy-memory.ts';
import { readBatch, type Transition } from './batch.ts';
import { NEWER_ALERT_DECIDED } from './late.ts';
import { difference, moveFor, ourPosition, reach, type Move, type Sizing } from './move.ts';
import { FLAT, grows, isNet, positionAfter, samePosition, type Change } from './position.ts';
import { openerOf } from './scale.ts';

const ORDER_GUESSED =
  'It is taken to have come before another alert of its second, which has decided the position. ' +
  'If it came after, number the alerts with `sequence`, or send them as one list';

export interface Arrival {
  readonly report: Report & { readonly instruction: Change };
  /** With that report in it. */
  readonly batch: Batch;
  readonly fills: readonly Transition[];
  /** As it was before. */
  readonly memory: StrategyMemory;
  /** Where the batch ended before. */
  readonly was: StatedPosition | undefined;
  readonly held: Side | undefined;
}

export function decide(arrival: Arrival, sizing: Sizing): Move {
  const { report, fills, was } = arrival;
  const { instruction } = report;
  const last = fills.at(-1);
  if (last?.report !== report) return correct(arrival, sizing);
  if (instruction.kind === 'position') {
    const hasGrown = hasItGrown(instruction, arrival);
    return hasGrown || fills.length === 1
      ? reach(last.after, hasGrown, sizing)
      : correct(arrival, sizing);
  }
  return samePosition(last.before ?? FLAT, was ?? FLAT)
    ? moveFor(instruction, last.before, last.after, sizing)
    : correct(arrival, sizing);
}

/** Only the strategy's own two sizes can say so. A size that is written into its template says nothing. */
function hasItGrown(
  position: Extract<Change, { kind: 'position' }>,
  { memory, held }: Arrival,
): boolean {
  const { side, size, previous } = position;
  const { accepted = FLAT } = memory;
  if (previous === undefined) {
    const isInNewUnit = !!size && !!accepted.size && size.unit !== accepted.size.unit;
    return isInNewUnit || grows(accepted, position);
  }
  if (previous.side !== side) return side !== 'flat';
  const isRepeat = held !== side && !!accepted.size && samePosition(accepted, position);
  if (previous.size) return !isRepeat && grows(previous, position);
  return accepted.side === side && grows(accepted, position);
}

/** It came before some that have been acted on, so the bot goes to where they all end. */
function correct(arrival: Arrival, sizing: Sizing): Move {
  const { report, batch, fills, memory, was = FLAT, held } = arrival;
  const last = fills.at(-1);
  const end = last?.after ?? FLAT;
  const own = fills.find((it) => it.report === report);
  const earlier = readBatch(
    { ...batch, reports: batch.reports.slice(0, -1) },
    sizing.strategy.size,
  );
  const isOverClosed = end.size !== undefined && earlier.fills.some(trimsTooMuch);
  const isStated = fills.some((it) => it.report.instruction.kind === 'position');
  // What this second has opened, a stop or the owner has closed since.
  const hasEnded = batch.opened && was.side === end.side && held !== end.side && !isOverClosed;
  const { instruction } = report;
  // Where its place makes no difference, or the sizes cannot be added up, it does what it says.
  const isRescaled =
    sizing.scale?.size && memory.scale && !memory.scale.base.amount.eq(sizing.scale.base.amount);
  if (
    instruction.kind !== 'position' &&
    !isNet(instruction) &&
    !(isStated || hasEnded || isOverClosed || isRescaled)
  ) {
    const now = positionAfter(was, instruction, sizing.strategy.size);
    if (end.side !== 'flat' && samePosition(now, end))
      return moveFor(instruction, was, end, sizing);
  }
  if (!isStated && end.side !== 'flat' && !openerOf(fills) && !isOverClosed && !hasEnded) {
    return difference(was, end, sizing);
  }

  const from = ourPosition(was, { ...sizing, scale: memory.scale });
  const to = ourPosition(end, sizing);
  const growsEnd = ({ before = FLAT, after }: Transition): boolean =>
    after.side === end.side && grows(before, after);
  // An order that seemed to be on a side already held added nothing, and is now seen to have opened it.
  const isNewOrder = earlier.fills.some(addsNothing) && !fills.some(addsNothing);
  const isDue =
    grows(from, to) || isNewOrder || isOverClosed || (!batch.opened && !!own && growsEnd(own));
  const opens = isDue && !hasEnded && fills.some(growsEnd);
  const isSame = samePosition(from, to) && !from.size === !to.size;
  const isOfEnd = own === last || (end.side !== 'flat' && own?.after.side === end.side);
  if (opens || isOfEnd || !isSame) return reach(end, opens, sizing);
  // A reversal's late first half has had its effect. An exit that left the position has not, nor a guess.
  const isUndone =
    own?.after.side === 'flat'
      ? held !== undefined && own.before?.side === held
      : !isStated && end.side === 'flat';
  const drop = { kind: 'drop', verdict: 'superseded' } as const;
  return isUndone
    ? { ...drop, why: ORDER_GUESSED, level: 'warning' }
    : { ...drop, why: NEWER_ALERT_DECIDED };
}

/** A partial exit that came ahead of its place closed more than the strategy did. */
function trimsTooMuch({ report: { instruction }, before, after }: Transition): boolean {
  return (
    instruction.kind === 'order' && instruction.effect === 'trim' && !!before?.size && !after.size
  );
}

function addsNothing({ report: { instruction: it }, before }: Transition): boolean {
  return it.kind === 'order' && ['open', 'turn'].includes(it.effect) && before?.side === it.side;
}
