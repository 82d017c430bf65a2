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
  const recurs = mayBeNextExit(
    commands.map(({ alert }) => alert),
    strategy,
  );
  const claim = {
    fingerprint,
    nowMs,
    repeatableAfterMs: repeatableAfterMs(alerts),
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

function repeatableAfterMs(alerts: readonly Alert[]): number | undefined {
  return alerts.some(({ firedAtMs }) => firedAtMs !== undefined) ? undefined : UNTIMED_REPEAT_MS;
}

/** Whether none of it is worth storing. A copy of a reversal is, although its first copy left nothing to close. */
export async function isDropped(
  store: Pick<Store, 'isClaimed'>,
  { fingerprint, nowMs }: Arrival,
  commands: readonly Command[],
): Promise<boolean> {
  if (!isRefused(commands) || commands.some(({ configured }) => configured.length > 0))
    return false;
  const alerts = commands.map(({ alert }) => alert);
  if (alerts.every(({ entryFault }) => entryFault === undefined)) return true;
  const claim = { fingerprint, nowMs, repeatableAfterMs: repeatableAfterMs(alerts) };
  return !(await store.isClaimed(claim));
}

/** True when no command can do anything. A heartbeat has none, and is not refused. */
export function isRefused(commands: readonly Command[]): boolean {
  return commands.length > 0 && commands.every(({ fault }) => fault !== undefined);
}
