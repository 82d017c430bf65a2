// Requests that reached no strategy. Anyone can send one, so nothing that a sender wrote is kept.
import * as z from 'zod';
import { DAY_MS } from './clock.ts';

export const turnedAwaySchema = z.object({
  /** To a strategy of the config, with a wrong token or none. */
  wrongToken: z.number(),
  /** To any other path, or not a POST. */
  wrongPath: z.number(),
  sinceMs: z.number(),
  lastAtMs: z.number(),
  /** The config's own name for the strategy of the last wrong token. */
  strategy: z.string().optional(),
});
export type TurnedAway = z.infer<typeof turnedAwaySchema>;

/** The count ends after a day without such a request. */
export function stillCounted(count: TurnedAway | undefined, nowMs: number): TurnedAway | undefined {
  return count && nowMs - count.lastAtMs < DAY_MS ? count : undefined;
}

export function addTurnedAway(earlier: TurnedAway | undefined, later: TurnedAway): TurnedAway {
  const kept = stillCounted(earlier, later.sinceMs);
  if (kept === undefined) return later;
  return {
    wrongToken: kept.wrongToken + later.wrongToken,
    wrongPath: kept.wrongPath + later.wrongPath,
    sinceMs: Math.min(kept.sinceMs, later.sinceMs),
    lastAtMs: Math.max(kept.lastAtMs, later.lastAtMs),
    strategy: later.strategy ?? kept.strategy,
  };
}
