// The four actions that 3Commas and OKX take from an indicator.
import type * as z from 'zod';
import { word } from '../../config/values/written.ts';
import type { Instruction } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError } from '../alert.ts';
import type { Reading } from './format.ts';
import { exitSize, type Order } from './orders.ts';

export const signalAction = word(['enter_long', 'enter_short', 'exit_long', 'exit_short']);

export function readSignal(
  action: z.output<typeof signalAction>,
  order: Omit<Order, 'side'>,
  { faults }: Reading,
): Instruction {
  const side = action.endsWith('long') ? 'long' : 'short';
  if (action.startsWith('exit')) {
    const size = exitSize(order);
    const all = size?.unit === 'position' && size.amount.eq(1);
    return { kind: 'close', side, size: all ? undefined : size };
  }
  const readSize = (): Size | undefined => {
    const size = order.readSize();
    if (size?.unit !== 'position') return size;
    throw fieldError(order.sizeField, 'a share of the position can only size an exit');
  };
  return { kind: 'enter', side, size: faults.spare(readSize) };
}
