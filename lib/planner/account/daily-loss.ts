import type { AccountConfig } from '../../config/config.ts';
import { haltOf, type AccountRecord } from '../../domain/account-record.ts';
import { startOfUtcDayMs } from '../../domain/clock.ts';
import { formatUsdt, min, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Wallet } from '../../domain/readings.ts';
import { isClosing } from '../../domain/trade.ts';
import type { MarketExposure } from '../core/facts.ts';
import { closeAll } from '../core/phase.ts';
import { update, type InTrade, type Step } from '../core/step.ts';

export interface Day {
  readonly nowMs: number;
  readonly account: AccountConfig;
  readonly accountRecord: AccountRecord;
  readonly exposures: readonly Pick<MarketExposure, 'realisedTodayUsdt' | 'openUsdt'>[];
  readonly wallet?: Pick<Wallet, 'equityUsdt'>;
}

/** Open positions count together, and only as a loss: a gain that can vanish repays nothing. */
export function resultTodayUsdt({ exposures }: Pick<Day, 'exposures'>): Decimal {
  const openUsdt = sum(exposures.map((it) => it.openUsdt));
  return sum(exposures.map((it) => it.realisedTodayUsdt)).plus(min(openUsdt, ZERO));
}

export function dailyLossLimitUsdt(day: Day): Decimal | undefined {
  const limit = day.account.limits.maxDailyLoss;
  if (limit === undefined || 'usdt' in limit) return limit?.usdt;
  const { dayOpen } = day.accountRecord;
  const today = dayOpen?.startMs === startOfUtcDayMs(day.nowMs) ? dayOpen : undefined;
  return (today ?? day.wallet)?.equityUsdt.times(limit.equityFraction);
}

export function dailyLossBreach(day: Day): string | undefined {
  const limitUsdt = dailyLossLimitUsdt(day);
  const lossUsdt = resultTodayUsdt(day).neg();
  if (limitUsdt === undefined || lossUsdt.lte(0) || lossUsdt.lt(limitUsdt)) return undefined;
  return `today's loss of ${formatUsdt(lossUsdt)} has reached limits.maxDailyLoss (${formatUsdt(limitUsdt)})`;
}

export function closeWhenHalted(s: InTrade): Step | undefined {
  const why = haltOf(s.accountRecord, s.nowMs);
  return why && !isClosing(s.record.trade)
    ? update(s, closeAll, { reason: 'daily-loss', why })
    : undefined;
}
