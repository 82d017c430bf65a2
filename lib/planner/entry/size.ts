// A size as a person states it, in contracts. Where that cannot be worked out, the result is why.
import type { Decimal } from '../../domain/decimal.ts';
import type { Entry } from '../../domain/market-record.ts';
import { contracts, type Contracts } from '../../domain/quantity.ts';
import { formatStatedSize, type Size } from '../../domain/size.ts';
import type { Trade } from '../../domain/trade.ts';
import type { View } from '../core/facts.ts';
import type { Situation } from '../core/step.ts';

/** A rounded quotient must not cost a whole step. */
const QUOTIENT_DIGITS = 12;

export interface Basis {
  readonly price: Decimal;
  readonly leverage?: Decimal;
  readonly stopPrice?: Decimal;
  /** What a percentage of the position is taken of. */
  readonly holding?: Contracts;
}

/** Not yet on the step. */
export function contractsFor(
  { view: { instrument, wallet } }: { view: Pick<View, 'instrument' | 'wallet'> },
  size: Size,
  { price, leverage, stopPrice, holding }: Basis,
): Contracts | string {
  const { amount, unit } = size;
  const lacking = (what: string): string => `a size of ${formatStatedSize(size)} needs ${what}`;
  const ofCoins = (count: Decimal): Contracts => contracts(count.div(instrument.coinsPerContract));
  if (unit === 'contracts') return contracts(amount);
  if (unit === 'coins') return ofCoins(amount);
  if (unit === 'position')
    return holding ? contracts(holding.times(amount).prec(QUOTIENT_DIGITS)) : lacking('a position');

  const usdt = unit.startsWith('equity') ? wallet?.equityUsdt.times(amount) : amount;
  if (usdt === undefined) return lacking("the account's equity, which could not be read");
  if (unit === 'usdt' || unit === 'equity') return ofCoins(usdt.div(price));
  if (unit === 'equity-risk' || unit === 'usdt-risk') {
    const lossPerCoin = stopPrice?.minus(price).abs();
    return lossPerCoin?.gt(0) ? ofCoins(usdt.div(lossPerCoin)) : lacking('a stop');
  }
  return leverage ? ofCoins(usdt.times(leverage).div(price)) : lacking('a known leverage');
}

/** A whole position. What was worked out before is kept, and only growth is priced anew. */
export function statedContracts(s: Situation, size: Size, basis: Basis): Contracts | string {
  const known = s.record.trade?.sized;
  const fixed = size.unit === 'coins' || size.unit === 'contracts';
  if (fixed || known?.size.unit !== size.unit) return contractsFor(s, size, basis);
  const growth = size.amount.minus(known.size.amount);
  if (growth.lte(0)) return atRate(known, size);
  const more = contractsFor(s, { ...size, amount: growth }, basis);
  return typeof more === 'string' ? more : known.contracts.plus(more);
}

/** Under `sizeFrom: config` only a trade's first entry is priced. */
export function inProportion(
  { record }: Situation,
  { size, proportional }: Entry,
): Contracts | undefined {
  const known = record.trade?.sized;
  return proportional && size && known?.size.unit === size.unit ? atRate(known, size) : undefined;
}

function atRate(known: NonNullable<Trade['sized']>, { amount }: Size): Contracts {
  return contracts(known.contracts.times(amount).div(known.size.amount).prec(QUOTIENT_DIGITS));
}
