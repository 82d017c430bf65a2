// What the bot does about the alert that has just joined its second's batch.
import type { Side } from '../domain/market.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Batch, Report, StrategyMemory } from '../domain/strategy-memory.ts';
import { readBatch, type Transition } from './batch.ts';
import { NEWER_ALERT_DECIDED } from './late.ts';
import { difference, moveFor, ourPosition, reach, type Move, type Sizing } from './move.ts';
import { FLAT, grows, positionAfter, samePosition, type Change } from './position.ts';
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
  const isShort = holdsTooLittle(arrival, sizing);
  // What this second has opened, a stop or the owner has closed since.
  const hasEnded = batch.opened && was.side === end.side && held !== end.side && !isShort;
  const change = isShort || hasEnded ? undefined : asChange(arrival, end, sizing);
  if (change) return change;

  const from = ourPosition(was, { ...sizing, scale: memory.scale });
  const to = ourPosition(end, sizing);
  const growsEnd = ({ before = FLAT, after }: Transition): boolean =>
    after.side === end.side && grows(before, after);
  const isDue = grows(from, to) || isShort || (!batch.opened && !!own && growsEnd(own));
  const opens = isDue && !hasEnded && fills.some(growsEnd);
  const isSame = samePosition(from, to) && !from.size === !to.size;
  const isOfEnd = own === last || (end.side !== 'flat' && own?.after.side === end.side);
  return opens || isOfEnd || !isSame ? reach(end, opens, sizing) : dropped(arrival, own, end);
}

/** Where no position is stated, a change is enough, and buys back nothing that our own targets took. */
function asChange(arrival: Arrival, end: StatedPosition, sizing: Sizing): Move | undefined {
  const { report, fills, memory, was = FLAT } = arrival;
  const { instruction } = report;
  if (instruction.kind === 'position' || end.side === 'flat' || fills.some(isStated))
    return undefined;
  const { scale, strategy } = sizing;
  const isRescaled = scale?.size && memory.scale && !memory.scale.base.amount.eq(scale.base.amount);
  // Where its place makes no difference, or the sizes cannot be added up, it does what it says.
  const isFree = !dependsOnStart(instruction) && !isRescaled;
  if (isFree && samePosition(positionAfter(was, instruction, strategy.size), end)) {
    return moveFor(instruction, was, end, sizing);
  }
  return openerOf(fills) ? undefined : difference(was, end, sizing);
}

/** A reversal's late first half has had its effect. An exit that left the position has not, nor a guess. */
function dropped({ fills, held }: Arrival, own: Transition | undefined, end: StatedPosition): Move {
  const isUndone =
    own?.after.side === 'flat'
      ? held !== undefined && own.before?.side === held
      : end.side === 'flat' && !fills.some(isStated);
  const drop = { kind: 'drop', verdict: 'superseded' } as const;
  return isUndone
    ? { ...drop, why: ORDER_GUESSED, level: 'warning' }
    : { ...drop, why: NEWER_ALERT_DECIDED };
}

/** Whether the others, read without this alert, left the bot with less than the strategy had. */
function holdsTooLittle({ batch, fills }: Arrival, { strategy }: Sizing): boolean {
  const earlier = readBatch({ ...batch, reports: batch.reports.slice(0, -1) }, strategy.size).fills;
  const wasNotAdded = earlier.some(addsNothing) && !fills.some(addsNothing);
  return wasNotAdded || (fills.at(-1)?.after.size !== undefined && earlier.some(trimsTooMuch));
}

function isStated({ report }: Transition): boolean {
  return report.instruction.kind === 'position';
}

/** A partial exit that came ahead of its place closed more than the strategy did. */
function trimsTooMuch({ report: { instruction }, before, after }: Transition): boolean {
  const isKnown = !!before?.size || before?.side === 'flat';
  return instruction.kind === 'order' && instruction.effect === 'trim' && isKnown && !after.size;
}

/** An order of a side that seems to be held already is not followed. */
function addsNothing({ report: { instruction: it }, before }: Transition): boolean {
  return it.kind === 'order' && ['open', 'turn'].includes(it.effect) && before?.side === it.side;
}

/** Its quantity may cover a closing leg, so what it opens depends on its place. */
function dependsOnStart(change: Change): boolean {
  return change.kind === 'order' && ['net', 'turn'].includes(change.effect);
}
