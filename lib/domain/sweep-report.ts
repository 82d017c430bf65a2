// What a sweep saw, stored about once a minute for those who cannot ask the venue.
import * as z from 'zod';
import { MINUTE_MS, SECOND_MS } from './clock.ts';
import { decimalSchema } from './decimal.ts';
import { marginModeSchema, sideSchema } from './market.ts';
import { coinsSchema } from './quantity.ts';

const reportedPositionSchema = z.object({
  market: z.string(),
  side: sideSchema,
  coins: coinsSchema,
  entryPrice: decimalSchema,
  markPrice: decimalSchema.optional(),
  liquidationPrice: decimalSchema.optional(),
  leverage: decimalSchema.optional(),
  marginMode: marginModeSchema.optional(),
  /** The bot's targets that are still ahead. Only the contract's rules can give these figures. */
  targets: z
    .array(z.object({ rung: z.number(), price: decimalSchema, coins: coinsSchema }))
    .optional(),
});
export type ReportedPosition = z.infer<typeof reportedPositionSchema>;

export const sweepReportSchema = z.object({
  /** When a worker last ran a sweep, whether or not the venue answered. */
  sweptAtMs: z.number(),
  /** When the venue last answered. The figures below are from then. */
  seenAtMs: z.number().optional(),
  equityUsdt: decimalSchema.optional(),
  availableUsdt: decimalSchema.optional(),
  /** Every position in the account's markets, the bot's or not. */
  positions: z.array(reportedPositionSchema),
  /** By each market that has a follower: when what it has published was last found true. */
  publishedAtMs: z.record(z.string(), z.number()).optional(),
  /** By strategy: how long the bot had listened in vain by `sweptAtMs`, under which setting. */
  silence: z
    .record(
      z.string(),
      z.object({ setting: z.string(), heardAtMs: z.number().optional(), quietMs: z.number() }),
    )
    .optional(),
});
export type SweepReport = z.infer<typeof sweepReportSchema>;

const MISSED_SWEEPS = 3;
const MIN_SLACK_MS = 30 * SECOND_MS;

/** A report is written only once a minute. One older than this means that the sweeps had stopped. */
export function reportLifeMs(sweepMs: number): number {
  return MINUTE_MS + Math.max(MISSED_SWEEPS * sweepMs, MIN_SLACK_MS);
}
