// The strategy's own position, worked out from its orders. A stop may have closed the real one.
import { opposite } from './market.ts';
import { FLAT } from './signal-order.ts';
import type { Instruction, RelativeOrder, StatedPosition } from './signal.ts';
import type { Size } from './size.ts';

export function onlyReduces(instruction: Instruction): boolean {
  if (instruction.kind !== 'order') return instruction.kind === 'close';
  return instruction.effect === 'reduce' || instruction.effect === 'trim';
}

/** `a` plus or minus `b`, where both are known and can be compared. */
function combine(a: Size | undefined, sign: 1 | -1, b: Size | undefined): Size | undefined {
  if (a === undefined || b === undefined) return undefined;
  const amount = b.unit === 'position' ? a.amount.times(b.amount) : b.amount;
  if (b.unit !== 'position' && b.unit !== a.unit) return undefined;
  return { unit: a.unit, amount: a.amount.plus(amount.times(sign)) };
}

/** A result without a size means that the size is not known. */
export function applyOrder(last: StatedPosition | undefined, order: RelativeOrder): StatedPosition {
  const { effect, side, size } = order;
  switch (effect) {
    case 'open':
      return last?.side === side ? last : { side, size };
    case 'turn':
      return { side, size: sizeAfterTurn(last, order) };
    case 'net':
      return net(last ?? FLAT, order);
    case 'trim': {
      const rest = last?.side === side ? combine(last.size, -1, size) : undefined;
      return { side, size: rest?.amount.gt(0) ? rest : undefined };
    }
    case 'reduce': {
      if (last?.side !== side) return last ?? FLAT;
      const rest = combine(last.size, -1, size);
      const all = size === undefined || (size.unit === 'position' && size.amount.eq(1));
      return all || rest?.amount.lte(0) ? FLAT : { side, size: rest };
    }
  }
}

function sizeAfterTurn(
  last: StatedPosition | undefined,
  { side, size, reverses }: RelativeOrder,
): Size | undefined {
  if (last === undefined || (reverses && last.side !== opposite(side))) return undefined;
  if (last.side === 'flat') return size;
  if (last.side === side) return combine(last.size, 1, size);
  const rest = combine(size, -1, last.size);
  // Just the old size cannot be both legs: it is a fixed quantity, or the exit's alert was lost.
  if (rest?.amount.eq(0)) return size;
  return rest?.amount.gt(0) ? rest : undefined;
}

function net(last: StatedPosition, { side, size }: RelativeOrder): StatedPosition {
  if (last.side === 'flat') return size && size.unit !== 'position' ? { side, size } : FLAT;
  if (last.side === side) return { side, size: combine(last.size, 1, size) };
  const rest = combine(last.size, -1, size);
  if (rest === undefined) {
    // It may be no more than an exit, so it is never taken for a reversal.
    return size?.unit === 'position' && size.amount.lt(1) ? last : FLAT;
  }
  if (rest.amount.eq(0)) return FLAT;
  return {
    side: rest.amount.gt(0) ? last.side : side,
    size: { ...rest, amount: rest.amount.abs() },
  };
}
