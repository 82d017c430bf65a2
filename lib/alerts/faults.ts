// A fault in what only an entry uses refuses that entry, and never the exit that comes with it.
import { AlertError, listCauses, type Alert } from './alert.ts';
import { mayOpen } from './exposure.ts';

/** The faults of one command that an exit can do without. */
export class Faults {
  readonly #causes = new Set<string>();

  get causes(): string[] {
    return [...this.#causes];
  }

  add(error: AlertError): void {
    this.#causes.add(error.message);
  }

  /** What `read` gives, or else undefined, with its refusal kept here. */
  spare<T>(read: () => T): T | undefined {
    const result = attempt(read);
    if (!(result instanceof AlertError)) return result;
    this.add(result);
    return undefined;
  }
}

export function attempt<T>(read: () => T): T | AlertError {
  try {
    return read();
  } catch (error) {
    if (error instanceof AlertError) return error;
    throw error;
  }
}

/** What is left of an alert once its entry is refused. Undefined when it is nothing but an entry. */
export function barEntry(alert: Alert, cause: string): Alert | undefined {
  if (alert.kind === 'heartbeat' || !mayOpen(alert.instruction)) return alert;
  if (alert.instruction.kind === 'add') return undefined;
  return { ...alert, exitsOnly: true, entryFault: alert.entryFault ?? cause };
}

export interface Command {
  readonly alert: Alert;
  /** The faults that an exit went on without. */
  readonly warning?: string;
}

/** Throws where nothing of the alert is an exit. */
export function withFaults(alert: Alert, { causes }: Faults): Command {
  if (causes.length === 0) return { alert };
  const cause = listCauses(causes);
  const mayExit = alert.kind === 'trade' && alert.instruction.kind !== 'protect';
  const left = mayExit ? barEntry(alert, cause) : undefined;
  if (left === undefined) throw new AlertError(cause);
  return left === alert ? { alert, warning: `The exit went on without ${cause}` } : { alert: left };
}
