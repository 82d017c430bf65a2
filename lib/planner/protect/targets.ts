// Keeps the targets on the venue in step with the position, and takes those that the venue cannot hold.
import { ladderOf, type Rung } from '../../domain/ladder.ts';
import { gain } from '../../domain/prices.ts';
import { isClosing, isLive, type OwnTrigger } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { cancelTrigger, send } from '../core/intents.ts';
import { closeAll, keepOf, reduceTo, sizeAfterExit } from '../core/phase.ts';
import { firstOf, note, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { isWaiting } from '../core/waits.ts';
import { couldUnsetStop, mustNameSize } from '../stop/order.ts';
import { canNameSize } from '../stop/price.ts';
import { canTrade, carryOutExit } from './exit.ts';
import { pricesSince, readMissedPrices } from './missed-prices.ts';

function rungsOf(s: InTrade): Rung[] {
  const { side, protection, targetsHit } = s.record.trade;
  const lot = { contracts: sizeAfterExit(s), entryPrice: s.holding.entryPrice };
  return ladderOf(side, protection.takeProfit, targetsHit, lot, s.view.instrument);
}

/** Whether a trigger on the venue takes this target, or may. */
function isOnVenue(s: InTrade, { index }: Rung): boolean {
  return (
    s.record.trade.triggers.some(({ rung, ended }) => rung === index && !ended) ||
    unsettled(s, 'place-trigger').some(({ rung }) => rung === index)
  );
}

export function keepTargets(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { triggers } = s.capabilities;
  const { certainty, contracts: held, isShared } = s.holding;
  // While the size is unsure, resizing a target could take the same share twice.
  const steady = certainty === 'confirmed' && keepOf(trade) === undefined;
  if (triggers === 'none' || !(steady || isShared) || held.eq(0)) return undefined;
  // A target that fires leaves the stop too large until the next sweep, and so on the owner's share.
  const wanted = rungsOf(s).filter(
    (it) => !isShared && (it.keep.eq(0) || canNameSize(s, it.contracts)),
  );
  const placed = trade.triggers.filter(({ role, ended }) => role === 'target' && !ended);
  const rightOnes = wanted.map((rung) => placed.find((it) => isLive(it) && takes(s, it, rung)));

  // The old one goes first: two targets for one share would take it twice.
  const wrong = placed.filter((trigger) => !rightOnes.includes(trigger));
  if (wrong.length > 0) {
    return firstOf(wrong, (it) => cancelTrigger(s, it, 'it no longer fits the position'));
  }
  return firstOf(wanted, (rung) => {
    const { index, price, keep } = rung;
    if (isOnVenue(s, rung) || isWaiting(s, `target ${index}`) || couldUnsetStop(s))
      return undefined;
    const { takeProfit, trigger: priceType } = trade.protection;
    const contracts = keep.eq(0) && !mustNameSize(s, 'target') ? undefined : rung.contracts;
    const terms = { side: trade.side, role: 'target', price, priceType, contracts } as const;
    const why =
      takeProfit.length === 1 ? 'take-profit' : `take-profit ${index + 1} of ${takeProfit.length}`;
    return send(s, { command: { kind: 'place-trigger', ...terms }, rung: index, why });
  });
}

function takes({ record: { trade } }: InTrade, trigger: OwnTrigger, rung: Rung): boolean {
  return (
    trigger.rung === rung.index &&
    trigger.price.eq(rung.price) &&
    trigger.priceType === trade.protection.trigger &&
    (trigger.contracts?.eq(rung.contracts) ?? rung.keep.eq(0))
  );
}

export function watchTargets(s: InTrade): Step | undefined {
  const { trade } = s.record;
  if (isClosing(trade) || s.view.outdated) return undefined;
  const rungs = rungsOf(s);
  const firstOnVenue = rungs.findIndex((rung) => isOnVenue(s, rung));
  const botHeld = firstOnVenue < 0 ? rungs : rungs.slice(0, firstOnVenue);
  if (botHeld.length === 0) return undefined;

  const entries = trade.orders.filter(({ effect, filled }) => effect === 'open' && filled.gt(0));
  const prices = pricesSince(
    s,
    Math.max(trade.targetsSetAtMs, ...entries.map((it) => it.changedAtMs)),
  );
  // A part needs a certain size, and one that is too small at today's price waits for the next.
  const isSized = s.holding.isSized || trade.phase.name === 'reducing';
  const hit = botHeld
    .filter(({ keep }) =>
      keep.eq(0) ? s.holding.listed?.gt(0) : isSized && canTrade(s, sizeAfterExit(s).minus(keep)),
    )
    .findLast((rung) => prices.some((it) => gain(trade.side, rung.price, it).gte(0)));
  if (hit === undefined) return readMissedPrices(s);
  return update(s, takeTarget, hit.index, `the price reached the target at ${hit.price}`);
}

/** Goes before the alerts, which then find what a target on the venue would have left. */
export function carryOutTarget(s: InTrade): Step | undefined {
  const { phase } = s.record.trade;
  return phase.name === 'reducing' && phase.reason === 'target' ? carryOutExit(s) : undefined;
}

/** The bot takes this target itself, and with it any before it. */
export function takeTarget(d: Draft<InTrade>, index: number, why: string): void {
  const rung = rungsOf(d).findLast((it) => it.index <= index);
  countHit(d, index, why);
  if (rung !== undefined) reduceTo(d, rung.keep, { reason: 'target', why });
}

export function targetFired(
  d: Draft<InTrade>,
  fired: Pick<OwnTrigger, 'rung' | 'contracts'>,
  why: string,
): void {
  countHit(d, fired.rung ?? d.record.trade.targetsHit, why);
  if (fired.contracts === undefined) closeAll(d, { reason: 'target', why });
}

function countHit(d: Draft<InTrade>, index: number, why: string): void {
  const { trade } = d.record;
  trade.targetsHit = Math.max(trade.targetsHit, index + 1);
  withdrawEntries(d, 'a target was hit');
  note(d, 'target-hit', 'trade', `Target hit: ${why}`);
}
