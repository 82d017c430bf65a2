import { formatPath, type Problem } from '../config/values/problems.ts';
import type { Signal } from '../domain/signal.ts';

/** What an alert asks for, before any account is considered. Sizes and prices are the chart's. */
export interface TradeAlert extends Omit<
  Signal,
  'id' | 'strategy' | 'market' | 'receivedAtMs' | 'accountKind' | 'text'
> {
  readonly kind: 'trade';
  /** As `BASE/QUOTE` where it is a pair. It may be a market or an alias of one. */
  readonly symbol: string;
}

export interface Heartbeat {
  readonly kind: 'heartbeat';
  readonly firedAtMs?: number;
}

export type Alert = TradeAlert | Heartbeat;

/** An alert's top-level fields. Every number is still the text that was sent. */
export type Fields = Readonly<Record<string, unknown>>;

/** Why an alert is refused, in words for its sender. */
export class AlertError extends Error {
  override readonly name = 'AlertError';
}

export const MAX_CAUSES_SHOWN = 5;

export function listCauses(causes: readonly string[]): string {
  const more = causes.length - MAX_CAUSES_SHOWN;
  const shown = causes.slice(0, MAX_CAUSES_SHOWN);
  return [...shown, ...(more > 0 ? [`and ${more} more`] : [])].join(' | ');
}

export function refusal(problems: readonly Problem[]): AlertError {
  return new AlertError(listCauses(problems.map((it) => `${formatPath(it.path)}: ${it.message}`)));
}

export function fieldError(field: string, message: string): AlertError {
  return refusal([{ path: [field], message }]);
}
