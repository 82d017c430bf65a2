// Keeps a position away from liquidation: with margin while the budget lasts, then by reducing it.
import { MINUTE_MS } from '../../domain/clock.ts';
import { decimal, formatPercent, formatPrice, min, roundTo, ZERO } from '../../domain/decimal.ts';
import type { Decimal } from '../../domain/decimal.ts';
import { floorToStep, valueUsdt } from '../../domain/market.ts';
import { gain } from '../../domain/prices.ts';
import { NO_CONTRACTS } from '../../domain/quantity.ts';
import type { Position } from '../../domain/readings.ts';
import { isClosing } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { currentPrice, mayLag, settingsOf, unsettled } from '../core/facts.ts';
import { send } from '../core/intents.ts';
import { reduceTo, sizeAfterExit } from '../core/phase.ts';
import { positionsOn } from '../core/reconcile.ts';
import { note, update, type InTrade, type Step } from '../core/step.ts';
import { failuresOf, forgetFailures, isWaiting, waitFor } from '../core/waits.ts';
import { canTrade } from './exit.ts';

const PAUSE_BETWEEN_REDUCTIONS_MS = MINUTE_MS;
/** Stands in where the venue names none, since it keeps the closing fee back all the same. */
const HIGHEST_FEE_RATE = 0.001;
const CENT = decimal('0.01');

export function guardMargin(s: InTrade): Step | undefined {
  const { margin } = settingsOf(s);
  const risk = liquidationRiskOf(s);
  const { trade } = s.record;
  if (!margin || !risk || isClosing(trade) || s.holding.contracts.eq(0) || awaitsMargin(s, risk)) {
    return undefined;
  }
  const { position, markPrice, distance } = risk;
  const value = valueUsdt(position.contracts, markPrice, s.view.instrument);
  const refusal = whyNoChange(s, risk);

  if (distance.gte(margin.minDistance)) {
    const spare = margin.release ? spareUsdt(s, risk) : ZERO;
    if (spare.lte(0) || distance.minus(spare.div(value)).lt(margin.targetDistance)) {
      return forgetFailures(s, 'margin');
    }
    return refusal === undefined ? changeMargin(s, risk, spare.neg()) : undefined;
  }
  const wanted = roundTo(margin.targetDistance.minus(distance).times(value), CENT, 'up');
  const budget = roundTo(margin.maxTopUpUsdt.minus(trade.toppedUpUsdt), CENT, 'down');
  const free = roundTo(s.view.wallet?.availableUsdt ?? budget, CENT, 'down');
  const amount = min(wanted, min(budget, free));
  if (refusal === undefined && amount.gt(0)) return changeMargin(s, risk, amount);
  // One passing fault is no reason to sell.
  if (isWaiting(s, 'margin') && failuresOf(s, 'margin') === 1) return undefined;
  const lack = budget.gt(0) ? 'no balance is free' : 'nothing is left of margin.maxTopUp';
  return reduce(s, risk, refusal ?? lack);
}

function whyNoChange(s: InTrade, { position }: LiquidationRisk): string | undefined {
  if (position.marginMode === 'cross') return 'a cross position takes no top-up';
  if (!s.capabilities.changesMargin) return 'this venue cannot add margin';
  if (unsettled(s, 'change-margin').length > 0) return 'the last margin change has not shown';
  return isWaiting(s, 'margin') ? 'the margin change failed' : undefined;
}

/** What the venue will give back. Funding and partial closes eat into a top-up, and a loss locks it. */
function spareUsdt(s: InTrade, { position, markPrice }: LiquidationRisk): Decimal {
  const { instrument } = s.view;
  const { side, toppedUpUsdt, leverage = position.leverage } = s.record.trade;
  const { contracts, entryPrice, marginUsdt } = position;
  if (gain(side, entryPrice, markPrice).lt(0)) return ZERO;
  if (marginUsdt === undefined || leverage === undefined) return toppedUpUsdt;
  const cost = valueUsdt(contracts, entryPrice, instrument);
  const initial = cost.div(leverage).plus(cost.times(instrument.takerFeeRate ?? HIGHEST_FEE_RATE));
  return min(toppedUpUsdt, roundTo(marginUsdt.minus(initial), CENT, 'down'));
}

/** The liquidation price means nothing until the list shows the last change. */
function awaitsMargin(s: InTrade, { position }: LiquidationRisk): boolean {
  const { marginChange } = s.record.trade;
  if (unsettled(s, 'change-margin').some(({ signedAtMs }) => mayLag(s, signedAtMs))) return true;
  if (marginChange === undefined || !mayLag(s, marginChange.atMs)) return false;
  return marginChange.fromUsdt?.eq(position.marginUsdt ?? marginChange.fromUsdt) ?? true;
}

function describeRisk({ distance, liquidationPrice }: LiquidationRisk): string {
  return `liquidation at ${formatPrice(liquidationPrice.prec(6))} is ${formatPercent(distance)} away`;
}

function changeMargin(s: InTrade, risk: LiquidationRisk, deltaUsdt: Decimal): Step {
  const { side, id: positionId, marginUsdt } = risk.position;
  const command = { kind: 'change-margin', side, deltaUsdt, positionId } as const;
  // Counted now, so that a lost reply cannot stretch the budget.
  return send(s, { command, fromMarginUsdt: marginUsdt, why: describeRisk(risk) }, (d) => {
    const { trade } = d.record;
    trade.toppedUpUsdt = deltaUsdt.gt(0) ? trade.toppedUpUsdt.plus(deltaUsdt) : ZERO;
  });
}

function reduce(s: InTrade, risk: LiquidationRisk, cause: string): Step | undefined {
  const share = settingsOf(s).margin?.reduce;
  if (share === undefined || isWaiting(s, 'margin-reduction')) return undefined;
  const contracts = sizeAfterExit(s);
  const rest = floorToStep(contracts.times(decimal(1).minus(share)), s.view.instrument);
  const divisible = canTrade(s, rest) && canTrade(s, contracts.minus(rest));
  return update(s, (d) => {
    const why = `${describeRisk(risk)}, and ${cause}`;
    const part = divisible ? formatPercent(share) : 'all';
    note(d, 'trade-closing', 'alarm', `Closing ${part} of the position: ${why}`);
    withdrawEntries(d, why);
    // The close moves the margin too, which would hide a late top-up. So that stays counted.
    for (const intent of unsettled(d, 'change-margin')) intent.fromMarginUsdt = undefined;
    reduceTo(d, divisible ? rest : NO_CONTRACTS, { reason: 'margin', why });
    waitFor(d, 'margin-reduction', PAUSE_BETWEEN_REDUCTIONS_MS, 'it was just reduced');
  });
}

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
