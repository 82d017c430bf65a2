// Starting and ending a market's entry: exposure that has been asked for and not yet sent.
import { accountKindOf } from '../../config/edits.ts';
import type { Intent } from '../../domain/intent.ts';
import type { JournalEvent, JournalLevel } from '../../domain/journal.ts';
import type { Entry } from '../../domain/market-record.ts';
import { formatSize } from '../../domain/market.ts';
import { NO_CONTRACTS, type Contracts } from '../../domain/quantity.ts';
import { unopened } from '../../domain/strategy-memory.ts';
import { workingEntries } from '../../domain/trade.ts';
import type { Ruling } from '../../strategy/move.ts';
import { unsettled } from './facts.ts';
import { note, type Draft } from './step.ts';
import { endWait } from './waits.ts';

type Verdict = Ruling['verdict'];

export const VERDICTS: Record<Verdict, [JournalEvent, JournalLevel]> = {
  executed: ['alert-executed', 'info'],
  superseded: ['alert-superseded', 'info'],
  refused: ['alert-refused', 'warning'],
};

const LEADS = { executed: '', superseded: 'Entry dropped: ', refused: 'Entry refused: ' };

export function startEntry({ record, account }: Draft, entry: Omit<Entry, 'setbacks'>): void {
  record.entry = { ...entry, setbacks: 0 };
  record.accountKind = accountKindOf(account);
}

export function endEntry(d: Draft, verdict: Verdict, why: string): void {
  const { entry, strategies, following } = d.record;
  if (entry === undefined) return;
  d.record.entry = undefined;
  endWait(d, 'open');
  const { progress, alertId, strategy } = entry;
  // A mirror asks again and again, so its refusal is one alarm, not a line each time.
  if (alertId === undefined && following !== undefined) {
    following.refusal = verdict === 'refused' ? why : undefined;
    return;
  }
  const sent = progress?.total.minus(progress.remaining) ?? NO_CONTRACTS;
  const unsure = unsettled(d, 'open').find((intent) => intent.alertId === alertId);
  if (verdict !== 'executed' && unsure?.command.contracts.eq(sent)) {
    // Whether the alert traded at all is known only once this order is settled.
    unsure.ending = { verdict, why };
  } else if (verdict !== 'executed' && progress && sent.gt(0)) {
    const { instrument } = d.view;
    const part = `${formatSize(sent, instrument)} of ${formatSize(progress.total, instrument)}`;
    const message = `Sent ${part}, and stopped there: ${why}`;
    note(d, 'alert-executed', VERDICTS[verdict][1], message, { alertId, strategy });
  } else {
    const memory = strategies[strategy ?? ''];
    // Nothing was opened, so the same alert may be tried again.
    if (verdict === 'refused' && memory)
      Object.assign(memory, unopened(memory, entry.acceptedBefore ?? memory.accepted));
    note(d, ...VERDICTS[verdict], LEADS[verdict] + why, { alertId, strategy });
  }
}

/** Marks the resting entries to be cancelled, those in flight too, and says how many there were. */
export function withdrawEntries({ record }: Draft, why: string): number {
  const resting = [...workingEntries(record.trade), ...record.intents].flatMap(
    (it) => it.resting ?? [],
  );
  for (const terms of resting) terms.withdrawn ??= why;
  return resting.length;
}

/** Ends the alert that was waiting to learn what became of this order, if one was. */
export function endAlertOf(d: Draft, { ending, alertId }: Intent, arrived: boolean): void {
  if (ending === undefined) return;
  const verdict = arrived ? 'executed' : ending.verdict;
  const why = arrived ? 'Alert done: its order did reach the venue' : ending.why;
  note(d, ...VERDICTS[verdict], LEADS[verdict] + why, { alertId });
}

/** An entry order, or part of one, came to nothing. The entry may ask for it again. */
export function giveBack({ record: { entry } }: Draft, size: Contracts, alertId?: string): void {
  if (entry?.progress === undefined || entry.alertId !== alertId) return;
  entry.progress.remaining = entry.progress.remaining.plus(size);
}
