// A listed contract: its rules, prices, book and the account's settings for it.
import * as z from 'zod';
import { decimal, decimalSchema as amount, max, min, ZERO } from '../../domain/decimal.ts';
import type { Decimal } from '../../domain/decimal.ts';
import { candleSchema, recordPrice } from './candles.ts';
import { leverageSchema, type Direction, type Numeric, type PriceType } from './records.ts';
import { Refusal } from './refusal.ts';

interface TierOptions {
  readonly maxValueUsdt: Numeric;
  readonly maxLeverage: Numeric;
  readonly maintenanceRate: Numeric;
}

export interface MarketOptions {
  readonly market: string;
  readonly price: Numeric;
  readonly coinsPerContract?: Numeric;
  readonly tick?: Numeric;
  readonly step?: Numeric;
  readonly minContracts?: Numeric;
  readonly maxContracts?: Numeric;
  readonly maxLeverage?: Numeric;
  readonly makerFeeRate?: Numeric;
  readonly takerFeeRate?: Numeric;
  readonly fundingRate?: Numeric;
  /** Smallest first. */
  readonly tiers?: readonly TierOptions[];
}

const tierSchema = z.object({
  maxValueUsdt: amount,
  maxLeverage: amount,
  maintenanceRate: amount,
  /** Taken off value times rate, so that maintenance margin has no jump between tiers. */
  deductionUsdt: amount,
});
const offsets = z.array(z.object({ offset: amount, contracts: amount }));
const minutes = z.array(candleSchema);

export const listingSchema = z.object({
  market: z.string(),
  coinsPerContract: amount,
  tick: amount,
  step: amount,
  minContracts: amount,
  maxContracts: amount,
  maxLeverage: amount,
  makerFeeRate: amount,
  takerFeeRate: amount,
  tiers: z.tuple([tierSchema], tierSchema),
  /** False while it takes only orders that reduce. */
  trading: z.boolean(),
  /** The API no longer knows it. It is kept here for the rows of its past. */
  delisted: z.boolean().default(false),
  fundingRate: amount,
  prices: z.object({ last: amount, mark: amount, index: amount }),
  /** Distances from the last price, best first, so that the book moves with it. */
  book: z.object({ bids: offsets, asks: offsets }),
  leverage: z.object({ long: leverageSchema, short: leverageSchema }),
  minutes: z.object({ last: minutes, mark: minutes, index: minutes }),
});

export type Listing = z.infer<typeof listingSchema>;
export type Tier = z.infer<typeof tierSchema>;

export interface Level {
  readonly price: Decimal;
  readonly contracts: Decimal;
}

export const PRICE_TYPES: readonly PriceType[] = ['last', 'mark', 'index'];

const DEEP = [{ offset: ZERO, contracts: decimal('1000000000000') }];
export const DEEP_BOOK: Listing['book'] = { bids: DEEP, asks: DEEP };

export function numeric(name: string, value: Numeric): Decimal {
  try {
    return decimal(value);
  } catch (cause) {
    throw new RangeError(`${name} must be a number, not "${value}"`, { cause });
  }
}

export function positive(name: string, value: Numeric): Decimal {
  const parsed = numeric(name, value);
  if (parsed.lte(0)) throw new RangeError(`${name} must be above zero, not ${parsed}`);
  return parsed;
}

function defaultTiers(maxLeverage: Decimal): TierOptions[] {
  return [1, 2, 5, 10].map((divisor) => {
    const leverage = max(maxLeverage.div(divisor).round(0, 0), decimal(1));
    return {
      maxValueUsdt: 1_000_000 * divisor ** 2,
      maxLeverage: divisor === 1 ? maxLeverage : leverage,
      maintenanceRate: decimal(0.5).div(leverage).round(6),
    };
  });
}

function readTiers(market: string, options: readonly TierOptions[]): Listing['tiers'] {
  const tiers: Tier[] = [];
  for (const tier of options) {
    const below = tiers.at(-1);
    const maintenanceRate = positive(`${market} maintenanceRate`, tier.maintenanceRate);
    const rise = below?.maxValueUsdt.times(maintenanceRate.minus(below.maintenanceRate)) ?? ZERO;
    tiers.push({
      maxValueUsdt: positive(`${market} maxValueUsdt`, tier.maxValueUsdt),
      maxLeverage: positive(`${market} maxLeverage`, tier.maxLeverage),
      maintenanceRate,
      deductionUsdt: rise.plus(below?.deductionUsdt ?? 0),
    });
  }
  const [first, ...rest] = tiers;
  if (!first) throw new RangeError(`${market} needs at least one tier`);
  return [first, ...rest];
}

