// What a config means for a trade that was opened under another one.
import { formatKind, type AccountKind } from '../domain/account-kind.ts';
import type { Market, Side } from '../domain/market.ts';
import type { Protection } from '../domain/protection.ts';
import type { Trade } from '../domain/trade.ts';
import type { AccountConfig, Config, Mirror, StrategyConfig } from './config.ts';
import { ConfigError } from './error.ts';
import { protectionWords } from './protection-words.ts';
import { tradeSettings } from './settings.ts';

/** By the config's own key, in its words. */
type Terms = Readonly<Record<string, string>>;

export interface OpenTrade {
  readonly market: Market;
  readonly side: Side;
  readonly strategy?: string;
  /** Whether it follows a leader. */
  readonly mirrored: boolean;
  readonly accountKind?: AccountKind;
  /** What the config gave it when it opened. A key that is absent is not compared. */
  readonly protect: Terms;
}

/** An alarm of the trade's market. */
export interface Edit {
  readonly name: 'wrong-account' | 'orphaned' | 'unconfigured' | 'config-differs';
  readonly level: 'warning' | 'alarm';
  readonly message: string;
}

export const WRONG_ACCOUNT_CURE =
  'Nothing is sent for this account until that is put back. If it cannot be, close the ' +
  'position at the venue; `perpguard flatten` and then `perpguard resume` write it off';

const UNCONFIGURED: Edit = {
  name: 'unconfigured',
  level: 'alarm',
  message: 'This market has left the config but holds a trade, which is guarded until it ends',
};

export function openTradeOf(market: Market, trade: Trade): OpenTrade {
  const { side, strategy, accountKind, origin } = trade;
  return {
    market,
    side,
    strategy,
    mirrored: origin === 'mirror',
    accountKind,
    protect: configuredTerms(trade),
  };
}

/** A trade of format 1 did not keep these apart, and an alert may have set all but a few. */
function configuredTerms({ configured, protection, origin }: Trade): Terms {
  // The owner's position, taken over only to be closed.
  if (origin === 'flatten') return {};
  const terms = Object.entries(protectionTerms(configured ?? protection));
  const isKnown = ([key, value]: [string, string]): boolean =>
    key === 'maxHold' || key === 'trigger' || (key === 'stopLoss' && value === 'none');
  return Object.fromEntries(configured ? terms : terms.filter(isKnown));
}

/** The one check of an open trade against a config. */
export function editsUnder(config: Config, accountName: string, trade: OpenTrade): Edit[] {
  const { market, side, accountKind } = trade;
  const account = config.accounts.get(accountName);
  const abandoning = accountKind && abandoningEdit(accountKind, account);
  if (abandoning) {
    const message =
      `The ${side} in ${market} was opened on ${formatKind(accountKind)}, but ${abandoning}. ` +
      WRONG_ACCOUNT_CURE;
    return [{ name: 'wrong-account', level: 'alarm', message }];
  }
  if (account === undefined) return [];

  const users = [...config.strategies.values()].filter((it) => tradesOn(it, accountName));
  const edits = [
    orphanAlarm(config, accountName, trade, users),
    account.markets.has(market) ? protectionWarning(config, account, trade, users) : UNCONFIGURED,
  ];
  return edits.filter((it) => it !== undefined);
}

function protectionWarning(
  { strategies }: Config,
  account: AccountConfig,
  { market, side, strategy, protect }: OpenTrade,
  users: readonly StrategyConfig[],
): Edit | undefined {
  // A strategy that is gone was most likely renamed.
  const owner = strategy === undefined ? undefined : (strategies.get(strategy) ?? users[0]);
  if (strategy !== undefined && owner === undefined) return undefined;
  const edits = termEdits(protect, protectionTerms(tradeSettings(account, market, owner).protect));
  if (edits.length === 0) return undefined;
  const message = `The open ${side} keeps ${edits.join('; ')}`;
  return { name: 'config-differs', level: 'warning', message };
}

/** Undefined while whatever opened the trade still steers it. */
function orphanAlarm(
  { strategies, mirrors }: Config,
  account: string,
  { market, side, strategy, mirrored }: OpenTrade,
  users: readonly StrategyConfig[],
): Edit | undefined {
  if (mirrors.some((it) => it.to === account && it.market === market)) return undefined;
  const owner = strategy === undefined ? undefined : strategies.get(strategy);
  if (strategy === undefined ? !mirrored : tradesOn(owner, account)) return undefined;

  const cause =
    strategy === undefined
      ? `The mirror that opened the ${side} has left the config`
      : `Strategy ${strategy}, which opened the ${side}, ` +
        (owner ? 'no longer lists this account' : 'has left the config');
  const closers = [...(owner ? [owner] : []), ...users].map(({ name }) => name);
  const cure =
    closers.length > 0
      ? `An exit from ${closers.join(' or ')} still closes it`
      : 'No alert can close it: put that back, or run `perpguard flatten`';
  const level = closers.length > 0 ? 'warning' : 'alarm';
  return { name: 'orphaned', level, message: `${cause}. ${cure}` };
}

export function accountKindOf({ venue, dryRun, paper, testnet }: AccountConfig): AccountKind {
  const network = testnet ? 'testnet' : 'live';
  return { venue, mode: dryRun ? 'dryRun' : paper ? 'paper' : network };
}

/** The edit that leaves a trade of this kind unguarded, as in "this config removes the account". */
export function abandoningEdit(
  opened: AccountKind,
  account: AccountConfig | undefined,
): string | undefined {
  if (account === undefined) return 'this config removes the account';
  const { venue, mode } = accountKindOf(account);
  if (venue !== opened.venue) return `this config moves it to ${venue}`;
  if (mode === opened.mode) return undefined;
  return mode === 'dryRun'
    ? 'this config makes it a dry run'
    : `this config switches it to ${mode}`;
}

function protectionTerms(protection: Partial<Protection>): Terms {
  const words = Object.entries({ ...protectionWords(protection), trigger: protection.trigger });
  return Object.fromEntries(words.map(([key, value = 'none']) => [key, value]));
}

/** Each as in "stopLoss none, where the config now says 2%". */
function termEdits(opened: Terms, now: Terms): string[] {
  return Object.entries(opened).flatMap(([key, was]) => {
    const is = now[key] ?? was;
    return was === is ? [] : `${key} ${was}, where the config now says ${is}`;
  });
}

export function tradesOn(strategy: StrategyConfig | undefined, account: string): boolean {
  return strategy?.accounts.includes(account) ?? false;
}

/** Real money must never follow play money. */
export function playMoneyFault(
  { from, to }: Pick<Mirror, 'from' | 'to'>,
  accounts: ReadonlyMap<string, AccountConfig>,
): string | undefined {
  const [leader, follower] = [accounts.get(from), accounts.get(to)];
  if (!leader || !follower || follower.paper || follower.testnet) return undefined;
  const money = leader.paper ? 'paper' : leader.testnet ? 'testnet' : undefined;
  return (
    money &&
    `${from} is a ${money} account and ${to} is live; remove the mirror, or make both ${money}`
  );
}

/** Not a fault of parsing: a bot that already holds positions must still start, and guard them. */
export function refuseFaultyMirrors({ mirrors, accounts }: Config, sourceName?: string): void {
  const faults = new Set(mirrors.flatMap((mirror) => playMoneyFault(mirror, accounts) ?? []));
  const problems = [...faults].map((message) => ({ path: ['mirrors'], message }));
  if (problems.length > 0) throw new ConfigError(problems, sourceName);
}
