// A history that has passed the paging limit stays past it, and each try takes all those requests.
import { MINUTE_MS, type Clock } from '../../domain/clock.ts';
import type { Venue } from '../venue.ts';
import { ListTooLong } from './paging.ts';

const REST_MS = MINUTE_MS;

interface Overrun {
  readonly error: ListTooLong;
  readonly spanMs: number;
  readonly atMs: number;
}

/** After a history was too long, one that reaches as far back fails for a while without a request. */
export function restingLongHistories(clock: Clock, venue: Venue): Venue {
  const overruns = new Map<string, Overrun>();

  async function read<T>(subject: unknown[], sinceMs: number, work: () => Promise<T>): Promise<T> {
    const key = JSON.stringify(subject);
    const atMs = clock.nowMs();
    const spanMs = atMs - sinceMs;
    for (const [name, old] of overruns) if (atMs - old.atMs >= REST_MS) overruns.delete(name);
    const overrun = overruns.get(key);
    if (overrun && spanMs >= overrun.spanMs) throw overrun.error;
    try {
      return await work();
    } catch (error) {
      if (error instanceof ListTooLong) overruns.set(key, { error, spanMs, atMs });
      throw error;
    }
  }

  return {
    ...venue,
    fills: (market, sinceMs) =>
      read(['fills', market], sinceMs, () => venue.fills(market, sinceMs)),
    fundingPayments: (market, sinceMs) =>
      read(['funding', market], sinceMs, () => venue.fundingPayments(market, sinceMs)),
    findOrder: (market, query) =>
      read(['order', market, query], 0, () => venue.findOrder(market, query)),
    findTrigger: (market, id) =>
      read(['trigger', market, id], 0, () => venue.findTrigger(market, id)),
  };
}