export function createListing(options: MarketOptions, nowMs: number): Listing {
  const { market } = options;
  if (!/^[^/]+\/USDT$/.test(market)) {
    throw new RangeError(`A market is named like BTC/USDT, not "${market}"`);
  }
  const price = positive(`${market} price`, options.price);
  const step = positive(`${market} step`, options.step ?? 1);
  const topLeverage = positive(`${market} maxLeverage`, options.maxLeverage ?? 100);
  const tiers = readTiers(market, options.tiers ?? defaultTiers(topLeverage));
  const { maxLeverage } = tiers[0];
  const setting = { leverage: min(decimal(10), maxLeverage), marginMode: 'isolated' } as const;
  const listing: Listing = {
    market,
    coinsPerContract: positive(`${market} coinsPerContract`, options.coinsPerContract ?? '0.0001'),
    tick: positive(`${market} tick`, options.tick ?? '0.1'),
    step,
    minContracts: positive(`${market} minContracts`, options.minContracts ?? step),
    maxContracts: positive(`${market} maxContracts`, options.maxContracts ?? 10_000_000),
    maxLeverage,
    makerFeeRate: numeric(`${market} makerFeeRate`, options.makerFeeRate ?? '0.0002'),
    takerFeeRate: numeric(`${market} takerFeeRate`, options.takerFeeRate ?? '0.0005'),
    tiers,
    trading: true,
    delisted: false,
    fundingRate: numeric(`${market} fundingRate`, options.fundingRate ?? 0),
    prices: { last: price, mark: price, index: price },
    book: DEEP_BOOK,
    leverage: { long: setting, short: setting },
    minutes: { last: [], mark: [], index: [] },
  };
  for (const type of PRICE_TYPES) recordPrice(listing.minutes[type], nowMs, price);
  return listing;
}

/** What an order in this direction can trade with, best first. */
export function levelsFacing(listing: Listing, direction: Direction): Level[] {
  return listing.book[direction === 'buy' ? 'asks' : 'bids']
    .map(({ offset, contracts }) => ({ price: listing.prices.last.plus(offset), contracts }))
    .filter(({ price }) => price.gt(0));
}

export function valueAt(listing: Listing, contracts: Decimal, price: Decimal): Decimal {
  return contracts.times(listing.coinsPerContract).times(price);
}

export function tierAt(listing: Listing, valueUsdt: Decimal): Tier {
  return listing.tiers.reduce((tier, next) => (valueUsdt.gt(tier.maxValueUsdt) ? next : tier));
}

/** The largest position that this leverage allows. */
export function riskLimitUsdt(listing: Listing, leverage: Decimal): Decimal {
  return listing.tiers.findLast((tier) => tier.maxLeverage.gte(leverage))?.maxValueUsdt ?? ZERO;
}

export function checkPrice({ tick }: Listing, price: Decimal): void {
  if (price.lte(0) || !price.mod(tick).eq(0)) {
    throw new Refusal('off-tick', `price ${price} is not a positive multiple of ${tick}`);
  }
}

export function checkSize({ minContracts, maxContracts, step }: Listing, size: Decimal): void {
  if (size.lt(minContracts))
    throw new Refusal('too-small', `size ${size} is under ${minContracts}`);
  if (size.gt(maxContracts)) throw new Refusal('too-large', `size ${size} is over ${maxContracts}`);
  if (!size.mod(step).eq(0)) throw new Refusal('off-step', `size ${size} is off the step ${step}`);
}

export function checkLeverage({ maxLeverage }: Listing, leverage: Decimal): void {
  if (leverage.lt(1)) throw new Refusal('leverage-too-low', `leverage ${leverage} is under 1`);
  if (leverage.gt(maxLeverage)) {
    throw new Refusal('leverage-too-high', `leverage ${leverage} is over ${maxLeverage}`);
  }
}
