import { accountRecordSchema, newAccountRecord } from '../domain/account-record.ts';
import type { AccountRecord } from '../domain/account-record.ts';
import type { Versioned } from '../domain/account-state.ts';
import { encode, tryDecode, UnreadableItemError } from './format.ts';
import { keys } from './keys.ts';
import type { Item, Table } from './table.ts';

export interface AccountRecords {
  readAccountRecord(account: string): Promise<Versioned<AccountRecord>>;
  /** False if the record is no longer at `version`. */
  saveAccountRecord(account: string, record: AccountRecord, version: number): Promise<boolean>;
}

/**
 * An item that cannot be read is never overwritten. A record beside it, `standIn`, takes its place,
 * so that alarms, flatten and every exit go on working.
 */
export async function accountRecordIn(
  item: Item | undefined,
  standIn: (version: number) => Promise<Item | undefined> | Item | undefined,
): Promise<Versioned<AccountRecord>> {
  if (item === undefined) return { value: newAccountRecord(), version: 0 };
  const record = tryDecode(item, accountRecordSchema);
  if (!(record instanceof UnreadableItemError)) return { value: record, version: item.version };
  const other = await standIn(item.version);
  const kept = other && tryDecode(other, accountRecordSchema);
  const standsInFor = { version: item.version, problem: record.message };
  // Its journal entries must not take the ids of those that the lost record wrote.
  const fresh = { ...newAccountRecord(), standsInFor, journalCount: item.version * 100 };
  return {
    value: kept === undefined || kept instanceof Error ? fresh : kept,
    version: other?.version ?? 0,
  };
}

export function accountRecords(table: Table): AccountRecords {
  return {
    readAccountRecord: async (account) =>
      accountRecordIn(await table.get(keys.account(account)), (version) =>
        table.get(keys.standIn(account, version)),
      ),

    saveAccountRecord(account, record, version) {
      const { standsInFor } = record;
      const key = standsInFor ? keys.standIn(account, standsInFor.version) : keys.account(account);
      return table.put(encode(key, record, { version: version + 1 }), version);
    },
  };
}
