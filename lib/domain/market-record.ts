// All that the bot knows of one market on one account. Its version is the only mutual exclusion.
import * as z from 'zod';
import { accountKindSchema } from './account-kind.ts';
import { alarmsSchema } from './alarm.ts';
import { decimalSchema, ZERO } from './decimal.ts';
import { intentSchema } from './intent.ts';
import { journalEntrySchema } from './journal.ts';
import { sideSchema, type Market } from './market.ts';
import { followingSchema, publishedSchema } from './mirror.ts';
import { momentSchema } from './moment.ts';
import { protectionChangeSchema } from './protection.ts';
import { contractsSchema } from './quantity.ts';
import { statedPositionSchema } from './signal.ts';
import { sizeSchema } from './size.ts';
import { strategyMemorySchema } from './strategy-memory.ts';
import { closedTradeSchema, tradeSchema } from './trade.ts';

/** Exposure that has been asked for and not yet sent. */
const entrySchema = z.object({
  alertId: z.string().optional(),
  strategy: z.string().optional(),
  moment: momentSchema.optional(),
  askedAtMs: z.number(),
  expiresAtMs: z.number(),
  side: sideSchema,
  size: sizeSchema.optional(),
  /** Whether `size` is the position to reach or the amount to add. */
  mode: z.enum(['to', 'by']),
  /** The size is scaled from the strategy's, so it keeps its proportion to the trade's first entry. */
  proportional: z.boolean().optional(),
  limitPrice: decimalSchema.optional(),
  postOnly: z.boolean().optional(),
  leverage: decimalSchema.optional(),
  protection: protectionChangeSchema,
  /** Set once the size is worked out, which happens once. */
  progress: z.object({ total: contractsSchema, remaining: contractsSchema }).optional(),
  leverageSent: z.boolean().optional(),
  /** Orders that were lost or came back short. */
  setbacks: z.number(),
  /** The strategy's accepted position to restore if nothing comes of this. */
  acceptedBefore: statedPositionSchema.optional(),
});
export type Entry = z.infer<typeof entrySchema>;

/** Results that belong in other items. They are stored with their cause, then copied out. */
const outboxSchema = z.object({
  consumedSignalIds: z.array(z.string()),
  journal: z.array(journalEntrySchema),
  trades: z.array(closedTradeSchema),
});
export type Outbox = z.infer<typeof outboxSchema>;

export const marketRecordSchema = z.object({
  market: z.string(),
  /** Random. It keeps this record's client ids apart from any other deployment's. */
  tag: z.string(),
  counts: z.object({ trades: z.number(), intents: z.number(), journal: z.number() }),
  /** What the account was when an entry was last asked for. */
  accountKind: accountKindSchema.optional(),
  trade: tradeSchema.optional(),
  entry: entrySchema.optional(),
  intents: z.array(intentSchema),
  /** Stops and targets that may yet arrive, and would act on the next position of that side. */
  lateTriggers: z.array(
    z.object({
      clientId: z.string().optional(),
      side: sideSchema,
      price: decimalSchema.optional(),
      untilMs: z.number(),
    }),
  ),
  /** The last few orders and triggers that ended, which a lagging list may still show. */
  endedIds: z.array(z.string()),
  /** Operations that must not be tried again yet. */
  waits: z.record(
    z.string(),
    z.object({ untilMs: z.number(), failures: z.number(), reason: z.string() }),
  ),
  /** Present while the venue's countdown may be running. */
  countdown: z
    .object({
      /** The last request to arm it, answered or not. */
      asked: z.object({ atMs: z.number(), timeoutMs: z.number() }).optional(),
      armedAtMs: z.number().optional(),
      mayArmUntilMs: z.number().optional(),
    })
    .optional(),
  strategies: z.record(z.string(), strategyMemorySchema),
  /** The newest alert that changed the position. */
  changedAt: momentSchema.optional(),
  /** The newest alert for which an entry was sent. */
  enteredAt: momentSchema.optional(),
  /** The time of the last flatten request that was carried through. */
  flattenedAtMs: z.number().optional(),
  /** Present while the market holds a position that is not the bot's. */
  foreign: z.object({ goneSinceMs: z.number().optional() }).optional(),
  /** A remainder that the venue would not close. */
  dust: z
    .object({ side: sideSchema, contracts: contractsSchema, goneSinceMs: z.number().optional() })
    .optional(),
  /** What the last trade's last close took, which a lagging list may still show. */
  lastClosed: z
    .object({ side: sideSchema, contracts: contractsSchema, atMs: z.number() })
    .optional(),
  published: publishedSchema.optional(),
  following: followingSchema.optional(),
  /** Realised on one UTC day, after fees and funding. */
  day: z.object({ startMs: z.number(), netUsdt: decimalSchema }),
  alarms: alarmsSchema,
  outbox: outboxSchema,
});
export type MarketRecord = z.infer<typeof marketRecordSchema>;

export function emptyOutbox(): Outbox {
  return { consumedSignalIds: [], journal: [], trades: [] };
}

export function newMarketRecord(market: Market, tag: string): MarketRecord {
  return {
    market,
    tag,
    counts: { trades: 0, intents: 0, journal: 0 },
    intents: [],
    lateTriggers: [],
    endedIds: [],
    waits: {},
    strategies: {},
    day: { startMs: 0, netUsdt: ZERO },
    alarms: {},
    outbox: emptyOutbox(),
  };
}
