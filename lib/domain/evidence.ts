// Readings that are too costly for every sweep. A rule asks for one, and is run again with it.
import { MINUTE_MS } from './clock.ts';
import type { PriceType, Side } from './market.ts';
import type {
  Book,
  Candle,
  Fill,
  FundingPayment,
  LeverageSetting,
  Order,
  RiskTier,
  Trigger,
} from './readings.ts';
import type { Trade } from './trade.ts';

/** Fills are read again from this long before the newest one, since lists fill in late. */
const FILLS_OVERLAP_MS = 2 * MINUTE_MS;

export type Query =
  | { readonly kind: 'order'; readonly id: string }
  | { readonly kind: 'sent-order'; readonly id: string; readonly sinceMs: number }
  | { readonly kind: 'trigger'; readonly id: string }
  | { readonly kind: 'fills'; readonly sinceMs: number }
  | { readonly kind: 'funding'; readonly sinceMs: number }
  | Readonly<{ kind: 'candles'; priceType: PriceType; sinceMs: number; untilMs: number }>
  | { readonly kind: 'leverage'; readonly side: Side }
  | { readonly kind: 'book' }
  | { readonly kind: 'tiers' };

export type QueryOf<Kind extends Query['kind']> = Extract<Query, { kind: Kind }>;

export interface Findings {
  order: Order | undefined;
  'sent-order': Order | undefined;
  trigger: Trigger | undefined;
  fills: readonly Fill[];
  funding: readonly FundingPayment[];
  candles: readonly Candle[];
  leverage: LeverageSetting | undefined;
  book: Book;
  tiers: readonly RiskTier[];
}

export type Answer<T> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly reason: string };

export type Evidence = ReadonlyMap<string, Answer<Findings[Query['kind']]>>;

export function keyOf(query: Query): string {
  if ('id' in query) return `${query.kind} ${query.id}`;
  if (query.kind === 'candles') return `candles ${query.sinceMs} ${query.untilMs}`;
  return 'side' in query ? `${query.kind} ${query.side}` : query.kind;
}

/** Undefined until it has been asked. */
export function answerTo<Q extends Query>(
  evidence: Evidence,
  query: Q,
): Answer<Findings[Q['kind']]> | undefined {
  return evidence.get(keyOf(query)) as Answer<Findings[Q['kind']]> | undefined;
}

/** For rules to which a failed read and an empty one mean the same: nothing to act on. */
export function valueOf<Q extends Query>(
  evidence: Evidence,
  query: Q,
): Findings[Q['kind']] | undefined {
  const answer = answerTo(evidence, query);
  return answer?.ok ? answer.value : undefined;
}

export function fillsQuery({ startedAtMs, ledger }: Trade): QueryOf<'fills'> {
  const newestMs = ledger.recentFills.reduce((most, { atMs }) => Math.max(most, atMs), startedAtMs);
  return { kind: 'fills', sinceMs: Math.max(newestMs - FILLS_OVERLAP_MS, ledger.fillsFromMs ?? 0) };
}
