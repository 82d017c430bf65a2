// What is wrong in one market that the bot cannot put right by itself.
import { alarm, changeAlarms, warning, type Condition, type Conditions } from '../domain/alarm.ts';
import { isOurs } from '../domain/client-id.ts';
import { describe } from '../domain/command-words.ts';
import { formatPercent, formatPrice } from '../domain/decimal.ts';
import { formatSize } from '../domain/market.ts';
import { gain } from '../domain/prices.ts';
import { NO_CONTRACTS, type Contracts } from '../domain/quantity.ts';
import type { LeverageSetting, Order } from '../domain/readings.ts';
import { editConditions } from './config-edits.ts';
import { hasLasted, mayLag, settingsOf, settlesByMs, unsettled } from './core/facts.ts';
import { byFills, positionsOn } from './core/reconcile.ts';
import { inTrade, note, update, type InTrade, type Situation, type Step } from './core/step.ts';
import { failuresOf } from './core/waits.ts';
import { driftOf, isCorrectable } from './leverage.ts';
import { mirrorFault, mirrorInto } from './mirror/follow.ts';
import { liquidationRiskOf } from './protect/margin.ts';
import { mayHideForeign } from './sync/foreign.ts';

/** Fewer failures in a row than this are a passing fault. */
const PERSISTENT_FAILURES = 4;

export function reviseAlarms(s: Situation): Step | undefined {
  const isSeen = s.view.lists !== undefined || s.view.contract === 'delisted';
  const listed = { ...ofLists(s), ...(inTrade(s) && ofPosition(s)) };
  const conditions: Conditions = {
    ...(isSeen ? listed : Object.fromEntries(Object.keys(listed).map((it) => [it, 'unchanged']))),
    mirror: cannotFollow(s),
    failing: keepsFailing(s) ?? (isSeen ? undefined : 'unchanged'),
    ...(inTrade(s) && { ...ofTrade(s), ...editConditions(s) }),
  };
  const change = changeAlarms(s.record.alarms, conditions, s.nowMs);
  if (change === undefined) return undefined;
  return update(s, (d) => {
    d.record.alarms = change.alarms;
    for (const entry of change.notes) note(d, ...entry);
  });
}

function ofLists(s: Situation): Conditions {
  const { record, view, holding } = s;
  const { dust, trade, endedIds } = record;
  const sizeOf = ({ contracts }: { contracts: Contracts }): string =>
    formatSize(contracts, view.instrument);
  const [position] = holding.foreign;
  const foreign = position && `A ${position.side} of ${sizeOf(position)} here is not the bot's`;
  const unguarded = 'It is not guarded, and entries are refused while it lasts';
  const isOwn = ({ id, clientId }: Order): boolean =>
    isOurs(record, clientId) ||
    endedIds.includes(id) ||
    !!trade?.orders.some((it) => it.id === id && it.working);
  const hasDust = dust && !trade && positionsOn(view.lists, dust.side).length > 0 && !position;
  return {
    'foreign-position': mayHideForeign(s)
      ? 'unchanged'
      : !!foreign && warning(`${foreign}. ${unguarded}`),
    'foreign-orders':
      view.lists?.orders.every(isOwn) === false &&
      warning("Orders here are not the bot's. They are left alone"),
    dust: hasDust && warning(`${sizeOf(dust)} of dust is left, too small to close`),
  };
}

function cannotFollow(s: Situation): Condition | undefined {
  const [mirror, fault] = [mirrorInto(s), mirrorFault(s)];
  const refusal = fault ?? s.record.following?.refusal;
  if (mirror === undefined || refusal === undefined) return undefined;
  return alarm(`This account cannot follow ${mirror.from}: ${refusal}`, !!fault && 'play money');
}

function keepsFailing(s: Situation): Condition | undefined {
  const { waits, trade } = s.record;
  const harmless: Record<string, boolean> = {
    // A new stop takes the place of one that cannot be amended.
    amend: s.capabilities.triggers === 'sized',
    // A trigger got there first, and the lists have yet to say so.
    close: mayLag(s, trade?.listing.noPositionAtMs),
  };
  // One that was not tried again when its pause ended is no longer wanted.
  const stuck = Object.entries(waits).filter(
    ([key, { failures, untilMs }]) =>
      failures >= PERSISTENT_FAILURES && s.nowMs < untilMs + s.account.sweepMs && !harmless[key],
  );
  const reasons = new Map(stuck.map(([key, { reason }]) => [key.replace(/ .*/, ''), reason]));
  const lines = [...reasons].map(([kind, reason]) => `Requests (${kind}) keep failing: ${reason}`);
  return lines.length > 0 ? alarm(lines.join('. '), ...reasons.keys()) : undefined;
}

function ofTrade(s: InTrade): Conditions {
  const { instrument, takenAtMs } = s.view;
  const { unprotectedSinceMs = Infinity, side } = s.record.trade;
  const isNaked = s.nowMs - unprotectedSinceMs >= s.account.sweepMs / 2;
  const lost = unsettled(s, 'open').find((intent) => takenAtMs > settlesByMs(s, intent));
  const request = lost && `the request to ${describe(lost.command, instrument)}`;
  const cure = 'Entries here are held. Check the venue, then resume';
  return {
    unprotected:
      isNaked && alarm(`The ${side} of ${formatSize(s.holding.contracts, instrument)} has no stop`),
    'unknown-order': !!request && alarm(`Nothing shows what became of ${request}. ${cure}`),
  };
}

function ofPosition(s: InTrade): Conditions {
  const { trade } = s.record;
  const { instrument } = s.view;
  const doubt =
    `The bot's fills add up to ${formatSize(byFills(trade).contracts, instrument)}, but the venue ` +
    `lists ${formatSize(s.holding.listed ?? NO_CONTRACTS, instrument)}. The protection stays and ` +
    'entries here are held. Check the venue; flatten ends the trade';
  return {
    'position-doubt': hasLasted(s, trade.listing.mismatchSinceMs) && alarm(doubt),
    'leverage-drift': leverageDrift(s),
    liquidation: nearLiquidation(s),
  };
}

function leverageDrift(s: InTrade): Condition | undefined {
  const drift = driftOf(s);
  if (!drift || (isCorrectable(s, drift) && failuresOf(s, 'leverage') === 0)) return undefined;
  const words = (it: LeverageSetting): string => `${it.leverage}x ${it.marginMode}`;
  return warning(`The position is at ${words(drift.found)}, not ${words(drift.wanted)}`);
}

function nearLiquidation(s: InTrade): Condition | undefined {
  const { side, stop, marginChange } = s.record.trade;
  const risk = liquidationRiskOf(s);
  if (risk === undefined || s.holding.contracts.eq(0)) return undefined;
  const at = formatPrice(risk.liquidationPrice);
  if (stop && gain(side, risk.liquidationPrice, stop.price).lte(0)) {
    return alarm(`Liquidation at ${at} now comes before the stop at ${stop.price}`, 'first');
  }
  return settingsOf(s).margin?.minDistance.gt(risk.distance) && !mayLag(s, marginChange?.atMs)
    ? alarm(`Liquidation at ${at} is only ${formatPercent(risk.distance)} away`, 'near')
    : undefined;
}
