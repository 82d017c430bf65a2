// Gate's account, position and funding replies, and what they mean in our terms.
import * as z from 'zod';
import { max, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import { marginModeSchema, type MarginMode, type Market, type Side } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import { unreadable } from '../rest/failure.ts';
import {
  blankable,
  wireAccountId,
  wireContracts,
  wireDecimal,
  wireIdOrNone,
  wirePositiveOrNone,
  wireTimeMs,
} from '../rest/wire.ts';

/** `split` is Gate's `dual_plus`, in which a contract and a side no longer name one position. */
export type PositionMode = 'single' | 'dual' | 'split';

export const SPLIT_MODE_REMEDY =
  'The Gate account is in split-position mode (dual_plus). Close its positions and orders, ' +
  "then choose one-way or hedge mode in Gate's futures settings.";

/** What Gate shows for a position that cannot be liquidated. */
const NO_LIQUIDATION_PRICE = 99_999_999;

export const accountSchema = z
  .object({
    user: wireAccountId,
    total: blankable(wireDecimal),
    available: wireDecimal,
    unrealised_pnl: wireDecimal,
    position_margin: blankable(wireDecimal),
    position_initial_margin: blankable(wireDecimal),
    order_margin: blankable(wireDecimal),
    margin_mode: blankable(z.string()),
    in_dual_mode: blankable(z.boolean()),
    position_mode: blankable(z.string()),
  })
  .refine(
    (row) => row.in_dual_mode !== undefined || row.position_mode !== undefined,
    'expected a position mode',
  );
export type AccountRow = z.infer<typeof accountSchema>;

export function positionModeOf(row: AccountRow): PositionMode {
  const mode = row.position_mode ?? (row.in_dual_mode ? 'dual' : 'single');
  return mode === 'single' || mode === 'dual' ? mode : 'split';
}

/** `total` is kept for classic accounts only. For unified ones, its parts are added up. */
function balanceUsdt(row: AccountRow): Decimal {
  if ((row.margin_mode ?? '0') === '0' && row.total && !row.total.eq(0)) return row.total;
  const inPositions = max(row.position_margin ?? ZERO, row.position_initial_margin ?? ZERO);
  return sum([row.available, inPositions, row.order_margin ?? ZERO]);
}

export function toWallet(row: AccountRow): Wallet {
  return {
    equityUsdt: balanceUsdt(row).plus(row.unrealised_pnl),
    availableUsdt: row.available,
    accountId: row.user,
    unsupported: positionModeOf(row) === 'split' ? SPLIT_MODE_REMEDY : undefined,
  };
}

export const positionSchema = z.object({
  contract: z.string(),
  size: wireContracts,
  mode: blankable(z.string()),
  pid: wireIdOrNone,
  entry_price: wirePositiveOrNone,
  mark_price: wirePositiveOrNone,
  liq_price: wirePositiveOrNone,
  margin: blankable(wireDecimal),
  pnl_fund: blankable(wireDecimal),
  pos_margin_mode: marginModeSchema.optional().catch(undefined),
  lever: wirePositiveOrNone,
  leverage: blankable(wireDecimal),
  cross_leverage_limit: wirePositiveOrNone,
  leverage_max: wirePositiveOrNone,
});
export type PositionRow = z.infer<typeof positionSchema>;

/** Undefined in single mode, where one row serves both sides. */
export function legOf(row: PositionRow): Side | undefined {
  if (row.mode === 'dual_long') return 'long';
  return row.mode === 'dual_short' ? 'short' : undefined;
}

function marginModeOf(row: PositionRow): MarginMode | undefined {
  return row.pos_margin_mode ?? (row.leverage && (row.leverage.eq(0) ? 'cross' : 'isolated'));
}

/** An isolated position can keep a stale `cross_leverage_limit`, so the mode picks the field. */
function leverageOf(row: PositionRow): Decimal | undefined {
  return row.lever ?? (marginModeOf(row) === 'cross' ? row.cross_leverage_limit : row.leverage);
}

export function toPosition(market: Market, row: PositionRow): Position {
  if (!row.entry_price) throw unreadable(`Gate gives no entry price for the ${market} position`);
  return {
    market,
    side: legOf(row) ?? (row.size.gt(0) ? 'long' : 'short'),
    contracts: row.size.abs(),
    entryPrice: row.entry_price,
    markPrice: row.mark_price,
    liquidationPrice: row.liq_price?.lt(NO_LIQUIDATION_PRICE) ? row.liq_price : undefined,
    marginUsdt: row.margin,
    marginMode: marginModeOf(row),
    leverage: leverageOf(row),
    fundingUsdt: row.pnl_fund,
  };
}

export function toLeverageSetting(market: Market, row: PositionRow): LeverageSetting {
  const marginMode = marginModeOf(row);
  // Cross margin with no limit set may go up to the contract's ceiling.
  const leverage = leverageOf(row) ?? row.leverage_max;
  if (!marginMode || !leverage) throw unreadable(`Gate gives no leverage for ${market}`);
  return { leverage, marginMode };
}

export const fundingSchema = z.object({ id: wireIdOrNone, time: wireTimeMs, change: wireDecimal });

/** Older entries have no id. */
export function fundingIdOf(row: z.infer<typeof fundingSchema>): string {
  return row.id ?? `${row.time}:${row.change}`;
}
