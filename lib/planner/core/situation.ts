// Everything that a rule may look at. Nothing else reaches the planner: no clock and no I/O.
import type { AccountConfig, MarketConfig, Mirror, StrategyConfig } from '../../config/config.ts';
import { tradeSettings } from '../../config/settings.ts';
import type { AccountRecord } from '../../domain/account-record.ts';
import type { Capabilities } from '../../domain/capabilities.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import type { Published } from '../../domain/mirror.ts';
import type { Order, Position, Quote, Trigger, Wallet } from '../../domain/readings.ts';
import type { Signal } from '../../domain/signal.ts';
import type { Trade } from '../../domain/trade.ts';
import type { Evidence } from './evidence.ts';

export interface Lists {
  readonly positions: readonly Position[];
  readonly orders: readonly Order[];
  readonly triggers: readonly Trigger[];
}

/** One market as the venue showed it. */
export interface View {
  /** When the requests went out. */
  readonly takenAtMs: number;
  readonly instrument: Instrument;
  /** Absent when they could not be read, or when the bot has changed the market since. */
  readonly lists?: Lists;
  /** The bot has changed the market since, so a new view would tell more. */
  readonly outdated: boolean;
  readonly quote?: Quote;
  readonly wallet?: Wallet;
  /** Set after a missed sweep: prices since then have gone unseen. */
  readonly unwatchedSinceMs?: number;
  readonly evidence: Evidence;
}

/** What one market adds to its account's totals. */
export interface MarketExposure {
  readonly market: Market;
  /** Held, resting and in flight, at today's price. */
  readonly valueUsdt: Decimal;
  readonly realisedTodayUsdt: Decimal;
  readonly openUsdt: Decimal;
}

export interface Leader {
  readonly mirror: Mirror;
  readonly published: Published;
  /** Whether its venue was seen lately. If not, its followers may reduce but not add. */
  readonly isFresh: boolean;
}

export interface Situation {
  readonly nowMs: number;
  readonly account: AccountConfig;
  readonly strategies: ReadonlyMap<string, StrategyConfig>;
  readonly capabilities: Capabilities;
  readonly accountRecord: AccountRecord;
  readonly heardAtMs: ReadonlyMap<string, number>;
  /** Of the account's markets, as they were when the run began. */
  readonly exposures: readonly MarketExposure[];
  /** Whether another account follows this market. */
  readonly isLeader: boolean;
  /** The market that this one follows. */
  readonly leader?: Leader;
  readonly record: MarketRecord;
  readonly signals: readonly Signal[];
  readonly view: View;
}

export interface InTrade extends Situation {
  readonly record: MarketRecord & { trade: Trade };
}

export function inTrade<S extends Situation>(s: S): s is S & InTrade {
  return s.record.trade !== undefined;
}

export function strategyOf(s: Situation, name: string | undefined): StrategyConfig | undefined {
  return name === undefined ? undefined : s.strategies.get(name);
}

export function settingsOf(s: Situation, strategy?: string): MarketConfig {
  return tradeSettings(s.account, s.record.market, strategyOf(s, strategy));
}
