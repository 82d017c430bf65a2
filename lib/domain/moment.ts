// When an alert was fired, which need not be the order in which it came.
import * as z from 'zod';
import { SECOND_MS } from './clock.ts';
import type { Signal } from './signal.ts';

/** An alert's place in time, by its sender's clock. */
export const momentSchema = z.object({ atMs: z.number(), sequence: z.number().optional() });
export type Moment = z.infer<typeof momentSchema>;

export function momentOf({ firedAtMs, sequence }: Signal): Moment | undefined {
  return firedAtMs === undefined ? undefined : { atMs: firedAtMs, sequence };
}

export function secondOf({ atMs }: Moment): number {
  return Math.floor(atMs / SECOND_MS);
}

/** TradingView stamps whole seconds, so within one only `sequence` can tell. */
export function compareMoments(a: Moment, b: Moment): number {
  const seconds = secondOf(a) - secondOf(b);
  if (seconds !== 0) return seconds;
  if (a.sequence !== undefined && b.sequence !== undefined) return a.sequence - b.sequence;
  return a.atMs % SECOND_MS !== 0 && b.atMs % SECOND_MS !== 0 ? a.atMs - b.atMs : 0;
}

export function isBefore(a: Moment | undefined, b: Moment | undefined): boolean {
  return a !== undefined && b !== undefined && compareMoments(a, b) < 0;
}

export function laterOf(a: Moment | undefined, b: Moment | undefined): Moment | undefined {
  return a === undefined || isBefore(a, b) ? b : a;
}
