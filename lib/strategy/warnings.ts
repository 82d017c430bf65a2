// What the owner should know of how far a strategy's position can be told from its alerts.
import { describePosition } from '../domain/signal-words.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import type { StrategyMemory } from '../domain/strategy-memory.ts';
import type { Transition } from './batch.ts';
import { FLAT, isNet } from './position.ts';

export function warningsOn(
  { instruction, market }: Signal,
  { stated }: StrategyMemory,
  hasGap: boolean,
  fills: readonly Transition[],
): string[] {
  if (isNet(instruction) && stated === undefined) {
    return [
      "The strategy's position is not known, so its orders are added up from flat. " +
        'If it was not flat, send "position": "flat" when it next is',
    ];
  }
  if (instruction.kind !== 'position' || instruction.previous === undefined) return [];
  const { side, size, previous } = instruction;
  const words = (position: StatedPosition): string => describePosition(market, position);
  const gap =
    `An alert seems to be missing: the last one said ${words(stated?.position ?? FLAT)}, ` +
    `but this one follows ${words(previous)}. The strategy is taken to be ${words(fills.at(-1)?.after ?? FLAT)}`;
  const isSizeless =
    side !== 'flat' &&
    previous.side === side &&
    (!size || (previous.size ?? size).unit !== size.unit);
  const sizeless =
    "Adds and partial exits cannot be followed without the strategy's own sizes. Send size and " +
    'previousSize, and set `sizeFrom: config` to keep your own size';
  return [...(hasGap ? [gap] : []), ...(isSizeless ? [sizeless] : [])];
}
