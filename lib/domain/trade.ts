// A trade is one position's life, from the first order that may open it to the last that closes it.
import * as z from 'zod';
import { accountKindSchema } from './account-kind.ts';
import { triggerRoleSchema } from './command.ts';
import { decimalSchema, max } from './decimal.ts';
import { marginModeSchema, priceTypeSchema, sideSchema } from './market.ts';
import { protectionChangeSchema, protectionSchema } from './protection.ts';
import { coinsSchema, contractsSchema, NO_CONTRACTS, type Contracts } from './quantity.ts';
import { sizeSchema } from './size.ts';

export const closeReasonSchema = z.enum([
  'signal',
  'stop',
  'target',
  'trailing',
  'time',
  'margin',
  'daily-loss',
  'silence',
  'liquidation',
  'auto-deleverage',
  'closed-elsewhere',
  'unprotected',
  'flatten',
  'mirror',
]);
export type CloseReason = z.infer<typeof closeReasonSchema>;

/** What an entry changes in its trade. None of it applies until its order has filled. */
const entryTermsSchema = z.object({
  protection: protectionChangeSchema,
  leverage: decimalSchema.optional(),
  marginMode: marginModeSchema.optional(),
  /** The position that the strategy has since shrunk to, while this order was unaccounted for. */
  keepAtMost: contractsSchema.optional(),
});

/** An order that changed the position or still may, whoever placed it. */
export const tradeOrderSchema = z.object({
  id: z.string(),
  effect: z.enum(['open', 'close']),
  contracts: contractsSchema,
  /** As the order itself reports it. */
  filled: contractsSchema,
  averagePrice: decimalSchema.optional(),
  /** The part whose fills are in the ledger. It trails `filled`, or leads it. */
  booked: contractsSchema,
  /** The part of `booked` that was entered without its fills, which must not count again. */
  guessed: contractsSchema.optional(),
  /** True while it may fill further. */
  working: z.boolean(),
  changedAtMs: z.number(),
  alertId: z.string().optional(),
  reason: closeReasonSchema.optional(),
  /** The position that it closes, where one side can hold several. */
  positionId: z.string().optional(),
  /** Since when a working order has been in no list and no look-up. */
  unlistedSinceMs: z.number().optional(),
  /** Set when one of the bot's triggers placed it. */
  fromTrigger: z.boolean().optional(),
  /** On an entry, until its first fill. */
  terms: entryTermsSchema.optional(),
  /** Set on a limit entry. */
  resting: z
    .object({
      price: decimalSchema,
      untilMs: z.number(),
      onTimeout: z.enum(['cancel', 'market']),
      /** Why it is being cancelled before its time. */
      withdrawn: z.string().optional(),
      /** The bot itself is cancelling it because its time is up. */
      timedOut: z.boolean().optional(),
    })
    .optional(),
});
export type TradeOrder = z.infer<typeof tradeOrderSchema>;

/** One of the bot's stops or targets on the venue. */
const ownTriggerSchema = z.object({
  id: z.string(),
  role: triggerRoleSchema,
  price: decimalSchema,
  priceType: priceTypeSchema,
  contracts: contractsSchema.optional(),
  /** Which target of the ladder it is. */
  rung: z.number().optional(),
  changedAtMs: z.number(),
  /** What a lagging list may still show after an amendment. */
  formerPrice: decimalSchema.optional(),
  /** When the price was seen past this partial target, which a lagging list still shows. */
  reachedAtMs: z.number().optional(),
  /** Set while the venue cannot confirm it. It then protects nothing, but may come back. */
  lostAtMs: z.number().optional(),
  /** A request to cancel it has been stored, so it protects nothing, whatever a list shows. */
  cancelling: z.boolean().optional(),
  /** The venue said that it is no longer open, but not yet why. */
  ended: z.boolean().optional(),
});
export type OwnTrigger = z.infer<typeof ownTriggerSchema>;

