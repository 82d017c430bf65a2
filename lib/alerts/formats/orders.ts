// What a buy or a sell means, by the strategy's `actions` and `sides` and by what else it states.
import { closeSizeFault, entrySizeFault, isByRisk } from '../../config/values/size.ts';
import { opposite, type Side } from '../../domain/market.ts';
import type { Instruction, StatedPosition } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { AlertError, fieldError } from '../alert.ts';
import { attempt } from '../faults.ts';
import type { Reading } from './format.ts';
import { refuseMisspeltSize, type Strangers } from './names.ts';
import { isNoise } from './noise.ts';

export interface Order {
  /** Long for a buy. */
  readonly side: Side;
  readonly sizeField: string;
  /** Only called once it is known whether an exit depends on it. */
  readonly readSize: () => Size | undefined;
  readonly strangers: Strangers;
}

type Sized = Omit<Order, 'side'>;

export function sideOfAction(action: 'buy' | 'sell'): Side {
  return action === 'buy' ? 'long' : 'short';
}

function checkedSize(order: Sized, faultOf: (size: Size) => string | undefined): Size | undefined {
  const size = order.readSize();
  const fault = size && faultOf(size);
  if (fault !== undefined) throw fieldError(order.sizeField, fault);
  return size;
}

function entrySize(order: Sized): Size | undefined {
  return checkedSize(order, entrySizeFault);
}

/** Undefined, which closes everything, only if nothing in the alert looks like a size. */
export function exitSize(order: Sized, faultOf = closeSizeFault): Size | undefined {
  const size = checkedSize(order, faultOf);
  refuseMisspeltSize(order.strangers, size !== undefined);
  return size;
}

/** For an order that closes the other side whatever its size. */
export function reversalSize(order: Sized, { faults }: Reading): Size | undefined {
  // A share of the position shows that a partial exit was meant.
  const isShare = faults.spare(order.readSize)?.unit === 'position';
  return isShare ? entrySize(order) : faults.spare(() => entrySize(order));
}

/** A strategy sizes its sells as it does its buys, so any unit will do. */
function orderSize(order: Sized): Size | undefined {
  return exitSize(order, (size) => (isByRisk(size) ? entrySizeFault : closeSizeFault)(size));
}

/** Under `actions: net` an order has been filled and must be counted, so a fault only bars its entry. */
export function spareIfNet<T>(read: () => T, { strategy, faults }: Reading): T | undefined {
  return strategy.actions === 'net' ? faults.spare(read) : read();
}

/** For the size of an order that a strategy's sum cannot do without. */
export function countedSize<T>(read: () => T, { strategy }: Reading): T {
  const size = strategy.actions === 'net' ? attempt(read) : read();
  if (!(size instanceof AlertError)) return size;
  throw new AlertError(
    `${size.message}. This order is not counted, so the strategy's exit may open the other side; ` +
      'send "position": "flat" when the strategy is next flat',
  );
}

function netOrder(
  order: Order,
  reading: Reading,
  says?: { lands: true } | { reverses: true },
): Instruction {
  const size = countedSize(() => orderSize(order), reading);
  const { sides } = reading.strategy;
  if (size === undefined && !says && sides === opposite(order.side)) {
    return { kind: 'close', side: sides };
  }
  // A share of the position can size an exit, but no entry.
  reading.faults.spare(() => entrySize(order));
  return { kind: 'order', effect: 'net', side: order.side, size, ...says };
}

/** An order that states no position. `reverse` is what its format makes of one by default. */
export function plainOrder(
  order: Order,
  reading: Reading,
  reverse: (size: Size | undefined) => Instruction,
): Instruction {
  const { actions, sides } = reading.strategy;
  if (actions === 'net') return netOrder(order, reading);
  if (sides === opposite(order.side)) return { kind: 'close', side: sides, size: orderSize(order) };
  return reverse(reversalSize(order, reading));
}

/** An order that states the side on which it leaves the strategy. */
export function orderLeadingTo(
  after: StatedPosition['side'],
  order: Order,
  reading: Reading,
): Instruction {
  const { side } = order;
  const other = opposite(side);
  if (after === 'flat') {
    // The quantity only places this fill among the others of its second, so a bad one is no fault.
    const held = attempt(() => entrySize(order));
    const size = held instanceof AlertError || held?.unit !== 'coins' ? undefined : held;
    return { kind: 'position', side: 'flat', previous: { side: other, size } };
  }
  if (after === other) return { kind: 'order', effect: 'trim', side: other, size: exitSize(order) };
  const size = reversalSize(order, reading);
  if (reading.strategy.actions === 'net') {
    return { kind: 'order', effect: 'net', side, size, lands: true };
  }
  // Only a strategy's own quantity can cover two legs.
  return { kind: 'order', effect: size?.unit === 'coins' ? 'turn' : 'open', side, size };
}

/** An order that states the position from which it starts. */
export function orderFrom(previous: StatedPosition, order: Order, reading: Reading): Instruction {
  const { side } = order;
  if (previous.side === 'flat') {
    return { kind: 'position', side, size: reversalSize(order, reading), previous };
  }
  const adds = previous.side === side;
  const size = countedSize(() => (adds ? entrySize : orderSize)(order), reading);
  if (!adds && (size === undefined || size.unit === 'position')) {
    return { kind: 'close', side: previous.side, size };
  }
  if (size === undefined || previous.size?.unit !== size.unit) {
    return netOrder(order, reading, adds ? { lands: true } : { reverses: true });
  }
  const held = previous.size.amount;
  const amount = adds ? size.amount.plus(held) : size.amount.minus(held);
  if (amount.eq(0) || isNoise(amount, held)) return { kind: 'position', side: 'flat', previous };
  const after = amount.gt(0) ? side : previous.side;
  return { kind: 'position', side: after, size: { ...size, amount: amount.abs() }, previous };
}
