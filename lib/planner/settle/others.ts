// Settles every kind of intent but orders.
import { describe } from '../../domain/command-words.ts';
import { sum } from '../../domain/decimal.ts';
import { isKind, type IntentOf } from '../../domain/intent.ts';
import type { Trigger } from '../../domain/readings.ts';
import { settlesByMs, type Lists } from '../core/facts.ts';
import { dropIntent, needsSettling } from '../core/intents.ts';
import { positionsOn, SENDER_SILENCE_MS } from '../core/reconcile.ts';
import { firstOf, note, update, type Situation, type Step } from '../core/step.ts';
import { sameCover } from '../sync/triggers.ts';
import { applyDone } from './done.ts';
import { undo } from './failure.ts';

export function settleOthers(s: Situation): Step | undefined {
  const { lists, takenAtMs, instrument } = s.view;
  return firstOf(s.record.intents, (intent) => {
    if (!needsSettling(intent.command)) {
      return s.nowMs - intent.signedAtMs < SENDER_SILENCE_MS
        ? undefined
        : update(s, dropIntent, intent);
    }
    if (lists === undefined || !isKind(intent, 'place-trigger', 'change-margin')) return undefined;

    const triggerId = isKind(intent, 'place-trigger') ? placed(s, lists, intent)?.id : undefined;
    if (triggerId !== undefined || (isKind(intent, 'change-margin') && moved(lists, intent))) {
      return update(s, applyDone, intent, { status: 'done', triggerId });
    }
    if (takenAtMs <= settlesByMs(s, intent)) return undefined;
    return update(s, (d) => {
      dropIntent(d, intent);
      // Margin that may yet arrive stays counted against the budget.
      if (intent.landsByMs !== undefined && intent.fromMarginUsdt) undo(d, intent);
      const what = describe(intent.command, instrument);
      note(d, 'request-settled', 'info', `The request to ${what} left no trace`);
    });
  });
}

function placed(
  { record }: Situation,
  lists: Lists,
  { clientId, command }: IntentOf<'place-trigger'>,
): Trigger | undefined {
  return lists.triggers.find((trigger) => {
    if (trigger.clientId !== undefined) return trigger.clientId === clientId;
    const known = record.trade?.triggers.some(({ id }) => id === trigger.id) ?? false;
    return (
      !known &&
      !record.endedIds.includes(trigger.id) &&
      trigger.side === command.side &&
      trigger.role === command.role &&
      trigger.price.eq(command.price) &&
      sameCover(trigger, command)
    );
  });
}

/** Funding and fees move the margin too, but by far less than half a top-up. */
function moved(lists: Lists, { command, fromMarginUsdt }: IntentOf<'change-margin'>): boolean {
  const margins = positionsOn(lists, command.side)
    .filter(({ id }) => id === command.positionId)
    .flatMap(({ marginUsdt }) => marginUsdt ?? []);
  if (fromMarginUsdt === undefined || margins.length === 0) return false;
  return sum(margins).minus(fromMarginUsdt).div(command.deltaUsdt).gte(0.5);
}
