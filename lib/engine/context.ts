import type { AccountConfig, Config } from '../config/config.ts';
import type { AccountRecord } from '../domain/account-record.ts';
import type { Versioned } from '../domain/account-state.ts';
import type { Clock } from '../domain/clock.ts';
import type { Log } from '../domain/log.ts';
import type { Market } from '../domain/market.ts';
import type { SweepReport } from '../domain/sweep-report.ts';
import type { Leader, MarketExposure } from '../planner/core/facts.ts';
import type { Store } from '../store/store.ts';
import type { Link } from './link.ts';

export interface Services {
  readonly config: Config;
  readonly store: Store;
  readonly clock: Clock;
  readonly log: Log;
  /** At least six characters of a-z and 0-9. */
  readonly randomId: () => string;
}

/** What the markets of one account share during one wake-up. */
export interface RunContext extends Services {
  readonly account: AccountConfig;
  readonly link: Link;
  /** No request to the venue starts after this. The next sweep carries on. */
  readonly deadlineMs: number;
  /** By the market that follows. */
  readonly leaders: ReadonlyMap<Market, Leader>;
  /** Of the last sweep before this run. */
  readonly report?: SweepReport;
  wrongAccount?: string;
  accountRecord: Versioned<AccountRecord>;
  heardAtMs: ReadonlyMap<string, number>;
  exposures: readonly MarketExposure[];
  /** Polls of the venue, beyond a sweep's own, that the account's record does not count yet. */
  unbookedPolls: number;
}
