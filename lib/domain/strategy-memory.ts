// What one strategy has said of one market. lib/strategy works on it, and the market's record keeps it.
import * as z from 'zod';
import { momentSchema } from './moment.ts';
import { protectionChangeSchema } from './protection.ts';
import { sideSchema } from './market.ts';
import { instructionSchema, statedPositionSchema } from './signal.ts';
import { sizeSchema } from './size.ts';

/** The strategy's size `base` stands for our `size`, until the strategy is flat or reverses. */
const scaleSchema = z.object({ side: sideSchema, base: sizeSchema, size: sizeSchema.optional() });
export type Scale = z.infer<typeof scaleSchema>;

/** One of the strategy's own fills, as its alert told it. */
const reportSchema = z.object({
  instruction: instructionSchema,
  protection: protectionChangeSchema,
  receivedAtMs: z.number(),
  moment: momentSchema.optional(),
  /** It is one of a list of commands, whose order is given. */
  listed: z.boolean().optional(),
});
export type Report = z.infer<typeof reportSchema>;

/** The alerts of one second. They come in any order, so each new one has them all read again. */
const batchSchema = z.object({
  /** Absent when the strategy had not been heard before. */
  start: statedPositionSchema.optional(),
  startScale: scaleSchema.optional(),
  /** In the order of their arrival. */
  reports: z.array(reportSchema),
  /** One of them has been allowed to open the side on which they end so far. */
  opened: z.boolean().optional(),
});
export type Batch = z.infer<typeof batchSchema>;

export const strategyMemorySchema = z.object({
  /** Its own position, and the newest alert that stated one or its side. */
  stated: z.object({ position: statedPositionSchema, moment: momentSchema.optional() }).optional(),
  scale: scaleSchema.optional(),
  batch: batchSchema.optional(),
  /** The stated position that was acted on, against which the next one grows or does not. */
  accepted: statedPositionSchema.optional(),
  /** When it last stated a position that had grown. */
  grewAt: momentSchema.optional(),
  closed: z.object({ side: sideSchema.optional(), moment: momentSchema }).optional(),
  protectedAt: momentSchema.optional(),
});
export type StrategyMemory = z.infer<typeof strategyMemorySchema>;

/** After an entry that came to nothing, so that the next alert to ask for it is tried. */
export function unopened(
  memory: StrategyMemory,
  accepted: StrategyMemory['accepted'],
): StrategyMemory {
  return { ...memory, accepted, batch: memory.batch && { ...memory.batch, opened: false } };
}
