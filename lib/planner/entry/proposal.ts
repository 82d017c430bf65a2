// An entry with its settings, prices and leverage worked out: what the checks judge.
import type { MarketConfig } from '../../config/config.ts';
import type { Capabilities } from '../../domain/capabilities.ts';
import { max, min, roundTo, type Decimal } from '../../domain/decimal.ts';
import { valueOf, type Query } from '../../domain/evidence.ts';
import type { Entry } from '../../domain/market-record.ts';
import type { MarginMode, Side } from '../../domain/market.ts';
import { stopPriceOf } from '../../domain/prices.ts';
import type { Protection } from '../../domain/protection.ts';
import type { Contracts } from '../../domain/quantity.ts';
import type { LeverageSetting } from '../../domain/readings.ts';
import { settingsOf } from '../core/facts.ts';
import type { Situation } from '../core/step.ts';
import { marketPrice } from '../protect/exit.ts';

export interface Proposal {
  readonly entry: Entry;
  readonly settings: MarketConfig;
  readonly protection: Protection;
  /** On the tick. */
  readonly limitPrice?: Decimal;
  /** Where it is expected to fill. */
  readonly price: Decimal;
  /** What a venue may value it at against its minimum. */
  readonly lowestPrice: Decimal;
  /** Where the stop of this entry alone would be. */
  readonly stopPrice?: Decimal;
  readonly holding: Contracts;
  readonly wantedLeverage?: Decimal;
  /** As the venue has it now, if that could be read. */
  readonly setting?: LeverageSetting;
  /** What the order will get. */
  readonly leverage?: Decimal;
  readonly marginMode?: MarginMode;
}

/** What an entry's checks will ask for, so that it can be fetched along with the snapshot. */
export function entryQueries({ leverage }: Capabilities, side: Side): Query[] {
  const always = [{ kind: 'tiers' }, { kind: 'book' }] as const;
  return leverage === 'per-market' ? [...always, { kind: 'leverage', side }] : [...always];
}

export function propose(s: Situation, entry: Entry): Proposal | string {
  const { trade } = s.record;
  const lastPrice = marketPrice(s);
  const { instrument, evidence } = s.view;
  const { side } = entry;
  const settings = settingsOf(s, entry.strategy);
  const { stopLoss, ...rest } = { ...(trade?.protection ?? settings.protect), ...entry.protection };
  if (stopLoss === undefined) return 'no stopLoss is set for it';

  const way = side === 'long' ? 'down' : 'up';
  const limitPrice = entry.limitPrice && roundTo(entry.limitPrice, instrument.tick, way);
  if (limitPrice?.eq(0)) return `its limit price is below the tick of ${instrument.tick}`;
  const price = (side === 'long' ? min : max)(limitPrice ?? lastPrice, lastPrice);
  const setting = valueOf(evidence, { kind: 'leverage', side });
  const wantedLeverage = entry.leverage ?? trade?.leverage ?? settings.leverage;
  return {
    entry,
    settings,
    protection: { ...rest, stopLoss },
    limitPrice,
    price,
    lowestPrice: min(price, limitPrice ?? price),
    stopPrice: stopLoss === 'none' ? undefined : stopPriceOf(side, stopLoss, price, instrument),
    holding: s.holding.contracts,
    wantedLeverage,
    setting,
    leverage: wantedLeverage ?? setting?.leverage,
    marginMode: settings.marginMode ?? setting?.marginMode,
  };
}
