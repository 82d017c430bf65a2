// A leftover is a trade that a strategy may close, but to which the config no longer routes it.
import type { AccountConfig, Config, StrategyConfig } from '../config/config.ts';
import { tradesOn } from '../config/edits.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Decimal } from '../domain/decimal.ts';
import type { Market } from '../domain/market.ts';
import { mayOpen } from './exposure.ts';
import { marketOf } from './route.ts';

/** A market that holds a position of the bot's, or soon may. */
interface Holding {
  readonly market: Market;
  /** Absent when no strategy opened it. */
  readonly owner?: string;
}

interface Alias {
  readonly market: Market;
  readonly symbol: string;
  readonly scale: Decimal;
}

export interface Leftover extends Holding {
  readonly account: string;
  readonly symbol: string;
  /** Absent when the symbol is the market's own name. */
  readonly scale?: Decimal;
}

export function holdingsIn({ markets, signals, unreadable, heardAtMs }: AccountState): Holding[] {
  const records = [...markets.values()].map(({ value }) => value);
  return [
    ...records.flatMap(({ market, trade, entry }) =>
      [trade, entry].flatMap((it) => (it ? { market, owner: it.strategy } : [])),
    ),
    ...signals
      .filter(({ instruction, exitsOnly }) => mayOpen(instruction) && !exitsOnly)
      .map(({ market, strategy }) => ({ market, owner: strategy })),
    // Such a record may hold the trade of any strategy that the account has heard from.
    ...unreadable.flatMap(({ market }) =>
      market === undefined
        ? []
        : [undefined, ...heardAtMs.keys()].map((owner) => ({ market, owner })),
    ),
  ];
}

/** The account's aliases, and its former ones for as long as their markets hold something. */
export function aliasesToKeep(
  account: AccountConfig | undefined,
  former: readonly Alias[],
  holdings: readonly Holding[],
): Alias[] {
  const current = [...(account?.markets ?? [])].flatMap(([market, { aliases }]) =>
    [...aliases].map(([symbol, scale]) => ({ market, symbol, scale })),
  );
  const needed = former
    .filter(({ market }) => holdings.some((it) => it.market === market))
    .filter(({ market, symbol }) => !account?.markets.get(market)?.aliases.has(symbol));
  return [...current, ...needed];
}

/** One for each symbol that means the trade. On its own accounts, a strategy sees every owner's. */
export function leftoversIn(
  config: Config,
  strategy: StrategyConfig,
  account: string,
  { holdings, aliases }: { holdings: readonly Holding[]; aliases: readonly Alias[] },
): Leftover[] {
  const listed = tradesOn(strategy, account) ? config.accounts.get(account) : undefined;
  return holdings
    .filter(({ owner }) => listed !== undefined || owner === strategy.name)
    .flatMap(({ market, owner }) =>
      [{ symbol: market }, ...aliases.filter((it) => it.market === market)]
        .filter(({ symbol }) => !listed || marketOf(listed, symbol)?.market !== market)
        .map((name) => ({ ...name, account, market, owner })),
    );
}

/** Another strategy's trade stays its own for as long as that strategy lists the account. */
export function mayClose(config: Config, strategy: string, { owner, account }: Leftover): boolean {
  return (
    owner === undefined || owner === strategy || !tradesOn(config.strategies.get(owner), account)
  );
}
