// The reasons to refuse an entry. All are checked before anything is changed on the venue.
import { decimal, formatPercent, formatPrice, formatUsdt } from '../../domain/decimal.ts';
import { min, ZERO, type Decimal } from '../../domain/decimal.ts';
import { valueOf } from '../../domain/evidence.ts';
import { levelsFault } from '../../domain/level-sense.ts';
import { formatSize, isTradable, valueUsdt, type Side } from '../../domain/market.ts';
import { ahead, cheaper, gain, stopPriceOf, targetPriceOf } from '../../domain/prices.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import type { RiskTier } from '../../domain/readings.ts';
import { currentPrice } from '../core/facts.ts';
import { combined } from '../core/reconcile.ts';
import { firstOf, type Situation } from '../core/step.ts';
import { marketPrice } from '../protect/exit.ts';
import { limitBreach } from './limits.ts';
import type { Proposal } from './proposal.ts';

type Check = (s: Situation, proposal: Proposal, size: Contracts) => string | undefined;

const minimumSize: Check = ({ view: { instrument } }, { lowestPrice }, size) => {
  if (isTradable(size, lowestPrice, instrument)) return undefined;
  const { minContracts, minValueUsdt } = instrument;
  const value = minValueUsdt ? ` and ${formatUsdt(minValueUsdt)}` : '';
  const least = formatSize(minContracts, instrument) + value;
  return `it rounds down to ${formatSize(size, instrument)}, under the venue's minimum of ${least}`;
};

const postOnly: Check = ({ capabilities }, { entry }) =>
  entry.postOnly && !capabilities.postOnly ? 'this venue has no post-only orders' : undefined;

/** The position as it would be after this entry. */
function averageAfter(s: Situation, { price }: Pick<Proposal, 'price'>, size: Contracts): Decimal {
  return combined([s.holding, { contracts: size, entryPrice: price }]).entryPrice;
}

const sense: Check = (s, { entry }) => levelsFault('refusal', entry.protection, marketPrice(s));

const levels: Check = (s, proposal, size) => {
  const { entry, protection, price, limitPrice, holding } = proposal;
  const { side } = entry;
  const { instrument } = s.view;
  const average = averageAfter(s, proposal, size);
  if (protection.stopLoss !== 'none') {
    const stop = stopPriceOf(side, protection.stopLoss, average, instrument);
    const watched = limitPrice ? price : (currentPrice(s.view, protection.trigger) ?? price);
    const passed = [price, watched].find((it) => gain(side, stop, it).lte(0));
    if (passed) return `the price of ${passed} is already past its stop at ${stop}`;
  }
  // An open position may have passed its first target already, and may still grow.
  const [first] = (holding.eq(0) ? protection : entry.protection).takeProfit ?? [];
  const target = first && 'price' in first.at && targetPriceOf(side, first.at, average, instrument);
  return target && gain(side, price, target).lte(0)
    ? `the price of ${price} is already past its target at ${target}`
    : undefined;
};

function tierFor(
  s: Situation,
  { price, holding }: Proposal,
  size: Contracts,
): RiskTier | undefined {
  const total = holding.plus(size);
  const value = valueUsdt(total, price, s.view.instrument);
  return valueOf(s.view.evidence, { kind: 'tiers' })?.find(
    ({ maxValueUsdt = value, maxContracts = total }) =>
      value.lte(maxValueUsdt) && total.lte(maxContracts),
  );
}

const leverageLimit: Check = (s, proposal, size) => {
  const { leverage, settings } = proposal;
  if (leverage === undefined) {
    const limited = settings.maxLeverage ?? settings.marginMode;
    return limited && 'the venue does not say what leverage it would get; set `leverage`';
  }
  if (settings.maxLeverage?.lt(leverage)) {
    return `${leverage}x is over limits.maxLeverage (${settings.maxLeverage}x)`;
  }
  const tier = tierFor(s, proposal, size);
  const hasTiers = (valueOf(s.view.evidence, { kind: 'tiers' }) ?? []).length > 0;
  if (hasTiers && tier === undefined) return "it is larger than the contract's last risk tier";
  const most = tier?.maxLeverage ?? s.view.instrument.maxLeverage;
  return most?.lt(leverage)
    ? `the venue allows ${most}x at this size, not ${leverage}x`
    : undefined;
};

/** An estimate that leans early, since no venue states it before the fill or the change of leverage. */
function liquidationAfter(s: Situation, proposal: Proposal, size: Contracts): Decimal | undefined {
  const { entry, leverage, marginMode, holding } = proposal;
  const { instrument, wallet } = s.view;
  if (leverage === undefined) return undefined;
  const average = averageAfter(s, proposal, size);
  const value = valueUsdt(holding.plus(size), average, instrument);
  const ownMargin = valueUsdt(holding, average, instrument).div(leverage);
  const cushion =
    marginMode === 'cross'
      ? wallet?.availableUsdt.plus(ownMargin).div(value)
      : decimal(1).div(leverage);
  const maintenance = tierFor(s, proposal, size)?.maintenanceRate ?? instrument.maintenanceRate;
  const distance = cushion?.minus(maintenance ?? 0).minus(instrument.takerFeeRate ?? 0);
  return distance && ahead(entry.side, average, distance.neg());
}

