import * as z from 'zod';
import { accountKindSchema } from './account-kind.ts';
import { decimalSchema } from './decimal.ts';
import { sideSchema } from './market.ts';
import { protectionChangeSchema } from './protection.ts';
import { sizeSchema } from './size.ts';

/** A position as a strategy states it, which a stop may long since have closed. */
export const statedPositionSchema = z.object({
  side: z.enum(['long', 'short', 'flat']),
  size: sizeSchema.optional(),
});
export type StatedPosition = z.infer<typeof statedPositionSchema>;

/** An order in another service's terms. Its meaning depends on what the strategy signalled before. */
const relativeOrderSchema = z.object({
  kind: z.literal('order'),
  /**
   * - `open`: close the other side and open `size`, unless this side is held already.
   * - `turn`: as `open`, but on a reversal `size` covers the closing leg too.
   * - `net`: a plain buy or sell, which first cancels out the other side.
   * - `reduce`: close `size` of this side, or all of it.
   * - `trim`: as `reduce`, from a strategy that says that it is still on this side.
   */
  effect: z.enum(['open', 'turn', 'net', 'reduce', 'trim']),
  side: sideSchema,
  size: sizeSchema.optional(),
  /** Set when the alert itself says that the strategy was on the other side. */
  reverses: z.boolean().optional(),
  /** Set on a `net` order when the alert itself says that the strategy ends up on `side`. */
  lands: z.boolean().optional(),
});
export type RelativeOrder = z.infer<typeof relativeOrderSchema>;

export const instructionSchema = z.discriminatedUnion('kind', [
  /** Trade the difference to this position. */
  statedPositionSchema.extend({
    kind: z.literal('position'),
    previous: statedPositionSchema.optional(),
  }),
  /** Close the other side, then open or add. */
  z.object({ kind: z.literal('enter'), side: sideSchema, size: sizeSchema.optional() }),
  /** Without a side, whichever is held; without a size, all of it. */
  z.object({ kind: z.literal('close'), side: sideSchema.optional(), size: sizeSchema.optional() }),
  /** Grow the position that is held. It never opens one. */
  z.object({ kind: z.literal('add'), side: sideSchema.optional(), size: sizeSchema.optional() }),
  /** Close the strategy's side and open the other, at `size` or at the size that it held. */
  z.object({ kind: z.literal('reverse'), size: sizeSchema.optional() }),
  relativeOrderSchema,
  z.object({ kind: z.literal('protect') }),
  z.object({ kind: z.literal('cancel') }),
]);
export type Instruction = z.infer<typeof instructionSchema>;

/** One alert, as it applies to one market of one account. Any alias's scale is already applied. */
export const signalSchema = z.object({
  /** The alert's id, shared by its signals on every account. */
  id: z.string(),
  strategy: z.string(),
  market: z.string(),
  receivedAtMs: z.number(),
  /** What the account was when the alert came. On any other kind it opens nothing. */
  accountKind: accountKindSchema.optional(),
  /** The alert's own `time`. */
  firedAtMs: z.number().optional(),
  sequence: z.number().optional(),
  /** Its place in a list of commands, from 1. */
  step: z.number().optional(),
  /** The chart's price when it fired. It only informs. */
  price: decimalSchema.optional(),
  /** The alert's own age limit. It can only shorten the strategy's. */
  maxAgeMs: z.number().optional(),
  /** It came past the strategy's rate limit, so it may close or shrink a position but not add. */
  exitsOnly: z.boolean().optional(),
  /** With `exitsOnly`: what is wrong with its entry half. */
  entryFault: z.string().optional(),
  instruction: instructionSchema,
  limitPrice: decimalSchema.optional(),
  postOnly: z.boolean().optional(),
  leverage: decimalSchema.optional(),
  protection: protectionChangeSchema,
  /** The alert's `id` field. */
  label: z.string().optional(),
  note: z.string().optional(),
  /** What arrived, with its token removed and cut to a bounded length. */
  text: z.string(),
});
export type Signal = z.infer<typeof signalSchema>;
