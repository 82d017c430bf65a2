// The config's protection and limits, in words.
import type { AccountConfig, Config, MarketConfig } from '../config/config.ts';
import { protectionWords, type Words } from '../config/protection-words.ts';
import { tradeSettings } from '../config/settings.ts';
import { formatDuration } from '../domain/clock.ts';
import { formatPercent } from '../domain/decimal.ts';

export interface AccountGuards {
  readonly account: string;
  readonly venue: string;
  readonly mode: string;
  readonly limits: Words;
  /** One for each market and strategy. */
  readonly markets: readonly { market: string; strategy?: string; guards: Words }[];
}

export function describeGuards({ accounts, strategies }: Config): AccountGuards[] {
  return [...accounts.values()].map((account) => {
    const users = [...strategies.values()].filter((it) => it.accounts.includes(account.name));
    const network = account.paper ? 'paper' : account.testnet ? 'testnet' : 'live';
    return {
      account: account.name,
      venue: account.venue,
      mode: account.dryRun ? `${network}, dry run` : network,
      limits: limitWords(account),
      markets: [...account.markets.keys()].flatMap((market) =>
        (users.length > 0 ? users : [undefined]).map((strategy) => ({
          market,
          strategy: strategy?.name,
          guards: marketWords(tradeSettings(account, market, strategy)),
        })),
      ),
    };
  });
}

function marketWords(settings: MarketConfig): Words {
  const { protect, margin, maxPositionValueUsdt, maxLeverage, countdownCancelMs } = settings;
  return {
    ...protectionWords(protect),
    margin: margin && `within ${formatPercent(margin.minDistance)} of liquidation`,
    countdownCancel: countdownCancelMs ? formatDuration(countdownCancelMs) : undefined,
    maxPositionValue: maxPositionValueUsdt && `${maxPositionValueUsdt} USDT`,
    maxLeverage: maxLeverage?.toString(),
  };
}

function limitWords({ limits, sweepMs }: AccountConfig): Words {
  const { maxTotalValueUsdt, maxOpenPositions, maxDailyLoss: loss } = limits;
  return {
    sweep: formatDuration(sweepMs),
    maxTotalValue: maxTotalValueUsdt && `${maxTotalValueUsdt} USDT`,
    maxOpenPositions: maxOpenPositions?.toString(),
    maxDailyLoss:
      loss && ('usdt' in loss ? `${loss.usdt} USDT` : formatPercent(loss.equityFraction)),
  };
}
