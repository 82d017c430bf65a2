// Protection as data. Every fraction is a distance of price: 0.02 for 2%.
import * as z from 'zod';
import { decimalSchema } from './decimal.ts';
import { priceTypeSchema } from './market.ts';

export const MAX_TARGETS = 8;

/** A price, or how far from the average entry: as a fraction of it, or in price. */
const levelSchema = z.union([
  z.object({ price: decimalSchema }),
  z.object({ fraction: decimalSchema }),
  z.object({ distance: decimalSchema }),
]);
export type Level = z.infer<typeof levelSchema>;

/** `share` is a fraction of the whole position. Only the last target may omit it, to take the rest. */
const targetSchema = z.object({ at: levelSchema, share: decimalSchema.optional() });
export type Target = z.infer<typeof targetSchema>;

export const protectionSchema = z.object({
  stopLoss: z.union([levelSchema, z.literal('none')]),
  /** Nearest first. Empty for no target. */
  takeProfit: z.array(targetSchema),
  trailing: z.object({ after: decimalSchema, distance: decimalSchema }).optional(),
  breakEven: z.object({ after: decimalSchema }).optional(),
  maxHoldMs: z.number().optional(),
  trigger: priceTypeSchema,
  protectWithinMs: z.number(),
});
export type Protection = z.infer<typeof protectionSchema>;

/** The part of the protection that an alert may set. What it leaves out is absent, not undefined. */
export const protectionChangeSchema = protectionSchema
  .pick({ stopLoss: true, takeProfit: true, trailing: true, breakEven: true })
  .partial();
export type ProtectionChange = z.infer<typeof protectionChangeSchema>;
