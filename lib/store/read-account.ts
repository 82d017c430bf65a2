import * as z from 'zod';
import { lostRecordOf } from '../domain/account-record.ts';
import type { AccountState, UnreadableItem, Versioned } from '../domain/account-state.ts';
import { marketRecordSchema, type MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import { signalSchema, type Signal } from '../domain/signal.ts';
import { sweepReportSchema, type SweepReport } from '../domain/sweep-report.ts';
import { accountRecordIn } from './account-records.ts';
import { decode, FORMAT, UnreadableItemError } from './format.ts';
import { accountPartition, keys, splitSortKey } from './keys.ts';
import type { Item, Key, Table } from './table.ts';

const heardSchema = z.object({ atMs: z.number() });

export async function readAccount(table: Table, account: string): Promise<AccountState> {
  const items = await table.query(accountPartition(account));
  const itemAt = ({ sk }: Key): Item | undefined => items.find((item) => item.sk === sk);
  const record = await accountRecordIn(itemAt(keys.account(account)), (version) =>
    itemAt(keys.standIn(account, version)),
  );
  let report: SweepReport | undefined;
  const markets = new Map<Market, Versioned<MarketRecord>>();
  const heardAtMs = new Map<string, number>();
  const delivered: Signal[] = [];
  const unreadable: UnreadableItem[] = [];

  for (const item of items) {
    const [kind, name] = splitSortKey(item.sk);
    const { version } = item;
    try {
      if (kind === 'market')
        markets.set(name, { value: decode(item, marketRecordSchema), version });
      if (kind === 'signal') delivered.push(decode(item, signalSchema));
      if (kind === 'heard') heardAtMs.set(name, decode(item, heardSchema).atMs);
      if (kind === 'sighting') report = decode(item, sweepReportSchema);
    } catch (error) {
      if (!(error instanceof UnreadableItemError)) throw error;
      const market = kind === 'market' ? name : undefined;
      const signalId = kind === 'signal' ? name : undefined;
      const damaged =
        item.format <= FORMAT && (market ?? signalId) ? { version, signalId } : undefined;
      const cure =
        damaged && market ? '. `perpguard flatten` closes what is there and starts afresh' : '';
      unreadable.push({ market, message: error.message + cure, damaged });
    }
  }

  const lost = lostRecordOf(record.value);
  const cure = 'Entries are refused until `perpguard resume`; stops and exits go on';
  if (lost !== undefined) unreadable.push({ message: `${lost}. ${cure}` });

  const inOutbox = ({ id, market }: Signal): boolean =>
    markets.get(market)?.value.outbox.consumedSignalIds.includes(id) ?? false;
  const candidates = delivered.filter((signal) => !inOutbox(signal));
  const signals = await withoutConsumed(table, account, candidates);
  return { record, markets, signals, heardAtMs, report, unreadable };
}

/**
 * An id leaves its record's outbox only after its marker exists. So with the markers read after
 * the records, a consumed signal always shows in one or the other.
 */
async function withoutConsumed(
  table: Table,
  account: string,
  signals: readonly Signal[],
): Promise<Signal[]> {
  const pending = await Promise.all(
    signals.map(async (signal) => {
      if ((await table.get(keys.consumed(account, signal.id))) === undefined) return [signal];
      await table.delete(keys.signal(account, signal.id));
      return [];
    }),
  );
  return pending.flat();
}
