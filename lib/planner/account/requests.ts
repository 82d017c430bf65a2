// The owner's requests, as one market sees them.
import { ALL_MARKETS, type AccountRecord } from '../../domain/account-record.ts';
import type { MarketRecord } from '../../domain/market-record.ts';

interface Asked {
  readonly record: Pick<MarketRecord, 'market' | 'flattenedAtMs'>;
  readonly accountRecord: AccountRecord;
}

export function isFlattening({ record, accountRecord }: Asked): boolean {
  return (accountRecord.flattenAtMs[record.market] ?? 0) > (record.flattenedAtMs ?? 0);
}

export function resumedAtMs({ record, accountRecord: { resumedAtMs: times } }: Asked): number {
  return Math.max(times[ALL_MARKETS] ?? 0, times[record.market] ?? 0);
}