/** What the venue's own fills add up to. */
const ledgerSchema = z.object({
  held: contractsSchema,
  /** The average cost of what is held. */
  entryPrice: decimalSchema,
  opened: contractsSchema,
  /** The sum of contracts times price, for the average. The same goes for `closedCost`. */
  openedCost: decimalSchema,
  closed: contractsSchema,
  closedCost: decimalSchema,
  grossUsdt: decimalSchema,
  feesUsdt: decimalSchema,
  fundingUsdt: decimalSchema,
  /** The position's own funding figure when it was last read. */
  listedFundingUsdt: decimalSchema,
  /** Funding was paid beside a position of the owner's, so the venue's books give both together. */
  fundingShared: z.boolean().optional(),
  /** The newest fills, so that reading them again books nothing twice. */
  recentFills: z.array(z.object({ id: z.string(), atMs: z.number() })),
  /** Other people's fills before this time belong to an earlier position, or are counted already. */
  ignoreBeforeMs: z.number(),
  /** No fill before this time is read: there were too many to remember, or to read. */
  fillsFromMs: z.number().optional(),
  /** The owner's own position on this side, which the venue lists together with the bot's. */
  foreign: contractsSchema,
  /** Why the last trigger fired, for venues that do not name its order. */
  firedReason: closeReasonSchema.optional(),
  /** For a position from before this UTC day: the day's first price, and the entry that it counts from. */
  carried: z
    .object({ dayStartMs: z.number(), openPrice: decimalSchema, entryPrice: decimalSchema })
    .optional(),
  lastExit: z.object({ orderId: z.string().optional(), atMs: z.number() }).optional(),
  /** Set when part of it rests on a quoted price, because the venue never listed the fill. */
  estimated: z.boolean().optional(),
});

const exit = {
  reason: closeReasonSchema,
  why: z.string(),
  /** The alerts that are done when the exit is. */
  alertIds: z.array(z.string()),
};

/** docs/architecture.md draws these. `openedAtMs` is the time of the first fill. */
const phaseSchema = z.discriminatedUnion('name', [
  z.object({ name: z.literal('opening') }),
  z.object({ name: z.literal('open'), openedAtMs: z.number() }),
  /** `keep` is the size that must remain, so that repeating the exit does no harm. */
  z.object({
    name: z.literal('reducing'),
    openedAtMs: z.number(),
    keep: contractsSchema,
    /** On an exit of a part: all that had been opened by then. What is opened later stays too. */
    opened: contractsSchema.optional(),
    ...exit,
  }),
  /** An entry can be called off before it has filled, and still fill on its way out. */
  z.object({ name: z.literal('closing'), openedAtMs: z.number().optional(), ...exit }),
]);
export type Phase = z.infer<typeof phaseSchema>;

/** How the venue's position list has compared with the trade's own fills. */
const listingSchema = z.object({
  /** It has shown the position, so a list without it is no longer from before it. */
  seen: z.boolean(),
  mismatchSinceMs: z.number().optional(),
  /** The owner's share as the list shows it, while a fill may yet say that it was an add. */
  beside: contractsSchema.optional(),
  /** When the venue refused a close because there was no position. */
  noPositionAtMs: z.number().optional(),
  /** Entries that were given up unproved. Until the list agrees, they may explain a larger figure. */
  unproved: contractsSchema.optional(),
  /** Since when the venue has had no such contract. */
  delistedSinceMs: z.number().optional(),
  /** The last price that was reported before then. */
  lastPrice: decimalSchema.optional(),
});

/** The contract's rules, so that an exit does not depend on reading them again. */
const rulesSchema = z.object({
  tick: decimalSchema,
  step: contractsSchema,
  minContracts: contractsSchema,
  maxContracts: contractsSchema.optional(),
  minValueUsdt: decimalSchema.optional(),
  takerFeeRate: decimalSchema.optional(),
});

const stopSchema = z.object({
  price: decimalSchema,
  setBy: z.enum(['stop-loss', 'break-even', 'trailing', 'owner']),
  /** Break-even, trailing or the owner has tightened it, so an add no longer moves it back. */
  earned: z.boolean().optional(),
  setAtMs: z.number(),
  /** When the price was seen past it, while it rested on the venue beside the owner's position. */
  crossedAtMs: z.number().optional(),
});
export type Stop = z.infer<typeof stopSchema>;

