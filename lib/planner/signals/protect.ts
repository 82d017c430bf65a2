// An alert's change to the stop and targets of the open trade.
import { formatPrice } from '../../domain/decimal.ts';
import { levelsFault } from '../../domain/level-sense.ts';
import { laterOf, momentOf } from '../../domain/moment.ts';
import { gain, stopPriceOf } from '../../domain/prices.ts';
import type { Signal } from '../../domain/signal.ts';
import { isClosing } from '../../domain/trade.ts';
import type { Ruling } from '../../strategy/move.ts';
import { inTrade, note, type Draft, type InTrade } from '../core/step.ts';
import { changeProtection, warnOfFarStop } from '../protect/change.ts';
import { marketPrice } from '../protect/exit.ts';
import { liquidationRiskOf } from '../protect/margin.ts';
import { noPosition, nothingToDo } from './actions.ts';

export function protect(d: Draft, signal: Signal): Ruling {
  const memory = (d.record.strategies[signal.strategy] ??= {});
  memory.protectedAt = laterOf(memory.protectedAt, momentOf(signal));
  if (!inTrade(d) || isClosing(d.record.trade)) return noPosition(d);
  const fault = protectionFault(d, signal);
  if (fault !== undefined) return { verdict: 'refused', why: `Protection unchanged: ${fault}` };
  return changeProtection(d, signal.protection, true)
    ? { verdict: 'executed', why: 'The protection is changed' }
    : nothingToDo('the protection is already so');
}

/** For an alert whose main business is another: a fault in its levels must not block an exit. */
export function protectInPassing(d: Draft<InTrade>, signal: Signal): void {
  const fault = protectionFault(d, signal);
  const about = { alertId: signal.id };
  if (fault !== undefined) {
    note(d, 'protection-changed', 'warning', `Protection unchanged: ${fault}`, about);
  } else if (changeProtection(d, signal.protection)) {
    note(d, 'protection-changed', 'info', 'The alert changed the protection', about);
  }
}

function protectionFault(
  d: Draft<InTrade>,
  { protection, entryFault, id }: Signal,
): string | undefined {
  const { stopLoss } = protection;
  const fault = entryFault ?? levelsFault('refusal', protection, marketPrice(d));
  if (fault !== undefined) return fault;
  warnOfFarStop(d, protection, marketPrice(d), id);
  const risk = liquidationRiskOf(d);
  if (stopLoss === undefined || stopLoss === 'none' || risk === undefined) return undefined;
  const { side } = d.record.trade;
  const price = stopPriceOf(side, stopLoss, d.holding.entryPrice, d.view.instrument);
  if (gain(side, risk.liquidationPrice, price).gt(0)) return undefined;
  return `a stop at ${price} is beyond liquidation at ${formatPrice(risk.liquidationPrice)}`;
}
