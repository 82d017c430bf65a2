import type { AccountState } from '../domain/account-state.ts';
import type { Market } from '../domain/market.ts';
import type { AccountConfig, MarketConfig, StrategyConfig } from './config.ts';

/** The strategy's settings over the market's over the account's. An alert's own go on top. */
export function tradeSettings(
  account: AccountConfig,
  market: Market,
  strategy: StrategyConfig | undefined,
): MarketConfig {
  const settings = account.markets.get(market) ?? account.defaults;
  if (strategy === undefined) return settings;
  return {
    ...settings,
    leverage: strategy.leverage ?? settings.leverage,
    entry: { ...settings.entry, ...strategy.entry },
    protect: { ...settings.protect, ...strategy.protect },
  };
}

/** Those in the config, and those that have left it with a trade still open. */
export function marketsInCare(
  account: AccountConfig | undefined,
  markets: AccountState['markets'],
): Market[] {
  const trading = [...markets].filter(([, { value }]) => value.trade).map(([market]) => market);
  return [...new Set([...(account?.markets.keys() ?? []), ...trading])];
}
