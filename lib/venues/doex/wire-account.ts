// DOEX's wallet, positions and settings, and what they mean in our terms.
import * as z from 'zod';
import type { Decimal } from '../../domain/decimal.ts';
import type { MarginMode, Market, Side } from '../../domain/market.ts';
import type { Position, Wallet } from '../../domain/readings.ts';
import { unreadable } from '../rest/failure.ts';
import { blankable, oneOrMany, wireAccountId, wireContracts, wireDecimal } from '../rest/wire.ts';
import { wireIdOrNone, wirePositiveOrNone } from '../rest/wire.ts';

export const wireSize = wireContracts.refine((size) => size.gte(0), 'expected 0 or more');

/** A number in one reply, a string or a boolean in the next. */
const flag = z.literal([true, false, '1', '0']).transform((set) => set === true || set === '1');
const marginMode = flag.transform((cross): MarginMode => (cross ? 'cross' : 'isolated'));

export const walletSchema: z.ZodType<Wallet> = z
  .object({
    USDT: z.object(
      { totalEquity: wireDecimal, availableMargin: wireDecimal },
      'no USDT balance is listed; transfer USDT to the contract account',
    ),
  })
  .transform(({ USDT }) => ({ equityUsdt: USDT.totalEquity, availableUsdt: USDT.availableMargin }));

export const accountIdsSchema = oneOrMany(z.object({ accountId: wireAccountId })).transform(
  (rows) => rows.flatMap(({ accountId }) => accountId ?? []),
);

export const positionSchema = z.object({
  isLong: flag.transform((long): Side => (long ? 'long' : 'short')),
  total: wireSize,
  /** What no resting close has claimed. */
  available: wireSize,
  avgPrice: wirePositiveOrNone,
  positionIndex: wireIdOrNone,
  futureRefPrice: wirePositiveOrNone,
  liquidationPrice: wirePositiveOrNone,
  margin: blankable(wireDecimal),
  isCross: blankable(marginMode),
});
export type PositionRow = z.infer<typeof positionSchema>;

/** The row's `leverage` is left out: it is value over margin, such as 0.99, and not the setting. */
export function toPosition(market: Market, row: PositionRow): Position {
  if (!row.avgPrice) throw unreadable(`DOEX gives no entry price for the ${market} position`);
  return {
    market,
    side: row.isLong,
    contracts: row.total,
    entryPrice: row.avgPrice,
    id: row.positionIndex,
    markPrice: row.futureRefPrice,
    liquidationPrice: row.liquidationPrice,
    marginUsdt: row.margin,
    marginMode: row.isCross,
  };
}

export interface MarketSettings {
  readonly marginMode: MarginMode;
  /** Undefined where DOEX gives 0. */
  readonly leverage: Readonly<Record<Side, Decimal | undefined>>;
}

export const settingsSchema: z.ZodType<MarketSettings> = z
  .object({
    isCross: marginMode,
    leverage: wirePositiveOrNone,
    leverageLong: wirePositiveOrNone,
    leverageShort: wirePositiveOrNone,
  })
  .transform(({ isCross, leverage, leverageLong, leverageShort }) => ({
    marginMode: isCross,
    leverage: { long: leverageLong ?? leverage, short: leverageShort ?? leverage },
  }));

export const isSplitSchema = z.object({ mergeMode: flag }).transform((row) => row.mergeMode);
