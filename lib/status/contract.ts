// The replies of /api, a public contract: add to it, but never rename or remove. docs/api.md explains it.
import * as z from 'zod';
import { accountKindSchema } from '../domain/account-kind.ts';
import { journalEventSchema, journalLevelSchema } from '../domain/journal.ts';
import { turnedAwaySchema } from '../domain/turned-away.ts';
import { marginModeSchema, sideSchema } from '../domain/market.ts';
import { closeReasonSchema } from '../domain/trade.ts';
import type { Fit } from './alert-message.ts';
import type { Checked } from './check-alerts.ts';
import type { Remark } from './remarks.ts';

const decimal = z.string().regex(/^-?\d+(\.\d+)?$/);
const epochMs = z.number();
const severity = z.enum(['warning', 'alarm']);

const positionSchema = z.object({
  market: z.string(),
  side: sideSchema,
  /** False for a position that the bot neither opened nor adopted. */
  own: z.boolean(),
  strategy: z.string().optional(),
  alertId: z.string().optional(),
  openedAtMs: epochMs.optional(),
  size: decimal,
  entryPrice: decimal,
  markPrice: decimal.optional(),
  valueUsdt: decimal.optional(),
  openResultUsdt: decimal.optional(),
  leverage: decimal.optional(),
  marginMode: marginModeSchema.optional(),
  stop: z.object({
    heldBy: z.enum(['venue', 'bot', 'none', 'opted-out']),
    price: decimal.optional(),
    distancePercent: decimal.optional(),
  }),
  targets: z.array(z.object({ price: decimal, size: decimal, heldBy: z.enum(['venue', 'bot']) })),
  liquidation: z.object({ price: decimal, distancePercent: decimal.optional() }).optional(),
  /** Why all of it is being closed. */
  closing: closeReasonSchema.optional(),
});
export type PositionStatus = z.infer<typeof positionSchema>;

const restingEntrySchema = z.object({
  market: z.string(),
  side: sideSchema,
  strategy: z.string().optional(),
  alertId: z.string().optional(),
  price: decimal,
  size: decimal,
  filledSize: decimal,
  timesOutAtMs: epochMs,
  onTimeout: z.enum(['cancel', 'market']),
  /** When the venue's countdown cancels it, unless a sweep renews that. */
  countdownEndsAtMs: epochMs.optional(),
});
export type RestingEntryStatus = z.infer<typeof restingEntrySchema>;

const tradeSchema = z.object({
  market: z.string(),
  side: sideSchema,
  strategy: z.string().optional(),
  mirrored: z.boolean(),
  /** What the account was when it opened. */
  accountKind: accountKindSchema.optional(),
  /** What the config gave it when it opened, by the config's keys and in its words. */
  protect: z.record(z.string(), z.string()),
});
export type TradeStatus = z.infer<typeof tradeSchema>;

const marketSchema = z.object({
  market: z.string(),
  inConfig: z.boolean(),
  pausedAtMs: epochMs.optional(),
  flatten: z.object({ askedAtMs: epochMs, done: z.boolean() }).optional(),
});
export type MarketStatus = z.infer<typeof marketSchema>;

const accountSchema = z.object({
  name: z.string(),
  /** When false, nothing guards it, and its venue and mode are no longer known. */
  inConfig: z.boolean(),
  venue: z.string().optional(),
  mode: z.enum(['live', 'testnet', 'paper', 'dryRun']).optional(),
  sweptAtMs: epochMs.optional(),
  stale: z.boolean(),
  /** The time of the prices and balances. */
  venueSeenAtMs: epochMs.optional(),
  venueUnreadableSinceMs: epochMs.optional(),
  pausedAtMs: epochMs.optional(),
  halt: z.object({ untilMs: epochMs, reason: z.string() }).optional(),
  equityUsdt: decimal.optional(),
  availableUsdt: decimal.optional(),
  today: z.object({
    realisedUsdt: decimal,
    openUsdt: decimal,
    /** What counts against the limit: an open loss does, an open gain does not. */
    resultUsdt: decimal,
    lossLimitUsdt: decimal.optional(),
  }),
  markets: z.array(marketSchema),
  positions: z.array(positionSchema),
  restingEntries: z.array(restingEntrySchema),
  /** Each of the bot's, from its first order on. An older release's reply has no such list. */
  trades: z.array(tradeSchema).optional(),
  pendingAlerts: z.array(
    z.object({
      alertId: z.string(),
      strategy: z.string().optional(),
      market: z.string(),
      receivedAtMs: epochMs,
    }),
  ),
  alarms: z.array(
    z.object({
      name: z.string(),
      level: severity,
      market: z.string().optional(),
      message: z.string(),
      sinceMs: epochMs,
    }),
  ),
  unreadable: z.array(z.object({ market: z.string().optional(), message: z.string() })),
});
export type AccountStatus = z.infer<typeof accountSchema>;

