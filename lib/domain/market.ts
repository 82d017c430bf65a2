import * as z from 'zod';
import { roundTo, type Decimal } from './decimal.ts';
import { coins, contracts, type Coins, type Contracts } from './quantity.ts';

/** A linear, USDT-settled perpetual under its venue-neutral name, such as `BTC/USDT`. */
export type Market = string;

export function baseCoin(market: Market): string {
  return market.slice(0, market.indexOf('/'));
}

export const sideSchema = z.enum(['long', 'short']);
export type Side = z.infer<typeof sideSchema>;
export type Direction = 'buy' | 'sell';

export function opposite(side: Side): Side {
  return side === 'long' ? 'short' : 'long';
}

export function openingDirection(side: Side): Direction {
  return side === 'long' ? 'buy' : 'sell';
}

export const priceTypeSchema = z.enum(['mark', 'last', 'index']);
export type PriceType = z.infer<typeof priceTypeSchema>;

export const marginModeSchema = z.enum(['isolated', 'cross']);
export type MarginMode = z.infer<typeof marginModeSchema>;

/** A contract's rules on one venue. A bound that the venue does not publish is absent. */
export interface Instrument {
  readonly market: Market;
  readonly coinsPerContract: Decimal;
  readonly tick: Decimal;
  readonly step: Contracts;
  readonly minContracts: Contracts;
  /** The largest single order, whether market or limit. */
  readonly maxContracts?: Contracts;
  readonly minValueUsdt?: Decimal;
  readonly maxLeverage?: Decimal;
  readonly maintenanceRate?: Decimal;
  readonly takerFeeRate?: Decimal;
  /** False while the contract takes no new positions. */
  readonly trading: boolean;
}

export function toCoins(size: Contracts, instrument: Instrument): Coins {
  return coins(size.times(instrument.coinsPerContract));
}

export function valueUsdt(size: Contracts, price: Decimal, instrument: Instrument): Decimal {
  return toCoins(size, instrument).times(price);
}

export function floorToStep(size: Decimal, instrument: Instrument): Contracts {
  return contracts(roundTo(size, instrument.step, 'down'));
}

/** The one judge of the venue's smallest order. */
export function isTradable(size: Contracts, price: Decimal, instrument: Instrument): boolean {
  const value = valueUsdt(size, price, instrument);
  return size.gt(0) && size.gte(instrument.minContracts) && value.gte(instrument.minValueUsdt ?? 0);
}

/** "0.05 BTC" */
export function formatSize(size: Contracts, instrument: Instrument): string {
  return `${toCoins(size, instrument)} ${baseCoin(instrument.market)}`;
}
