// One alert becomes one signal for each of its strategy's accounts that trades the symbol.
import type { AccountConfig, Config, StrategyConfig } from '../config/config.ts';
import { accountKindOf } from '../config/edits.ts';
import { shorten } from '../config/values/written.ts';
import type { AccountKind } from '../domain/account-kind.ts';
import type { Decimal } from '../domain/decimal.ts';
import type { Market } from '../domain/market.ts';
import type { Signal } from '../domain/signal.ts';
import { AlertError, type Alert, type TradeAlert } from './alert.ts';
import { aliasAdvice } from './alias-advice.ts';
import { scaleAlert } from './scale.ts';

const MAX_STORED_TEXT_LENGTH = 2000;

export interface Route {
  readonly account: string;
  readonly accountKind: AccountKind;
  readonly market: Market;
  /** In that market's own units. */
  readonly alert: TradeAlert;
}

interface Destination {
  readonly market: Market;
  /** Present when the symbol is an alias. */
  readonly scale?: Decimal;
}

/** A heartbeat has no routes. Throws an `AlertError` when no account trades the symbol. */
export function routeAlert(alert: Alert, strategy: StrategyConfig, config: Config): Route[] {
  if (alert.kind === 'heartbeat') return [];
  const routes = configuredRoutes(alert, strategy, config);
  if (routes.length === 0) throw new UnknownSymbolError(alert, strategy, config);
  return routes;
}

export function configuredRoutes(
  alert: TradeAlert,
  strategy: StrategyConfig,
  config: Config,
): Route[] {
  return accountsOf(strategy, config).flatMap((account) => {
    const destination = marketOf(account, alert.symbol);
    return destination ? routeTo(account, destination, alert) : [];
  });
}

export class UnknownSymbolError extends AlertError {
  constructor({ symbol }: TradeAlert, strategy: StrategyConfig, config: Config) {
    const accounts = accountsOf(strategy, config);
    const known = accounts.flatMap(({ markets }) =>
      [...markets].flatMap(([market, { aliases }]) => [market, ...aliases.keys()]),
    );
    const advice = aliasAdvice(
      symbol,
      accounts.flatMap(({ markets }) => [...markets.keys()]),
    );
    super(
      `symbol: ${symbol} is not configured for strategy ${strategy.name}, ` +
        `which trades ${[...new Set(known)].join(', ')}. ${advice}`,
    );
  }
}

function accountsOf(strategy: StrategyConfig, config: Config): AccountConfig[] {
  return strategy.accounts.flatMap((name) => config.accounts.get(name) ?? []);
}

export function marketOf({ markets }: AccountConfig, symbol: string): Destination | undefined {
  if (markets.has(symbol)) return { market: symbol };
  for (const [market, { aliases }] of markets) {
    const scale = aliases.get(symbol);
    if (scale !== undefined) return { market, scale };
  }
  return undefined;
}

export function routeTo(
  account: AccountConfig,
  { market, scale }: Destination,
  alert: TradeAlert,
): Route {
  return {
    account: account.name,
    accountKind: accountKindOf(account),
    market,
    alert: scale === undefined ? alert : scaleAlert(alert, scale),
  };
}

export type Receipt = Pick<Signal, 'id' | 'strategy' | 'receivedAtMs' | 'text'>;

export function toSignal({ market, accountKind, alert }: Route, receipt: Receipt): Signal {
  const { firedAtMs, sequence, instruction, limitPrice, postOnly, leverage } = alert;
  return {
    ...receipt,
    text: storedText(receipt.text),
    market,
    accountKind,
    firedAtMs,
    sequence,
    step: alert.step,
    price: alert.price,
    maxAgeMs: alert.maxAgeMs,
    exitsOnly: alert.exitsOnly,
    entryFault: alert.entryFault,
    instruction,
    limitPrice,
    postOnly,
    leverage,
    protection: alert.protection,
    label: alert.label,
    note: alert.note,
  };
}

export function storedText(text: string): string {
  return shorten(text, MAX_STORED_TEXT_LENGTH);
}
