import * as z from 'zod';

export const journalEventSchema = z.enum([
  'alert-received',
  'alert-executed',
  'alert-superseded',
  'alert-refused',
  'alert-gap',
  'alert-duplicate',
  'order-sent',
  'order-filled',
  'order-cancelled',
  'request-failed',
  'request-unknown',
  'request-settled',
  'stop-placed',
  'stop-moved',
  'stop-missing',
  'stop-hit',
  'target-placed',
  'target-missing',
  'target-hit',
  'trigger-cancelled',
  'protection-changed',
  'position-changed',
  'position-adopted',
  'trade-closing',
  'trade-closed',
  'leverage-set',
  'margin-changed',
  'countdown',
  'paused',
  'resumed',
  'flatten',
  'alarm-raised',
  'alarm-cleared',
]);
export type JournalEvent = z.infer<typeof journalEventSchema>;

/** In rising order of how much the owner should care. An `alarm` needs a person. */
export const journalLevelSchema = z.enum(['info', 'trade', 'warning', 'alarm']);
export type JournalLevel = z.infer<typeof journalLevelSchema>;

export const journalEntrySchema = z.object({
  /** Unique, and the same each time that this entry is written, so a rewrite adds nothing. */
  id: z.string(),
  atMs: z.number(),
  event: journalEventSchema,
  level: journalLevelSchema,
  /** What was done and why, in plain words. It may quote an alert, so show it as text only. */
  message: z.string(),
  account: z.string().optional(),
  market: z.string().optional(),
  strategy: z.string().optional(),
  alertId: z.string().optional(),
  /** On `alert-received` and on an unreadable alert: what arrived. */
  alertText: z.string().optional(),
});
export type JournalEntry = z.infer<typeof journalEntrySchema>;
