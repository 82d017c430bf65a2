// How XYT writes values.
import { HOUR_MS, SECOND_MS } from '../../domain/clock.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Books } from '../core/books.ts';
import type { Listing } from '../core/listing.ts';
import type { Order, Position } from '../core/records.ts';

export type Json = Readonly<Record<string, unknown>>;

/** The code in the board list, and the only one that requests may name. */
export const BOARD = 'STAND';
/** The venue's day, and the time inside its ids, are those of UTC+8. */
export const ZONE_MS = 8 * HOUR_MS;

const CORE_ID_DIGITS = 17;

export function symbolOf(market: string): string {
  return market.replace('/', '').toLowerCase();
}

/** Lots as the base coin, in which every `volume` is given. */
export function volumeOf({ coinsPerContract }: Listing, contracts: Decimal): number {
  return contracts.times(coinsPerContract).toNumber();
}

export function toWholeSecondMs(atMs: number): number {
  return atMs - (atMs % SECOND_MS);
}

export function dateText(atMs: number): string {
  return new Date(atMs).toISOString().replace('Z', '+0000');
}

/** Such as `2020-09-28 06:45:00`, with nothing to say that it is not UTC. */
export function localText(atMs: number): string {
  return new Date(atMs + ZONE_MS).toISOString().slice(0, 19).replace('T', ' ');
}

export function stamp(atMs: number): string {
  return localText(atMs).replace(/\D/g, '');
}

/** 24 hex digits, which end in the core's id. */
export function serial(coreId: string): string {
  return `5F72CBF${coreId}`;
}

export function coreIdOf(wireId: string): string {
  return wireId.slice(-CORE_ID_DIGITS);
}

export function orderIdOf({ id, createdAtMs }: Pick<Order, 'id' | 'createdAtMs'>): string {
  return `CT${stamp(createdAtMs)}${serial(id)}`;
}

export function positionIdOf({ id, openedAtMs }: Position): string {
  return orderIdOf({ id, createdAtMs: openedAtMs });
}

/** The fields that orders, fills and positions share. */
export function ownership({ accountId }: Books, scene: string, market: string): Json {
  return {
    memberId: BigInt(accountId),
    symbol: symbolOf(market),
    scene,
    board: BOARD,
    coin: 'USDT',
  };
}
