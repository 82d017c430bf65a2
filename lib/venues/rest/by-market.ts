// Reads of several markets, in which one market's trouble leaves the others whole.
import type { Market } from '../../domain/market.ts';
import type { OnTrouble } from '../venue.ts';
import { stopsAllRequests } from './failure.ts';

/** Reports the market's error, or throws it if nobody listens or it is not the market's own. */
export function setAside(market: Market, error: unknown, onTrouble: OnTrouble | undefined): [] {
  if (onTrouble === undefined || stopsAllRequests(error)) throw error;
  onTrouble(market, error);
  return [];
}

/** For a venue that takes a request for each market. */
export async function readEach<T>(
  markets: readonly Market[],
  read: (market: Market) => Promise<T[]>,
  onTrouble: OnTrouble | undefined,
): Promise<T[]> {
  const reads = markets.map((market) =>
    read(market).catch((error: unknown) => setAside(market, error, onTrouble)),
  );
  return (await Promise.all(reads)).flat();
}

export interface JointList {
  readonly rows: readonly unknown[];
  readonly symbolOf: (market: Market) => string;
  /** Throws for a row that names no market, since that could be any market's. */
  readonly symbolIn: (row: unknown) => string;
}

/** For one list of many markets. The rows of those that were not asked for stay unread. */
export function readRows<T>(
  markets: readonly Market[],
  { rows, symbolOf, symbolIn }: JointList,
  read: (market: Market, rows: unknown[]) => T[],
  onTrouble: OnTrouble | undefined,
): T[] {
  const wanted = new Map(markets.map((market) => [symbolOf(market), market]));
  const byMarket = new Map<Market, unknown[]>();
  for (const row of rows) {
    const market = wanted.get(symbolIn(row));
    if (market === undefined) continue;
    const own = byMarket.get(market) ?? [];
    own.push(row);
    byMarket.set(market, own);
  }
  return [...byMarket].flatMap(([market, own]) => {
    try {
      return read(market, own);
    } catch (error) {
      return setAside(market, error, onTrouble);
    }
  });
}

/** Puts a row in our terms, or drops it by giving undefined. */
export type Convert<Row, T> = (market: Market, row: Row) => T | undefined;

/** The `read` for `readRows` that takes the rows one by one. */
export function rowByRow<T>(
  convert: Convert<unknown, T>,
): (market: Market, rows: unknown[]) => T[] {
  return (market, rows) =>
    rows.map((row) => convert(market, row)).filter((value) => value !== undefined);
}
