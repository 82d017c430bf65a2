// When the same text is a new alert, and not a copy of the last.
import { SECOND_MS } from '../domain/clock.ts';
import type { Instruction } from '../domain/signal.ts';
import type { TradeAlert } from './alert.ts';

/** Outlasts TradingView's three resends, 5 s apart. After it, the same text is a new alert. */
export const UNTIMED_REPEAT_MS = 30 * SECOND_MS;

/** Whether a copy of this message could be a new exit. With a time or a `sequence`, it is a resend. */
export function mayRecur(alerts: readonly TradeAlert[]): boolean {
  return (
    alerts.some(({ instruction }) => isFullExit(instruction)) &&
    alerts.every(
      ({ firedAtMs, sequence, instruction }) =>
        firedAtMs === undefined &&
        sequence === undefined &&
        (isFullExit(instruction) || instruction.kind === 'cancel'),
    )
  );
}

export function isFullExit(instruction: Instruction): boolean {
  if (instruction.kind === 'position') return instruction.side === 'flat';
  const closes =
    instruction.kind === 'close' ||
    (instruction.kind === 'order' && instruction.effect === 'reduce');
  if (!closes) return false;
  const { size } = instruction;
  return size === undefined || (size.unit === 'position' && size.amount.gte(1));
}
