// The order in which alerts were meant, which need not be the order in which they came.
import { SECOND_MS } from './clock.ts';
import type { Moment, StrategyMemory } from './market-record.ts';
import type { Signal, StatedPosition } from './signal.ts';

export const FLAT: StatedPosition = { side: 'flat' };

export function momentOf({ firedAtMs, sequence }: Signal): Moment | undefined {
  return firedAtMs === undefined ? undefined : { atMs: firedAtMs, sequence };
}

/** TradingView stamps whole seconds, so within one only `sequence` can tell. */
function compareMoments(a: Moment, b: Moment): number {
  const seconds = Math.floor(a.atMs / SECOND_MS) - Math.floor(b.atMs / SECOND_MS);
  if (seconds !== 0) return seconds;
  if (a.sequence !== undefined && b.sequence !== undefined) return a.sequence - b.sequence;
  return a.atMs % SECOND_MS !== 0 && b.atMs % SECOND_MS !== 0 ? a.atMs - b.atMs : 0;
}

export function isBefore(a: Moment | undefined, b: Moment | undefined): boolean {
  return a !== undefined && b !== undefined && compareMoments(a, b) < 0;
}

export function laterOf(a: Moment | undefined, b: Moment | undefined): Moment | undefined {
  return a === undefined || isBefore(a, b) ? b : a;
}

/** A size that one of them leaves out is no difference. */
export function samePosition(a: StatedPosition, b: StatedPosition): boolean {
  if (a.side !== b.side) return false;
  if (a.side === 'flat' || !a.size || !b.size || a.size.unit !== b.size.unit) return true;
  return a.size.amount.eq(b.size.amount);
}

/** Earliest first. Among those of one moment, one that follows on from the last position leads. */
export function inOrder(
  signals: readonly Signal[],
  memories: Readonly<Record<string, StrategyMemory>>,
): Signal[] {
  const when = (signal: Signal): Moment =>
    momentOf(signal) ?? { atMs: signal.receivedAtMs, sequence: signal.sequence };
  const breaksChain = ({ instruction, strategy }: Signal): number => {
    const last = memories[strategy]?.stated?.position ?? FLAT;
    const previous = instruction.kind === 'position' ? instruction.previous : undefined;
    return previous === undefined ? 1 : samePosition(previous, last) ? 0 : 2;
  };
  return signals.toSorted(
    (a, b) =>
      compareMoments(when(a), when(b)) ||
      breaksChain(a) - breaksChain(b) ||
      a.receivedAtMs - b.receivedAtMs ||
      (a.id < b.id ? -1 : 1),
  );
}

/** Whether this is a link that was missing when a later alert of the same second was acted on. */
export function fillsGap(signal: Signal, { stated }: StrategyMemory): boolean {
  const { instruction } = signal;
  const moment = momentOf(signal);
  if (!moment || !stated?.moment || compareMoments(moment, stated.moment) !== 0) return false;
  if (instruction.kind === 'order' && ['open', 'turn'].includes(instruction.effect)) {
    return stated.previous?.side === instruction.side && stated.before.side !== instruction.side;
  }
  if (instruction.kind !== 'position' || !instruction.previous) return false;
  const startsGap = samePosition(instruction.previous, stated.before);
  if (stated.previous === undefined) {
    return startsGap && !samePosition(instruction.previous, stated.position);
  }
  const hadGap = !samePosition(stated.previous, stated.before);
  return hadGap && (startsGap || samePosition(instruction, stated.previous));
}
