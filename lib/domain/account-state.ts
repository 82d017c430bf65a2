import type { AccountRecord } from './account-record.ts';
import type { MarketRecord } from './market-record.ts';
import type { Market } from './market.ts';
import type { SweepReport } from './sweep-report.ts';
import type { Signal } from './signal.ts';

/** Version 0 means that it is not stored yet. */
export interface Versioned<T> {
  readonly value: T;
  readonly version: number;
}

/** Everything that is stored for one account. */
export interface AccountState {
  readonly record: Versioned<AccountRecord>;
  readonly markets: ReadonlyMap<Market, Versioned<MarketRecord>>;
  /** Those not yet consumed. */
  readonly signals: readonly Signal[];
  /** When each strategy last sent anything. */
  readonly heardAtMs: ReadonlyMap<string, number>;
  readonly report?: SweepReport;
  /** Items that this release cannot read. Their markets must be left alone. */
  readonly unreadable: readonly UnreadableItem[];
}

export interface UnreadableItem {
  readonly market?: Market;
  readonly message: string;
  /** Set on a market's record or an alert that no release could read, and that so may be replaced. */
  readonly damaged?: { readonly version: number; readonly signalId?: string };
}
