// What the exchange keeps. Records are never changed in place, so one that is handed out stays true
// to its moment. The schemas read an exported state back in.
import * as z from 'zod';
import { decimalSchema as amount, type Decimal } from '../../domain/decimal.ts';

export type Numeric = string | number | Decimal;

const side = z.enum(['long', 'short']);
const direction = z.enum(['buy', 'sell']);
const priceType = z.enum(['last', 'mark', 'index']);
const marginMode = z.enum(['isolated', 'cross']);
const origin = z.enum(['api', 'owner', 'trigger', 'liquidation', 'auto-deleverage', 'settlement']);
export const positionModeSchema = z.enum(['one-way', 'hedge', 'split']);
export const leverageSchema = z.object({ leverage: amount, marginMode });

export type Side = z.infer<typeof side>;
export type Direction = z.infer<typeof direction>;
export type PriceType = z.infer<typeof priceType>;
export type MarginMode = z.infer<typeof marginMode>;
export type Origin = z.infer<typeof origin>;
export type PositionMode = z.infer<typeof positionModeSchema>;
export type Leverage = Readonly<z.infer<typeof leverageSchema>>;

const row = { id: z.string(), market: z.string() };
const placed = {
  origin,
  clientId: z.string().optional(),
  /** Whatever a dialect must echo back. The core never reads it. */
  tags: z.record(z.string(), z.string()).optional(),
  positionId: z.string().optional(),
  reduceOnly: z.boolean(),
  /** Absent for an order at market. */
  limitPrice: amount.optional(),
  timeInForce: z.enum(['gtc', 'ioc', 'fok', 'post-only']),
  createdAtMs: z.number(),
  updatedAtMs: z.number(),
};

export const orderSchema = z.object({
  ...row,
  ...placed,
  ...leverageSchema.shape,
  direction,
  contracts: amount,
  closesAll: z.boolean(),
  filledContracts: amount,
  /** Zero until something fills. */
  averagePrice: amount,
  status: z.enum([
    'open',
    'filled',
    'cancelled',
    /** An immediate order found too little to trade with. */
    'expired',
    /** A reduce-only order outlasted its position. */
    'position-closed',
    'liquidated',
  ]),
});

export const triggerSchema = z.object({
  ...row,
  ...placed,
  /** The side of the position that it trades against. */
  side,
  role: z.enum(['stop', 'target']),
  price: amount,
  priceType,
  /** Absent for the whole position. */
  contracts: amount.optional(),
  /** One that is attached to an entry is `waiting` for its first fill, and `void` if none comes. */
  status: z.enum(['waiting', 'open', 'fired', 'failed', 'cancelled', 'expired', 'void']),
  entryOrderId: z.string().optional(),
  firedOrderId: z.string().optional(),
  failure: z.string().optional(),
  expiresAtMs: z.number().optional(),
});

export const positionSchema = z.object({
  ...row,
  ...leverageSchema.shape,
  side,
  /** Never negative, and zero once the position has ended. */
  contracts: amount,
  entryPrice: amount,
  marginUsdt: amount,
  /** These three are changes to the balance, so a cost is negative. */
  realisedUsdt: amount,
  feesUsdt: amount,
  fundingUsdt: amount,
  peakContracts: amount,
  closedContracts: amount,
  exitPrice: amount,
  lastOrderId: z.string(),
  revision: z.number(),
  openedAtMs: z.number(),
  updatedAtMs: z.number(),
});

export const fillSchema = z.object({
  ...row,
  orderId: z.string(),
  clientId: z.string().optional(),
  origin,
  direction,
  contracts: amount,
  /** The part of `contracts` that reduced a position. */
  closedContracts: amount,
  price: amount,
  liquidity: z.enum(['maker', 'taker']),
  /** Positive when paid. */
  feeUsdt: amount,
  realisedUsdt: amount,
  /** The position that it reduced, as it stood just before. */
  reduced: positionSchema.optional(),
  atMs: z.number(),
});

export const entryKindSchema = z.enum(['transfer', 'pnl', 'fee', 'funding']);

export const entrySchema = z.object({
  id: z.string(),
  market: z.string().optional(),
  kind: entryKindSchema,
  changeUsdt: amount,
  balanceUsdt: amount,
  fillId: z.string().optional(),
  orderId: z.string().optional(),
  atMs: z.number(),
});

export type Order = Readonly<z.infer<typeof orderSchema>>;
export type Trigger = Readonly<z.infer<typeof triggerSchema>>;
export type Position = Readonly<z.infer<typeof positionSchema>>;
export type Fill = Readonly<z.infer<typeof fillSchema>>;
/** One change to the balance. */
export type Entry = Readonly<z.infer<typeof entrySchema>>;

export function sideOpenedBy(way: Direction): Side {
  return way === 'buy' ? 'long' : 'short';
}

export function sideClosedBy(way: Direction): Side {
  return way === 'buy' ? 'short' : 'long';
}

export function closingDirection(held: Side): Direction {
  return held === 'long' ? 'sell' : 'buy';
}

/** Negated for a short or a sell. */
export function signed(value: Decimal, way: Side | Direction): Decimal {
  return way === 'long' || way === 'buy' ? value : value.neg();
}

export function unfilled(order: Order): Decimal {
  return order.contracts.minus(order.filledContracts);
}
