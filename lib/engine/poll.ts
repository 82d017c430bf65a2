// A worker stays a moment to finish what is under way, such as a fill that is not listed yet.
// Safety does not rest on it: the next sweep would do the same.
import { bookPolls, hasSparePoll } from '../domain/poll-budget.ts';
import type { Facts } from '../planner/core/facts.ts';
import { failuresOf } from '../planner/core/waits.ts';
import { isAnotherAtWork, isUnderWay } from '../planner/plan.ts';
import { changeAccountRecord } from '../store/change-account.ts';
import type { RunContext } from './context.ts';

const PAUSES_MS = [250, 750, 2000];

interface Watched {
  readonly facts: () => Facts;
  /** Whether this run had an alert or sent a request. A trouble that it only found is the sweeps'. */
  readonly isInvolved: () => boolean;
  /** Reads the record again, and says whether another worker has written it. */
  readonly reload: () => Promise<boolean>;
  readonly pollAndAct: () => Promise<void>;
}

export async function pollUntilSettled(context: RunContext, market: Watched): Promise<void> {
  const { clock, deadlineMs } = context;
  for (const pauseMs of PAUSES_MS) {
    const before = market.facts();
    const waiting = isAnotherAtWork(before);
    const finishing = market.isInvolved() && isUnderWay(before);
    if (!(waiting || finishing) || clock.nowMs() + pauseMs > deadlineMs) return;
    // The other worker may not know what this one came for, such as an exit or a flatten.
    const owed = waiting || failuresOf(before, 'close') + failuresOf(before, 'stop') > 0;
    await Promise.all([clock.sleep(pauseMs), owed || book(context)]);

    const writtenByAnother = await market.reload();
    if (!owed && !hasSparePoll(context.accountRecord.value, clock.nowMs())) return;
    // Whoever has just written has just read the venue.
    if (owed || !writtenByAnother) await market.pollAndAct();
  }
}

/** Now and not at the end of the run, so that workers which poll side by side see each other. */
async function book(context: RunContext): Promise<void> {
  const { store, account, clock, unbookedPolls: polls } = context;
  if (polls * account.pollCostMs === 0) return;
  context.unbookedPolls = 0;
  await changeAccountRecord(store, account.name, (stored) => {
    const record = { ...stored };
    bookPolls({ account, nowMs: clock.nowMs(), polls }, record);
    return record;
  });
}
