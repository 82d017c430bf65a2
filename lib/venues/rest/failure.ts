// Every way a request can fail, sorted once: a read throws it, a write reports its `outcome`.
import type { Outcome, RefusalCode } from '../../domain/command.ts';
import { VenueError, type VenueErrorKind } from '../venue.ts';

type FailedOutcome = Exclude<Outcome, { status: 'done' }>;

export class Failure extends VenueError {
  readonly outcome: FailedOutcome;
  /** The venue's own name for the error, where it gave one. */
  readonly label: string | undefined;

  constructor(kind: VenueErrorKind, outcome: FailedOutcome, label?: string) {
    super(kind, outcome.reason, outcome.status === 'retryable' ? outcome.backOffMs : undefined);
    this.outcome = outcome;
    this.label = label;
  }
}

/** It provably never left, or was turned away before anyone acted on it. */
export function notProcessed(reason: string, label?: string): Failure {
  return new Failure('unavailable', { status: 'retryable', reason }, label);
}

export function throttled(reason: string, backOffMs: number): Failure {
  return new Failure('rate-limited', { status: 'retryable', reason, backOffMs });
}

export function refused(code: RefusalCode, reason: string, label?: string): Failure {
  const kind = code === 'credentials' ? 'credentials' : 'refused';
  return new Failure(kind, { status: 'refused', code, reason }, label);
}

/** No answer, or a server fault: the request may have been carried out all the same. */
export function unanswered(reason: string): Failure {
  return new Failure('unavailable', { status: 'unknown', reason });
}

/** An answer that proves neither success nor refusal. */
export function unreadable(reason: string): Failure {
  return new Failure('unreadable', { status: 'unknown', reason });
}

export function labelOf(error: unknown): string | undefined {
  return error instanceof Failure ? error.label : undefined;
}

/** An error that nobody sorted proves nothing, and its message may hold anything. */
export function outcomeOf(error: unknown): Outcome {
  if (error instanceof Failure) return error.outcome;
  const name = error instanceof Error ? error.name : 'error';
  return { status: 'unknown', reason: `The adapter failed with an unexpected ${name}` };
}

/** For a read that a write waits on: however it fails, the write has not been sent. */
export async function beforeWrite<T>(read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    if (error instanceof Failure && error.outcome.status === 'unknown') {
      throw notProcessed(`Nothing was sent: ${error.message}`);
    }
    throw error;
  }
}

/** Undefined when the venue itself says "no such thing" by one of `labels`; a bare 404 never does. */
export async function unlessLabelled<T>(
  labels: readonly string[],
  read: Promise<T>,
): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (labels.includes(labelOf(error) ?? '')) return undefined;
    throw error;
  }
}

/** A throttle or refused keys say nothing of one market or one endpoint, and must reach the engine. */
export function stopsAllRequests(error: unknown): boolean {
  return error instanceof VenueError && ['rate-limited', 'credentials'].includes(error.kind);
}

/** For a read that the caller can do without. A demand for quiet must still reach the engine. */
export async function ifAvailable<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (error instanceof Failure && error.kind !== 'rate-limited') return undefined;
    throw error;
  }
}
