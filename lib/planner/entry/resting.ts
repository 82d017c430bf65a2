// Cancels a resting entry when its time is up, or when it is no longer wanted.
import { workingEntries } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { cancelOrder } from '../core/intents.ts';
import { firstOf, update, type InTrade, type Step } from '../core/step.ts';
import { marketRefusal } from './clearance.ts';

export function cancelRestingEntries(s: InTrade): Step | undefined {
  const { trade, endedIds } = s.record;
  const refusal = trade.phase.name === 'closing' ? trade.phase.why : marketRefusal(s);
  return firstOf(workingEntries(trade), ({ id, resting }) => {
    if (resting === undefined) return undefined;
    if (refusal !== undefined && resting.withdrawn === undefined) {
      return update(s, withdrawEntries, refusal);
    }
    const { withdrawn, timedOut, untilMs } = resting;
    if (withdrawn !== undefined || timedOut) {
      return endedIds.includes(id) ? undefined : cancelOrder(s, id, withdrawn ?? 'its time was up');
    }
    // Only an order seen open at its deadline may go to market. One cancelled by others may not.
    const seenOpen = s.view.lists?.orders.some((order) => order.id === id) ?? false;
    if (s.nowMs < untilMs || s.view.outdated) return undefined;
    return update(s, (d) => {
      const row = d.record.trade.orders.find((order) => order.id === id);
      const verdict = seenOpen ? { timedOut: true } : { withdrawn: 'its time was up' };
      if (row !== undefined) row.resting = { ...resting, ...verdict };
    });
  });
}
