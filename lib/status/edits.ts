// An account's trades, and what the config now means for them. None of it waits for a sweep.
import type { Config } from '../config/config.ts';
import { editsUnder, playMoneyFault, protectionTerms } from '../config/edits.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Trade } from '../domain/trade.ts';
import type { AccountStatus, TradeStatus } from './contract.ts';

export type EditAlarm = Omit<AccountStatus['alarms'][number], 'sinceMs'>;

export function tradesOf({ markets }: AccountState): TradeStatus[] {
  return [...markets.values()].flatMap(({ value: { market, trade } }) => {
    if (trade === undefined) return [];
    const { side, strategy, accountKind } = trade;
    const mirrored = trade.origin === 'mirror';
    return { market, side, strategy, mirrored, accountKind, protect: configuredTerms(trade) };
  });
}

/** A trade of format 1 did not keep these apart, and an alert may have set all but a few. */
function configuredTerms({ configured, protection, origin }: Trade): TradeStatus['protect'] {
  // The owner's position, taken over only to be closed.
  if (origin === 'flatten') return {};
  const terms = Object.entries(protectionTerms(configured ?? protection));
  const isKnown = ([key, value]: [string, string]): boolean =>
    key === 'maxHold' || key === 'trigger' || (key === 'stopLoss' && value === 'none');
  return Object.fromEntries(configured ? terms : terms.filter(isKnown));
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
