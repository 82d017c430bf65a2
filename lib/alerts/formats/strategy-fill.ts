// A Pine strategy's fill, as several formats relay it: the positions around it, and an amount.
import { readDecimal } from '../../config/values/number.ts';
import { word, written } from '../../config/values/written.ts';
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Instruction, StatedPosition } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, type Fields } from '../alert.ts';
import { readField } from './foreign.ts';
import type { Reading } from './format.ts';
import { isNoise, readableNoise } from './noise.ts';

/** TradingView rounds the amount and the two positions separately. */
const ROUNDING = 0.01;

export const marketPosition = word(['long', 'short', 'flat']);
export const orderAction = word(['buy', 'sell']);
const positionSize = written((text) => readDecimal(readableNoise(text)).abs()).optional();

export interface ChartPosition {
  readonly side: StatedPosition['side'];
  readonly amount: Decimal | undefined;
}

export interface StrategyFill {
  /** These two are only called when they matter, so that a bad one cannot block a full exit. */
  readonly readAction: () => 'buy' | 'sell';
  readonly readSize: () => Size | undefined;
  readonly now: ChartPosition;
  /** Undefined when it cannot be read. */
  readonly before: ChartPosition | undefined;
}

/** `keys` name the side and the size after the fill, then the two before it. */
export function readPositions(
  fields: Fields,
  [side, size, sideBefore, sizeBefore]: readonly [string, string, string, string],
  { faults }: Reading,
): Pick<StrategyFill, 'now' | 'before'> {
  const read = (sideKey: string, sizeKey: string): ChartPosition => {
    const side = readField(fields, sideKey, marketPosition);
    const readAmount = (): Decimal | undefined => readField(fields, sizeKey, positionSize);
    return { side, amount: side === 'flat' ? undefined : faults.spare(readAmount) };
  };
  const now = read(side, size);
  const before = faults.spare(() => read(sideBefore, sizeBefore));
  // A partial exit rests on this size.
  if (now.side !== 'flat' && now.side === before?.side) readField(fields, size, positionSize);
  return { now, before };
}

export function signed({ side, amount }: ChartPosition): Decimal | undefined {
  return side === 'flat' ? ZERO : side === 'long' ? amount : amount?.neg();
}

export function sideOfSigned(amount: Decimal): StatedPosition['side'] {
  return amount.eq(0) ? 'flat' : amount.gt(0) ? 'long' : 'short';
}

function stated({ side, amount }: ChartPosition, unit: Size['unit']): StatedPosition {
  return side === 'flat' || amount === undefined ? { side } : { side, size: { amount, unit } };
}

/** TradingView may print noise as it is, or round it to 0. */
function withoutNoise(position: ChartPosition, beside: ChartPosition | undefined): ChartPosition {
  const { amount } = position;
  const isFlat = amount !== undefined && (amount.eq(0) || isNoise(amount, beside?.amount));
  return isFlat ? { side: 'flat', amount: undefined } : position;
}

export function readFill(fill: StrategyFill, { faults }: Reading): Instruction {
  const now = withoutNoise(fill.now, fill.before);
  const before = fill.before && withoutNoise(fill.before, fill.now);
  const { side } = now;
  if (side === 'flat' || before === undefined) {
    return { kind: 'position', side, previous: before && stated(before, 'coins') };
  }
  const [to, from] = [signed(now), signed(before)];
  const change = from && to?.minus(from).abs();
  const action = faults.spare(fill.readAction);
  const stays = before.side === side;
  const shrinks =
    action === undefined && (change !== undefined || !stays)
      ? stays && now.amount?.lt(before.amount ?? 0) === true
      : (fill.readAction() === 'buy') !== (side === 'long');
  if (shrinks && !stays) {
    throw fieldError('action', `${fill.readAction()} cannot lead from ${before.side} to ${side}`);
  }
  const share = stays && before.amount ? change?.div(before.amount) : undefined;
  const size = shrinks && share === undefined ? fill.readSize() : faults.spare(fill.readSize);
  if (size?.unit === 'position') {
    if (shrinks) return { kind: 'order', effect: 'trim', side, size };
    faults.add(fieldError('amount', 'a share of the position can only size an exit'));
    return { kind: 'position', side, previous: { side: before.side } };
  }
  if (change && size?.amount.minus(change).abs().lte(change.times(ROUNDING))) {
    // The amount is the strategy's own, so its position is the one to hold.
    return { kind: 'position', ...stated(now, size.unit), previous: stated(before, size.unit) };
  }

  if (stays) {
    if (!shrinks) return { kind: 'add', side, size };
    const part: Size | undefined = share ? { amount: share, unit: 'position' } : size;
    if (part === undefined) throw fieldError('amount', 'is needed for a partial exit');
    return { kind: 'order', effect: 'trim', side, size: part };
  }
  if (before.side !== 'flat' && change === undefined && size?.unit === 'coins') {
    return { kind: 'order', effect: 'turn', side, size, reverses: true };
  }
  return { kind: 'position', side, size, previous: { side: before.side } };
}
