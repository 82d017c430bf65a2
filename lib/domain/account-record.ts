// What the markets of one account share. An entry's reservation and a pause meet in this one item.
import * as z from 'zod';
import { alarmsSchema } from './alarm.ts';
import { decimalSchema, max, type Decimal } from './decimal.ts';
import { journalEntrySchema, type JournalEntry } from './journal.ts';
import type { MarketRecord } from './market-record.ts';
import type { Market } from './market.ts';

/** Stands for every market in `pausedAtMs` and `resumedAtMs`. */
export const ALL_MARKETS = '*';

const timeByMarket = z.record(z.string(), z.number());

export const accountRecordSchema = z.object({
  /** Set on a record that takes the place of this version of an item that cannot be read. */
  standsInFor: z.object({ version: z.number(), problem: z.string() }).optional(),
  /** The most that each market may hold. `forVersion` is the market record that asked for it. */
  reservations: z.record(
    z.string(),
    z.object({ valueUsdt: decimalSchema, forVersion: z.number() }),
  ),
  pausedAtMs: timeByMarket,
  resumedAtMs: timeByMarket,
  /** The owner's requests. One is done when its market's `flattenedAtMs` has reached it. */
  flattenAtMs: timeByMarket,
  /** Those of them that were asked of a dry run, which a live run must not carry out. */
  dryFlattenAtMs: timeByMarket.optional(),
  /** The daily loss limit was reached. */
  halt: z.object({ untilMs: z.number(), why: z.string() }).optional(),
  /** Equity at the first sweep of the UTC day, for a loss limit given as a percentage. */
  dayOpen: z
    .object({ startMs: z.number(), equityUsdt: decimalSchema, accountKind: z.string().optional() })
    .optional(),
  /** The venue asked for quiet until then. */
  backOffUntilMs: z.number().optional(),
  /** When the polls that workers have made beyond the sweeps are paid off. */
  pollsPaidAtMs: z.number().optional(),
  unreadableSinceMs: z.number().optional(),
  /** The same, for each market that fails alone. */
  marketUnreadableSinceMs: timeByMarket.optional(),
  alarms: alarmsSchema,
  journalCount: z.number(),
  /** Stored with their cause, then copied to the journal. */
  outbox: z.array(journalEntrySchema),
});
export type AccountRecord = z.infer<typeof accountRecordSchema>;

export function newAccountRecord(): AccountRecord {
  return {
    reservations: {},
    pausedAtMs: {},
    resumedAtMs: {},
    flattenAtMs: {},
    alarms: {},
    journalCount: 0,
    outbox: [],
  };
}

export function isPaused({ pausedAtMs }: AccountRecord, market: Market): boolean {
  return ALL_MARKETS in pausedAtMs || market in pausedAtMs;
}

/** A stand-in knows of no earlier pause or halt, so only the owner can let it open positions. */
export function lostRecordOf({ standsInFor, resumedAtMs }: AccountRecord): string | undefined {
  return ALL_MARKETS in resumedAtMs ? undefined : standsInFor?.problem;
}

export function noteInAccount(
  record: AccountRecord,
  entry: Omit<JournalEntry, 'id'> & { account: string },
): void {
  const id = `${entry.account}/${String(++record.journalCount).padStart(8, '0')}`;
  record.outbox.push({ ...entry, id });
}

interface Asked {
  readonly record: Pick<MarketRecord, 'market' | 'flattenedAtMs'>;
  readonly accountRecord: AccountRecord;
}

export function isFlattening({ record, accountRecord }: Asked): boolean {
  return (accountRecord.flattenAtMs[record.market] ?? 0) > (record.flattenedAtMs ?? 0);
}

export function resumedAtMs({ record, accountRecord: { resumedAtMs: times } }: Asked): number {
  return Math.max(times[ALL_MARKETS] ?? 0, times[record.market] ?? 0);
}

/** Only ever raises: the figure that is there may belong to an order that is still in flight. */
export function withReservation(
  record: AccountRecord,
  market: Market,
  valueUsdt: Decimal,
  forVersion: number,
): AccountRecord {
  const before = record.reservations[market] ?? { valueUsdt, forVersion };
  const reservation = {
    valueUsdt: max(before.valueUsdt, valueUsdt),
    forVersion: Math.max(before.forVersion, forVersion),
  };
  return { ...record, reservations: { ...record.reservations, [market]: reservation } };
}

export function haltOf({ halt }: AccountRecord, nowMs: number): string | undefined {
  return halt !== undefined && nowMs < halt.untilMs ? halt.why : undefined;
}
