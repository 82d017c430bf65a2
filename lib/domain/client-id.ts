// A client id is "pg", the record's tag, the trade's number, the intent's number, and perhaps a suffix.
import type { MarketRecord } from './market-record.ts';

export const TAG_LENGTH = 6;

/** The two legs of an entry's bracket, each sent under the entry's id and its own suffix. */
const LEG_SUFFIXES = { stop: 's', close: 'x' } as const;
export type BracketLeg = keyof typeof LEG_SUFFIXES;

const digits = (count: number, width: number): string => count.toString(36).padStart(width, '0');

function tradePrefix({ tag, counts }: MarketRecord): string {
  return `pg${tag}${digits(counts.trades, 5)}`;
}

export function clientIdOf(record: MarketRecord): string {
  return `${tradePrefix(record)}${digits(record.counts.intents, 6)}`;
}

export function bracketId(entryClientId: string, leg: BracketLeg): string {
  return entryClientId + LEG_SUFFIXES[leg];
}

export function isOurs(record: MarketRecord, clientId: string | undefined): boolean {
  return clientId?.startsWith(`pg${record.tag}`) ?? false;
}

export function isOfOpenTrade(record: MarketRecord, clientId: string | undefined): boolean {
  return record.trade !== undefined && (clientId?.startsWith(tradePrefix(record)) ?? false);
}