const problemSchema = z.object({
  kind: z.enum([
    'unreadable',
    'left-config',
    'stale',
    'venue-unreadable',
    'unprotected',
    'opted-out',
    'foreign-position',
    'flattening',
    'alarm',
  ]),
  level: severity,
  /** Empty when it is about the whole bot. */
  account: z.string(),
  market: z.string().optional(),
  message: z.string(),
});
export type Problem = z.infer<typeof problemSchema>;

const exposureSchema = z.object({
  coin: z.string(),
  /** False for paper and testnet accounts, which are added up apart. */
  live: z.boolean(),
  netSize: decimal,
  netValueUsdt: decimal.optional(),
});
export type Exposure = z.infer<typeof exposureSchema>;

/** Sizes are negative when short. */
const mirrorSchema = z.object({
  from: z.string(),
  leaderMarket: z.string(),
  to: z.string(),
  market: z.string(),
  ratio: decimal,
  state: z.enum(['following', 'stopped-out', 'refused', 'leader-unread']),
  leaderSize: decimal.optional(),
  wantedSize: decimal.optional(),
  size: decimal,
  drift: decimal.optional(),
  driftPercent: decimal.optional(),
});
export type MirrorStatus = z.infer<typeof mirrorSchema>;

export const statusReplySchema = z.object({
  atMs: epochMs,
  verdict: z.object({
    level: z.enum(['safe', 'warning', 'alarm']),
    summary: z.string(),
    /** Alarms first. Empty exactly when the level is `safe`. */
    problems: z.array(problemSchema),
  }),
  accounts: z.array(accountSchema),
  exposure: z.array(exposureSchema),
  mirrors: z.array(mirrorSchema),
  /** Anyone can cause these, so they are no part of the verdict. */
  turnedAway: turnedAwaySchema.optional(),
});
export type StatusReply = z.infer<typeof statusReplySchema>;

export const journalReplySchema = z.object({
  entries: z.array(
    z.object({
      id: z.string(),
      atMs: epochMs,
      event: journalEventSchema,
      level: journalLevelSchema,
      message: z.string(),
      account: z.string().optional(),
      market: z.string().optional(),
      strategy: z.string().optional(),
      alertId: z.string().optional(),
      alertText: z.string().optional(),
    }),
  ),
  nextCursor: z.string().optional(),
});
export type JournalReply = z.infer<typeof journalReplySchema>;

export const tradesReplySchema = z.object({
  trades: z.array(
    z.object({
      id: z.string(),
      account: z.string(),
      market: z.string(),
      strategy: z.string().optional(),
      alertId: z.string().optional(),
      side: sideSchema,
      size: decimal,
      entryPrice: decimal,
      exitPrice: decimal,
      grossUsdt: decimal,
      feesUsdt: decimal,
      fundingUsdt: decimal,
      netUsdt: decimal,
      reason: closeReasonSchema,
      openedAtMs: epochMs,
      closedAtMs: epochMs,
      estimated: z.boolean(),
      /** Of its account, when it closed. */
      mode: z.enum(['live', 'testnet', 'paper']),
    }),
  ),
  nextCursor: z.string().optional(),
});
export type TradesReply = z.infer<typeof tradesReplySchema>;

export const controlReplySchema = z.object({
  atMs: epochMs,
  accounts: z.array(
    z.object({ name: z.string(), markets: z.array(z.string()), message: z.string() }),
  ),
});
export type ControlReply = z.infer<typeof controlReplySchema>;

export const candlesReplySchema = z.object({
  intervalMs: z.number(),
  /** Oldest first. The last one is still forming. */
  candles: z.array(
    z.object({ startMs: epochMs, open: decimal, high: decimal, low: decimal, close: decimal }),
  ),
});
export type CandlesReply = z.infer<typeof candlesReplySchema>;

export interface StrategiesReply {
  readonly strategies: readonly (Fit & {
    readonly name: string;
    readonly accounts: readonly string[];
    /** Those of any of its accounts. */
    readonly markets: readonly string[];
    /** What a limit will or may refuse of its own settings. Absent when there is nothing. */
    readonly remarks?: readonly Remark[];
  })[];
}

export type CheckReply = Checked;
