// Gate's public replies, and what they mean in our terms.
import * as z from 'zod';
import { min } from '../../domain/decimal.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import { contracts } from '../../domain/quantity.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { refused, unreadable } from '../rest/failure.ts';
import {
  blankable,
  wireContracts,
  wireDecimal,
  wirePositive,
  wirePositiveOrNone,
  wireTimeMs,
} from '../rest/wire.ts';

const ONE_CONTRACT = contracts(1);

export const contractSchema = z.object({
  name: z.string(),
  type: z.string(),
  quanto_multiplier: wirePositiveOrNone,
  order_price_round: wirePositive,
  order_size_min: wirePositiveOrNone,
  order_size_max: wirePositiveOrNone,
  market_order_size_max: wirePositiveOrNone,
  leverage_max: wirePositiveOrNone,
  maintenance_rate: wirePositiveOrNone,
  taker_fee_rate: blankable(wireDecimal),
  in_delisting: blankable(z.boolean()),
  status: blankable(z.string()),
});

export function toInstrument(market: Market, row: z.infer<typeof contractSchema>): Instrument {
  if (row.type === 'inverse') {
    throw refused('other', `${market} is an inverse contract on Gate; only linear ones are traded`);
  }
  if (!row.quanto_multiplier) throw unreadable(`Gate gives no contract size for ${market}`);
  const minContracts = contracts(row.order_size_min ?? ONE_CONTRACT);
  const [maxSize] = [row.order_size_max, row.market_order_size_max]
    .filter((size) => size !== undefined)
    .sort((a, b) => a.cmp(b));
  return {
    market,
    coinsPerContract: row.quanto_multiplier,
    tick: row.order_price_round,
    // Gate publishes no step. A fractional minimum is the step too.
    step: min(minContracts, ONE_CONTRACT),
    minContracts,
    maxContracts: maxSize && contracts(maxSize),
    maxLeverage: row.leverage_max,
    maintenanceRate: row.maintenance_rate,
    takerFeeRate: row.taker_fee_rate,
    trading: row.in_delisting !== true && (row.status ?? 'trading') === 'trading',
  };
}

export const tickerSchema = z.object({
  last: wirePositiveOrNone,
  mark_price: wirePositiveOrNone,
  index_price: wirePositiveOrNone,
  funding_rate: blankable(wireDecimal),
});

/** A contract that has never traded has no quote, rather than a price of 0. */
export function toQuote(market: Market, row: z.infer<typeof tickerSchema>): Quote | undefined {
  const { last, mark_price: mark, index_price: index, funding_rate: fundingRate } = row;
  return last && { market, last, mark, index, fundingRate };
}

const levelsSchema = z.array(
  z
    .object({ p: wirePositive, s: wireContracts })
    .transform(({ p, s }) => ({ price: p, contracts: s.abs() })),
);

export const bookSchema: z.ZodType<Book> = z.object({ bids: levelsSchema, asks: levelsSchema });

export const candlesSchema: z.ZodType<Candle[]> = z.array(
  z
    .object({ t: wireTimeMs, o: wirePositive, h: wirePositive, l: wirePositive, c: wirePositive })
    .transform(({ t, o, h, l, c }) => ({ startMs: t, open: o, high: h, low: l, close: c })),
);

export const riskTiersSchema: z.ZodType<RiskTier[]> = z
  .array(
    z.object({
      risk_limit: wirePositive,
      leverage_max: wirePositive,
      maintenance_rate: wireDecimal,
    }),
  )
  .transform((rows) =>
    rows
      .toSorted((a, b) => a.risk_limit.cmp(b.risk_limit))
      .map((row) => ({
        maxValueUsdt: row.risk_limit,
        maxLeverage: row.leverage_max,
        maintenanceRate: row.maintenance_rate,
      })),
  );
