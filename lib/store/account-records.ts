import { accountRecordSchema, newAccountRecord } from '../domain/account-record.ts';
import type { AccountRecord } from '../domain/account-record.ts';
import type { Versioned } from '../domain/account-state.ts';
import { decode, encode } from './format.ts';
import { keys } from './keys.ts';
import type { Table } from './table.ts';

export interface AccountRecords {
  readAccountRecord(account: string): Promise<Versioned<AccountRecord>>;
  /** False if the record is no longer at `version`. */
  saveAccountRecord(account: string, record: AccountRecord, version: number): Promise<boolean>;
}

export function accountRecords(table: Table): AccountRecords {
  return {
    async readAccountRecord(account) {
      const item = await table.get(keys.account(account));
      if (item === undefined) return { value: newAccountRecord(), version: 0 };
      return { value: decode(item, accountRecordSchema), version: item.version };
    },

    saveAccountRecord: (account, record, version) =>
      table.put(encode(keys.account(account), record, { version: version + 1 }), version),
  };
}
