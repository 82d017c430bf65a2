// Frees an account from items that no release could read. Those of a newer format are left alone.
import type { AccountState, UnreadableItem } from '../domain/account-state.ts';
import { TAG_LENGTH } from '../domain/client-id.ts';
import { newMarketRecord } from '../domain/market-record.ts';
import type { Services } from './context.ts';

/** No version of a record has journalled more, so the new record's entries get ids of their own. */
const MOST_ENTRIES_PER_VERSION = 100;

/** Says whether it has changed anything, so that the account must be read again. */
export async function clearDamage(
  services: Services,
  account: string,
  state: AccountState,
): Promise<boolean> {
  const cleared = state.unreadable.map((item) => clear(services, account, state, item));
  return (await Promise.all(cleared)).includes(true);
}

async function clear(
  { store, clock, randomId }: Services,
  account: string,
  state: AccountState,
  { market, message, damaged }: UnreadableItem,
): Promise<boolean> {
  if (damaged?.signalId !== undefined) {
    const { signalId: alertId } = damaged;
    const atMs = clock.nowMs();
    const told = `An alert was dropped. If it was an exit, send it again or \`perpguard flatten\`. ${message}`;
    const about = { id: `${account}/damaged-${alertId}`, atMs, account, alertId };
    await store.appendJournal([
      { ...about, event: 'alert-refused', level: 'alarm', message: told },
    ]);
    await store.retireSignals(account, [alertId], atMs);
    return true;
  }
  if (damaged === undefined || market === undefined) return false;
  // When the last flatten was carried out is lost too, so only one that answers the alarm counts.
  const { flattenAtMs, alarms } = state.record.value;
  const alarm = alarms[`market ${market}`];
  if (!alarm?.causes?.includes('unreadable') || (flattenAtMs[market] ?? 0) < alarm.sinceMs)
    return false;
  const record = newMarketRecord(market, randomId().slice(0, TAG_LENGTH));
  record.counts.journal = damaged.version * MOST_ENTRIES_PER_VERSION;
  await store.saveMarketRecord(account, record, damaged.version);
  return true;
}
