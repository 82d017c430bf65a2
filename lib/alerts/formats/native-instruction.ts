// What an alert in perpguard's own format asks for.
import { opposite, type Side } from '../../domain/market.ts';
import type { Instruction } from '../../domain/signal.ts';
import { AlertError, fieldError } from '../alert.ts';
import { attempt } from '../faults.ts';
import type { Reading } from './format.ts';
import { mayBeSide, mayBeSize, refuseStrangers } from './names.ts';
import type { SentFields } from './native-fields.ts';
import { needsActions, orderOf, readPosition, readPrevious } from './native-position.ts';
import { exitSize, orderFrom, plainOrder, sideOfAction, spareIfNet, type Order } from './orders.ts';

const CLOSED_SIDES = { close_long: 'long', close_short: 'short' } as const;

export function readInstruction(
  sent: SentFields,
  reading: Reading,
): Instruction | { kind: 'heartbeat' } {
  if (sent.has('position')) return readStated(sent, reading);
  const action = sent.get('action');
  switch (action) {
    case 'close':
      return { kind: 'close', side: closedSide(sent), size: exitSize(quantityOf(sent)) };
    case 'close_long':
    case 'close_short':
      return { kind: 'close', side: CLOSED_SIDES[action], size: exitSize(quantityOf(sent)) };
    case 'protect':
    case 'cancel':
    case 'heartbeat':
      return { kind: action };
    default:
      return sent.has('positionSize') ? readStated(sent, reading) : readOrder(sent, reading);
  }
}

function readStated(sent: SentFields, reading: Reading): Instruction {
  const position = sent.get('position');
  const action = reading.faults.spare(() => sent.get('action') ?? directionOf(sent));
  if (action === undefined || action === 'buy' || action === 'sell') {
    return readPosition(sent, position, action, reading);
  }
  if (position === 'flat' && action.startsWith('close')) {
    return readPosition(sent, position, undefined, reading);
  }
  const clash = fieldError('action', `${action} cannot go with "position"; send one or the other`);
  // With no size, it may name the side to close as well as the side that is left.
  if (!action.startsWith('close') || !(sent.has('size') || sent.has('positionSize'))) throw clash;
  reading.faults.add(clash);
  return readPosition(sent, position, undefined, reading);
}

function directionOf(sent: SentFields): 'buy' | 'sell' | undefined {
  const side = sent.get('side');
  if (side === undefined || side === 'buy' || side === 'sell') return side;
  throw fieldError('side', `takes buy or sell; send ${side} as "position"`);
}

/** A buy or sell beside a close is only the direction of its order. */
function closedSide(sent: SentFields): Side | undefined {
  const side = attempt(() => sent.get('side'));
  return side === 'long' || side === 'short' ? side : undefined;
}

function quantityOf(sent: SentFields): Omit<Order, 'side'> {
  if (!sent.has('qty')) return orderOf(sent, 'size');
  if (!sent.has('size')) return orderOf(sent, 'qty');
  throw fieldError(sent.keyOf('qty'), 'cannot go with "size"; send one or the other');
}

function readOrder(sent: SentFields, reading: Reading): Instruction {
  const action = sent.get('action');
  const direction = action ? spareIfNet(() => directionOf(sent), reading) : directionOf(sent);
  const given = action === 'buy' || action === 'sell' ? action : direction;
  if (given === undefined) {
    reading.faults.spare(() => {
      refuseStrangers(sent.strangers);
    });
    throw new AlertError('The alert needs "position" or "action"');
  }
  if (given !== (direction ?? given)) throw fieldError('side', `contradicts action ${given}`);
  const side = sideOfAction(given);
  const order = { ...quantityOf(sent), side };
  if (spareIfNet(() => sent.get('reduceOnly'), reading)) {
    return { kind: 'close', side: opposite(side), size: exitSize(order) };
  }
  const previous = spareIfNet(() => readPrevious(sent), reading);
  if (previous !== undefined) return orderFrom(previous, order, reading);
  if (reading.strategy.actions === undefined && (action === undefined || sent.has('qty'))) {
    throw needsActions(sent.keyOf(action === undefined ? 'side' : 'qty'));
  }
  // Without such a field, what may be a partial exit would be taken for a reversal.
  if (reading.strategy.actions !== 'net' || !(sent.has('size') || sent.has('qty'))) {
    refuseStrangers(
      sent.strangers,
      (key, value) => mayBeSide(key) || (mayBeSize(key, undefined) && String(value).endsWith('%')),
    );
  }
  return plainOrder(order, reading, (size) => ({ kind: 'enter', side, size }));
}
