import type { AccountState, Versioned } from '../domain/account-state.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { SweepReport } from '../domain/sweep-report.ts';
import { watchSchema, type Watch } from '../domain/watch.ts';
import { accountRecords, type AccountRecords } from './account-records.ts';
import { decode, encode } from './format.ts';
import { history, type History } from './history.ts';
import { inbox, RECEIPT_LIFE_MS, type Inbox } from './inbox.ts';
import { ACCOUNTS, keys } from './keys.ts';
import { readAccount } from './read-account.ts';
import { routes, type Routes } from './routes.ts';
import type { Table } from './table.ts';
import { turnedAwayCount, type TurnedAwayCount } from './turned-away.ts';

export interface Store extends Inbox, History, AccountRecords, Routes, TurnedAwayCount {
  readAccount(account: string): Promise<AccountState>;
  /** False if the record is no longer at `version`. */
  saveMarketRecord(account: string, record: MarketRecord, version: number): Promise<boolean>;
  retireSignals(account: string, ids: readonly string[], nowMs: number): Promise<void>;
  saveSweepReport(account: string, report: SweepReport): Promise<void>;
  listAccount(account: string): Promise<void>;
  /** Every account that was ever swept, in the config or not. */
  listedAccounts(): Promise<string[]>;
  readWatch(account: string): Promise<Versioned<Watch> | undefined>;
  saveWatch(account: string, watch: Watch, version: number): Promise<boolean>;
}

export function createStore(table: Table): Store {
  return {
    ...inbox(table),
    ...history(table),
    ...accountRecords(table),
    ...routes(table),
    ...turnedAwayCount(table),

    readAccount: (account) => readAccount(table, account),

    saveMarketRecord: (account, record, version) =>
      table.put(
        encode(keys.market(account, record.market), record, { version: version + 1 }),
        version,
      ),

    async retireSignals(account, ids, nowMs) {
      // The marker must outlive the receipt, which hands this id to every copy of the alert.
      const expiresAtMs = nowMs + 2 * RECEIPT_LIFE_MS;
      await Promise.all(
        ids.map(async (id) => {
          await table.put(encode(keys.consumed(account, id), {}, { expiresAtMs }));
          await table.delete(keys.signal(account, id));
        }),
      );
    },

    async saveSweepReport(account, report) {
      await table.put(encode(keys.sweepReport(account), report));
    },

    async listAccount(account) {
      await table.put(encode(keys.listing(account), {}));
    },

    async listedAccounts() {
      return (await table.query(ACCOUNTS)).map(({ sk }) => sk);
    },

    async readWatch(account) {
      const item = await table.get(keys.watch(account));
      return item && { value: decode(item, watchSchema), version: item.version };
    },

    saveWatch: (account, watch, version) =>
      table.put(encode(keys.watch(account), watch, { version: version + 1 }), version),
  };
}
