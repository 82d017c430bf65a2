import { compareMoments, momentOf, type Moment } from '../domain/moment.ts';
import type { Signal } from '../domain/signal.ts';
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
  const skipsAhead = ({ instruction, strategy, step }: Signal): number => {
    const last = memories[strategy]?.stated?.position ?? FLAT;
    const previous = instruction.kind === 'position' && !step ? instruction.previous : undefined;
    return previous === undefined ? 1 : samePosition(previous, last) ? 0 : 2;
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
