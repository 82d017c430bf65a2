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

export interface AlertFormat {
  readonly name: string;
  recognises(fields: Fields): boolean;
  /** Throws an `AlertError`. */
  read(fields: Fields): Alert;
}

/** Why an alert is refused, in words for its sender. */
export class AlertError extends Error {
  override readonly name = 'AlertError';
}

const MAX_PROBLEMS_SHOWN = 5;

export function refusal(problems: readonly Problem[]): AlertError {
  const shown = problems
    .slice(0, MAX_PROBLEMS_SHOWN)
    .map(({ path, message }) => `${formatPath(path)}: ${message}`);
  const more = problems.length - shown.length;
  return new AlertError([...shown, ...(more > 0 ? [`and ${more} more`] : [])].join(' | '));
}

export function fieldError(field: string, message: string): AlertError {
  return refusal([{ path: [field], message }]);
}
