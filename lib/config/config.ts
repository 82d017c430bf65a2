// The config once it is checked: defaults filled in, spans in milliseconds, percentages as fractions.
import type { Decimal } from '../domain/decimal.ts';
import type { MarginMode, Market } from '../domain/market.ts';
import type { Protection } from '../domain/protection.ts';
import type { Size } from '../domain/size.ts';
import type { VenueName } from '../venues/catalog.ts';
import type { AddressRange } from './addresses.ts';
import type { MessageRule } from './messages-rule.ts';

export interface Config {
  readonly accounts: ReadonlyMap<string, AccountConfig>;
  readonly strategies: ReadonlyMap<string, StrategyConfig>;
  readonly mirrors: readonly Mirror[];
  /** Absent when no channel is on. */
  readonly notify?: NotifyConfig;
  readonly aws: AwsConfig;
}

export interface NotifyConfig {
  readonly telegram: boolean;
  readonly discord: boolean;
  readonly slack: boolean;
  readonly email?: string;
  readonly level: 'all' | 'trades' | 'warnings' | 'alarms';
}

/** One market of one mirror. */
export interface Mirror {
  readonly from: string;
  readonly leaderMarket: Market;
  readonly to: string;
  readonly market: Market;
  readonly ratio: Decimal;
  /** The follower's coins in one of the leader's: 1, unless the markets are paired by an alias. */
  readonly scale: Decimal;
  readonly tolerance: Decimal;
}

export interface AccountConfig {
  readonly name: string;
  readonly venue: VenueName;
  /** Scheme and host. Absent on a paper account, whose venue the local runtime provides. */
  readonly baseUrl?: string;
  readonly testnet: boolean;
  readonly paper: boolean;
  /** Absent for a random walk, and on a real account. */
  readonly prices?: PaperPrices;
  readonly sweepMs: number;
  /** What a poll beyond the sweeps uses up of the venue's rate limit, as time. 0 if it has none. */
  readonly pollCostMs: number;
  readonly dryRun: boolean;
  readonly limits: AccountLimits;
  readonly markets: ReadonlyMap<Market, MarketConfig>;
  /** The account's own settings, which still apply to a position whose market left the config. */
  readonly defaults: MarketConfig;
}

export type PaperPrices =
  | { readonly kind: 'live'; readonly baseUrl: string }
  | {
      readonly kind: 'replay';
      readonly files: ReadonlyMap<Market, string>;
      readonly speed: number;
    };

interface AccountLimits {
  readonly maxTotalValueUsdt?: Decimal;
  readonly maxOpenPositions?: number;
  readonly maxDailyLoss?: { readonly usdt: Decimal } | { readonly equityFraction: Decimal };
}

/** A market's settings, laid over its account's. */
export interface MarketConfig {
  /** Other chart names, in the form of `Market`, each with the coins in one of its units. */
  readonly aliases: ReadonlyMap<Market, Decimal>;
  readonly leverage?: Decimal;
  readonly marginMode?: MarginMode;
  readonly adopt: boolean;
  readonly countdownCancelMs?: number;
  readonly countdownKeepsStops: boolean;
  readonly entry: EntrySettings;
  readonly protect: ProtectSettings;
  readonly margin?: MarginSettings;
  readonly maxPositionValueUsdt?: Decimal;
  readonly maxLeverage?: Decimal;
}

export interface EntrySettings {
  readonly timeoutMs: number;
  readonly onTimeout: 'cancel' | 'market';
  readonly maxSlippage?: Decimal;
  readonly maxFunding?: Decimal;
  readonly attachStop: boolean;
}

/** The stop may be left to the strategy. */
type ProtectSettings = Omit<Protection, 'stopLoss'> & Partial<Pick<Protection, 'stopLoss'>>;

export interface MarginSettings {
  readonly minDistance: Decimal;
  readonly targetDistance: Decimal;
  readonly maxTopUpUsdt: Decimal;
  /** The fraction of the position to close when margin cannot be added. */
  readonly reduce?: Decimal;
  readonly release: boolean;
}

export type FormatKey = 'perpguard' | 'traderspost' | '3commas' | 'okx' | 'octobot' | 'tradingview';

/** In `entry` and `protect`, a key that the file leaves out is absent, not undefined. */
export interface StrategyConfig {
  readonly name: string;
  readonly accounts: readonly string[];
  readonly size?: Size;
  /** Absent means `alert`. */
  readonly sizeFrom?: 'alert' | 'config';
  /** Absent means `both`. */
  readonly sides?: 'long' | 'short' | 'both';
  /** Absent means `reverse`, and that `side` and `qty` are not read. */
  readonly actions?: 'reverse' | 'net';
  readonly messages?: readonly MessageRule[];
  /** Absent when each alert's format is detected. */
  readonly format?: FormatKey;
  /** Set when its accounts have one market between them, which a message then need not name. */
  readonly onlyMarket?: Market;
  readonly maxAgeMs: number;
  /** Absent when any address may send. */
  readonly allowFrom?: readonly AddressRange[];
  readonly maxAlertsPerMinute: number;
  readonly silence?: { readonly afterMs: number; readonly action: 'notify' | 'cancel' | 'flatten' };
  readonly leverage?: Decimal;
  readonly entry: Partial<EntrySettings>;
  readonly protect: Partial<Protection>;
}

interface AwsConfig {
  readonly region?: string;
  readonly stage: string;
  readonly staticIp: boolean;
}
