import * as z from 'zod';
import { accountRecordSchema, newAccountRecord } from '../domain/account-record.ts';
import type { AccountState, Versioned } from '../domain/account-state.ts';
import { marketRecordSchema, type MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import { sweepReportSchema, type SweepReport } from '../domain/sweep-report.ts';
import { signalSchema, type Signal } from '../domain/signal.ts';
import { decode, UnreadableItemError } from './format.ts';
import { accountPartition, keys, splitSortKey } from './keys.ts';
import type { Table } from './table.ts';

const heardSchema = z.object({ atMs: z.number() });

export async function readAccount(table: Table, account: string): Promise<AccountState> {
  let record = { value: newAccountRecord(), version: 0 };
  let report: SweepReport | undefined;
  const markets = new Map<Market, Versioned<MarketRecord>>();
  const heardAtMs = new Map<string, number>();
  const delivered: Signal[] = [];
  const unreadable: AccountState['unreadable'][number][] = [];

  for (const item of await table.query(accountPartition(account))) {
    const [kind, name] = splitSortKey(item.sk);
    const { version } = item;
    try {
      if (kind === 'account') record = { value: decode(item, accountRecordSchema), version };
      if (kind === 'market')
        markets.set(name, { value: decode(item, marketRecordSchema), version });
      if (kind === 'signal') delivered.push(decode(item, signalSchema));
      if (kind === 'heard') heardAtMs.set(name, decode(item, heardSchema).atMs);
      if (kind === 'sighting') report = decode(item, sweepReportSchema);
    } catch (error) {
      // Without the account record no limit or pause is known. Any other loss is one market's.
      if (kind === 'account' || !(error instanceof UnreadableItemError)) throw error;
      unreadable.push({ market: kind === 'market' ? name : undefined, message: error.message });
    }
  }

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
