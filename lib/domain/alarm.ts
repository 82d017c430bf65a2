import * as z from 'zod';

/** What the journal puts before the message of an alarm that has ended. */
export const ALL_CLEAR = 'No longer so: ';

/** A lasting condition, journalled when it starts, when it gets worse and when it ends. */
const alarmSchema = z.object({
  level: z.enum(['warning', 'alarm']),
  message: z.string(),
  sinceMs: z.number(),
  /** Those that have been told. A new one is told too, though the alarm stands already. */
  causes: z.array(z.string()).optional(),
});
export type Alarm = z.infer<typeof alarmSchema>;

/** By the name of the condition, such as `unprotected`. */
export const alarmsSchema = z.record(z.string(), alarmSchema);
export type Alarms = z.infer<typeof alarmsSchema>;
