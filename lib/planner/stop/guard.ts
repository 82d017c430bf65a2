// What backs up the venue's stop: the bot's own watch on the price, and closing what has neither.
import { formatDuration } from '../../domain/clock.ts';
import { gain } from '../../domain/prices.ts';
import { isClosing } from '../../domain/trade.ts';
import { currentPrice } from '../core/facts.ts';
import { closeAll } from '../core/phase.ts';
import { note, update, type InTrade, type Step } from '../core/step.ts';
import { missedSince, pricesSince, readMissedPrices } from '../protect/missed-prices.ts';
import { hasVenueStop, lacksVenueStop } from './order.ts';
import { isStopBotHeld, mayHaveFiredUnseen, noteCrossing, stopOut } from './price.ts';

export function watchStop(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { stop, side } = trade;
  // After an order of its own, the bot's last price is older than the fill.
  if (!stop || s.view.outdated || s.holding.contracts.eq(0) || mayHaveFiredUnseen(s))
    return undefined;
  const crossing = pricesSince(s, stop.setAtMs).find((it) => gain(side, stop.price, it).lte(0));
  const isWithVenue = crossing && s.holding.isShared && hasVenueStop(s);
  const atMs = isWithVenue ? (stop.crossedAtMs ?? s.nowMs) : undefined;
  if (atMs !== stop.crossedAtMs) return update(s, noteCrossing, atMs);
  if (isClosing(trade)) return undefined;
  if (crossing !== undefined) {
    return update(s, stopOut, `the price reached ${crossing}, past the stop at ${stop.price}`);
  }
  const then = trade.catchUp?.stop;
  if (then && missedSince(s, then.setAtMs).some((it) => gain(side, then.price, it).lte(0)))
    return update(s, stopOut, `the price passed the stop at ${then.price} while the bot was away`);
  return hasVenueStop(s) && trade.catchUp?.sinceMs === undefined ? undefined : readMissedPrices(s);
}

function isUnprotected(s: InTrade): boolean {
  if (!isStopBotHeld(s)) return lacksVenueStop(s);
  // A stop that the bot holds is only as good as its last price.
  const { stop, protection } = s.record.trade;
  const blind = currentPrice(s.view, protection.trigger) === undefined;
  return stop !== undefined && blind && s.holding.contracts.gt(0);
}

export function closeWhenUnprotected(s: InTrade): Step | undefined {
  const { trade, waits } = s.record;
  const { unprotectedSinceMs, protection } = trade;
  // An outage that hides the whole market says nothing of a stop that the bot holds.
  if (s.view.lists === undefined && isStopBotHeld(s)) return undefined;
  const sinceMs = isUnprotected(s) ? (unprotectedSinceMs ?? s.nowMs) : undefined;
  if (sinceMs !== unprotectedSinceMs)
    return update(s, (d) => (d.record.trade.unprotectedSinceMs = sinceMs));
  if (unprotectedSinceMs === undefined || isClosing(trade)) return undefined;
  // The next sweep would be too late.
  const dueMs = unprotectedSinceMs + protection.protectWithinMs - s.account.sweepMs;
  if (s.nowMs < dueMs) return undefined;
  return update(s, (d) => {
    const why = `it could not be protected within ${formatDuration(protection.protectWithinMs)}`;
    const cause = waits.stop === undefined ? '' : ` (${waits.stop.reason})`;
    note(d, 'trade-closing', 'alarm', `Closing the ${trade.side}: ${why}${cause}`);
    closeAll(d, { reason: 'unprotected', why });
  });
}
