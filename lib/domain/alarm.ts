// Alarms are derived from the state, never raised by hand, so each is told once and clears itself.
import * as z from 'zod';
import type { JournalEvent, JournalLevel } from './journal.ts';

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

export type Condition = Omit<Alarm, 'sinceMs'>;
/** A condition that holds, one that does not, or one that cannot be judged just now. */
export type Conditions = Readonly<Record<string, Condition | undefined | false | 'unchanged'>>;
type Note = [JournalEvent, JournalLevel, string];

/** A cause names what is wrong, without the figures that change from sweep to sweep. */
export function alarm(message: string, ...causes: (string | false)[]): Condition {
  return { level: 'alarm', message, causes: causes.filter((it) => it !== false) };
}

export function warning(message: string, ...causes: string[]): Condition {
  return { level: 'warning', message, causes };
}

/** An alarm that keeps finding new causes has been heard. */
const MAX_CAUSES = 16;

export function changeAlarms(
  before: Alarms,
  conditions: Conditions,
  nowMs: number,
): { alarms: Alarms; notes: Note[] } | undefined {
  const alarms: Alarms = {};
  const notes: Note[] = [];
  for (const name of new Set([...Object.keys(before), ...Object.keys(conditions)])) {
    const [old, now] = [before[name], conditions[name]];
    const told = old?.causes ?? [];
    const untold =
      typeof now === 'object' ? (now.causes ?? []).filter((it) => !told.includes(it)) : [];
    const causes = [...told, ...untold];
    const isWorse = untold.length > 0 && causes.length <= MAX_CAUSES;
    if (
      typeof now === 'object' &&
      (!old || isWorse || (now.level === 'alarm' && old.level !== 'alarm'))
    ) {
      alarms[name] = { ...now, causes, sinceMs: old?.sinceMs ?? nowMs };
      notes.push(['alarm-raised', now.level, now.message]);
    } else if (old !== undefined && now) {
      alarms[name] = old;
    } else if (old !== undefined) {
      notes.push([
        'alarm-cleared',
        old.level === 'alarm' ? 'warning' : 'info',
        ALL_CLEAR + old.message,
      ]);
    }
  }
  return notes.length > 0 ? { alarms, notes } : undefined;
}
