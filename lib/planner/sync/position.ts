// Acts on how the position list compares with the trade's own account, once the fills have had their say.
import { formatPrice, min, sum } from '../../domain/decimal.ts';
import { fillsQuery, valueOf } from '../../domain/evidence.ts';
import { isKind, type Intent } from '../../domain/intent.ts';
import { formatSize } from '../../domain/market.ts';
import { NO_CONTRACTS } from '../../domain/quantity.ts';
import { isClosing, openedAtMsOf, type Trade } from '../../domain/trade.ts';
import { hasLasted, settlesByMs, unsettled } from '../core/facts.ts';
import { closeAll } from '../core/phase.ts';
import { byFills, combined, positionsOn } from '../core/reconcile.ts';
import { note, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { takeTerms } from '../protect/change.ts';
import { bookFunding, closeReasonOf, restate } from './ledger.ts';

export function noteListing(d: Draft<InTrade>, change: Partial<Trade['listing']>): void {
  Object.assign(d.record.trade.listing, change);
}

export function comparePosition(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { seen, mismatchSinceMs, noPositionAtMs, unproved, beside } = trade.listing;
  const { listed, isMismatched, certainty } = s.holding;
  if (listed === undefined) return undefined;
  const sinceMs = isMismatched ? (mismatchSinceMs ?? s.nowMs) : undefined;
  if (sinceMs !== mismatchSinceMs) return update(s, noteListing, { mismatchSinceMs: sinceMs });
  if ((unproved ?? beside) && !isMismatched)
    return update(s, noteListing, { unproved: undefined, beside: undefined });
  const shown = s.holding.foreign.find(({ side }) => side === trade.side)?.contracts;
  if (isMismatched && !beside && shown?.gt(trade.ledger.foreign))
    return update(s, noteListing, { beside: shown });
  // An entry that has not shown by the time when it must have cannot explain what appears later.
  const isOverdue = (it: Intent): boolean =>
    isKind(it, 'open') && !it.guessed && s.view.takenAtMs > settlesByMs(s, it);
  if (!isMismatched && s.record.intents.some(isOverdue))
    return update(s, (d) =>
      Object.assign(d.record.intents.find(isOverdue) ?? {}, { guessed: NO_CONTRACTS }),
    );
  // A smaller figure may be the owner's, from before the bot's first fill.
  if (!seen && listed.gt(0) && !isMismatched) return update(s, noteListing, { seen: true });
  const isRefuted = listed.gt(0) && hasLasted(s, noPositionAtMs);
  if (isRefuted) return update(s, noteListing, { noPositionAtMs: undefined });

  const changesMs = trade.orders.map(({ changedAtMs }) => changedAtMs);
  if (mismatchSinceMs === undefined || certainty === 'moving') return undefined;
  if (!hasLasted(s, Math.max(mismatchSinceMs, ...changesMs))) return undefined;
  // An empty list alone ends nothing. It takes the matching engine saying the same.
  const isBlank = s.view.lists?.positions.length === 0 && s.holding.contracts.gt(0);
  return isBlank && noPositionAtMs === undefined ? undefined : update(s, takeVenuesFigure);
}

function takeVenuesFigure(d: Draft<InTrade>): void {
  const { trade } = d.record;
  const { ledger, side } = trade;
  const { holding } = d;
  const total = combined(positionsOn(d.view.lists, side)).contracts;
  // What is missing comes out of the owner's share first, unless it is just the bot's that has gone.
  const botsHasGone = total.eq(ledger.foreign) && holding.listed?.eq(0);
  const own = botsHasGone ? NO_CONTRACTS : min(holding.contracts, total);
  const was = byFills(trade).contracts;
  if (!own.eq(was)) {
    const { instrument } = d.view;
    const message =
      `The venue holds ${formatSize(own, instrument)}, not ${formatSize(was, instrument)}, and no ` +
      "fill explains it. The venue's figure now counts, and the result is an estimate";
    note(d, 'position-changed', 'warning', message);
  }
  const intent = unsettled(d, 'open').find(({ guessed }) => guessed === undefined);
  if (intent && own.gt(was)) {
    // The position shows that it has arrived, so it must never be sent again.
    takeTerms(d, intent);
    const guessed = min(own.minus(was), intent.command.contracts);
    Object.assign(intent, { state: 'accepted', guessed });
  }
  restate(d, { contracts: own, entryPrice: holding.entryPrice });
  ledger.foreign = total.minus(own);
  if (own.gt(was) && d.record.dust?.side === side) d.record.dust = undefined;
  // They may be too many to read, and would be for good.
  if (!valueOf(d.view.evidence, fillsQuery(trade))) ledger.fillsFromMs = ledger.ignoreBeforeMs;
}

/** However it ended, nothing that was still to be added may reopen it. */
export function noticeEnd(s: InTrade): Step | undefined {
  const { trade } = s.record;
  if (openedAtMsOf(trade) === undefined || isClosing(trade) || !s.holding.isFlat) return undefined;
  const { closedCost, closed } = trade.ledger;
  const price = closed.gt(0) ? ` at ${formatPrice(closedCost.div(closed))}` : '';
  const why = `the position was closed${price}`;
  return update(s, closeAll, { reason: closeReasonOf(trade), why });
}

/** Funding counts toward the day's loss as it is paid. The final figure comes from the venue's books. */
export function accrueFunding(s: InTrade): Step | undefined {
  const { side, ledger } = s.record.trade;
  const figures = positionsOn(s.view.lists, side).flatMap(({ fundingUsdt }) => fundingUsdt ?? []);
  const totalUsdt = sum(figures);
  if (figures.length === 0 || s.holding.isMismatched || ledger.held.eq(0)) return undefined;
  if (totalUsdt.eq(ledger.listedFundingUsdt)) return undefined;
  return update(s, (d) => {
    const share = ledger.held.div(ledger.held.plus(ledger.foreign));
    bookFunding(d, totalUsdt.minus(ledger.listedFundingUsdt).times(share).round(12));
    const fundingShared = ledger.fundingShared ?? (s.holding.foreign.length > 0 || undefined);
    Object.assign(d.record.trade.ledger, { listedFundingUsdt: totalUsdt, fundingShared });
  });
}
