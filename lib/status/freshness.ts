// How long what the worker and the venue were last told can be trusted.
import type { AccountConfig } from '../config/config.ts';
import { tradeSettings } from '../config/settings.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import { reportLifeMs, type SweepReport } from '../domain/sweep-report.ts';

/** An alert that comes before the first sweep stores a report with a time of 0. */
export function lastSweepMs(report: SweepReport | undefined): number | undefined {
  return report?.sweptAtMs === 0 ? undefined : report?.sweptAtMs;
}

/** Sweeps are reported only once a minute, so a report of that age is still a healthy one. */
export function isStale(
  { sweepMs }: AccountConfig,
  sweptAtMs: number | undefined,
  nowMs: number,
): boolean {
  return sweptAtMs === undefined || nowMs - sweptAtMs > reportLifeMs(sweepMs);
}

export function countdownEndsAtMs(
  account: AccountConfig,
  { market, countdown }: MarketRecord,
): number | undefined {
  const { countdownCancelMs } = tradeSettings(account, market, undefined);
  if (countdown?.armedAtMs === undefined || countdownCancelMs === undefined) return undefined;
  return countdown.armedAtMs + countdownCancelMs;
}
