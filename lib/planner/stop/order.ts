// Keeps exactly one stop on the venue, at the right price and for all of the bot's share, with no gap.
import type { Trigger, TriggerRole } from '../../domain/readings.ts';
import { isClosing, isLive, type OwnTrigger } from '../../domain/trade.ts';
import { shownByMs, unsettled } from '../core/facts.ts';
import { cancelTrigger, send } from '../core/intents.ts';
import { firstOf, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { failuresOf, isWaiting } from '../core/waits.ts';
import { canNameSize, explainStop, isStopBotHeld } from './price.ts';

/** Stops that may exist but cannot be confirmed. Past this, more would only make a pile. */
const MAX_UNCONFIRMED_STOPS = 3;

function stopsOf(s: InTrade): OwnTrigger[] {
  return s.record.trade.triggers.filter(({ role }) => role === 'stop');
}

export function hasVenueStop(s: InTrade): boolean {
  return stopsOf(s).some((it) => isLive(it) && (it.contracts?.gte(s.holding.contracts) ?? true));
}

export function lacksVenueStop(s: InTrade): boolean {
  const { stop, protection, listing } = s.record.trade;
  if (isStopBotHeld(s) || s.holding.contracts.eq(0)) return false;
  // The list and the matching engine agree that nothing is left. Only the fills are late.
  if (listing.noPositionAtMs !== undefined && s.holding.listed?.eq(0)) return false;
  return (stop !== undefined || protection.stopLoss !== 'none') && !hasVenueStop(s);
}

type Leg = Pick<Trigger, 'role' | 'contracts'>;

/** Where a position has one stop and one target, two ids of one role can only be one trigger. */
export function isSameLeg({ capabilities }: InTrade, a: Leg, b: Leg): boolean {
  const whole = a.contracts === undefined && b.contracts === undefined;
  return capabilities.triggers === 'whole' && whole && a.role === b.role;
}

/** A whole-position trigger follows every change of size, but a venue may allow only one. */
export function mustNameSize(s: InTrade, role: TriggerRole): boolean {
  const { trade, endedIds } = s.record;
  if (!canNameSize(s)) return false;
  const listed = (s.view.lists?.triggers ?? []).filter(
    ({ id, side }) => side === trade.side && !endedIds.includes(id),
  );
  const taken = [...listed, ...trade.triggers.filter(isLive)].some(
    (it) => it.role === role && it.contracts === undefined,
  );
  return taken || s.holding.isShared || (trade.sizedTriggersOnly ?? false);
}

/** A stop that went with the entry and is not listed may be missing, or only late. */
export function expectAttachedStop(d: Draft<InTrade>): void {
  const { trade, lateTriggers } = d.record;
  if (trade.attachedStopPrice === undefined) return;
  const untilMs = shownByMs(d, d.nowMs);
  lateTriggers.push({ side: trade.side, price: trade.attachedStopPrice, untilMs });
  trade.attachedStopPrice = undefined;
}

/** The stop that is just as it should be. */
function rightStopOf(s: InTrade): OwnTrigger | undefined {
  const { stop, protection } = s.record.trade;
  const { contracts, isShared } = s.holding;
  const maySize = s.capabilities.triggers === 'sized' || isShared;
  // An attached stop may be sized to its entry. Made the position's own, it covers any add.
  return stopsOf(s).find(
    (it) =>
      isLive(it) &&
      stop?.price.eq(it.price) &&
      it.priceType === protection.trigger &&
      (it.contracts ? maySize && it.contracts.eq(contracts) : !isShared),
  );
}

/** Where one call sets both, a target would take away a stop that the venue does not show yet. */
export function couldUnsetStop(s: InTrade): boolean {
  return s.capabilities.triggers === 'whole' && !!s.record.trade.stop && !rightStopOf(s);
}

export function keepStop(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { stop, side, protection } = trade;
  const { contracts, isShared } = s.holding;
  if (s.capabilities.triggers === 'none' || !stop || contracts.eq(0)) return undefined;

  const stops = stopsOf(s);
  const live = stops.filter(isLive);
  const canAddAnother = s.capabilities.triggers === 'sized';
  const right = rightStopOf(s);
  if (right !== undefined || isStopBotHeld(s)) {
    const extras = stops.filter(
      (it) => it !== right && !it.ended && !(right && isSameLeg(s, it, right)),
    );
    const why = right
      ? 'another stop covers the position'
      : "no stop on the venue can close just the bot's share, so the bot now holds it";
    return firstOf(extras, (it) => cancelTrigger(s, it, why));
  }
  const tooLarge = isShared && live.find((it) => it.contracts?.gt(contracts) ?? true);
  if (tooLarge && failuresOf(s, 'stop') > 0 && isWaiting(s, 'stop') && !s.view.outdated)
    return cancelTrigger(s, tooLarge, "it would close some of the owner's position too");
  if (isClosing(trade) && !lacksVenueStop(s) && !isShared) return undefined;
  // One that has just ended may have fired, and one that was attached may be there already.
  const unread = trade.attachedStopPrice !== undefined || stops.some(({ ended }) => ended);
  if (unread && s.view.outdated) return undefined;
  if (trade.attachedStopPrice !== undefined) return update(s, expectAttachedStop);

  const terms = { side, role: 'stop', price: stop.price, priceType: protection.trigger } as const;
  const why = explainStop(s);
  // A stop that is a field of the position gets a new id with every change, so only its price tells.
  const rememberPrice = ({ record }: Draft): void => {
    if (!canAddAnother) record.lateTriggers.push({ side, price: stop.price, untilMs: s.nowMs });
  };
  const amendable = live.filter((it) =>
    it.contracts ? canNameSize(s) || !canAddAnother : !isShared,
  );
  const current = amendable.find((it) => it.contracts === undefined) ?? amendable[0];
  const amendFails = canAddAnother && failuresOf(s, 'amend') > 0;
  if (amendFails && s.view.outdated) return undefined;
  if (current && s.capabilities.amendsTriggers && !(amendFails && isWaiting(s, 'amend'))) {
    if (isWaiting(s, 'amend')) return undefined;
    const size = canAddAnother ? current.contracts && contracts : undefined;
    const command = { ...terms, triggerId: current.id, contracts: size };
    return send(s, { command: { kind: 'amend-trigger', ...command }, why }, rememberPrice);
  }

  const inFlight = unsettled(s, 'place-trigger').filter(({ command }) => command.role === 'stop');
  const unconfirmed = inFlight.length + stops.length - live.length;
  if (isWaiting(s, 'stop') || unconfirmed >= MAX_UNCONFIRMED_STOPS) return undefined;
  if (inFlight.length > 0 && s.view.outdated) return undefined;
  const size = mustNameSize(s, 'stop') ? contracts : undefined;
  return send(
    s,
    { command: { kind: 'place-trigger', ...terms, contracts: size }, why },
    rememberPrice,
  );
}
