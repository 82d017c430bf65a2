// How Gate writes values. A decimal becomes a string by itself, and a bigint a bare number.
import { SECOND_MS } from '../../domain/clock.ts';
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Books } from '../core/books.ts';
import type { Leverage, Order } from '../core/records.ts';
import type { GateRequest } from './request.ts';

export type Json = Readonly<Record<string, unknown>>;

export function userId({ accountId }: Books): bigint {
  return BigInt(accountId);
}

export function truncated(contracts: Decimal): bigint {
  return BigInt(contracts.round(0, 0).toString());
}

/** Without the decimal header the fraction is cut off, so 0.4 contracts reads as none. */
export function size({ decimalSizes }: GateRequest, contracts: Decimal): Decimal | bigint {
  return decimalSizes ? contracts : truncated(contracts);
}

export function seconds(atMs: number): number {
  return atMs / SECOND_MS;
}

export function wholeSeconds(atMs: number): number {
  return Math.floor(atMs / SECOND_MS);
}

/** Cross margin is written as leverage 0. */
export function leverageFields({ leverage, marginMode }: Leverage): Json {
  const cross = marginMode === 'cross';
  return { leverage: cross ? ZERO : leverage, cross_leverage_limit: cross ? leverage : ZERO };
}

/** The order of a fired trigger is not known to inherit the trigger's text, so here it does not. */
const ORIGIN_TEXT = {
  api: 'api',
  trigger: 'api',
  owner: 'web',
  liquidation: 'liquidation',
  'auto-deleverage': 'auto_deleveraging',
  settlement: 'clear',
};

export function orderText({ clientId, origin }: Pick<Order, 'clientId' | 'origin'>): string {
  return clientId ?? ORIGIN_TEXT[origin];
}
