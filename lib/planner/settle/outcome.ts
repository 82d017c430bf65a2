// Writes what became of a request into the record.
import { bracketId } from '../../domain/client-id.ts';
import { describe } from '../../domain/command-words.ts';
import type { Outcome } from '../../domain/command.ts';
import type { Intent } from '../../domain/intent.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import { expectBracketStop } from '../bracket.ts';
import type { Facts } from '../core/facts.ts';
import { dropIntent, needsSettling } from '../core/intents.ts';
import { draftOf, note, type Draft } from '../core/step.ts';
import { waitAfterFailure, waitKeyOf } from '../core/waits.ts';
import { applyDone } from './done.ts';
import { applyFailure } from './failure.ts';

/** For the worker that sent the request, on the record that holds its intent. */
export function recordOutcome(s: Facts, intent: Intent, outcome: Outcome): MarketRecord {
  const d = draftOf(s);
  applyOutcome(d, intent.clientId, outcome);
  return d.record;
}

/** For a record that another worker has changed meanwhile, and may have settled already. */
export function mergeOutcome(
  s: Facts,
  intent: Intent,
  outcome: Outcome,
  sentStop: boolean,
): MarketRecord {
  const d = draftOf(s);
  const { record } = d;
  // Only the sender knows that the stop which others must reckon with was never sent.
  const stopId = bracketId(intent.clientId, 'stop');
  if (!sentStop) record.lateTriggers = record.lateTriggers.filter((it) => it.clientId !== stopId);
  else if (outcome.status === 'done') expectBracketStop(d, intent.clientId);
  const isOpen = record.intents.some(({ clientId }) => clientId === intent.clientId);
  applyOutcome(d, intent.clientId, outcome);
  return isOpen || record.lateTriggers.length < s.record.lateTriggers.length ? record : s.record;
}

function applyOutcome(d: Draft, clientId: string, outcome: Outcome): void {
  const intent = d.record.intents.find((it) => it.clientId === clientId);
  if (intent === undefined) return;
  if (outcome.status === 'done') {
    applyDone(d, intent, outcome);
    return;
  }
  const key = waitKeyOf(intent);
  const repeated = d.record.waits[key]?.reason === outcome.reason;
  const what = describe(intent.command, d.view.instrument);
  const about = { alertId: intent.alertId };
  if (outcome.status === 'unknown') {
    intent.state = 'unknown';
    if (!needsSettling(intent.command)) dropIntent(d, intent);
    waitAfterFailure(d, key, outcome.reason);
    const message = `The request to ${what} may or may not have worked: ${outcome.reason}`;
    if (!repeated) note(d, 'request-unknown', 'warning', message, about);
    return;
  }
  dropIntent(d, intent);
  if (applyFailure(d, intent, outcome) === 'handled') return;
  waitAfterFailure(d, key, outcome.reason);
  if (!repeated)
    note(d, 'request-failed', 'warning', `Could not ${what}: ${outcome.reason}`, about);
}
