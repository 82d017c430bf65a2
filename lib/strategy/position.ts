// The arithmetic of a strategy's own position. A stop may long since have closed the real one.
import { max, ZERO, type Decimal } from '../domain/decimal.ts';
import { opposite, type Side } from '../domain/market.ts';
import type { Instruction, RelativeOrder, StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';

export const FLAT: StatedPosition = { side: 'flat' };

/** TradingView rounds each order and each position by itself, so sums miss by about this share. */
const ROUNDING = 0.0001;

/** The instructions that move a position. */
export type Change = Exclude<Instruction, { kind: 'protect' | 'cancel' }>;

export function isChange(instruction: Instruction): instruction is Change {
  return instruction.kind !== 'protect' && instruction.kind !== 'cancel';
}

export function isNet(instruction: Instruction): instruction is RelativeOrder {
  return instruction.kind === 'order' && instruction.effect === 'net';
}

export function onlyReduces(instruction: Instruction): boolean {
  if (instruction.kind !== 'order') return instruction.kind === 'close';
  return instruction.effect === 'reduce' || instruction.effect === 'trim';
}

/** Whether two amounts are one but for rounding, in a sum whose largest term is `among`. */
export function isNear(a: Decimal, b: Decimal, among = max(a.abs(), b.abs())): boolean {
  return a.minus(b).abs().lte(among.times(ROUNDING));
}

/** Negative when short. A position of unknown size counts as nothing. */
export function signedAmount({ side, size }: StatedPosition): Decimal {
  return (size?.amount ?? ZERO).times({ long: 1, short: -1, flat: 0 }[side]);
}

/** A size that one of them leaves out is no difference. */
export function samePosition(a: StatedPosition, b: StatedPosition): boolean {
  if (a.side !== b.side) return false;
  if (a.side === 'flat' || !a.size || a.size.unit !== b.size?.unit) return true;
  return isNear(a.size.amount, b.size.amount);
}

export function grows(from: StatedPosition, to: StatedPosition): boolean {
  if (to.side === 'flat' || from.side !== to.side) return to.side !== 'flat';
  return !samePosition(from, to) && signedAmount(to).abs().gt(signedAmount(from).abs());
}

/** `a` plus or minus `b`, where both are known and can be compared. */
export function combine(a: Size | undefined, sign: 1 | -1, b: Size | undefined): Size | undefined {
  if (a === undefined || b === undefined) return undefined;
  if (b.unit !== 'position' && b.unit !== a.unit) return undefined;
  const amount = b.unit === 'position' ? a.amount.times(b.amount) : b.amount;
  const isGone = sign < 0 && isNear(a.amount, amount);
  return { unit: a.unit, amount: isGone ? ZERO : a.amount.plus(amount.times(sign)) };
}

/**
 * `last` is undefined for a strategy that has not been heard yet, and `usual` is the size of an entry
 * that names none. A result without a size means that the size is not known.
 */
export function positionAfter(
  last: StatedPosition | undefined,
  change: Change,
  usual: Size | undefined,
): StatedPosition {
  const from = last ?? FLAT;
  switch (change.kind) {
    case 'position':
      return { side: change.side, size: change.size };
    case 'enter':
      return plus(from, change.side, change.size ?? usual);
    case 'close':
      return minus(from, change.side, change.size);
    case 'add': {
      const side = change.side ?? from.side;
      return side === from.side && side !== 'flat'
        ? plus(from, side, change.size ?? usual)
        : { side };
    }
    case 'reverse':
      return from.side === 'flat'
        ? FLAT
        : { side: opposite(from.side), size: change.size ?? from.size };
    case 'order':
      return afterOrder(last, change, usual);
  }
}

function plus(last: StatedPosition, side: Side, size: Size | undefined): StatedPosition {
  return { side, size: last.side === side ? combine(last.size, 1, size) : size };
}

function minus(last: StatedPosition, side: Side | undefined, size?: Size): StatedPosition {
  if (last.side === 'flat' || last.side !== (side ?? last.side)) return last;
  const rest = combine(last.size, -1, size);
  const isAll = size === undefined || (size.unit === 'position' && size.amount.eq(1));
  return isAll || rest?.amount.lte(0) ? FLAT : { side: last.side, size: rest };
}

function afterOrder(
  last: StatedPosition | undefined,
  order: RelativeOrder,
  usual: Size | undefined,
): StatedPosition {
  const { effect, side, size } = order;
  const from = last ?? FLAT;
  switch (effect) {
    case 'open':
      return from.side === side ? from : { side, size: size ?? usual };
    case 'turn':
      return { side, size: sizeAfterTurn(last, order) };
    case 'net': {
      // It comes from a side that the sum knows nothing of, so it may be no more than an exit.
      if (order.reverses && from.side !== opposite(side)) return FLAT;
      // The side that an alert names outranks a sum, which may have lost an order.
      const sum = net(from, side, size ?? usual);
      return order.lands && sum.side !== side ? { side } : sum;
    }
    case 'trim':
      return from.side === side ? { side, size: minus(from, side, size).size } : { side };
    case 'reduce':
      return minus(from, side, size);
  }
}

function sizeAfterTurn(
  last: StatedPosition | undefined,
  { side, size, reverses }: RelativeOrder,
): Size | undefined {
  if (last === undefined || (reverses && last.side !== opposite(side))) return undefined;
  if (last.side !== opposite(side)) return plus(last, side, size).size;
  const rest = combine(size, -1, last.size);
  // Just the old size cannot be both legs: it is a fixed quantity, or the exit's alert was lost.
  if (rest?.amount.eq(0)) return size;
  return rest?.amount.gt(0) ? rest : undefined;
}

function net(last: StatedPosition, side: Side, size: Size | undefined): StatedPosition {
  if (last.side === 'flat') return size && size.unit !== 'position' ? { side, size } : FLAT;
  if (last.side === side) return plus(last, side, size);
  const rest = combine(last.size, -1, size);
  if (rest?.amount.lt(0)) return { side, size: { ...rest, amount: rest.amount.neg() } };
  // What cannot be set against the position may be no more than an exit, so it is never a reversal.
  return rest || size?.unit === 'position' ? minus(last, undefined, size) : FLAT;
}
