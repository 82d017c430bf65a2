import { compareMoments, momentOf, type Moment } from '../domain/moment.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import type { StrategyMemory } from '../domain/strategy-memory.ts';
import { FLAT, samePosition } from './position.ts';

/**
 * Earliest first. Any order within a second ends in the same position, but one that follows on from
 * the last gets there with the fewest trades.
 */
export function inOrder(
  signals: readonly Signal[],
  memories: Readonly<Record<string, StrategyMemory>>,
): Signal[] {
  const when = (signal: Signal): Moment =>
    momentOf(signal) ?? { atMs: signal.receivedAtMs, sequence: signal.sequence };
  const previousOf = ({ instruction, step }: Signal): StatedPosition | undefined =>
    instruction.kind === 'position' && !step ? instruction.previous : undefined;
  const isChain = signals.every(previousOf);
  const skipsAhead = (signal: Signal): number => {
    const last = memories[signal.strategy]?.stated?.position ?? FLAT;
    return Number(isChain && !samePosition(previousOf(signal) ?? last, last));
  };
  return signals.toSorted(
    (a, b) =>
      compareMoments(when(a), when(b)) ||
      skipsAhead(a) - skipsAhead(b) ||
      a.receivedAtMs - b.receivedAtMs ||
      (a.step ?? 0) - (b.step ?? 0) ||
      (a.id < b.id ? -1 : 1),
  );
}
