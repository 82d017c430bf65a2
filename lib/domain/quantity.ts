import { decimal, decimalSchema, type Decimal } from './decimal.ts';

declare const unit: unique symbol;

/** A number of a venue's contracts. The compiler keeps it apart from `Coins`. */
export interface Contracts extends Decimal {
  readonly [unit]: 'contracts';
  plus(other: Contracts): Contracts;
  minus(other: Contracts): Contracts;
  abs(): Contracts;
}

/** An amount of the base coin. */
export interface Coins extends Decimal {
  readonly [unit]: 'coins';
  plus(other: Coins): Coins;
  minus(other: Coins): Coins;
  abs(): Coins;
}

/** A size at its average price. */
export interface Lot {
  readonly contracts: Contracts;
  readonly entryPrice: Decimal;
}

export function contracts(value: string | number | Decimal): Contracts {
  return decimal(value) as Contracts;
}

export function coins(value: string | number | Decimal): Coins {
  return decimal(value) as Coins;
}

export const NO_CONTRACTS = contracts(0);

export function sumContracts(values: readonly Contracts[]): Contracts {
  return values.reduce((total, value) => total.plus(value), NO_CONTRACTS);
}

export const contractsSchema = decimalSchema.transform(contracts);
export const coinsSchema = decimalSchema.transform(coins);
