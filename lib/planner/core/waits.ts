// A failed operation is tried again after a pause that doubles, so that no fault becomes a flood.
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import type { Intent } from '../../domain/intent.ts';
import type { Facts } from './facts.ts';
import { update, type Draft, type Situation, type Step } from './step.ts';

export type WaitKey =
  | 'open'
  | 'close'
  | 'stop'
  | 'amend'
  | 'leverage'
  | 'margin'
  | 'margin-reduction'
  | 'countdown'
  | 'candles'
  | 'midnight'
  | `target ${number}`
  | `cancel ${string}`;

const FIRST_WAIT_MS = SECOND_MS / 4;
/** These keep a position safe, so they are tried again on every sweep however often they fail. */
const URGENT: readonly WaitKey[] = ['close', 'stop', 'countdown'];
const LONGEST_WAIT_MS = MINUTE_MS;

export function waitKeyOf({ command, rung = 0 }: Intent): WaitKey {
  switch (command.kind) {
    case 'place-trigger':
      return command.role === 'stop' ? 'stop' : `target ${rung}`;
    case 'amend-trigger':
      return 'amend';
    case 'cancel-order':
      return `cancel ${command.orderId}`;
    case 'cancel-trigger':
      return `cancel ${command.triggerId}`;
    case 'set-leverage':
      return 'leverage';
    case 'change-margin':
      return 'margin';
    default:
      return command.kind;
  }
}

export function isWaiting(s: Situation, key: WaitKey): boolean {
  return s.nowMs < (s.record.waits[key]?.untilMs ?? 0);
}

/** How many times in a row it has failed. */
export function failuresOf(s: Facts, key: WaitKey): number {
  return s.record.waits[key]?.failures ?? 0;
}

export function waitAfterFailure(d: Draft, key: WaitKey, reason: string): void {
  const failures = failuresOf(d, key) + 1;
  const longestMs = URGENT.includes(key) ? d.account.sweepMs / 2 : LONGEST_WAIT_MS;
  const waitMs = Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), longestMs);
  d.record.waits[key] = { untilMs: d.nowMs + waitMs, failures, reason };
}

export function waitFor(d: Draft, key: WaitKey, waitMs: number, reason: string): void {
  d.record.waits[key] = { untilMs: d.nowMs + waitMs, failures: 0, reason };
}

export function endWait({ record }: Draft, key: WaitKey): void {
  record.waits = Object.fromEntries(Object.entries(record.waits).filter(([it]) => it !== key));
}

/** For an operation that is no longer needed: its failures must not keep an alarm up. */
export function forgetFailures(s: Situation, key: WaitKey): Step | undefined {
  return failuresOf(s, key) === 0 || isWaiting(s, key) ? undefined : update(s, endWait, key);
}
