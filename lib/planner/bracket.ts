// An entry's intent also authorises a bracket, one stop and one close, so that neither waits for the store.
import { bracketId, isOfOpenTrade, type BracketLeg } from '../domain/client-id.ts';
import { SECOND_MS } from '../domain/clock.ts';
import { isKind, type Intent } from '../domain/intent.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Fill } from '../domain/readings.ts';
import { unsettled, type Facts } from './core/facts.ts';
import { closeAll } from './core/phase.ts';
import { draftOf, inTrade, type Draft, type InTrade, type SendStep } from './core/step.ts';
import { lacksVenueStop } from './stop/order.ts';

/** A worker that stalls for longer has lost the right, and must store an intent like any other. */
const BRACKET_WINDOW_MS = 15 * SECOND_MS;

export interface Bracket {
  readonly entry: Intent;
  readonly unused: readonly BracketLeg[];
}

export function bracketOf(entry: Intent): Bracket | undefined {
  return isKind(entry, 'open') && !entry.covered ? { entry, unused: ['stop', 'close'] } : undefined;
}

/** The step under its authorised id, and what remains of the bracket, if it is one of its legs. */
export function asBracketLeg(
  step: SendStep,
  { entry, unused }: Bracket,
): { step: SendStep; bracket: Bracket } | undefined {
  const leg = legOf(step.intent);
  const inTime = step.intent.signedAtMs - entry.signedAtMs <= BRACKET_WINDOW_MS;
  if (leg === undefined || !inTime || !unused.includes(leg)) return undefined;
  const intent = { ...step.intent, clientId: bracketId(entry.clientId, leg) };
  const intents = step.record.intents.map((it) => (it === step.intent ? intent : it));
  return {
    step: { ...step, intent, record: { ...step.record, intents } },
    bracket: { entry, unused: unused.filter((it) => it !== leg) },
  };
}

function legOf({ command, reason }: Intent): BracketLeg | undefined {
  if (command.kind === 'place-trigger' && command.role === 'stop') return 'stop';
  const urgent = reason === 'stop' || reason === 'unprotected';
  return command.kind === 'close' && urgent ? 'close' : undefined;
}

/** The sender of an entry may still send its stop, unknown to whoever else settles that entry. */
export function expectBracketStop(d: Draft, entryId: string): void {
  const intent = unsettled(d, 'open').find((it) => it.clientId === entryId && it.state === 'sent');
  if (!intent || !bracketOf(intent) || d.capabilities.triggers === 'none') return;
  const landsWithinMs = d.capabilities.landsWithinMs['place-trigger'] ?? 0;
  const untilMs = intent.signedAtMs + BRACKET_WINDOW_MS + landsWithinMs;
  const clientId = bracketId(entryId, 'stop');
  d.record.lateTriggers.push({ clientId, side: intent.command.side, untilMs });
}

/** That close is in no record, so where fills carry no client id it is known by its time and size. */
export function mayBeBracketClose(s: InTrade, { contracts, atMs }: Fill): boolean {
  const { record } = s;
  const { unprotectedSinceMs, startedAtMs, ledger } = record.trade;
  const isOpen =
    (unprotectedSinceMs !== undefined && atMs <= startedAtMs + BRACKET_WINDOW_MS) ||
    record.lateTriggers.some((it) => isOfOpenTrade(record, it.clientId) && atMs <= it.untilMs);
  return isOpen && !s.capabilities.reports.clientIdOnFills && contracts.eq(ledger.held);
}

/** With the store down no later sweep can place the stop, so a naked position goes now. */
export function closeIfNaked(s: Facts): MarketRecord | undefined {
  const d = draftOf(s);
  if (!inTrade(d) || !lacksVenueStop(d)) return undefined;
  closeAll(d, { reason: 'unprotected', why: 'its stop failed while the store was down' });
  return d.record;
}
