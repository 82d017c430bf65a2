// An alert in perpguard's own format that states a position, with the sizes that go with it.
import { entrySizeFault } from '../../config/values/size.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Side } from '../../domain/market.ts';
import type { Instruction, StatedPosition } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { AlertError, fieldError } from '../alert.ts';
import { attempt } from '../faults.ts';
import type { Reading } from './format.ts';
import { foldName, mayBeSize } from './names.ts';
import type { Field, SentFields } from './native-fields.ts';
import { isNoise } from './noise.ts';
import { orderLeadingTo, sideOfAction, type Order } from './orders.ts';
import { readFill, sideOfSigned, type ChartPosition } from './strategy-fill.ts';

type SizeField = 'size' | 'qty' | 'positionSize' | 'previousSize';

const FLAT: StatedPosition = { side: 'flat' };
const PART = /^(?!\s*(0|100)([.,]0*)?\s*%).*%\s*$/s;

export function orderOf(sent: SentFields, field: SizeField): Omit<Order, 'side'> {
  const { strangers } = sent;
  return { sizeField: sent.keyOf(field), readSize: () => sent.get(field), strangers };
}

/** A bare quantity says nothing of whether a sell closes a long or goes short. */
export function needsActions(key: string): AlertError {
  return fieldError(
    key,
    'needs "actions" on the strategy: net if a sell subtracts from its position, ' +
      'as {{strategy.order.action}} does, or reverse if it goes short',
  );
}

function amountIn(sent: SentFields, field: SizeField): Decimal | undefined {
  const size = attempt(() => sent.get(field));
  return size instanceof AlertError || size?.unit !== 'coins' ? undefined : size.amount;
}

function sizeFieldOf(sent: SentFields): SizeField {
  return sent.has('positionSize') ? 'positionSize' : 'size';
}

/** Only {{strategy.position_size}} has a sign, from which the side can be told. */
function sideBySign(sent: SentFields, field: SizeField, sideField: Field): StatedPosition['side'] {
  const key = sent.keyOf(field);
  const size = sent.get(field);
  if (size?.unit === 'coins' && /^(prev|previous)?positionsize$/.test(foldName(key))) {
    return sideOfSigned(size.amount);
  }
  throw fieldError(key, `needs "${sideField}"`);
}

export function readPrevious(sent: SentFields): StatedPosition | undefined {
  if (!sent.has('previous') && !sent.has('previousSize')) return undefined;
  const side = sent.get('previous') ?? sideBySign(sent, 'previousSize', 'previous');
  if (side === 'flat') return FLAT;
  const size = sent.get('previousSize');
  const beside = amountIn(sent, sizeFieldOf(sent));
  if (size && (size.amount.eq(0) || isNoise(size.amount, beside))) return FLAT;
  return { side, size: size && heldSize(side, size, sent.keyOf('previousSize')) };
}

function heldSize(side: Side, size: Size, key: string): Size {
  if (size.amount.eq(0)) throw fieldError(key, `0 goes with flat, not with ${side}`);
  const amount = side === 'short' ? size.amount.abs() : size.amount;
  if (amount.lt(0)) throw fieldError(key, 'a negative size goes with short, not with long');
  const fault = entrySizeFault({ ...size, amount });
  if (fault !== undefined) throw fieldError(key, fault);
  return { ...size, amount };
}

/** One template serves every fill of a strategy, so any size but a share is passed over. */
function refusePartialFlat({ fields }: SentFields): void {
  const part = Object.entries(fields).find(
    ([key, value]) => typeof value === 'string' && PART.test(value) && mayBeSize(key, undefined),
  );
  if (part === undefined) return;
  throw fieldError(part[0], 'flat means all of it; to close a part, use "action": "close"');
}

/** `action` is the direction of the fill. Where the strategy ends up is what counts. */
export function readPosition(
  sent: SentFields,
  stated: StatedPosition['side'] | undefined,
  action: 'buy' | 'sell' | undefined,
  reading: Reading,
): Instruction {
  const { faults } = reading;
  const field = sizeFieldOf(sent);
  const side = stated ?? sideBySign(sent, field, 'position');
  const previous = faults.spare(() => readPrevious(sent));
  const amount = amountIn(sent, field);
  // TradingView may round noise to 0. With no position before it, a 0 is likelier a slip.
  const isRounded = amount?.eq(0) === true && (previous ?? FLAT).side !== 'flat';
  if (side === 'flat' || isRounded || (amount && isNoise(amount, previous?.size?.amount))) {
    refusePartialFlat(sent);
    return { kind: 'position', side: 'flat', previous };
  }

  const readSize = (): Size | undefined => {
    const size = sent.get(field);
    return size && heldSize(side, size, sent.keyOf(field));
  };
  // Unless the strategy may have changed sides, nothing can be done without the size.
  const size = previous?.side === side ? readSize() : faults.spare(readSize);
  const isBeside =
    field === 'positionSize' &&
    !amountIn(sent, 'size')
      ?.abs()
      .eq(size?.amount ?? 0);
  const quantity = sent.has('qty') ? 'qty' : isBeside && sent.has('size') ? 'size' : undefined;
  if (quantity !== undefined && (size?.unit === 'coins' || !sent.has(field))) {
    const now = { side, amount: size?.amount };
    return withQuantity(orderOf(sent, quantity), now, previous, action, reading);
  }
  // A sell that leaves a long is a partial exit, and must not open one.
  const shrinks = action !== undefined && sideOfAction(action) !== side;
  if (shrinks && previous !== undefined && previous.side !== side) {
    faults.add(fieldError('action', `${action} cannot lead from ${previous.side} to ${side}`));
  }
  return { kind: 'position', side, size, previous: previous ?? (shrinks ? { side } : undefined) };
}

/** The order's own quantity shows where the position came from, or else by how much it changes. */
function withQuantity(
  order: Omit<Order, 'side'>,
  now: ChartPosition & { readonly side: Side },
  previous: StatedPosition | undefined,
  action: 'buy' | 'sell' | undefined,
  reading: Reading,
): Instruction {
  const { faults, strategy } = reading;
  const readAction = (): 'buy' | 'sell' => {
    if (action !== undefined) return action;
    throw fieldError(order.sizeField, 'needs "action"; the position itself goes in "size"');
  };
  const readSize = (): Size | undefined => {
    const size = order.readSize();
    if (size?.amount.lte(0)) throw fieldError(order.sizeField, 'must be more than 0');
    return size;
  };
  let before = previous && { side: previous.side, amount: previous.size?.amount };
  if (now.amount === undefined) {
    if (before !== undefined) return readFill({ readAction, readSize, now, before }, reading);
    const side = sideOfAction(readAction());
    if (side === now.side && !strategy.actions) faults.add(needsActions(order.sizeField));
    return orderLeadingTo(now.side, { ...order, side }, reading);
  }
  const size = faults.spare(readSize);
  if (before?.amount === undefined && size?.unit === 'coins' && action !== undefined) {
    const after = now.side === 'long' ? now.amount : now.amount.neg();
    const start = action === 'buy' ? after.minus(size.amount) : after.plus(size.amount);
    const side = isNoise(start, after) ? 'flat' : sideOfSigned(start);
    if (side === (before?.side ?? side)) before = { side, amount: start.abs() };
  }
  if (before !== undefined && size !== undefined) {
    return readFill({ readAction, readSize, now, before }, reading);
  }
  if (size !== undefined) faults.add(fieldError(order.sizeField, 'needs "previous" beside it'));
  return {
    kind: 'position',
    side: now.side,
    size: { amount: now.amount, unit: 'coins' },
    previous,
  };
}
