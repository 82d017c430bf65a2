// The two ends of a mirror, each kept in its own market's record.
import * as z from 'zod';
import { decimalSchema } from './decimal.ts';

/** What a leader holds, for its followers to read. */
export const publishedSchema = z.object({
  /** In base coin, negative when short. */
  netCoins: decimalSchema,
  /** Counts the leader's positions, the bot's or not. */
  positionNumber: z.number(),
  atMs: z.number(),
  tradeNumber: z.number().optional(),
  /** Whether it includes a position that is not the bot's, and so rests on the list alone. */
  foreign: z.boolean(),
  /** Since when the list has shown that position gone, with no fill to confirm it. */
  emptySinceMs: z.number().optional(),
  /** What went that way for good. Should just that come back, it is the same position. */
  vanishedCoins: decimalSchema.optional(),
});
export type Published = z.infer<typeof publishedSchema>;

export const followingSchema = z.object({
  /** The leader's account and position number. */
  leaderPosition: z.string(),
  /** What the follower's own stops and targets have left of its share. It is never bought back. */
  keptShare: decimalSchema,
  /** The last entry, in signed contracts, so that one that fails is repeated less and less often. */
  tried: z.object({ wanted: decimalSchema, count: z.number(), atMs: z.number() }).optional(),
  refusal: z.string().optional(),
});
export type Following = z.infer<typeof followingSchema>;
