// Cancels what the bot placed and no longer wants. It never touches anyone else's orders.
import { isOfOpenTrade, isOurs } from '../../domain/client-id.ts';
import type { Trigger } from '../../domain/readings.ts';
import { workingEntries } from '../../domain/trade.ts';
import { unsettled } from '../core/facts.ts';
import { cancelOrder, cancelTrigger } from '../core/intents.ts';
import { firstOf, type Situation, type Step } from '../core/step.ts';

const ENDED = 'its position has ended';

/** One with no client id is known by its side and price. */
export function isLateTrigger({ record }: Situation, { clientId, side, price }: Trigger): boolean {
  return !clientId && record.lateTriggers.some((it) => it.side === side && it.price?.eq(price));
}

export function cancelLeftovers(s: Situation): Step | undefined {
  const { record, holding } = s;
  const { trade, endedIds } = record;
  const { lists } = s.view;
  if (lists === undefined) return undefined;
  // An entry that is working or unaccounted for may have filled, and its stop must then be there.
  const mayFill = unsettled(s, 'open').length + workingEntries(trade).length > 0;
  const over = holding.isFlat && (!mayFill || holding.isShared);
  const spent = trade?.triggers.filter(({ ended }) => over && !ended) ?? [];
  const isOld = ({ clientId }: { clientId?: string }): boolean =>
    isOurs(record, clientId) && !isOfOpenTrade(record, clientId);
  const unknown = lists.triggers.filter(
    ({ id }) => !endedIds.includes(id) && !trade?.triggers.some((own) => own.id === id),
  );
  const old = unknown.filter(
    (it) => isOld(it) || (it.side !== trade?.side && isLateTrigger(s, it)),
  );
  const legs = unknown.filter((it) => isLegOfEnded(s, it, over));
  const orders = lists.orders.filter((it) => isOld(it) && !endedIds.includes(it.id));
  return (
    firstOf([...spent, ...old], (it) => cancelTrigger(s, it, ENDED)) ??
    firstOf(legs, (it) => clearLeg(s, it)) ??
    firstOf(orders, ({ id }) => cancelOrder(s, id, ENDED))
  );
}

/** Should the request fail and the trade end, a stop is still known by its price. */
function clearLeg(s: Situation, leg: Trigger): Step | undefined {
  const { role, side, price } = leg;
  const step = cancelTrigger(s, leg, ENDED, `Cleared the ended position's ${role} field`);
  if (role === 'stop') step?.record.lateTriggers.push({ side, price, untilMs: s.nowMs });
  return step;
}

/** Where triggers are fields of the position, those on its side are its own, whatever their ids. */
function isLegOfEnded(s: Situation, leg: Trigger, over: boolean): boolean {
  const { trade, lateTriggers } = s.record;
  if (s.capabilities.triggers !== 'whole' || leg.contracts !== undefined) return false;
  if (s.holding.foreign.some(({ side }) => side === leg.side)) return false;
  if (trade?.side === leg.side) return over;
  return lateTriggers.some(({ side, untilMs }) => side === leg.side && s.nowMs <= untilMs);
}
