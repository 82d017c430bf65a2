import { clientIdOf } from '../../domain/client-id.ts';
import type { Command } from '../../domain/command.ts';
import type { Intent } from '../../domain/intent.ts';
import type { Trigger } from '../../domain/readings.ts';
import { draftOf, type Draft, type SendStep, type Situation, type Step } from './step.ts';
import { isWaiting } from './waits.ts';

export function send<S extends Situation>(
  s: S,
  terms: Omit<Intent, 'clientId' | 'signedAtMs' | 'landsByMs' | 'state'>,
  change?: (draft: Draft<S>) => void,
): SendStep {
  const draft = draftOf(s);
  const { record, nowMs: signedAtMs } = draft;
  change?.(draft);
  record.counts.intents += 1;
  const landsWithinMs = s.capabilities.landsWithinMs[terms.command.kind];
  const landsByMs = landsWithinMs === undefined ? undefined : signedAtMs + landsWithinMs;
  const clientId = clientIdOf(record);
  const intent: Intent = { ...terms, clientId, signedAtMs, landsByMs, state: 'sent' };
  record.intents.push(intent);
  return { kind: 'send', record, intent };
}

export function cancelTrigger(
  s: Situation,
  { id, role, price }: Pick<Trigger, 'id' | 'role' | 'price'>,
  reason: string,
  why = `Cancelled the ${role} at ${price}: ${reason}`,
): SendStep | undefined {
  if (isWaiting(s, `cancel ${id}`)) return undefined;
  return send(s, { command: { kind: 'cancel-trigger', triggerId: id }, why }, (d) => {
    const own = d.record.trade?.triggers.find((trigger) => trigger.id === id);
    if (own !== undefined) own.cancelling = true;
  });
}

export function cancelOrder(s: Situation, orderId: string, why: string): Step | undefined {
  if (isWaiting(s, `cancel ${orderId}`)) return undefined;
  return send(s, { command: { kind: 'cancel-order', orderId }, why });
}

/** Sending one of the other kinds twice does no harm, so their outcome need never be found out. */
export function needsSettling({ kind }: Command): boolean {
  return ['open', 'close', 'place-trigger', 'change-margin'].includes(kind);
}

export function dropIntent({ record }: Draft, { clientId }: Intent): void {
  record.intents = record.intents.filter((intent) => intent.clientId !== clientId);
}

/** So that a lagging list cannot bring an order or trigger back. */
export function rememberEnded({ record }: Draft, id: string): void {
  if (!record.endedIds.includes(id)) record.endedIds.push(id);
}
