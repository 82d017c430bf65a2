// An account's trades, and what the config now means for them. None of it waits for a sweep.
import type { Config } from '../config/config.ts';
import { editsUnder, openTradeOf, playMoneyFault } from '../config/edits.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { AccountStatus, TradeStatus } from './contract.ts';

export type EditAlarm = Omit<AccountStatus['alarms'][number], 'sinceMs'>;

export function tradesOf({ markets }: AccountState): TradeStatus[] {
  return [...markets].flatMap(([market, { value }]) =>
    value.trade ? openTradeOf(market, value.trade) : [],
  );
}

/** Those that the next sweep would raise. An account that has left the config has its own alarm. */
export function editAlarms(
  config: Config,
  { name, inConfig, trades = [] }: AccountStatus,
): EditAlarm[] {
  if (!inConfig) return [];
  const ofTrades = trades.flatMap((trade) =>
    editsUnder(config, name, trade).map((edit) => ({ ...edit, market: trade.market })),
  );
  const ofMirrors = config.mirrors.flatMap((mirror): EditAlarm[] => {
    const fault = mirror.to === name && playMoneyFault(mirror, config.accounts);
    if (!fault) return [];
    const message = `This account cannot follow ${mirror.from}: ${fault}`;
    return [{ name: 'mirror', level: 'alarm', market: mirror.market, message }];
  });
  return [...ofTrades, ...ofMirrors];
}
