import type { Decimal } from '../../domain/decimal.ts';
import { gain } from '../../domain/prices.ts';
import type { Position } from '../../domain/readings.ts';
import { currentPrice } from '../core/facts.ts';
import { positionsOn } from '../core/reconcile.ts';
import type { InTrade } from '../core/step.ts';

export interface LiquidationRisk {
  readonly position: Position;
  readonly liquidationPrice: Decimal;
  readonly markPrice: Decimal;
  /** From the mark price to liquidation, as a fraction of the mark price. */
  readonly distance: Decimal;
}

/** Of the trade's positions, the one nearest to liquidation. */
export function liquidationRiskOf(s: InTrade): LiquidationRisk | undefined {
  const risks = positionsOn(s.view.lists, s.record.trade.side).flatMap((position) => {
    const { side, liquidationPrice } = position;
    const markPrice = position.markPrice ?? currentPrice(s.view, 'mark');
    if (liquidationPrice === undefined || markPrice === undefined) return [];
    const distance = gain(side, liquidationPrice, markPrice).div(markPrice);
    return [{ position, liquidationPrice, markPrice, distance }];
  });
  return risks.sort((a, b) => a.distance.cmp(b.distance))[0];
}
