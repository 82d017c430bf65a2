// Waits for the bot to come to rest after faults.
import { SWEEP_MS } from './world.ts';

/** From the end of the last fault. It is the wait for a request that nothing bounds, twice over. */
const SETTLES_WITHIN_SWEEPS = 32;

/** The records are read only to know when to stop waiting. The verdict is from the books and the journal. */
export async function hasWorkInHand(world, { restingToo }) {
  if (world.expected > 0 || world.running.size > 0) return true;
  for (const account of Object.keys(world.sims)) {
    const items = await world.table.query(`account#${account}`);
    const books = world.booksOf(account).filter((it) => !it.unguarded);
    if (books.length > 0 && items.some(({ sk }) => sk.startsWith('signal#'))) return true;
    if (books.some((book) => isUnfinished(book, restingToo ? 0 : book.resting().length)))
      return true;
  }
  return false;
}

function isUnfinished({ record: { entry, intents, trade, alarms }, delisted, holdings }, mayRest) {
  // It takes two sweeps to be sure that the owner's position has gone.
  if (alarms['foreign-position'] && holdings.now.theirs === 0) return true;
  const working = trade?.orders.filter((it) => it.working).length > mayRest;
  const exiting = ['reducing', 'closing'].includes(trade?.phase.name);
  const unsure = trade?.listing.mismatchSinceMs;
  const unfinished = entry || intents.length > 0 || exiting || unsure || working;
  return unfinished && !alarms['unknown-order'] && !delisted;
}

export async function settle(world, audit, quietSweeps = 2) {
  const { scheduler, history } = world;
  const startMs = scheduler.nowMs();
  while (world.violations.length === 0) {
    await scheduler.runFor(SWEEP_MS / 4);
    const calmFromMs = Math.max(
      startMs,
      history.calmFromMs(),
      world.alerts.at(-1)?.postedAtMs ?? 0,
    );
    const quietMs = scheduler.nowMs() - Math.max(world.stirredAtMs, calmFromMs);
    const isQuiet = quietMs >= quietSweeps * SWEEP_MS + 1000;
    const isExposed = audit.isAnyExposed();
    if (
      isQuiet &&
      !isExposed &&
      !(await hasWorkInHand(world, { restingToo: world.scenario.kind === 'storm' }))
    ) {
      const sweeps = Math.ceil((world.stirredAtMs - calmFromMs) / SWEEP_MS);
      world.settledInSweeps = Math.max(world.settledInSweeps ?? 0, sweeps);
      await audit.checkAtRest();
      history.of('flattening').set(false);
      return;
    }
    if (scheduler.nowMs() - calmFromMs > (SETTLES_WITHIN_SWEEPS + quietSweeps) * SWEEP_MS) {
      const state = !isQuiet ? 'still writing' : isExposed ? 'still exposed' : 'still waiting';
      for (const record of world.records.values()) world.say(JSON.stringify(record));
      world.violate('no dead end', `${state} ${SETTLES_WITHIN_SWEEPS} sweeps after the last fault`);
    }
  }
}
