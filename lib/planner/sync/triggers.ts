// Keeps the trade's stops and targets in step with the venue's.
import { isOfOpenTrade } from '../../domain/client-id.ts';
import { SECOND_MS } from '../../domain/clock.ts';
import { capitalised, describeCover } from '../../domain/command-words.ts';
import { answerTo } from '../../domain/evidence.ts';
import { gain } from '../../domain/prices.ts';
import type { Trigger } from '../../domain/readings.ts';
import type { OwnTrigger } from '../../domain/trade.ts';
import { currentPrice, hasLasted, mayLag } from '../core/facts.ts';
import { rememberEnded } from '../core/intents.ts';
import { firstOf, note, read, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { endWait } from '../core/waits.ts';
import { takeTarget, targetFired } from '../protect/targets.ts';
import { isSameLeg } from '../stop/order.ts';
import { explainStop, isTighter, moveStop, stopOut, stopReason } from '../stop/price.ts';
import { isLateTrigger } from './leftovers.ts';
import { orderRow } from './orders.ts';

/** A trigger that was acknowledged this recently is not yet missed. */
const LISTING_GRACE_MS = 3 * SECOND_MS;

export function forgetTrigger(d: Draft, id: string): void {
  const { trade } = d.record;
  if (trade) trade.triggers = trade.triggers.filter((trigger) => trigger.id !== id);
  rememberEnded(d, id);
}

export function isReached(
  s: InTrade,
  own: OwnTrigger,
  at = currentPrice(s.view, own.priceType),
): boolean {
  return !!at && gain(s.record.trade.side, own.price, at).cmp(0) !== (own.role === 'stop' ? 1 : -1);
}

export function sameCover(a: Pick<Trigger, 'contracts'>, b: Pick<Trigger, 'contracts'>): boolean {
  return a.contracts && b.contracts ? a.contracts.eq(b.contracts) : a.contracts === b.contracts;
}

/** Takes in those that are ours but not in the record: attached, sent late, or by a dead worker. */
export function discoverTriggers(s: InTrade): Step | undefined {
  const { trade, endedIds } = s.record;
  const found = s.view.lists?.triggers.find(
    (trigger) =>
      trigger.side === trade.side &&
      !trade.triggers.some(({ id }) => id === trigger.id) &&
      !endedIds.includes(trigger.id) &&
      !trade.triggers.some((own) => isSameLeg(s, own, trigger)) &&
      (isOfOpenTrade(s.record, trigger.clientId) ||
        cameWithEntry(s, trigger) ||
        isLateTrigger(s, trigger)),
  );
  if (found === undefined) return undefined;
  return update(s, (d) => {
    const { id, role, price, priceType, contracts } = found;
    const { record } = d;
    record.trade.triggers.push({ id, role, price, priceType, contracts, changedAtMs: d.nowMs });
    record.lateTriggers = record.lateTriggers.filter(
      ({ clientId }) => !clientId || clientId !== found.clientId,
    );
    if (role === 'stop') record.trade.attachedStopPrice = undefined;
    const cover = describeCover(contracts, d.view.instrument);
    note(d, `${role}-placed`, 'trade', `${capitalised(role)} found at ${price} for ${cover}`);
  });
}

function cameWithEntry({ record: { trade } }: InTrade, trigger: Trigger): boolean {
  if (trigger.parentOrderId === undefined) {
    return trigger.role === 'stop' && (trade.attachedStopPrice?.eq(trigger.price) ?? false);
  }
  return trade.orders.some((order) => order.id === trigger.parentOrderId && order.contracts.gt(0));
}

export function followTriggers(s: InTrade): Step | undefined {
  const { lists, takenAtMs, evidence } = s.view;
  if (lists === undefined) return undefined;
  return firstOf(s.record.trade.triggers, (own) => {
    const inList = own.ended ? undefined : lists.triggers.find(({ id }) => id === own.id);
    if (inList !== undefined) return stillOpen(s, own, inList);
    const successor = successorOf(s, own);
    if (successor !== undefined) {
      return update(s, (d) => {
        rememberEnded(d, own.id);
        revise(d, own, { id: successor.id, ended: undefined });
      });
    }
    const isIntact = s.holding.listed?.gte(s.holding.contracts) && !s.holding.isFlat;
    if (own.changedAtMs >= takenAtMs && !own.ended && isIntact) return undefined;

    const query = { kind: 'trigger', id: own.id } as const;
    const answer = answerTo(evidence, query);
    if (answer === undefined) return read(s, query);
    const found = answer.ok ? answer.value : undefined;
    // Said to have ended, yet open for longer than any lag: it never did end.
    const isOpen = found?.state === 'open' && (!own.ended || hasLasted(s, own.lostAtMs));
    if (isOpen) return stillOpen(s, own, found);
    if (found && found.state !== 'open') return update(s, afterEnd, own, found);
    const recent = takenAtMs - own.changedAtMs < LISTING_GRACE_MS;
    if (own.lostAtMs !== undefined || (recent && !own.ended)) return undefined;
    return update(s, (d) => {
      revise(d, own, { lostAtMs: d.nowMs });
      if (d.holding.isFlat || found !== undefined) return;
      const message = `The ${own.role} at ${own.price} is not listed, and no look-up confirms it`;
      note(d, `${own.role}-missing`, 'warning', message);
    });
  });
}

/** Where a position has one stop and one target, setting either can give the other a new id. */
function successorOf(s: InTrade, own: OwnTrigger): Trigger | undefined {
  const { trade, endedIds } = s.record;
  if (s.capabilities.triggers !== 'whole') return undefined;
  return s.view.lists?.triggers.find(
    ({ id, side, role, contracts, price }) =>
      side === trade.side &&
      role === own.role &&
      contracts === undefined &&
      // A list from before the bot's last change shows the one that it replaced.
      (price.eq(own.price) || hasLasted(s, own.changedAtMs)) &&
      own.changedAtMs < s.view.takenAtMs &&
      !endedIds.includes(id) &&
      !trade.triggers.some((known) => known.id === id),
  );
}

function revise(d: Draft<InTrade>, { id }: OwnTrigger, change: Partial<OwnTrigger>): void {
  const { trade } = d.record;
  trade.triggers = trade.triggers.map((it) => (it.id === id ? { ...it, ...change } : it));
}

function stillOpen(s: InTrade, own: OwnTrigger, found: Trigger): Step | undefined {
  const isPassed = own.role === 'target' && own.contracts && isReached(s, own);
  const reachedAtMs = isPassed ? (own.reachedAtMs ?? s.nowMs) : undefined;
  if (reachedAtMs !== own.reachedAtMs && !mayLag(s, own.reachedAtMs))
    return update(s, revise, own, { reachedAtMs });
  const amendedLately = mayLag(s, own.changedAtMs);
  // A list can trail by several amendments, each of which was looser than the last.
  const looser = gain(s.record.trade.side, own.price, found.price).lt(0);
  const lagging = amendedLately && own.formerPrice && (looser || own.formerPrice.eq(found.price));
  const same = found.price.eq(own.price) && found.priceType === own.priceType;
  if (own.lostAtMs === undefined && (lagging || (same && sameCover(found, own)))) return undefined;

  return update(s, (d) => {
    const { price, priceType, contracts } = found;
    const { trade } = d.record;
    const confirmed = { lostAtMs: undefined, ended: undefined, formerPrice: undefined };
    revise(d, own, { price, priceType, contracts, ...confirmed });
    if (price.eq(own.price)) return;
    const message = `The ${own.role} was moved on the venue from ${own.price} to ${price}`;
    const stop = own.role === 'stop' ? trade.stop : undefined;
    if (stop?.price.eq(price)) {
      // The bot's own amendment, whose reply was lost.
      endWait(d, 'amend');
      note(d, 'stop-moved', 'info', `Stop moved from ${own.price} to ${price}: ${explainStop(d)}`);
    } else if (stop && isTighter(trade, price)) {
      moveStop(d, price, 'owner');
      note(d, 'stop-moved', 'info', `${message}. That is tighter, so it stays`);
    } else {
      note(d, 'protection-changed', 'warning', `${message}. It will be put back`);
    }
  });
}

function afterEnd(d: Draft<InTrade>, own: OwnTrigger, { state, firedOrderId }: Trigger): void {
  const { trade } = d.record;
  const { role, price, rung } = own;
  forgetTrigger(d, own.id);
  const positionGone = !d.holding.listed?.gt(0);
  // Setting the other leg can have given it a new id, under which it fired.
  const wasSucceeded = d.capabilities.triggers === 'whole' && positionGone && isReached(d, own);
  if (state === 'cancelled' && !wasSucceeded) {
    const message = `The ${role} at ${price} was cancelled on the venue. It will be replaced`;
    if (!positionGone) note(d, `${role}-missing`, 'warning', message);
    return;
  }
  if (state === 'failed') {
    const why = `the ${role} at ${price} fired, but the venue placed no order`;
    // With nothing left to close, a failure is only a leftover going off.
    if (positionGone) return;
    if (role === 'stop') stopOut(d, why);
    else takeTarget(d, rung ?? trade.targetsHit, why);
    return;
  }

  const reason = role === 'stop' ? stopReason(trade) : 'target';
  const why = `the ${role} at ${price} fired on the venue`;
  // A target that leaves something behind says nothing of how the trade ends.
  const isLast = role === 'stop' || own.contracts === undefined || positionGone;
  if (isLast) trade.ledger.firedReason = reason;
  if (firedOrderId !== undefined) {
    const row = orderRow(d, firedOrderId, 'close');
    Object.assign(row, { reason, fromTrigger: true, working: true });
  }
  if (role === 'stop') stopOut(d, why);
  else targetFired(d, own, why);
}
