// Orders that say how to change a position, and leave the bot to work out where that ends.
import type { StrategyMemory } from '../../domain/market-record.ts';
import { opposite } from '../../domain/market.ts';
import { fillsGap, FLAT, momentOf } from '../../domain/signal-order.ts';
import type { Instruction, RelativeOrder, Signal, StatedPosition } from '../../domain/signal.ts';
import { applyOrder } from '../../domain/signalled-position.ts';
import type { Size } from '../../domain/size.ts';
import { isClosing } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { sizeAfterExit } from '../core/phase.ts';
import { inTrade, type Draft, type Situation } from '../core/step.ts';
import { askForEntry, close, leave, nothingToDo, type Answer } from './actions.ts';

/** With nothing signalled, a position that is held shows at least the side. */
function lastSignalled({ record }: Situation, { strategy }: Signal): StatedPosition | undefined {
  const { trade, strategies } = record;
  const own = trade && (trade.strategy ?? strategy) === strategy && !isClosing(trade);
  return strategies[strategy]?.stated?.position ?? (own ? { side: trade.side } : undefined);
}

/** A plain order without a size is for the configured one. */
function sized(s: Situation, { strategy }: Signal, order: RelativeOrder): RelativeOrder {
  if (order.effect !== 'net') return order;
  return { ...order, size: order.size ?? s.config.strategies.get(strategy)?.size };
}

/** It would have to rest as an exit, and exits go at market. */
function isRestingExit(s: Situation, signal: Signal, { effect, side }: RelativeOrder): boolean {
  const against = lastSignalled(s, signal)?.side === opposite(side);
  return effect === 'net' && against && signal.limitPrice !== undefined;
}

export function positionAfter(s: Situation, signal: Signal, order: RelativeOrder): StatedPosition {
  const last = lastSignalled(s, signal);
  if (last && isRestingExit(s, signal, order)) return last;
  return applyOrder(last, sized(s, signal, order));
}

/** The strategy's position moves with its order, whether or not the bot follows. */
export function rememberOrder(d: Draft, signal: Signal): void {
  const { instruction, strategy } = signal;
  if (instruction.kind !== 'order') return;
  const memory = (d.record.strategies[strategy] ??= {});
  memory.stated = {
    position: positionAfter(d, signal, instruction),
    before: memory.stated?.position ?? FLAT,
    ordered: instruction.effect === 'turn' ? instruction.size : undefined,
    moment: momentOf(signal) ?? memory.stated?.moment,
  };
}

/** An alert that comes too late shows that the last size was worked out from the wrong position. */
export function correctSignalled({ record }: Draft, signal: Signal): void {
  const { instruction, strategy } = signal;
  const memory = record.strategies[strategy];
  if (memory?.stated === undefined) return;
  const { position, ordered } = memory.stated;
  if (instruction.kind === 'position' && ordered !== undefined) {
    const wasFlat = instruction.side === 'flat' && fillsGap(signal, memory);
    position.size = wasFlat ? ordered : undefined;
  } else if (instruction.kind === 'order' || instruction.kind === 'add') {
    position.size = undefined;
  }
}

export function carryOutOrder(
  d: Draft,
  signal: Signal,
  given: RelativeOrder,
  memory: StrategyMemory,
): Answer | undefined {
  if (isRestingExit(d, signal, given)) {
    return { verdict: 'refused', why: 'A limit order cannot reduce a position; exit at market' };
  }
  const order = sized(d, signal, given);
  const { effect, side, size } = order;
  const last = lastSignalled(d, signal);
  const after = positionAfter(d, signal, order);
  rememberOrder(d, signal);
  switch (effect) {
    case 'open':
      return open(d, signal, order, size);
    case 'turn': {
      const entrySize = last?.side === side ? repeatSize(last, order) : after.size;
      return open(d, signal, order, entrySize);
    }
    case 'trim':
      if (leave(d, signal, opposite(side), signal.id)) return undefined;
      return close(d, signal, { kind: 'close', side, size }, memory);
    case 'reduce': {
      const all = last?.side === side && after.side === 'flat';
      return close(d, signal, { kind: 'close', side, size: all ? undefined : size }, memory);
    }
    case 'net': {
      if (last?.side !== opposite(side)) return askForEntry(d, signal, { side, size, mode: 'by' });
      if (after.side === side)
        return askForEntry(d, signal, { side, size: after.size, mode: 'by' });
      const part = after.side === 'flat' ? undefined : size;
      return close(d, signal, { kind: 'close', side: last.side, size: part }, memory);
    }
  }
}

/** A second order on one side may be a reversal whose first half was lost, so it is capped. */
function repeatSize(last: StatedPosition, { size, reverses }: RelativeOrder): Size | undefined {
  if (reverses || !size || last.size?.unit !== size.unit) return undefined;
  return size.amount.lt(last.size.amount) ? size : last.size;
}

function open(
  d: Draft,
  signal: Signal,
  { side, size: ordered }: RelativeOrder,
  size: Size | undefined,
): Answer | undefined {
  if (holds(d) && d.record.trade?.side === side) return nothingToDo(`a ${side} is already held`);
  if (ordered && !size && !d.config.strategies.get(signal.strategy)?.size) {
    leave(d, signal, opposite(side));
    const why =
      "Entry refused: its quantity may include a closing leg, and the strategy's last position " +
      'is not known. Give the strategy a size, or wait for it to go flat';
    return { verdict: 'refused', why };
  }
  withdrawEntries(d, 'a newer alert came');
  return askForEntry(d, signal, { side, size, mode: 'to' });
}

function holds(d: Draft): boolean {
  return inTrade(d) && sizeAfterExit(d).gt(0);
}

export function add(
  d: Draft,
  signal: Signal,
  { side, size }: Extract<Instruction, { kind: 'add' }>,
  { stated }: StrategyMemory,
): Answer | undefined {
  // The addition may be in any unit, so the strategy's total is no longer known.
  if (stated) stated.position = { side: side ?? stated.position.side };
  const heldSide = holds(d) ? d.record.trade?.side : undefined;
  if (heldSide === undefined || (side ?? heldSide) !== heldSide) {
    return {
      verdict: 'refused',
      why: `Entry refused: there is no ${side ?? 'position'} to add to`,
    };
  }
  return askForEntry(d, signal, { side: heldSide, size, mode: 'by' });
}
