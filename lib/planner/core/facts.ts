// Everything that the planner is told. Nothing else reaches it: no clock and no I/O.
import type { AccountConfig, Config, MarketConfig, Mirror } from '../../config/config.ts';
import { tradeSettings } from '../../config/settings.ts';
import type { AccountRecord } from '../../domain/account-record.ts';
import type { AccountState } from '../../domain/account-state.ts';
import type { Capabilities } from '../../domain/capabilities.ts';
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import type { CommandKind } from '../../domain/command.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Evidence } from '../../domain/evidence.ts';
import { isKind, type Intent, type IntentOf } from '../../domain/intent.ts';
import type { MarketRecord } from '../../domain/market-record.ts';
import type { Instrument, Market, PriceType } from '../../domain/market.ts';
import type { Published } from '../../domain/mirror.ts';
import type { Order, Position, Quote, Trigger, Wallet } from '../../domain/readings.ts';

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
  /** Unless it is `listed`, the instrument is only what the trade remembers. */
  readonly contract: 'listed' | 'unread' | 'delisted';
  /** Absent when they could not be read, or when the bot has changed the market since. */
  readonly lists?: Lists;
  /** When they could be read, but the orders or the triggers could not. */
  readonly positionsOnly?: Pick<Lists, 'positions'>;
  /** The bot has changed the market since, so a new view would tell more. */
  readonly outdated: boolean;
  readonly quote?: Quote;
  readonly wallet?: Wallet;
  /** A hash of the API key with which it was read. */
  readonly keyId?: string;
  /** When the price was last seen before this run. */
  readonly watchedAtMs?: number;
  readonly evidence: Evidence;
}

/** What one market adds to its account's totals. */
export interface MarketExposure {
  readonly market: Market;
  /** Held, resting and in flight, at today's price. */
  readonly valueUsdt: Decimal;
  readonly realisedTodayUsdt: Decimal;
  readonly openUsdt: Decimal;
  /** Something has just been closed whose result is not known yet. */
  readonly awaitsFills: boolean;
}

export interface Leader {
  readonly mirror: Mirror;
  readonly published: Published;
  /** Whether its venue was seen lately. If not, its followers may reduce but not add. */
  readonly isFresh: boolean;
}

export interface Facts extends Pick<AccountState, 'heardAtMs' | 'report' | 'signals'> {
  readonly nowMs: number;
  readonly config: Config;
  readonly account: AccountConfig;
  readonly capabilities: Capabilities;
  readonly accountRecord: AccountRecord;
  /** Of the account's markets, as they were when the run began. */
  readonly exposures: readonly MarketExposure[];
  /** Why some trade of this account belongs to other keys, or to another kind of account. */
  readonly wrongAccount?: string;
  /** The market that this one follows, if that could be read. */
  readonly leader?: Leader;
  /** Those that have thrown or looped in this run, and are passed over. */
  readonly brokenRules: ReadonlySet<string>;
  readonly record: MarketRecord;
  readonly view: View;
}

export function settingsOf(
  s: Pick<Facts, 'config' | 'account' | 'record'>,
  strategy?: string,
): MarketConfig {
  return tradeSettings(s.account, s.record.market, s.config.strategies.get(strategy ?? ''));
}

export function unsettled<Kind extends CommandKind>(
  { record }: Pick<Facts, 'record'>,
  ...kinds: readonly Kind[]
): IntentOf<Kind>[] {
  return record.intents.filter((intent) => isKind(intent, ...kinds));
}

/** By when the venue's lists and look-ups must show what happened at `atMs`. */
export function shownByMs({ capabilities }: Facts, atMs: number): number {
  return atMs + capabilities.evidenceLagMs;
}

/** The venue's clock, as we have learnt it, may be off by this much. */
export const CLOCK_TOLERANCE_MS = 5 * SECOND_MS;

/** Where a venue sets no bound, how long a request is waited for before the bot moves on. */
const UNBOUNDED_PATIENCE_MS = 2 * MINUTE_MS;

/** If it has left no trace in readings taken after this, it never will. */
export function settlesByMs(s: Facts, intent: Intent): number {
  return shownByMs(s, intent.landsByMs ?? intent.signedAtMs + UNBOUNDED_PATIENCE_MS);
}

/** Whether this view may be too early to show what happened at `atMs`, if anything did. */
export function mayLag(s: Facts, atMs: number | undefined): boolean {
  return atMs !== undefined && s.view.takenAtMs <= shownByMs(s, atMs);
}

/** Whether something has been so since `sinceMs`, for longer than any lag explains. */
export function hasLasted(s: Facts, sinceMs: number | undefined): boolean {
  return sinceMs !== undefined && !mayLag(s, sinceMs);
}

/** Another price stands in where the one that was asked for is not quoted. */
export function currentPrice(
  { quote, lists }: Pick<View, 'quote' | 'lists'>,
  type: PriceType,
): Decimal | undefined {
  const mark = lists?.positions[0]?.markPrice;
  return quote?.[type] ?? (type === 'mark' ? mark : undefined) ?? quote?.last ?? mark;
}