export const tradeSchema = z.object({
  /** Counts the trades of its market, and is part of each of its client ids. */
  number: z.number(),
  side: sideSchema,
  phase: phaseSchema,
  /** `flatten` is the owner's position, taken over only to be closed. */
  origin: z.enum(['alert', 'mirror', 'adopt', 'flatten']),
  /** Absent until a strategy has entered. */
  strategy: z.string().optional(),
  alertId: z.string().optional(),
  /** Absent on a trade of format 1 until a worker has seen it, as are the next four. */
  accountKind: accountKindSchema.optional(),
  /** The venue's own id of the account, where it has one. */
  accountId: z.string().optional(),
  /** A hash of the API key under which that id was last seen. */
  keyId: z.string().optional(),
  /** The protection as the config gave it when the trade began, before any alert changed it. */
  configured: protectionSchema.optional(),
  rules: rulesSchema.optional(),
  coinsPerContract: decimalSchema,
  startedAtMs: z.number(),
  /** The leverage and margin mode that were asked for, if any. */
  leverage: decimalSchema.optional(),
  marginMode: marginModeSchema.optional(),
  /** What the strategy's stated size came to, so that it is not chased as the price moves. */
  sized: z.object({ size: sizeSchema, contracts: contractsSchema }).optional(),

  ledger: ledgerSchema,
  orders: z.array(tradeOrderSchema),
  listing: listingSchema,

  protection: protectionSchema,
  /** Where the stop belongs. Only an alert can move it back. */
  stop: stopSchema.optional(),
  /** The price of the stop that went with the entry, until it is seen or replaced. */
  attachedStopPrice: decimalSchema.optional(),
  triggers: z.array(ownTriggerSchema),
  /** The venue refused a whole-position trigger, so each one names its size. */
  sizedTriggersOnly: z.boolean().optional(),
  unprotectedSinceMs: z.number().optional(),
  targetsHit: z.number(),
  targetsSetAtMs: z.number(),
  /** After missed sweeps: candles from `sinceMs` are still to be read, and none from after `atMs`. */
  catchUp: z
    .object({
      atMs: z.number(),
      sinceMs: z.number().optional(),
      told: z.boolean().optional(),
      /** The stop as it was while those prices passed, if it has been set anew since. */
      stop: stopSchema.optional(),
    })
    .optional(),

  toppedUpUsdt: decimalSchema,
  /** Until the listed margin moves from this, the list is stale. */
  marginChange: z.object({ atMs: z.number(), fromUsdt: decimalSchema.optional() }).optional(),
});
export type Trade = z.infer<typeof tradeSchema>;

export function isClosing(trade: Trade | undefined): boolean {
  return trade?.phase.name === 'closing';
}

export function openedAtMsOf({ phase }: Trade): number | undefined {
  return 'openedAtMs' in phase ? phase.openedAtMs : undefined;
}

export function workingEntries(trade: Trade | undefined): TradeOrder[] {
  return trade?.orders.filter((order) => order.working && order.effect === 'open') ?? [];
}

/** What an order reports as filled beyond the fills that are in the ledger. */
export function unbooked({ filled, booked }: TradeOrder): Contracts {
  return max(filled.minus(booked), NO_CONTRACTS);
}

export function isLive({ lostAtMs, ended, cancelling }: OwnTrigger): boolean {
  return lostAtMs === undefined && !ended && !cancelling;
}

export const closedTradeSchema = z.object({
  id: z.string(),
  account: z.string(),
  market: z.string(),
  strategy: z.string().optional(),
  alertId: z.string().optional(),
  side: sideSchema,
  coins: coinsSchema,
  entryPrice: decimalSchema,
  exitPrice: decimalSchema,
  grossUsdt: decimalSchema,
  feesUsdt: decimalSchema,
  /** Negative when paid. */
  fundingUsdt: decimalSchema,
  netUsdt: decimalSchema,
  reason: closeReasonSchema,
  openedAtMs: z.number(),
  closedAtMs: z.number(),
  estimated: z.boolean(),
  /** Set when no real money was at stake. */
  practice: z.enum(['paper', 'testnet']).optional(),
});
export type ClosedTrade = z.infer<typeof closedTradeSchema>;
