// Takes the pending entry through its size, checks and leverage to its orders.
import { formatDuration } from '../../domain/clock.ts';
import { capitalised, describe } from '../../domain/command-words.ts';
import type { CommandOf } from '../../domain/command.ts';
import type { Entry } from '../../domain/market-record.ts';
import { floorToStep, formatSize, isTradable } from '../../domain/market.ts';
import { laterOf } from '../../domain/moment.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import { isLive, workingEntries } from '../../domain/trade.ts';
import { endEntry } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { send } from '../core/intents.ts';
import { reduceTo, startTrade } from '../core/phase.ts';
import { inTrade, note, read, update } from '../core/step.ts';
import type { Draft, InTrade, Situation, Step } from '../core/step.ts';
import { forgetFailures } from '../core/waits.ts';
import { leverageToSet, setLeverage } from '../leverage.ts';
import { changeProtection, warnOfFarStop } from '../protect/change.ts';
import { canTrade, firstOrderOf, tradableRest } from '../protect/exit.ts';
import { failedCheck } from './checks.ts';
import { delayOf, hasOrderInDoubt, refusalOfEntry } from './clearance.ts';
import { armBeforeResting } from './countdown.ts';
import { valueAfter } from './limits.ts';
import { entryQueries, propose, type Proposal } from './proposal.ts';
import { contractsFor, inProportion, statedContracts } from './size.ts';

/** An entry that has passed every check. */
export interface ClearedEntry {
  readonly kind: 'cleared';
  readonly proposal: Proposal;
  readonly remaining: Contracts;
}

const CAME_TOO_OLD = 'it was too old when it came. Stamp alerts with {{timenow}}, not {{time}}';

const refuse = (s: Situation, why: string): Step => update(s, endEntry, 'refused', why);

export function enter(s: Situation): Step | undefined {
  if (s.record.entry === undefined) return inTrade(s) ? undefined : forgetFailures(s, 'leverage');
  const step = clearEntry(s);
  if (step?.kind !== 'cleared') return step;
  const wanted = leverageToSet(s, step.proposal);
  if (wanted !== undefined) return setLeverage(s, step.proposal, wanted);
  return armBeforeResting(s, step.proposal) ?? sendOrder(s, step);
}

/** All that comes before the first request. */
export function clearEntry(s: Situation): Step | ClearedEntry | undefined {
  const { entry, waits } = s.record;
  if (entry === undefined) return undefined;
  const { progress } = entry;
  const expired = s.nowMs > entry.expiresAtMs;
  if (progress?.remaining.eq(0)) {
    // An order that the venue has taken is followed to its end, so that the alert ends as it did.
    const isWorking = workingEntries(s.record.trade).some((it) => !it.resting);
    if (isWorking || (hasOrderInDoubt(s) && !expired)) return undefined;
    if (unsettled(s, 'open').length > 0) return refuse(s, 'its order left no trace in time');
    const state = entry.limitPrice || hasOrderInDoubt(s) ? 'is placed' : 'has filled';
    const size = formatSize(progress.total, s.view.instrument);
    return update(s, endEntry, 'executed', `Alert done: the entry for ${size} ${state}`);
  }

  const refusal = refusalOfEntry(s, entry);
  if (refusal !== undefined) return refuse(s, refusal);
  const delay = delayOf(s, entry);
  if (expired) {
    const age = formatDuration(s.nowMs - (entry.moment?.atMs ?? entry.askedAtMs));
    const cause =
      delay ?? waits.open?.reason ?? (entry.leverageSent ? waits.leverage?.reason : undefined);
    const waited = entry.askedAtMs <= entry.expiresAtMs ? cause : CAME_TOO_OLD;
    return refuse(s, `it is ${age} old, past maxAge${waited ? `; ${waited}` : ''}`);
  }
  if (delay !== undefined) return undefined;

  const proposal = propose(s, entry);
  if (typeof proposal === 'string') return refuse(s, proposal);
  const asking = read(s, ...entryQueries(s.capabilities, entry.side));
  if (asking !== undefined || progress === undefined) return asking ?? workOutSize(s, proposal);
  const failed = failedCheck(s, proposal, progress.remaining);
  return failed ? refuse(s, failed) : { kind: 'cleared', proposal, remaining: progress.remaining };
}

