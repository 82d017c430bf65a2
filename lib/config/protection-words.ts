import { formatDuration } from '../domain/clock.ts';
import { formatPercent } from '../domain/decimal.ts';
import type { Level, Protection, Target } from '../domain/protection.ts';

/** By the config's own key. What is not set is undefined. */
export type Words = Record<string, string | undefined>;

export function protectionWords(protection: Partial<Protection>): Words {
  const { stopLoss, takeProfit, trailing, breakEven, maxHoldMs } = protection;
  return {
    stopLoss: typeof stopLoss === 'object' ? levelWords(stopLoss) : stopLoss,
    takeProfit: takeProfit && (takeProfit.map(targetWords).join(' then ') || 'none'),
    trailing:
      trailing && `${formatPercent(trailing.distance)} after ${formatPercent(trailing.after)}`,
    breakEven: breakEven && `after ${formatPercent(breakEven.after)}`,
    maxHold: maxHoldMs === undefined ? undefined : formatDuration(maxHoldMs),
  };
}

function levelWords(level: Level): string {
  if ('distance' in level) return `${level.distance} away`;
  return 'price' in level ? level.price.toString() : formatPercent(level.fraction);
}

function targetWords({ at, share }: Target): string {
  return levelWords(at) + (share ? ` (close ${formatPercent(share)})` : '');
}
