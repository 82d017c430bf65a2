// Decides whether a message is new or a copy, and whether its entries fit in the rate limit.
import type { Alert } from '../alerts/alert.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { UNTIMED_REPEAT_MS } from '../alerts/repeats.ts';
import type { AlertReceipt } from '../store/inbox.ts';
import type { Store } from '../store/store.ts';
import type { Command } from './hooks-commands.ts';
import type { Arrival, Guard } from './hooks-guard.ts';
import { isNextExit, mayBeNextExit } from './hooks-repeats.ts';

export async function claimMessage(
  store: Pick<Store, 'claimAlert' | 'readAccount'>,
  { rate }: Guard,
  { strategy, fingerprint, nowMs }: Arrival,
  alerts: readonly Alert[],
  commands: readonly Command[],
): Promise<AlertReceipt> {
  const places = commands
    .filter(({ alert, fault }) => mayOpen(alert.instruction) && !alert.exitsOnly && !fault)
    .map((_, index) => `${fingerprint} ${nowMs} ${index}`);
  const overRate = !places.every((place) => rate.take(place, nowMs));
  const isTimed = alerts.some(({ firedAtMs }) => firedAtMs !== undefined);
  const recurs = mayBeNextExit(commands.map(({ alert }) => alert));
  const claim = {
    fingerprint,
    nowMs,
    repeatableAfterMs: isTimed ? undefined : UNTIMED_REPEAT_MS,
    overRate,
    refused: isRefused(commands) || undefined,
    unanswered: recurs || undefined,
  };
  const receipt = await store.claimAlert(claim);
  if (receipt.duplicate || overRate) for (const place of places) rate.giveBack(place);

  // Until the first copy has had its 200, the next one is the resend that its sender owes.
  if (!receipt.duplicate || !recurs || receipt.unanswered) return receipt;
  const routes = commands.flatMap(({ configured }) => configured);
  const first = { ...receipt, strategy };
  if (!(await isNextExit(store, routes, first))) return receipt;
  const laterMs = Math.max(nowMs, first.receivedAtMs + 1);
  return store.claimAlert({ ...claim, nowMs: laterMs, replaces: receipt.alertId });
}

/** True when no command can do anything. A heartbeat has none, and is not refused. */
export function isRefused(commands: readonly Command[]): boolean {
  return commands.length > 0 && commands.every(({ fault }) => fault !== undefined);
}
