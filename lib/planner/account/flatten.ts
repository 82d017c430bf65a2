// The owner's flatten: the one rule that also closes and cancels what is not the bot's.
import { isFlattening } from '../../domain/account-record.ts';
import { isClosing } from '../../domain/trade.ts';
import { cancelOrder, cancelTrigger } from '../core/intents.ts';
import { closeAll } from '../core/phase.ts';
import { firstOf, inTrade, note, update } from '../core/step.ts';
import type { Draft, Situation, Step } from '../core/step.ts';
import { mayHideForeign, takeOver } from '../sync/foreign.ts';

const WHY = 'the owner asked to flatten';

export function closeToFlatten(s: Situation): Step | undefined {
  if (!isFlattening(s) || isClosing(s.record.trade)) return undefined;
  const { flattenAtMs, dryFlattenAtMs } = s.accountRecord;
  if (flattenAtMs[s.record.market] === dryFlattenAtMs?.[s.record.market])
    return update(s, markFlattened, 'That flatten was asked of a dry run, so nothing is closed');
  if (inTrade(s)) return update(s, closeAll, { reason: 'flatten', why: WHY });
  const [foreign] = s.holding.foreign;
  return foreign && update(s, takeOver, foreign.side, 'flatten');
}

export function finishFlatten(s: Situation): Step | undefined {
  const { lists } = s.view;
  const { trade, endedIds, counts } = s.record;
  if (!isFlattening(s) || lists === undefined || mayHideForeign(s)) return undefined;
  const orders = lists.orders.filter(({ id }) => !endedIds.includes(id));
  const cancelling = firstOf(orders, ({ id }) => cancelOrder(s, id, WHY));
  // Stops stay until the positions that they guard are gone.
  if (orders.length > 0 || trade !== undefined || s.holding.foreign.length > 0) return cancelling;
  const triggers = lists.triggers.filter(({ id }) => !endedIds.includes(id));
  if (triggers.length > 0) return firstOf(triggers, (trigger) => cancelTrigger(s, trigger, WHY));
  // A market in which the bot never sent anything is not worth a line.
  if (counts.intents === 0) return update(s, markFlattened);
  return update(s, markFlattened, 'The venue shows no position and no order');
}

export function markFlattened(d: Draft, message?: string): void {
  d.record.flattenedAtMs = d.accountRecord.flattenAtMs[d.record.market];
  if (message !== undefined) note(d, 'flatten', 'info', message);
}
