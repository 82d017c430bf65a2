// Alarms are derived from the state, never raised by hand, so each is told once and clears itself.
import { ALL_CLEAR, type Alarm, type Alarms } from '../../domain/alarm.ts';
import type { JournalEvent, JournalLevel } from '../../domain/journal.ts';

export type Condition = Omit<Alarm, 'sinceMs'>;
/** A condition that holds, one that does not, or one that cannot be judged just now. */
export type Conditions = Readonly<Record<string, Condition | undefined | 'unchanged'>>;
type Note = [JournalEvent, JournalLevel, string];

/** A cause names what is wrong, without the figures that change from sweep to sweep. */
export function alarm(message: string, ...causes: string[]): Condition {
  return { level: 'alarm', message, causes };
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
    const causes = [
      ...new Set([old, now].flatMap((it) => (typeof it === 'object' && it.causes) || [])),
    ];
    const hasNewCause = causes.length > (old?.causes?.length ?? 0) && causes.length <= MAX_CAUSES;
    if (
      typeof now === 'object' &&
      (!old || hasNewCause || (now.level === 'alarm' && old.level !== 'alarm'))
    ) {
      alarms[name] = { ...now, causes, sinceMs: old?.sinceMs ?? nowMs };
      notes.push(['alarm-raised', now.level, now.message]);
    } else if (old !== undefined && now !== undefined) {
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
