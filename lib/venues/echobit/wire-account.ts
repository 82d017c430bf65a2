// Echobit's balance, position and leverage replies, and what they mean in our terms.
import * as z from 'zod';
import { sum } from '../../domain/decimal.ts';
import type { Market } from '../../domain/market.ts';
import type { Position, Wallet } from '../../domain/readings.ts';
import { unreadable } from '../rest/failure.ts';
import { blankable, wireAccountId, wireContracts, wireDecimal } from '../rest/wire.ts';
import { wirePositive, wirePositiveOrNone } from '../rest/wire.ts';

const SPLIT_MODE_REMEDY =
  'The Echobit account holds split positions, which its API cannot close one by one. Close them, ' +
  "then choose merged positions in Echobit's futures settings.";

const zeroOrOne = z.enum(['0', '1']);
const marginMode = zeroOrOne.transform((cross) => (cross === '1' ? 'cross' : 'isolated'));
const side = zeroOrOne.transform((direct) => (direct === '1' ? 'long' : 'short'));

export const positionSchema = z.object({
  positionDirect: side,
  totalPosition: wireContracts.refine((size) => size.gte(0), 'expected 0 or more'),
  availablePosition: blankable(wireContracts),
  averagePrice: wirePositiveOrNone,
  contractPrice: wirePositiveOrNone,
  estimateLiquidationPrice: wirePositiveOrNone,
  positionMargin: blankable(wireDecimal),
  // `lever` is the effective leverage, which moves with the price.
  fixedLever: wirePositiveOrNone,
  cross: blankable(marginMode),
});
export type PositionRow = z.infer<typeof positionSchema>;

export function toPosition(market: Market, row: PositionRow): Position {
  if (!row.averagePrice)
    throw unreadable(`Echobit gives no entry price for the ${market} position`);
  return {
    market,
    side: row.positionDirect,
    contracts: row.totalPosition,
    entryPrice: row.averagePrice,
    markPrice: row.contractPrice,
    liquidationPrice: row.estimateLiquidationPrice,
    marginUsdt: row.positionMargin,
    marginMode: row.cross,
    leverage: row.fixedLever,
  };
}

export const balanceSchema = z.object({ walletBalanceValue: wireDecimal });

const holdingSchema = z.object({
  symbolId: z.string(),
  positionDirect: side,
  totalPosition: wireContracts,
  coin: blankable(z.string()),
  positionMargin: blankable(wireDecimal),
  entrustMargin: blankable(wireDecimal),
  upnl: blankable(wireDecimal),
});

/** One market's odd row must not cost the others the wallet, so it counts as worth nothing. */
export const holdingsSchema = z
  .array(holdingSchema.optional().catch(undefined))
  .transform((rows) => rows.filter((row) => row !== undefined));

/** Simulation contracts may be kept in an account of their own. */
export const accountIdSchema = z
  .array(z.object({ symbolId: z.string().catch(''), aid: wireAccountId }))
  .transform((rows) => rows.find(({ symbolId, aid }) => symbolId.endsWith('-USDT') && aid)?.aid);

/**
 * REST gives no equity, only the transferable balance. The margins that positions and their orders
 * hold are added back, with the open result.
 */
export function toWallet(
  { walletBalanceValue: balance }: z.infer<typeof balanceSchema>,
  positions: z.infer<typeof holdingsSchema>,
): Wallet {
  // Simulation contracts settle in play money.
  const held = positions.filter(
    (row) => row.totalPosition.gt(0) && (row.coin ?? 'USDT') === 'USDT',
  );
  const parts = held.flatMap((row) => [row.positionMargin, row.entrustMargin, row.upnl]);
  const legs = new Set(held.map((row) => `${row.symbolId} ${row.positionDirect}`));
  return {
    equityUsdt: balance.plus(sum(parts.filter((part) => part !== undefined))),
    availableUsdt: balance,
    unsupported: legs.size < held.length ? SPLIT_MODE_REMEDY : undefined,
  };
}

export const leverageSchema = z.object({
  cross: marginMode,
  longLever: wirePositive,
  shortLever: wirePositive,
});
