// The venue's dead man's switch: while an entry rests, it dies soon after the bot does.
import { workingEntries } from '../../domain/trade.ts';
import { settingsOf, unsettled } from '../core/facts.ts';
import { send } from '../core/intents.ts';
import { update, type Situation, type Step } from '../core/step.ts';
import { endWait, isWaiting } from '../core/waits.ts';
import type { Proposal } from './proposal.ts';

/** The countdown may take stops with it, and a stop outranks it. */
function allowedTimeoutMs(s: Situation): number | undefined {
  const { countdownCancelMs, countdownKeepsStops } = settingsOf(s);
  const holds = s.holding.contracts.gt(0) || s.holding.foreign.length > 0;
  return holds && !countdownKeepsStops ? undefined : countdownCancelMs;
}

function isFreshlyArmed({ record, account, nowMs }: Situation): boolean {
  return nowMs - (record.countdown?.armedAtMs ?? -Infinity) < account.sweepMs / 2;
}

function setCountdown(s: Situation, timeoutMs: number, why: string, alertId?: string): Step {
  const { asked, armedAtMs, mayArmUntilMs } = s.record.countdown ?? {};
  // An earlier request that went unanswered may arm it long after this one has disarmed it.
  const unanswered = asked !== undefined && asked.atMs !== armedAtMs;
  return send(s, { command: { kind: 'countdown', timeoutMs }, why, alertId }, (d) => {
    d.record.countdown = {
      asked: timeoutMs > 0 ? { atMs: s.nowMs, timeoutMs } : asked,
      armedAtMs,
      mayArmUntilMs: unanswered ? landsByMs(s, asked.atMs) : mayArmUntilMs,
    };
  });
}

function landsByMs({ capabilities }: Situation, sentAtMs: number): number {
  return sentAtMs + (capabilities.landsWithinMs.countdown ?? 0);
}

/** A venue that refuses every countdown request refuses to disarm too, and that must end. */
function forgetIfRunOut(s: Situation): Step | undefined {
  const asked = s.record.countdown?.asked;
  if (!asked || s.nowMs <= landsByMs(s, asked.atMs) + asked.timeoutMs) return undefined;
  return update(s, (d) => {
    d.record.countdown = undefined;
    endWait(d, 'countdown');
  });
}

export function armBeforeResting(s: Situation, { limitPrice, entry }: Proposal): Step | undefined {
  const timeoutMs = allowedTimeoutMs(s);
  if (limitPrice === undefined || timeoutMs === undefined || isFreshlyArmed(s)) return undefined;
  return setCountdown(s, timeoutMs, 'an entry is about to rest', entry.alertId);
}

export function keepCountdown(s: Situation): Step | undefined {
  const { trade, entry, countdown } = s.record;
  if (isWaiting(s, 'countdown')) return undefined;
  const timeoutMs = allowedTimeoutMs(s);
  const resting = [...workingEntries(trade), ...unsettled(s, 'open')].some((it) => it.resting);
  if (resting && timeoutMs !== undefined) {
    // While the market cannot be seen, the countdown is left to do its job.
    if (isFreshlyArmed(s) || s.view.lists === undefined) return undefined;
    return setCountdown(s, timeoutMs, 'an entry is resting');
  }
  const aboutToRest = entry?.limitPrice !== undefined && timeoutMs !== undefined;
  if (countdown === undefined || aboutToRest) return undefined;
  const why = resting ? 'it might cancel the stop too' : 'no entry is resting';
  return forgetIfRunOut(s) ?? setCountdown(s, 0, why);
}
