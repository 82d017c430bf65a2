// What a rule is given, what it can ask the engine to do, and how it changes a copy of the record.
import type { Decimal } from '../../domain/decimal.ts';
import { keyOf, type Query } from '../../domain/evidence.ts';
import type { Intent } from '../../domain/intent.ts';
import type { JournalEntry, JournalEvent, JournalLevel } from '../../domain/journal.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import type { Trade } from '../../domain/trade.ts';
import type { Facts } from './facts.ts';
import { reconcile, type Holding } from './reconcile.ts';

export interface Situation extends Facts {
  readonly holding: Holding;
}

export interface InTrade extends Situation {
  readonly record: MarketRecord & { trade: Trade };
}

export function inTrade<S extends Situation>(s: S): s is S & InTrade {
  return s.record.trade !== undefined;
}

export interface SendStep {
  readonly kind: 'send';
  /** Holds the intent. It is stored before the request goes out. */
  readonly record: MarketRecord;
  readonly intent: Intent;
  /** On an entry: the value to reserve against the account's limits first. */
  readonly reserveUsdt?: Decimal;
}

export type Step =
  | { readonly kind: 'update'; readonly record: MarketRecord }
  | { readonly kind: 'read'; readonly queries: readonly Query[] }
  | { readonly kind: 'refresh' }
  | SendStep;

/** Undefined means that the rule has nothing to do now. */
export type Rule<S extends Situation = Situation> = (situation: S) => Step | undefined;

/** A situation with its own copy of the record, which its holding follows. Only a draft is changed. */
export type Draft<S extends Facts = Situation> = S & Situation & { readonly isDraft: true };

export function draftOf<S extends Facts>(s: S): Draft<S> {
  const facts = { ...s, record: copyOf(s.record) };
  return {
    ...facts,
    isDraft: true,
    get holding() {
      return reconcile(facts);
    },
  };
}

export function update<S extends Situation, Args extends unknown[]>(
  s: S,
  change: (draft: Draft<S>, ...args: Args) => unknown,
  ...args: Args
): Step {
  const draft = draftOf(s);
  change(draft, ...args);
  return { kind: 'update', record: draft.record };
}

/** Asks for those not yet answered. Undefined once they all are. */
export function read(s: Facts, ...queries: readonly Query[]): Step | undefined {
  const open = queries.filter((query) => !s.view.evidence.has(keyOf(query)));
  return open.length > 0 ? { kind: 'read', queries: open } : undefined;
}

/** An entry is put down to the open trade's alert and strategy unless `about` names others. */
export function note(
  { record, account, nowMs }: Draft,
  event: JournalEvent,
  level: JournalLevel,
  message: string,
  about: Pick<JournalEntry, 'alertId' | 'strategy' | 'alertText'> = {},
): void {
  const { market, trade, counts, outbox } = record;
  const { strategy = trade?.strategy, alertId = trade?.alertId, alertText } = about;
  const id = `${account.name}/${market}/${String(++counts.journal).padStart(8, '0')}`;
  const place = { account: account.name, market, strategy, alertId, alertText };
  outbox.journal.push({ id, atMs: nowMs, event, level, message, ...place });
}

export function firstOf<T, R = Step>(
  items: Iterable<T>,
  rule: (item: T) => R | undefined,
): R | undefined {
  for (const item of items) {
    const result = rule(item);
    if (result !== undefined) return result;
  }
  return undefined;
}

/** Copies objects and arrays. Decimals never change, so they are shared. */
export function copyOf<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (typeof value !== 'object' || value === null || 'toFixed' in value) return value;
  const copy: Record<string, unknown> = {};
  for (const key in value) copy[key] = copyOf(value[key]);
  return copy as T;
}
