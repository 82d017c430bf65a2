// Echobit's public replies, and what they mean in our terms.
import * as z from 'zod';
import { decimal } from '../../domain/decimal.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import { contracts } from '../../domain/quantity.ts';
import type { Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { refused } from '../rest/failure.ts';
import { blankable, wireContracts, wireDecimal, wirePositive } from '../rest/wire.ts';
import { wirePositiveOrNone, wireTimeMs } from '../rest/wire.ts';

export const contractSchema = z.object({
  quoteTokenId: z.string(),
  multiplier: wirePositive,
  minPricePrecision: wirePositive,
  baseTokenPrecision: wirePositive,
  minTradeQuantity: wirePositive,
  minTradeAmount: wirePositiveOrNone,
  showState: z.boolean(),
  indexId: blankable(z.string()),
  riskLimitList: blankable(
    z.array(
      z.object({ amount: wireContracts, maintainRate: wireDecimal, initialRate: wirePositive }),
    ),
  ),
});
export type ContractRow = z.infer<typeof contractSchema>;

/** A step may be listed once for each side, and then the stricter counts. */
export function toRiskTiers({ riskLimitList = [] }: ContractRow): RiskTier[] {
  return riskLimitList
    .toSorted((a, b) => a.amount.cmp(b.amount) || b.initialRate.cmp(a.initialRate))
    .filter((row, index, rows) => !rows[index - 1]?.amount.eq(row.amount))
    .map((row) => ({
      maxContracts: row.amount,
      // The rate is itself rounded: 0.0133 stands for 75x.
      maxLeverage: decimal(1).div(row.initialRate).round(),
      maintenanceRate: row.maintainRate,
    }));
}

export function toInstrument(market: Market, row: ContractRow): Instrument {
  if (row.quoteTokenId !== 'USDT') {
    throw refused('other', `${market} is not settled in USDT on Echobit, so it is not traded`);
  }
  const [lowestTier] = toRiskTiers(row);
  return {
    market,
    coinsPerContract: row.multiplier,
    tick: row.minPricePrecision,
    step: contracts(row.baseTokenPrecision),
    minContracts: contracts(row.minTradeQuantity),
    minValueUsdt: row.minTradeAmount,
    maxLeverage: lowestTier?.maxLeverage,
    maintenanceRate: lowestTier?.maintenanceRate,
    trading: row.showState,
  };
}

export const tickerSchema = z.object({ c: wirePositiveOrNone });

export function toQuote(
  market: Market,
  { c: last }: z.infer<typeof tickerSchema>,
): Quote | undefined {
  return last && { market, last };
}

const levelsSchema = z.array(
  z.tuple([wirePositive, wireContracts]).transform(([price, size]) => ({ price, contracts: size })),
);
export const depthSchema = z.object({ b: levelsSchema, a: levelsSchema });

export const klinesSchema: z.ZodType<Candle[]> = z.array(
  z
    .object({ t: wireTimeMs, o: wirePositive, h: wirePositive, l: wirePositive, c: wirePositive })
    .transform(({ t, o, h, l, c }) => ({ startMs: t, open: o, high: h, low: l, close: c })),
);