const stopBeforeLiquidation: Check = (s, proposal, size) => {
  const { entry, protection, leverage } = proposal;
  const liquidation = liquidationAfter(s, proposal, size);
  if (protection.stopLoss === 'none' || !liquidation) return undefined;
  const average = averageAfter(s, proposal, size);
  const stop = stopPriceOf(entry.side, protection.stopLoss, average, s.view.instrument);
  if (gain(entry.side, liquidation, stop).gt(0)) return undefined;
  const near = formatPrice(liquidation.prec(6));
  return `its stop at ${stop} is beyond liquidation, near ${near} at ${leverage}x`;
};

/** A higher leverage is set before the add goes out, and takes margin from what is held at once. */
const heldAtNewLeverage: Check = (s, proposal) => {
  const {
    entry: { side },
    leverage,
    setting,
    holding,
    marginMode,
    settings,
  } = proposal;
  const isRaised =
    holding.gt(0) && marginMode !== 'cross' && setting && leverage?.gt(setting.leverage);
  const liquidation = isRaised && liquidationAfter(s, proposal, NO_CONTRACTS);
  if (!liquidation) return undefined;
  const mark = currentPrice(s.view, 'mark') ?? proposal.price;
  const guarded = ahead(side, mark, (settings.margin?.minDistance ?? ZERO).neg());
  const levels = [guarded, s.record.trade?.stop?.price ?? guarded];
  if (levels.every((it) => gain(side, liquidation, it).gt(0))) return undefined;
  const near = formatPrice(liquidation.prec(6));
  return `at ${leverage}x the open position would be too near liquidation (${near}); keep its leverage`;
};

const balance: Check = ({ view: { wallet, instrument } }, { price, leverage }, size) => {
  if (wallet === undefined || leverage === undefined) return undefined;
  const value = valueUsdt(size, price, instrument);
  const needed = value.div(leverage).plus(value.times(instrument.takerFeeRate ?? 0));
  return needed.gt(wallet.availableUsdt)
    ? `it needs ${formatUsdt(needed)} of margin, and ${formatUsdt(wallet.availableUsdt)} is free`
    : undefined;
};

const funding: Check = ({ view }, { entry, settings }) => {
  const { maxFunding } = settings.entry;
  const rate = view.quote?.fundingRate;
  if (maxFunding === undefined || rate === undefined) return undefined;
  const paid = entry.side === 'long' ? rate : rate.neg();
  return paid.gt(maxFunding)
    ? `it would pay ${paid.times(100)}% funding, over entry.maxFunding (${maxFunding.times(100)}%)`
    : undefined;
};

/** The best price on each side of the book, and the average of taking `size` from it, if it has as much. */
function crossBook(
  s: Situation,
  side: Side,
  size: Contracts,
): Partial<Record<'near' | 'far' | 'fill', Decimal>> {
  const { bids = [], asks = [] } = valueOf(s.view.evidence, { kind: 'book' }) ?? {};
  const [taken, other] = side === 'long' ? [asks, bids] : [bids, asks];
  let [left, cost] = [size, ZERO];
  for (const level of taken) {
    const part = min(left, level.contracts);
    [left, cost] = [left.minus(part), cost.plus(part.times(level.price))];
  }
  return {
    near: taken[0]?.price,
    far: other[0]?.price,
    fill: left.eq(0) ? cost.div(size) : undefined,
  };
}

/** A distance counts from the fill, which is on the far side of the spread from where a stop sells. */
const stopOutsideSpread: Check = (s, { entry: { side }, protection, limitPrice }, size) => {
  const { near, far, fill = near } = crossBook(s, side, size);
  if (protection.stopLoss === 'none' || !near || !far || !fill) return undefined;
  if (limitPrice && gain(side, near, limitPrice).lt(0)) return undefined;
  const average = averageAfter(s, { price: cheaper(side, fill, limitPrice ?? fill) }, size);
  const stop = stopPriceOf(side, protection.stopLoss, average, s.view.instrument);
  const watched = cheaper(side, far, currentPrice(s.view, protection.trigger) ?? far);
  return gain(side, stop, watched).lte(0)
    ? `its stop at ${stop} lies inside the spread (${watched} to ${formatPrice(fill)}), and would fire at once; widen stopLoss`
    : undefined;
};

/** Measured from the middle of the book, so that half the spread counts too. */
const slippage: Check = (s, { entry: { side }, settings, limitPrice }, size) => {
  const { maxSlippage } = settings.entry;
  if (maxSlippage === undefined || limitPrice) return undefined;
  const { near, far, fill } = crossBook(s, side, size);
  if (!near || !far || !fill) return 'the order book is too thin to fill it';
  const middle = near.plus(far).div(2);
  const slipped = gain(side, middle, fill).div(middle);
  return slipped.gt(maxSlippage)
    ? `it would slip ${formatPercent(slipped)}, over entry.maxSlippage (${formatPercent(maxSlippage)})`
    : undefined;
};

const CHECKS: readonly Check[] = [
  minimumSize,
  postOnly,
  sense,
  levels,
  limitBreach,
  leverageLimit,
  stopBeforeLiquidation,
  heldAtNewLeverage,
  balance,
  funding,
  slippage,
  stopOutsideSpread,
];

export function failedCheck(s: Situation, proposal: Proposal, size: Contracts): string | undefined {
  return firstOf(CHECKS, (check) => check(s, proposal, size));
}
