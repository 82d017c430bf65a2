import * as z from 'zod';
import { commandSchema, type CommandKind, type CommandOf } from './command.ts';
import { decimalSchema } from './decimal.ts';
import { closeReasonSchema, tradeOrderSchema } from './trade.ts';

/** A write to the venue, stored before it is sent and kept until its outcome is known. */
export const intentSchema = z.object({
  clientId: z.string(),
  command: commandSchema,
  signedAtMs: z.number(),
  /** After this it can no longer take effect. Absent where the venue sets no bound. */
  landsByMs: z.number().optional(),
  /** `sent` until its sender reports. `accepted` is an order that the venue took but did not show. */
  state: z.enum(['sent', 'accepted', 'unknown']),
  /** For the journal. */
  why: z.string(),
  alertId: z.string().optional(),
  /** On a close. */
  reason: closeReasonSchema.optional(),
  /** On a target. */
  rung: z.number().optional(),
  /** On an entry: the price at which it was valued. */
  price: decimalSchema.optional(),
  /** On a margin change: the margin that the position had. */
  fromMarginUsdt: decimalSchema.optional(),
  /** On an entry that is no longer wanted: how its alert ends if the order came to nothing. */
  ending: z.object({ verdict: z.enum(['superseded', 'refused']), why: z.string() }).optional(),
  /** On an entry. */
  terms: tradeOrderSchema.shape.terms,
  /** On an entry that only the position list has shown: what the ledger counts of it. Zero once it is overdue. */
  guessed: tradeOrderSchema.shape.guessed,
  /** On an add that a whole-position stop covers already, and which so needs no bracket. */
  covered: z.boolean().optional(),
  /** On a limit entry. */
  resting: tradeOrderSchema.shape.resting,
});
export type Intent = z.infer<typeof intentSchema>;
export type IntentOf<Kind extends CommandKind> = Intent & { command: CommandOf<Kind> };

export function isKind<Kind extends CommandKind>(
  intent: Intent,
  ...kinds: readonly Kind[]
): intent is IntentOf<Kind> {
  return (kinds as readonly CommandKind[]).includes(intent.command.kind);
}
