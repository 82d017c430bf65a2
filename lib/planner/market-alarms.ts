// What is wrong in one market that the bot cannot put right by itself.
import { formatPercent, formatPrice } from '../domain/decimal.ts';
import { formatSize } from '../domain/market.ts';
import { orphanOf, protectionEditsOf, wrongAccountOf } from './config-edits.ts';
import { alarm, changeAlarms, warning, type Condition, type Conditions } from './core/alarms.ts';
import { isOurs } from './core/client-id.ts';
import { capitalised, describe } from './core/describe.ts';
import { hasLasted, mayLag, settingsOf, unsettled } from './core/facts.ts';
import { settlesByMs } from './core/intents.ts';
import { gain } from './core/prices.ts';
import { byFills, positionsOn } from './core/reconcile.ts';
import { inTrade, note, update, type InTrade, type Situation, type Step } from './core/step.ts';
import { failuresOf } from './core/waits.ts';
import { mirrorFault, mirrorInto } from './mirror/follow.ts';
import { driftOf, isCorrectable } from './protect/leverage-drift.ts';
import { liquidationRiskOf } from './protect/liquidation.ts';
import { mayHideForeign } from './sync/foreign.ts';

/** Fewer failures in a row than this are a passing fault. */
const PERSISTENT_FAILURES = 4;

export function reviseAlarms(s: Situation): Step | undefined {
  const conditions = { ...ofMarket(s), ...(inTrade(s) && { ...ofTrade(s), ...ofConfig(s) }) };
  const change = changeAlarms(s.record.alarms, conditions, s.nowMs);
  if (change === undefined) return undefined;
  return update(s, (d) => {
    d.record.alarms = change.alarms;
    for (const entry of change.notes) note(d, ...entry);
  });
}

function ifSeen({ view }: Situation, condition: Condition | undefined | false): Conditions[string] {
  return view.lists === undefined && view.contract !== 'delisted'
    ? 'unchanged'
    : condition || undefined;
}

function ofMarket(s: Situation): Conditions {
  const { record } = s;
  const { dust, trade, endedIds, following } = record;
  const { lists, instrument } = s.view;
  const [position] = s.holding.foreign;
  const foreign =
    position &&
    warning(
      `A ${position.side} of ${formatSize(position.contracts, instrument)} here is not the bot's. ` +
        'It is not guarded, and entries are refused while it lasts',
    );
  const strangers = lists?.orders.some(
    ({ id, clientId }) =>
      !isOurs(record, clientId) &&
      !endedIds.includes(id) &&
      !trade?.orders.some((it) => it.id === id && it.working),
  );
  const hasDust = dust && !trade && positionsOn(lists, dust.side).length > 0 && !position;
  const [mirror, fault] = [mirrorInto(s), mirrorFault(s)];
  const refusal = fault ?? following?.refusal;
  return {
    'foreign-position': mayHideForeign(s) ? 'unchanged' : ifSeen(s, foreign),
    'foreign-orders': ifSeen(
      s,
      strangers && warning("Orders here are not the bot's. They are left alone"),
    ),
    dust: ifSeen(
      s,
      hasDust &&
        warning(`${formatSize(dust.contracts, instrument)} of dust is left, too small to close`),
    ),
    mirror:
      mirror && refusal
        ? alarm(
            `This account cannot follow ${mirror.from}: ${refusal}`,
            ...(fault ? ['play money'] : []),
          )
        : undefined,
    failing: keepsFailing(s) ?? ifSeen(s, undefined),
  };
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
  const { trade } = s.record;
  const { instrument, takenAtMs } = s.view;
  const { unprotectedSinceMs = Infinity, listing, side } = trade;
  const { contracts, listed } = s.holding;
  const size = formatSize(contracts, instrument);
  const lost = unsettled(s, 'open').find((intent) => takenAtMs > settlesByMs(s, intent));
  const doubt =
    listed &&
    hasLasted(s, listing.mismatchSinceMs) &&
    alarm(
      `The bot's fills add up to ${formatSize(byFills(trade).contracts, instrument)}, but the venue ` +
        `lists ${formatSize(listed, instrument)}. The protection stays and entries here are held. ` +
        'Check the venue; flatten ends the trade',
    );
  return {
    unprotected:
      s.nowMs - unprotectedSinceMs >= s.account.sweepMs / 2
        ? alarm(`The ${side} of ${size} has no stop`)
        : undefined,
    'unknown-order':
      lost &&
      alarm(
        `Nothing shows what became of the request to ${describe(lost.command, instrument)}. ` +
          'Entries here are held. Check the venue, then resume',
      ),
    'position-doubt': ifSeen(s, doubt),
    'leverage-drift': ifSeen(s, leverageDrift(s)),
    liquidation: ifSeen(s, nearLiquidation(s)),
  };
}

function ofConfig(s: InTrade): Conditions {
  const wrong = wrongAccountOf(s.record, s.account, s.view.wallet);
  const edits = protectionEditsOf(s);
  const cure =
    'Nothing is sent for this account until that is put back. If it cannot be, close the ' +
    'position at the venue; `perpguard flatten` and then `perpguard resume` write it off';
  return {
    'wrong-account': wrong ? alarm(`${capitalised(wrong)}. ${cure}`) : undefined,
    unconfigured: s.account.markets.has(s.record.market)
      ? undefined
      : alarm('This market has left the config but holds a trade, which is guarded until it ends'),
    orphaned: orphanOf(s),
    'config-differs':
      edits.length > 0
        ? warning(`The open ${s.record.trade.side} keeps ${edits.join('; ')}`, ...edits)
        : undefined,
  };
}

function leverageDrift(s: InTrade): Condition | undefined {
  const drift = driftOf(s);
  if (!drift || (isCorrectable(s, drift) && failuresOf(s, 'leverage') === 0)) return undefined;
  const [found, wanted] = [drift.found, drift.wanted].map(
    (it) => `${it.leverage}x ${it.marginMode}`,
  );
  return warning(`The position is at ${found ?? ''}, not ${wanted ?? ''}`);
}

function nearLiquidation(s: InTrade): Condition | undefined {
  const { side, stop, marginChange } = s.record.trade;
  const risk = liquidationRiskOf(s);
  if (risk === undefined || s.holding.contracts.eq(0)) return undefined;
  const at = formatPrice(risk.liquidationPrice);
  if (stop && gain(side, risk.liquidationPrice, stop.price).lte(0)) {
    return alarm(
      `Liquidation at ${at} now comes before the stop at ${stop.price}`,
      'before the stop',
    );
  }
  return settingsOf(s).margin?.minDistance.gt(risk.distance) && !mayLag(s, marginChange?.atMs)
    ? alarm(`Liquidation at ${at} is only ${formatPercent(risk.distance)} away`, 'near')
    : undefined;
}
