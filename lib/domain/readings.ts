// What a venue reports, in venue-neutral terms. Sizes are never negative, ids are text, and every
// time is on our clock: the adapter takes the venue's offset out.
import type { Decimal } from './decimal.ts';
import type { Direction, MarginMode, Market, PriceType, Side } from './market.ts';
import type { Contracts } from './quantity.ts';

export interface Position {
  readonly market: Market;
  readonly side: Side;
  readonly contracts: Contracts;
  readonly entryPrice: Decimal;
  /** Set only where one side can hold several positions, each closed by its own id. */
  readonly id?: string;
  readonly markPrice?: Decimal;
  /** Absent when the venue gives none, or a placeholder such as 0. */
  readonly liquidationPrice?: Decimal;
  /** The margin assigned to it, without its open result. */
  readonly marginUsdt?: Decimal;
  readonly marginMode?: MarginMode;
  readonly leverage?: Decimal;
  /** Funding since it opened; negative when paid. */
  readonly fundingUsdt?: Decimal;
}

export interface Order {
  readonly id: string;
  /** As the bot gave it, without the venue's prefix. */
  readonly clientId?: string;
  readonly market: Market;
  readonly direction: Direction;
  readonly reduceOnly: boolean;
  readonly contracts: Contracts;
  readonly filled: Contracts;
  /** Absent until something has filled. */
  readonly averagePrice?: Decimal;
  /** False once it can fill no further. */
  readonly open: boolean;
  readonly createdAtMs: number;
}

export type TriggerRole = 'stop' | 'target';

/** A conditional order. `side` is the position that it would close. */
export interface Trigger {
  readonly id: string;
  readonly clientId?: string;
  readonly market: Market;
  readonly side: Side;
  readonly role: TriggerRole;
  readonly price: Decimal;
  readonly priceType: PriceType;
  /** Absent when it closes the whole position, whatever its size by then. */
  readonly contracts?: Contracts;
  /** `failed` means that it fired but the venue placed no order. */
  readonly state: 'open' | 'fired' | 'failed' | 'cancelled';
  /** The order that firing created. */
  readonly firedOrderId?: string;
  /** The entry that it came attached to. */
  readonly parentOrderId?: string;
}

export interface Fill {
  readonly id: string;
  readonly orderId: string;
  readonly clientId?: string;
  readonly direction: Direction;
  /** The leg that it changed, where the account can hold both and the venue says which. */
  readonly side?: Side;
  readonly contracts: Contracts;
  readonly price: Decimal;
  /** Positive when paid. */
  readonly feeUsdt: Decimal;
  readonly atMs: number;
  readonly forced?: 'liquidation' | 'auto-deleverage';
}

export interface FundingPayment {
  readonly id: string;
  /** Negative when paid. */
  readonly amountUsdt: Decimal;
  readonly atMs: number;
}

export interface Quote {
  readonly market: Market;
  readonly last: Decimal;
  readonly mark?: Decimal;
  readonly index?: Decimal;
  /** Per funding period; positive when longs pay. */
  readonly fundingRate?: Decimal;
}

export interface BookLevel {
  readonly price: Decimal;
  readonly contracts: Contracts;
}

/** Best price first. */
export interface Book {
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
}

export interface Candle {
  readonly startMs: number;
  readonly open: Decimal;
  readonly high: Decimal;
  readonly low: Decimal;
  readonly close: Decimal;
}

export interface Wallet {
  /** With the open result. */
  readonly equityUsdt: Decimal;
  readonly availableUsdt: Decimal;
  /** The venue's own name for the account or sub-account, where it gives one. */
  readonly accountId?: string;
  /** Why the account cannot be traded as it is set up, with the remedy. */
  readonly unsupported?: string;
}

export interface LeverageSetting {
  readonly leverage: Decimal;
  readonly marginMode: MarginMode;
}

/** One step of a contract's risk table. Venues cap a step by value or by size. */
export interface RiskTier {
  readonly maxValueUsdt?: Decimal;
  readonly maxContracts?: Contracts;
  readonly maxLeverage: Decimal;
  readonly maintenanceRate: Decimal;
}