function workOutSize(s: Situation, proposal: Proposal): Step {
  const { entry, holding, price } = proposal;
  const { instrument } = s.view;
  const { size, mode } = entry;
  if (size === undefined) return refuse(s, 'neither it nor its strategy names a size');
  const exact =
    inProportion(s, entry) ?? (mode === 'to' ? statedContracts : contractsFor)(s, size, proposal);
  if (typeof exact === 'string') return refuse(s, exact);
  const wanted = floorToStep(exact, instrument);
  const total = mode === 'to' ? wanted.minus(holding) : wanted;

  if (mode === 'to' && inTrade(s) && holding.gt(0) && !isTradable(total, price, instrument)) {
    return update(s, settleWithoutAdding, entry, wanted);
  }
  // Nothing is ever sent for a size of zero, so it is the checks that must refuse it.
  const failed = total.eq(0) ? failedCheck(s, proposal, total) : undefined;
  if (failed !== undefined) return refuse(s, failed);
  return update(s, (d) => (d.record.entry = { ...entry, progress: { total, remaining: total } }));
}

/** The strategy grew, but the bot holds as much already: an alert was lost, or the owner added. */
function settleWithoutAdding(d: Draft<InTrade>, entry: Entry, wanted: Contracts): void {
  changeProtection(d, entry.protection);
  d.record.trade.strategy = entry.strategy;
  if (!canTrade(d, d.holding.contracts.minus(wanted))) {
    endEntry(d, 'executed', 'Nothing to do: that position is already held');
    return;
  }
  d.record.entry = undefined;
  const why = 'it is larger than the position that was asked for';
  const exit = { reason: 'signal', why, alertId: entry.alertId, toPosition: true } as const;
  reduceTo(d, tradableRest(d, wanted), exit);
}

export function orderFor(s: Situation, { proposal, remaining }: ClearedEntry): CommandOf<'open'> {
  const { entry, settings, limitPrice, stopPrice, protection, holding, lowestPrice } = proposal;
  const { attachedStop, leverage } = s.capabilities;
  const attach =
    attachedStop === 'always' || (attachedStop === 'opt-in' && settings.entry.attachStop);
  return {
    kind: 'open',
    side: entry.side,
    contracts: firstOrderOf(s, remaining, lowestPrice),
    limitPrice,
    postOnly: entry.postOnly,
    attachedStop:
      attach && stopPrice && holding.eq(NO_CONTRACTS)
        ? { price: stopPrice, priceType: protection.trigger }
        : undefined,
    leverage: leverage === 'per-order' ? proposal.leverage : undefined,
  };
}

function sendOrder(s: Situation, cleared: ClearedEntry): Step {
  const { proposal, remaining } = cleared;
  const { entry, settings, price, limitPrice } = proposal;
  const { alertId, strategy, side, size, progress } = entry;
  const { timeoutMs, onTimeout } = settings.entry;
  const command = orderFor(s, cleared);
  const resting = limitPrice && { price: limitPrice, untilMs: s.nowMs + timeoutMs, onTimeout };
  const terms = {
    protection: entry.protection,
    leverage: proposal.wantedLeverage,
    marginMode: settings.marginMode,
  };
  const covered = s.record.trade?.triggers.some(
    (it) => it.role === 'stop' && isLive(it) && !it.contracts,
  );
  const origin = strategy === undefined ? 'mirror' : 'alert';
  const why =
    strategy === undefined ? 'to follow its leader' : `an alert from ${strategy} asked for it`;
  const step = send(s, { command, alertId, price, resting, terms, covered, why }, (d) => {
    const { record } = d;
    const trade = record.trade ?? startTrade(d, { side, origin, strategy, alertId });
    // An adopted trade, or one whose strategy has gone, is from now on this entry's.
    trade.strategy = strategy;
    if (command.attachedStop !== undefined) {
      trade.attachedStopPrice = command.attachedStop.price;
      // It may show only once a resting order fills, by when other entries have come and gone.
      record.lateTriggers.push({ side, price: command.attachedStop.price, untilMs: s.nowMs });
    }
    const sized = entry.mode === 'to' ? proposal.holding.plus(remaining) : remaining;
    const setsRate = entry.proportional ? !inProportion(d, entry) : entry.mode === 'to';
    if (size && setsRate) trade.sized = { size, contracts: sized };
    if (progress?.total.eq(remaining)) warnOfFarStop(d, proposal.protection, price, alertId);
    const total = progress?.total ?? remaining;
    record.entry = { ...entry, progress: { total, remaining: remaining.minus(command.contracts) } };
    record.changedAt = laterOf(record.changedAt, entry.moment);
    record.enteredAt = laterOf(record.enteredAt, entry.moment);
    const leader = s.leader ? `, to follow ${s.leader.mirror.from}` : '';
    const message = capitalised(describe(command, s.view.instrument)) + leader;
    note(d, 'order-sent', resting ? 'trade' : 'info', message, { alertId });
  });
  return { ...step, reserveUsdt: valueAfter(s, proposal, remaining) };
}
